#include "daemon/daemon.hpp"

#include <spdlog/spdlog.h>

#include <future>
#include <list>
#include <nlohmann/json.hpp>

#include "daemon/config/credentials.hpp"
#include "daemon/hardware.hpp"
#include "daemon/output/png_output.hpp"
#include "daemon/output/runner.hpp"
#include "daemon/output/stage.hpp"
#include "daemon/output/y4m_output.hpp"
#include "daemon/routes/routes.hpp"
#include "daemon/server/server.hpp"
#include "daemon/supervisor.hpp"
#include "daemon/work/threads.hpp"
#include "host/paths.hpp"
#include "host/registry.hpp"
#include "libvgac/base/text.hpp"
#include "sim/qemu_pc.hpp"
#include "v4l2/loopback_module.hpp"

namespace vgac::service {
namespace {

/// Empty if the daemon has no place of its own for such a file.
std::filesystem::path button_note_of(const Options& options) {
  const std::filesystem::path socket =
      !options.socket.empty() || options.board.empty() ? options.socket : host::default_socket(options.board);
  return socket.empty() ? "" : socket.string() + ".button";
}

/// Joins the driver to the outputs, the history, the API and systemd.
class Daemon final : public Observer {
 public:
  explicit Daemon(const Options& options)
      : options_(options),
        end_(options.duration ? Instant(*options.duration) : Instant::max()),
        credentials_(options),
        hardware_(options),
        server_(
            [this](Request request, const SharedReply& reply) { routes_->handle(std::move(request), reply); },
            {.stop = [this] { stop(); }, .may_suspend = [this] { return may_suspend(); }}),
        driver_(hardware_.bus(), hardware_.clock(), settings_for_driver(), *this),
        stage_(options.no_signal),
        feed_(options.frames_per_second),
        drive_(hardware_.drive(options, [this](const auto& work) { return keyboard_->interrupt(work); })),
        buttons_(
            driver_.relays(), options.buttons, [this] { return inserted_json(drive_.state().inserted); },
            [this](const std::string& button, const std::string& address) {
              before_a_press(button, address);
            },
            [this] { before_closing_a_relay(); }) {
    // The socket comes first: if another daemon has it, we must not touch that one's files.
    open_api();
    console_.emplace(options, barrier_);
    if (options.keyboard)
      keyboard_.emplace(
          hardware_.keyboard(*options.keyboard), real_clock_, [this] { console_->waits().note_input(); },
          button_note_of(options));
    // A press that comes at once must know of an image that an earlier daemon has inserted.
    if (options.keyboard) drive_.refresh();
    routes_ = std::make_unique<Routes>(ApiParts{Access(credentials_.access), driver_, buttons_, feed_,
                                                *console_, keyboard_ ? &*keyboard_ : nullptr, drive_desk_,
                                                history_reads_, log_reads_, [this] { return overview(); },
                                                options.ignores_boot_override});
    for (const std::string& destination :
         options.outputs.empty() ? std::vector<std::string>{"camera"} : options.outputs) {
      if (destination == "none") continue;
      ++open_outputs_;
      runners_.emplace_back(make_output(destination), hardware_.clock(), options.sim.fast,
                            [this] { on_output_ended(); });
    }
    if (options.bias) driver_.set_bias(options.bias);
    if (const auto card = stage_.show_status({}, Instant())) show(*card);
  }

  /// It ends in this order. The driver opens the relays, and the keyboard releases its keys. Then the server
  /// hangs up, so that no new work can come. Then each thread that works for clients is drained, while all
  /// that it may use is still there. Only after that is anything destroyed.
  int run(Log& log) {
    const EmergencyStop emergency_stop([this] { let_go_of_the_pc(); });
    run_or_die([this] { serve(); });
    supervisor_.tell("STOPPING=1");
    server_.close_connections();
    history_reads_.drain();
    log_reads_.drain();
    drive_desk_.drain();
    console_->finish();
    feed_.stop();
    bool complete = true;
    for (Runner& runner : runners_) complete &= runner.finish(std::min(hardware_.clock().now(), end_));
    captured_.get();
    typed_.get();
    hardware_.finish_trace();
    if (options_.duration) log.print(status_json(overview(), buttons_).dump());
    return complete ? 0 : 1;
  }

 private:
  /// Returns when the relays are open, the keys are released, and the event loop has ended.
  void serve() {
    // Each thread's future is made ready however its work ends, and holds what that has thrown.
    std::thread typing = start_thread([this] {
      typing_();
      if (keyboard_) driver_.stop();
    });
    std::thread capture = start_thread([this] {
      capturing_();
      if (keyboard_) keyboard_->stop();
      // The clients that were typing are still to be told how far they came.
      typed_.wait();
      server_.stop();
    });
    supervisor_.tell("READY=1");
    server_.run();
    capture.join();
    typing.join();
  }

  /// For an emergency, on any thread.
  void let_go_of_the_pc() {
    const auto deadline = std::chrono::steady_clock::now() + 3s;
    stop();
    captured_.wait_until(deadline);
    typed_.wait_until(deadline);
  }

  void before_a_press(const std::string& button, const std::string& address) {
    if (keyboard_) keyboard_->before_a_press(address);
    console_->before_a_press(button);
  }

  void before_closing_a_relay() {
    if (keyboard_) keyboard_->await_release();
    supervisor_.shorten_watchdog();
  }

  /// Whether anybody could ever get at the screen's text.
  [[nodiscard]] bool has_readers() const {
    return options_.is_service() || !options_.sim.source || !options_.driver.state_dir.empty();
  }

  DriverSettings settings_for_driver() {
    DriverSettings settings = driver_settings(options_);
    if (!options_.sim.fast)
      settings.run_disk_job = [this](std::function<void()> job) { profile_writes_.add(std::move(job), 100); };
    return settings;
  }

  bool may_suspend() {
    const bool pressing = driver_.relays().state().busy.has_value();
    if (keyboard_ && !pressing) {
      keyboard_->before_a_pause();
      keyboard_->await_release();
    }
    if (pressing)
      spdlog::warn(
          "not suspending, since that would keep the button pressed; try again when the press has ended");
    return !pressing;
  }

  void stop() {
    driver_.stop();
    if (keyboard_) keyboard_->stop();
    for (Runner& runner : runners_) runner.hurry();
  }

  void on_output_ended() {
    if (--open_outputs_ == 0 && !options_.is_service()) driver_.stop();
  }

  void open_api() {
    if (!options_.socket.empty()) {
      server_.listen_on(options_.socket);
    } else if (!options_.sim.source) {
      try {
        server_.listen_on(host::default_socket(options_.board));
      } catch (const Error& failure) {
        if (!options_.board.empty()) throw;
        spdlog::warn("vgactl cannot reach this daemon: {}", failure.what());
      }
    }
    if (!options_.listen) return;
    try {
      credentials_.complete(options_, own_credentials_);
      const std::string& host = options_.listen->host;
      const std::shared_ptr<Certificate>& certificate = credentials_.certificate;
      const uint16_t port = server_.listen_on(
          host, options_.listen->port, [certificate] { return certificate ? certificate->tls() : nullptr; });
      spdlog::info("the page is at {}://{}:{}/{}", certificate ? "https" : "http",
                   host.find(':') == std::string::npos ? host : "[" + host + "]", port,
                   options_.token_file.empty() ? " (view-only)" : "");
    } catch (const Error& failure) {
      // Two boards may share one configuration, and the second must not lose its camera and buttons for it.
      if (options_.board.empty()) throw;
      spdlog::error("{}", failure.what());
    }
  }

  [[nodiscard]] std::string camera_label() const {
    if (options_.board.empty()) return v4l2::camera_label(1);
    const host::Registry registry = host::Registry::load(host::kRegistryFile);
    const host::RegisteredBoard* board = registry.named(options_.board);
    if (board == nullptr)
      throw InputError(fmt::format("no board is named {}; see 'vgactl list'", options_.board));
    return v4l2::camera_label(board->camera);
  }

  std::unique_ptr<Output> make_output(const std::string& destination) {
    const int rate = options_.frames_per_second;
    std::error_code error;
    const bool is_folder = destination.ends_with('/') ||
                           (destination != "camera" && std::filesystem::is_directory(destination, error));
    if (is_folder) return std::make_unique<PngOutput>(destination, options_.is_service());
    if (destination == "-" || lower_case(destination).ends_with(".y4m"))
      return std::make_unique<Y4mOutput>(destination, options_.format, rate, !options_.sim.fast);
    wants_camera_ = true;
    const auto open = [destination, label = camera_label(), format = options_.format, rate] {
      const std::filesystem::path path =
          destination == "camera" ? v4l2::find_camera(label) : std::filesystem::path(destination);
      return std::make_unique<v4l2::Camera>(v4l2::open_node(path), path.string(), format, rate);
    };
    return std::make_unique<CameraOutput>(open, rate, options_.is_service(), camera_);
  }

  Overview overview() {
    const Reading reading = console_->reading();
    const std::scoped_lock lock(mutex_);
    return {.name = options_.board,
            .status = status_,
            .relays = driver_.relays().state(),
            .camera = camera_.get(),
            .screen = feed_.state(),
            .frames_per_second = options_.frames_per_second,
            .keeps_history = console_->history() != nullptr,
            .unchanged_for = reading.time - reading.changed_at,
            .picture_age = live_at_ ? std::optional(status_at_ - *live_at_) : std::nullopt,
            .is_measured = status_.settled || reading.is_settled,
            .wants_camera = wants_camera_,
            .keyboard = keyboard_ ? std::optional(keyboard_->state()) : std::nullopt,
            .layout = options_.layout,
            .drive = drive_.state(),
            .faults = barrier_.faults()};
  }

  void show(Shot shot) {
    shot.time = std::min(shot.time, end_);
    feed_.present(shot);
    for (Runner& runner : runners_) runner.present(shot);
  }

  void on_frame(const SharedFrame& frame, Instant time) override {
    show(stage_.show_picture(frame, time));
    if (has_readers()) console_->on_frame(frame, time);
  }

  void on_status(const Status& status, Instant time) override {
    {
      const std::scoped_lock lock(mutex_);
      if (status.state != status_.state) supervisor_.tell(fmt::format("STATUS={}", name_of(status.state)));
      status_ = status;
      status_at_ = time;
      if (status.state == State::kCapturing) live_at_ = time;
    }
    buttons_.on_status(status, time);
    if (const auto shot = stage_.show_status(status, time)) show(*shot);
    if (has_readers()) console_->on_status(status, time);
  }

  void on_progress(Instant time) override {
    if (options_.sim.fast) {
      for (Runner& runner : runners_) runner.advance(std::min(time, end_));
    }
    supervisor_.note_progress(time);
    look_for_outside_changes();
  }

  void look_for_outside_changes() {
    if (real_clock_.now() < next_outside_look_) return;
    next_outside_look_ = real_clock_.now() + 1s;
    if (drive_.state().is_set_up) drive_desk_.refresh();
    if (const auto certificate = credentials_.certificate)
      certificate_reads_.add([certificate] { certificate->take_up_a_renewal(); }, 1);
  }

  void on_press_ended(const PressReport& report) override {
    supervisor_.restore_watchdog();
    buttons_.on_press_ended(report);
  }

  void on_message(Severity severity, const std::string& text) override {
    spdlog::log(severity == Severity::kInfo ? spdlog::level::info : spdlog::level::warn, "{}",
                printable(text, 1000));
  }

  void on_decision(const std::string& text) override { spdlog::info("{}", text); }

  const Options& options_;
  Instant end_;
  Supervisor supervisor_;
  OwnCredentials own_credentials_{options_};
  Credentials credentials_;
  WorkQueue profile_writes_{500ms};
  Hardware hardware_;
  /// Before all that keeps a client's Reply, which must not outlive it.
  Server server_;
  /// Before all whose threads may still hold a job of a route's.
  std::unique_ptr<Routes> routes_;
  DriverCore driver_;
  Stage stage_;
  ScreenFeed feed_;
  Drive drive_;
  DriveDesk drive_desk_{drive_};
  Buttons buttons_;
  CameraState camera_;
  bool wants_camera_ = false;
  FaultBarrier barrier_;
  std::optional<Console> console_;
  /// Keys take real time, even while the board's is virtual.
  SystemClock real_clock_;
  std::optional<Keyboard> keyboard_;
  WorkQueue history_reads_;
  WorkQueue log_reads_;
  WorkQueue certificate_reads_{500ms};
  Instant next_outside_look_;
  std::atomic<int> open_outputs_ = 0;
  std::list<Runner> runners_;
  std::mutex mutex_;
  Status status_;
  /// Of the last status, and of the last one that had a picture.
  Instant status_at_;
  std::optional<Instant> live_at_;

  std::packaged_task<void()> capturing_{[this] { driver_.run(end_); }};
  std::packaged_task<void()> typing_{[this] {
    if (keyboard_) keyboard_->serve();
  }};
  const std::shared_future<void> captured_ = capturing_.get_future();
  const std::shared_future<void> typed_ = typing_.get_future();
};

}  // namespace

void release_keys(const Options& options) {
  if (!options.keyboard) return;
  const auto socket = options.keyboard->kind == KeyboardSpec::Kind::kQemu
                          ? sim::qemu_socket_in(options.sim.source.value_or(""))
                          : std::nullopt;
  const auto pc = socket ? std::make_shared<sim::QemuPc>(*socket, std::nullopt) : nullptr;
  try {
    const KeyboardOpener open = keyboard_opener(*options.keyboard, pc);
    const std::unique_ptr<KeyboardPort> port = open();
    const Patience patience = [](Duration waited) { return waited < 1s; };
    port->send({}, patience);
    Pointer(button_note_of(options)).set_buttons(*port, 0, patience);
  } catch (const Error& failure) {
    spdlog::info("no keys were released: {}", failure.what());
  }
}

int run_daemon(const Options& options, Log& log) { return Daemon(options).run(log); }

}  // namespace vgac::service
