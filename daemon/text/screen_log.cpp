#include "daemon/text/screen_log.hpp"

#include <fcntl.h>
#include <spdlog/spdlog.h>

#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::service {
namespace {

namespace fs = std::filesystem;

size_t bytes_of(const LogLine& line) { return line.text.size() + sizeof "2026-01-31T09:30:00.250Z "; }
fs::path older(const fs::path& file) { return file.string() + ".1"; }

}  // namespace

ScreenLog::ScreenLog(const fs::path& folder, size_t most_bytes, Defer defer)
    : file_(folder.empty() || most_bytes == 0 ? fs::path() : folder / "screen.log"),
      most_bytes_(most_bytes),
      defer_(std::move(defer)) {
  if (!file_.empty()) {
    load(older(file_));
    load(file_);
  }
  next_on_disk_ = newest_.number + 1;
  begin_scrollback();
}

void ScreenLog::begin_scrollback() {
  constexpr size_t kTallestScreen = 150;
  std::set<std::string> earlier;
  for (size_t index = lines_.size() - std::min(lines_.size(), kTallestScreen); index < lines_.size(); ++index)
    earlier.insert(lines_[index].text);
  scrollback_.emplace().continue_after(earlier);
}

void ScreenLog::load(const fs::path& file) try {
  if (std::error_code error; !fs::exists(file, error)) return;
  int damaged = 0;
  for (const std::string& line : split(read_regular_file(file, 256 << 20), "\r\n")) {
    const size_t space = std::min(line.find(' '), line.size());
    std::u32string characters = text::from_utf8(line.substr(std::min(space + 1, line.size())));
    std::erase_if(characters, [](char32_t one) { return one != text::kUnread && !text::is_printable(one); });
    try {
      if (!line.substr(0, space).ends_with('Z')) throw InputError("");
      keep(host::parse_time(line.substr(0, space), {}), text::to_utf8(characters));
    } catch (const InputError&) {
      ++damaged;
    }
  }
  if (damaged > 0) spdlog::warn("{} damaged lines of {} are left out", damaged, file.string());
} catch (const std::exception& failure) {
  spdlog::warn("the log starts without its earlier lines: {}", failure.what());
}

LogLine ScreenLog::keep(WallTime time, std::string text) {
  const std::scoped_lock lock(mutex_);
  newest_ = {newest_.number + 1, time, std::move(text)};
  lines_.push_back(newest_);
  for (bytes_ += bytes_of(newest_); bytes_ > most_bytes_; lines_.pop_front())
    bytes_ -= bytes_of(lines_.front());
  return newest_;
}

void ScreenLog::write(std::string bytes, std::pair<uint64_t, uint64_t> numbers) try {
  // Lines that a full or hanging disk has missed leave a gap, at the time of the first that follows them.
  if (numbers.first != next_on_disk_) bytes.insert(0, bytes.substr(0, bytes.find(' ')) + " \n");
  std::error_code error;
  const uintmax_t size = fs::file_size(file_, error);
  if (!error && size + bytes.size() > most_bytes_ / 2) fs::rename(file_, older(file_), error);
  make_folder(file_.parent_path());
  // Without waiting, in case a pipe stands in the file's place.
  const Descriptor file(open(file_.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0600));
  const uintmax_t whole = fs::file_size(file_, error);
  if (!file || !write_all(file, bytes)) {
    const std::string reason = system_reason(errno);
    // Half a line would pass for a whole one.
    if (!error) fs::resize_file(file_, whole, error);
    throw Error(fmt::format("cannot write {}: {}", file_.string(), reason));
  }
  next_on_disk_ = numbers.second;
  is_failing_ = false;
} catch (const Error& failure) {
  if (!std::exchange(is_failing_, true))
    spdlog::warn("the log will not survive a restart: {}", failure.what());
}

std::vector<LogLine> ScreenLog::add(const std::vector<text::Scrollback::Entry>& entries) {
  std::vector<LogLine> added;
  std::string bytes;
  for (const auto& entry : entries) {
    if (entry.text.empty() && newest_.text.empty() && newest_.number > 0) continue;
    added.push_back(keep(last_.wall_time_of(entry.time), entry.text));
    bytes += host::iso_time(added.back().time) + " " + entry.text + "\n";
  }
  if (!bytes.empty() && !file_.empty())
    defer_([this, bytes, numbers = std::pair(added.front().number, added.back().number + 1)] {
      write(bytes, numbers);
    });
  return added;
}

std::vector<LogLine> ScreenLog::take(const Reading& reading) {
  const bool has_ended = last_.state >= State::kCalibrating && reading.state < State::kCalibrating;
  last_ = reading;
  last_.page.reset();
  if (has_ended) return flush();
  if (!reading.is_live()) return {};
  if (!reading.page->has_failed)
    return add(scrollback_->update(text::console_lines(reading.page->screen), reading.time));
  std::vector<LogLine> added = flush();
  std::ranges::copy(start_afresh(), std::back_inserter(added));
  return added;
}

std::vector<LogLine> ScreenLog::flush() { return add(scrollback_->flush()); }

std::vector<LogLine> ScreenLog::start_afresh() {
  begin_scrollback();
  return add({{.time = last_.time}});
}

uint64_t ScreenLog::oldest_number() const {
  const std::scoped_lock lock(mutex_);
  return newest_.number + 1 - lines_.size();
}

uint64_t ScreenLog::newest_number() const {
  const std::scoped_lock lock(mutex_);
  return newest_.number;
}

uint64_t ScreenLog::start_of(WallTime since, std::optional<uint64_t> most) const {
  const std::scoped_lock lock(mutex_);
  uint64_t start = newest_.number + 1;
  uint64_t room = most.value_or(lines_.size());
  // The host's clock may have been set back, so the times need not rise.
  for (auto line = lines_.rbegin(); line != lines_.rend() && room > 0; ++line) {
    if (line->time < since) continue;
    start = line->number;
    --room;
  }
  return start;
}

std::vector<LogLine> ScreenLog::lines(uint64_t begin, uint64_t end) const {
  const std::scoped_lock lock(mutex_);
  const uint64_t oldest = newest_.number + 1 - lines_.size();
  std::vector<LogLine> found;
  if (begin < std::min(oldest, end))
    found.push_back({oldest - 1, lines_.empty() ? newest_.time : lines_.front().time});
  for (uint64_t number = std::max(begin, oldest); number < std::min(end, newest_.number + 1); ++number)
    found.push_back(lines_[number - oldest]);
  return found;
}

}  // namespace vgac::service
