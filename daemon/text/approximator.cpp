#include "daemon/text/approximator.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "daemon/text/frame_change.hpp"
#include "libvgac/base/error.hpp"

namespace vgac::service {

void Approximator::start(const Reading& reading) {
  // A screen that never rests is read less and less often, to spare the processor.
  pause_ = reading.time - next_start_ > 10s ? Duration(2s) : std::min<Duration>(pause_ + 2s, 30s);
  next_start_ = reading.time + pause_;
  defer_([this, page = reading.page] {
    text::ApproximateText found;
    try {
      found = text::read_approximately(*page->frame, page->screen, recognise_);
    } catch (const Error& failure) {
      if (std::exchange(complaint_, failure.what()) != failure.what()) spdlog::warn("{}", complaint_);
    } catch (...) {
      finish({});
      throw;
    }
    finish({page->frame, std::move(found)});
  });
}

void Approximator::finish(Result result) {
  const std::scoped_lock lock(mutex_);
  result_ = std::move(result);
  is_running_ = false;
}

void Approximator::complete(Reading& reading) {
  if (!reading.has_live_text()) return;
  const Frame& frame = *reading.page->frame;
  const std::pair present(reading.changed_at, reading.is_settled);
  std::unique_lock lock(mutex_);
  const bool is_worth_reading =
      reading.is_settled || 10 * std::ranges::count_if(frame.rows, &RowState::is_guess) < frame.height();
  if (present != considered_ && !is_running_ && is_worth_reading &&
      (reading.is_settled || reading.time >= next_start_)) {
    considered_ = present;
    is_running_ = text::has_unread_ink(frame, reading.page->screen);
    if (!is_running_) result_ = {};
    if (is_running_) {
      lock.unlock();
      start(reading);
      lock.lock();
    }
  }
  reading.awaits_approximate_text = is_running_ || present != considered_;
  if (!result_.frame || !have_one_size(*result_.frame, frame)) return;
  reading.approximate = result_.text;
  std::erase_if(reading.approximate.lines, [&](const text::ApproximateText::Line& line) {
    const Range rows = line.rows.within({0, frame.height()});
    for (int y = rows.begin; y < rows.end; ++y) {
      if (frame.rows[y].is_awaited || frame.rows[y].changed_at != result_.frame->rows[y].changed_at)
        return true;
    }
    return false;
  });
}

}  // namespace vgac::service
