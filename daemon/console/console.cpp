#include "daemon/console/console.hpp"

#include <spdlog/spdlog.h>

#include <future>
#include <thread>

#include "host/paths.hpp"
#include "host/tesseract.hpp"
#include "image/frames.hpp"

namespace vgac::service {
namespace {

// The parts, as the status names them.
constexpr const char* kText = "text";
constexpr const char* kLog = "log";
constexpr const char* kHistory = "history";
constexpr const char* kWaits = "waits";
constexpr const char* kFollowers = "followers";

std::vector<std::filesystem::path> font_folders(const Options& options) {
  return options.font_folders.empty() ? host::font_folders() : options.font_folders;
}

std::filesystem::path in_state_folder(const Options& options, const char* name) {
  return options.driver.state_dir.empty() ? std::filesystem::path() : options.driver.state_dir / name;
}

text::Screen read_picture(const image::Image& picture, const FontKeeper::Fonts& fonts) {
  return text::Reader(fonts.library, *fonts.memory).read(image::to_frame(picture));
}

}  // namespace

Console::Console(const Options& options, FaultBarrier& barrier)
    : barrier_(barrier),
      is_virtual_time_(options.sim.fast),
      fonts_(font_folders(options), in_state_folder(options, "fonts"), defer_to(disk_jobs_, kText)),
      approximator_(host::run_tesseract, defer_to(recognising_jobs_, kText)),
      log_(options.driver.state_dir, options.log_bytes, defer_to(disk_jobs_, kLog, 1000)),
      waits_(
          [this](std::function<void()> job) { pattern_jobs_.add(behind_barrier(kWaits, std::move(job))); }),
      picture_stream_([this](const std::function<void()>& job) { barrier_.run(kFollowers, job); }) {
  if (options.driver.state_dir.empty() || options.history_bytes == 0) return;
  try {
    history_.emplace(in_state_folder(options, "history"), options.history_bytes);
    recorder_.emplace(*history_, defer_to(disk_jobs_, kHistory));
  } catch (const std::exception& failure) {
    spdlog::warn("no history is kept: {}", failure.what());
  }
}

std::function<void()> Console::behind_barrier(const char* part, std::function<void()> job) {
  return [this, part, job = std::move(job)] { barrier_.run(part, job); };
}

Defer Console::defer_to(WorkQueue& queue, const char* part, size_t most_waiting) {
  return [this, &queue, part, most_waiting](std::function<void()> job) {
    job = behind_barrier(part, std::move(job));
    is_virtual_time_ ? job() : void(queue.add(std::move(job), most_waiting));
  };
}

void Console::on_frame(const SharedFrame& frame, Instant time) {
  latest_.frame = frame;
  latest_.is_settled = false;
  // The first frame of a signal comes just before the status that says so, and is read with that.
  if (latest_.state == State::kCapturing) report(time, false);
}

void Console::on_status(const Status& status, Instant time) {
  const bool is_news = std::exchange(latest_.state, status.state) != status.state;
  latest_.is_settled = status.settled;
  has_sync_ = status.has_sync;
  report(time, is_news);
}

void Console::report(Instant time, bool is_urgent) {
  latest_.time = time;
  latest_.wall_time = is_virtual_time_
                          ? started_ + std::chrono::floor<std::chrono::milliseconds>(time.time_since_epoch())
                          : host::wall_now();
  // Each report has the latest frame, so one that is dropped is made up for by the next.
  constexpr size_t kMostWaiting = 4;
  const auto job = [this, report = latest_, has_sync = has_sync_] { interpret(report, has_sync); };
  if (is_virtual_time_) {
    const std::scoped_lock lock(virtual_time_mutex_);
    job();
  } else {
    reading_jobs_.add(job, is_urgent ? 100 : kMostWaiting);
  }
}

Reading Console::read(const Interpreter::Report& report) {
  Reading reading;
  if (!barrier_.run(kText, [&] { reading = interpreter_.take(report, fonts_); }))
    return interpreter_.take_unread(report);
  barrier_.run(kText, [&] { approximator_.complete(reading); });
  return reading;
}

std::vector<LogLine> Console::with_log(const std::function<std::vector<LogLine>()>& work) {
  std::vector<LogLine> new_lines;
  return barrier_.run(kLog, [&] { new_lines = work(); }) ? new_lines : log_.start_afresh();
}

void Console::with_recorder(const std::function<void(HistoryRecorder&)>& work) {
  if (recorder_ && !barrier_.run(kHistory, [&] { work(*recorder_); })) recorder_->start_afresh();
}

void Console::interpret(const Interpreter::Report& report, bool has_sync) {
  Reading reading = read(report);
  barrier_.run(kFollowers, [&] { cell_stream_.take(reading); });
  barrier_.run(kFollowers, [&] { picture_stream_.take(reading); });
  const auto latest_lines = std::make_shared<std::vector<text::Scrollback::Entry>>();
  const std::vector<LogLine> new_lines = with_log([&] {
    std::vector<LogLine> added = log_.take(reading);
    *latest_lines = log_.latest();
    return added;
  });
  reading.latest_lines = latest_lines;
  {
    const std::scoped_lock lock(mutex_);
    reading_ = reading;
  }
  waits_.take(reading, has_sync);
  barrier_.run(kFollowers, [&] { events_.take(reading, new_lines); });
  with_recorder([&](HistoryRecorder& recorder) { recorder.take(reading); });
}

void Console::before_a_press(const std::string& button) {
  waits_.note_input();
  if (button == "reset") waits_.distrust_the_screen();
  reading_jobs_.add([this, button] {
    const std::scoped_lock lock(virtual_time_mutex_);
    with_recorder([&](HistoryRecorder& recorder) { recorder.mark("press-" + button); });
  });
}

void Console::finish() {
  reading_jobs_.drain();
  picture_stream_.drain();
  with_log([&] { return log_.flush(); });
  with_recorder([](HistoryRecorder& recorder) { recorder.mark("stop"); });
  for (WorkQueue* queue : {&recognising_jobs_, &pattern_jobs_, &disk_jobs_}) queue->drain();
}

Reading Console::reading() const {
  const std::scoped_lock lock(mutex_);
  return reading_;
}

std::optional<std::string> Console::past_text(uint64_t id) {
  const FontKeeper::Fonts fonts = fonts_.fonts();
  const auto read = [&](const image::Image& picture) { return read_picture(picture, fonts).text(); };
  return history_ ? history_->text(id, read, fonts.edition) : std::nullopt;
}

std::optional<text::Screen> Console::past_screen(uint64_t id) {
  const std::optional<image::Image> picture = history_ ? history_->picture(id) : std::nullopt;
  return picture ? std::optional(read_picture(*picture, fonts_.fonts())) : std::nullopt;
}

void Console::bring_history_up_to_date() {
  if (!history_) return;
  // Each renewal can write a draft. A search that comes too soon waits for its turn, since without a renewal
  // it could miss a line.
  constexpr Duration kBetweenRenewals = 1s;
  const std::scoped_lock one_at_a_time(renewal_mutex_);
  if (!is_virtual_time_) std::this_thread::sleep_until(next_renewal_at_);
  const uint64_t newest_id = history_->newest_id();
  const auto written = std::make_shared<std::promise<void>>();
  const std::future<void> done = written->get_future();
  reading_jobs_.add([this, written] {
    const std::scoped_lock lock(virtual_time_mutex_);
    with_recorder([](HistoryRecorder& recorder) { recorder.catch_up(); });
    disk_jobs_.add([written] { written->set_value(); });
  });
  done.wait_for(5s);
  if (history_->newest_id() != newest_id)
    next_renewal_at_ = std::chrono::steady_clock::now() + kBetweenRenewals;
}

void Console::reload_fonts() {
  reading_jobs_.add([this] { fonts_.forget(); });
}

}  // namespace vgac::service
