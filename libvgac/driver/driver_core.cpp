#include "libvgac/driver/driver_core.hpp"

#include <fmt/core.h>

#include <utility>

#include "libvgac/base/file.hpp"
#include "libvgac/board/profile_file.hpp"
#include "libvgac/driver/follower.hpp"
#include "libvgac/usb/discovery.hpp"

namespace vgac {
namespace {

/// A change of mode drops sync for less than this, and is not worth a card.
constexpr Duration kLastingLoss = 500ms;

}  // namespace

DriverCore::DriverCore(usb::Bus& bus, Clock& clock, DriverSettings settings, Observer& observer)
    : bus_(bus),
      clock_(clock),
      settings_(std::move(settings)),
      observer_(observer),
      reporter_(observer, clock) {}

DriverCore::~DriverCore() = default;

void DriverCore::post(Task task) {
  const std::scoped_lock lock(mutex_);
  tasks_.push_back(std::move(task));
}

void DriverCore::recalibrate() {
  post([this](Connection* /*connection*/) { recalibrating_ = true; });
}

void DriverCore::set_bias(std::optional<uint8_t> bias) {
  post([this, bias](Connection* connection) {
    fixed_bias_ = reporter_.status().fixed_bias = bias;
    if (connection != nullptr) connection->fixed_bias = bias;
  });
}

void DriverCore::run_tasks(Connection* connection) {
  while (true) {
    std::unique_lock lock(mutex_);
    if (tasks_.empty()) return;
    const Task task = std::move(tasks_.front());
    tasks_.pop_front();
    lock.unlock();
    task(connection);
  }
}

void DriverCore::tick() {
  const Instant now = clock_.now();
  // If this much time has passed between two commands, the host must have been suspended, and our idea of the
  // beam is stale.
  overslept_ |= now - std::exchange(last_tick_, now) > 3s;
  if (const auto last = relays_.state().last; last && std::exchange(press_reported_, last->id) != last->id)
    observer_.on_press_ended(*last);
  reporter_.tick();
  if (stopping_ || now >= until_) throw Stopped();
}

void DriverCore::wait(Duration span) {
  for (const Instant end = clock_.now() + span; clock_.now() < end;) {
    run_tasks(nullptr);
    tick();
    clock_.sleep_until(std::min({end, until_, clock_.now() + 50ms}));
  }
}

void DriverCore::run(Instant until) {
  until_ = until;
  last_tick_ = clock_.now();
  try {
    while (true) wait(try_board());
  } catch (const Stopped&) {
    release_before_leaving();
  } catch (...) {
    release_before_leaving();
    throw;
  }
  run_tasks(nullptr);
  reporter_.send_status();
}

void DriverCore::release_before_leaving() {
  for (int attempt = 0; attempt < 3 && relays_.closed(); ++attempt) {
    try {
      Link link(bus_.open(find_board()), clock_);
      link.board().set_hurried(true);
      make_sure_it_is_no_disk(link, settings_.vouched_for);
      release_relays(link);
      relays_.detach(true, clock_.now());
    } catch (const usb::NotPluggedIn&) {
      relays_.detach(true, clock_.now());
    } catch (const Error& failure) {
      reporter_.say(
          Severity::kWarning, "stuck",
          fmt::format("a relay may still be closed ({}); unplug the board to open it", failure.what()));
    }
  }
  if (const auto last = relays_.state().last; last && last->id != press_reported_)
    observer_.on_press_ended(*last);
}

void DriverCore::lose_board(const std::string& why) {
  Status& status = reporter_.status();
  status.board.reset();
  status.has_sync = false;
  status.line_rate_hz = status.frame_rate_hz = 0;
  reporter_.enter(State::kNoDevice, why);
}

usb::DeviceInfo DriverCore::find_board() {
  const std::vector<usb::DeviceInfo> devices = bus_.devices();
  if (!relays_.closed()) return settings_.choose_board(devices);
  // A closed relay is on the board at this port, whatever else has been plugged in, so that is the one to
  // open. The usual chooser is also avoided because it may wait for a disk.
  const auto found = std::ranges::find(devices, device_.port_path, &usb::DeviceInfo::port_path);
  if (found == devices.end())
    throw usb::NotPluggedIn(fmt::format("{} has been unplugged", usb::describe(device_)));
  return *found;
}

void DriverCore::serve_and_release(Link& link) {
  try {
    serve(link);
  } catch (const std::exception& failure) {
    if (reporter_.status().state != State::kCapturing)
      failed_probe_ = {device_, failure.what(), link.transcript().exchanges()};
    if (dynamic_cast<const usb::Disconnected*>(&failure) != nullptr) throw;
    try {
      relays_.shut_down(link);
    } catch (const usb::Disconnected&) {
      relays_.detach(false, clock_.now());
    }
    throw;
  }
}

Duration DriverCore::try_board() {
  const Instant began = clock_.now();
  try {
    device_ = find_board();
  } catch (const usb::OpenError& failure) {
    // Only a board that is known to be off the bus has lost its power, and with it its closed relay.
    relays_.detach(dynamic_cast<const usb::NotPluggedIn*>(&failure) != nullptr, clock_.now());
    refused_.reset();
    failed_probe_.reset();
    backoff_ = {};
    lose_board(failure.what());
    return relays_.closed() ? 20ms : 100ms;
  }
  const usb::DeviceInfo& device = device_;
  if (refused_ && refused_->first.port_path == device.port_path &&
      refused_->first.address == device.address) {
    lose_board(refused_->second);
    return 500ms;
  }
  try {
    Link link(bus_.open(device), clock_);
    serve_and_release(link);
  } catch (const usb::OpenError& failure) {
    lose_board(failure.what());
  } catch (const usb::Disconnected& failure) {
    relays_.detach(false, clock_.now());
    lose_board(fmt::format("lost {}: {}; if it does not come back, replug it", usb::describe(device),
                           failure.what()));
  } catch (const NotABoard& failure) {
    refused_.emplace(device, failure.what());
    lose_board(failure.what());
  } catch (const ProbeError& failure) {
    lose_board(failure.what());
  }
  backoff_ = clock_.now() - began > 10s ? 20ms : std::clamp<Duration>(2 * backoff_, 20ms, 800ms);
  return relays_.closed() ? 20ms : backoff_;
}

std::optional<BoardProfile> DriverCore::stored_profile(const usb::DeviceInfo& device) const {
  if (known_ && known_->device.port_path == device.port_path) return known_->profile;
  if (settings_.state_dir.empty()) return std::nullopt;
  return profile_from_json(read_attribute(profile_path(settings_.state_dir, device)));
}

void DriverCore::keep_profile(const BoardProfile& profile) {
  if (const std::scoped_lock lock(disk_complaint_->mutex); !disk_complaint_->text.empty())
    reporter_.say(Severity::kWarning, "profile",
                  "the board's profile is not kept: " + std::exchange(disk_complaint_->text, {}));
  if (!known_ || known_->profile == profile || relays_.closed()) return;
  known_->profile = profile;
  reporter_.status().board = known_;
  if (settings_.state_dir.empty()) return;
  settings_.run_disk_job([path = profile_path(settings_.state_dir, known_->device),
                          text = profile_to_json(profile), complaint = disk_complaint_] {
    try {
      make_folder(path.parent_path());
      // Not forced to disk: a profile that a crash damages is only measured again.
      replace_file(path, text, Durability::kCached);
    } catch (const Error& failure) {
      const std::scoped_lock lock(complaint->mutex);
      complaint->text = failure.what();
    }
  });
}

void DriverCore::serve(Link& link) {
  Status& status = reporter_.status();
  uint64_t bytes_counted = 0;
  Instant answered_at = clock_.now();
  bool attached = false;
  const auto between_commands = [&] {
    if (attached) relays_.serve(link);
    status.link_bytes +=
        link.board().bytes_moved() - std::exchange(bytes_counted, link.board().bytes_moved());
    answered_at = std::max(answered_at, link.board().last_exchange().done);
    if (status.state == State::kCapturing && clock_.now() - answered_at > 1s) {
      reporter_.enter(State::kNoDevice, "the board has stopped answering; if that lasts, replug it");
    }
    tick();
  };
  const auto on_trouble = [&](const std::string& cause) {
    ++status.usb_recoveries;
    reporter_.say(Severity::kWarning, "usb", fmt::format("recovering from a USB fault: {}", cause));
  };
  // Resetting a hung board can take seconds, and the next start does it anyway.
  const auto before_recovery = [&] {
    if (stopping_ && !relays_.closed()) throw Stopped();
  };
  link.set_hooks({between_commands, on_trouble, before_recovery});
  link.board().set_hurried(relays_.closed());
  make_sure_it_is_no_disk(link, settings_.vouched_for);
  const bool has_relays = release_relays(link);
  if (settings_.relay_base) link.board().set_relay_base(*settings_.relay_base);
  link.board().set_hurried(false);
  // Read while no relay is closed and none can be, since a disk may hang.
  relays_.detach(true, clock_.now());
  const usb::DeviceInfo& device = link.port().info();
  const std::optional<BoardProfile> stored = stored_profile(device);
  relays_.attach(has_relays, clock_.now());
  attached = true;

  Connection connection{.link = link, .profile = probe_commands(link, has_relays), .fixed_bias = fixed_bias_};
  const bool is_known = stored && stored->same_board_as(connection.profile);
  if (is_known) connection.profile = *stored;
  known_ = {device, is_known ? *stored : BoardProfile{}};
  link.board().set_dialect(connection.profile.dialect);
  connection.speed = probe_link_speed(link, connection.profile);
  keep_profile(connection.profile);
  status.board = known_;
  reporter_.say(Severity::kInfo, "board",
                fmt::format("using {}: {:.0f} MHz, {} byte buffer, {}", usb::describe(device),
                            tick_rate(connection.profile.build) / 1e6, connection.profile.buffer_bytes,
                            has_relays ? "relays" : "no relays"));
  while (true) follow_signal(connection);
}

Sync DriverCore::await_sync(Connection& connection) {
  Status& status = reporter_.status();
  const Instant began = clock_.now();
  SyncMeter meter;
  for (int reading = 0;; ++reading) {
    run_tasks(&connection);
    const Registers registers = connection.link.get_info();
    meter.add(registers);
    if (const auto sync = meter.steady()) {
      status.has_sync = true;
      return {sync->lines - (connection.max_line_is_total ? 1 : 0), sync->line_seconds, sync->negative_hsync,
              sync->negative_vsync};
    }
    const Duration waited = clock_.now() - began;
    if (waited > (status.state == State::kNoDevice ? 150ms : kLastingLoss)) {
      const SyncTrouble trouble = meter.trouble();
      status.has_sync = trouble.any_sync;
      status.line_rate_hz = trouble.line_rate;
      status.frame_rate_hz = trouble.refresh_rate;
      reporter_.enter(State::kNoSignal, trouble.explanation);
    }
    // The pauses are uneven. The registers show sync as a bit that toggles, and evenly spaced readings could
    // always find it the same.
    const Duration pause = (waited < 1s ? 4ms : 20ms) + reading % 7 * 137us;
    if (!Sync::from(registers) || waited > 1s) connection.link.sleep_until(clock_.now() + pause);
  }
}

void DriverCore::follow_signal(Connection& connection) {
  const Sync sync = await_sync(connection);
  if (std::exchange(recalibrating_, false)) {
    kept_.reset();
    connection.direction_checked = connection.settle_checked = connection.levels_scanned = false;
    connection.profile.set_front_end(FrontEnd::usual_for(connection.profile.bias.direction),
                                     connection.profile.bias.direction);
  }
  overslept_ = false;
  reporter_.enter(State::kCalibrating);
  try {
    const auto tell = [this](const std::string& text) { observer_.on_decision(text); };
    Follower follower(connection, sync, settings_, kept_, reporter_,
                      settings_.verbose ? Decisions(tell) : Decisions());
    failed_probe_.reset();
    for (bool captured = false; !recalibrating_ && !overslept_;) {
      follower.step();
      keep_profile(connection.profile);
      // The board was silent for a while and is back.
      if (captured && reporter_.status().state == State::kNoDevice) break;
      captured = reporter_.status().state == State::kCapturing;
      run_tasks(&connection);
    }
  } catch (const SignalChanged&) {
    keep_profile(connection.profile);
  }
  reporter_.status().settled = false;
  reporter_.enter(State::kCalibrating);
}

}  // namespace vgac
