#include "daemon/api/screen_feed.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "image/frames.hpp"
#include "image/jpeg.hpp"
#include "image/png.hpp"

namespace vgac::service {
namespace {

/// µStreamer's, which some clients have built in.
constexpr std::string_view kBoundary = "boundarydonotcross";
constexpr Duration kLongestWait = 5s;
/// Players take a stream that falls silent for a broken one.
constexpr Duration kRepeatInterval = 400ms;

std::chrono::steady_clock::time_point real_now() { return std::chrono::steady_clock::now(); }

/// Rises steadily, whatever the wall clock does.
std::string timestamp() { return fmt::format("{:.6f}", to_seconds(real_now().time_since_epoch())); }

}  // namespace

ScreenFeed::ScreenFeed(int frames_per_second)
    : period_(Duration(1s) / frames_per_second), thread_([this] { serve(); }) {}

void ScreenFeed::stop() {
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_one();
  if (thread_.joinable()) thread_.join();
  waiters_.clear();
  streams_.clear();
}

void ScreenFeed::present(const Shot& shot) {
  const std::scoped_lock lock(mutex_);
  shot_ = shot;
  ++number_;
  presented_at_ = real_now();
  const long second = presented_at_.time_since_epoch() / 1s;
  if (second != second_) pictures_ = {0, second == second_ + 1 ? pictures_[0] : 0};
  second_ = second;
  ++pictures_[0];
  if (waiters_.empty() && streams_.empty()) return;
  has_news_ = true;
  wake_.notify_one();
}

void ScreenFeed::send_picture(const SharedReply& reply, Format format, std::optional<uint64_t> after) {
  const std::scoped_lock lock(mutex_);
  std::erase_if(waiters_, [](const Waiter& waiter) { return !waiter.reply->is_open(); });
  waiters_.push_back({reply, format, after, real_now() + kLongestWait});
  has_news_ = true;
  wake_.notify_one();
}

void ScreenFeed::add_stream(const SharedReply& reply, bool local) {
  const std::scoped_lock lock(mutex_);
  std::erase_if(streams_, [](const SharedReply& stream) { return !stream->is_open(); });
  std::erase_if(local_streams_, [](const auto& weak) {
    const SharedReply stream = weak.lock();
    return !stream || !stream->is_open();
  });
  if ((local ? std::ssize(local_streams_) : std::ssize(streams_) - std::ssize(local_streams_)) >=
      kMostViewers) {
    reply->send(error_response(
        503, "UnavailableError",
        fmt::format("there are {} viewers already; close one, or use the page", kMostViewers)));
    return;
  }
  if (local) local_streams_.push_back(reply);
  reply->on_hang_up([] {});
  reply->start({200,
                fmt::format("multipart/x-mixed-replace;boundary={}", kBoundary),
                shared(fmt::format("--{}\r\n", kBoundary)),
                {}});
  streams_.push_back(reply);
  has_news_ = has_new_stream_ = true;
  wake_.notify_one();
}

ScreenFeed::State ScreenFeed::state() const {
  const std::scoped_lock lock(mutex_);
  const auto streams = static_cast<size_t>(std::ranges::count_if(streams_, &Reply::is_open));
  return {shot_.frame ? shot_.frame->width() : 0, shot_.frame ? shot_.frame->height() : 0, shot_.live,
          streams, real_now() - presented_at_ < 1s ? pictures_[1] : 0};
}

Bytes ScreenFeed::encoded(const Shot& shot, uint64_t number, Format format) {
  auto& [cached_number, bytes] = cache_[static_cast<size_t>(format)];
  if (std::exchange(cached_number, number) != number) {
    const image::Image picture = image::to_image(*shot.frame);
    bytes = shared(format == Format::kPng ? image::encode_png(picture) : image::encode_jpeg(picture));
  }
  return bytes;
}

void ScreenFeed::answer(const Waiter& waiter, const Shot& shot, uint64_t number) {
  waiter.reply->send({200,
                      waiter.format == Format::kPng ? "image/png" : "image/jpeg",
                      encoded(shot, number, waiter.format),
                      {{"X-Picture-Number", std::to_string(number)},
                       {"X-Picture-Aspect", fmt::format("{:.5f}", shot.frame->aspect)},
                       {"X-Timestamp", timestamp()},
                       {"X-UStreamer-Online", shot.live ? "true" : "false"},
                       {"X-UStreamer-Width", std::to_string(shot.frame->width())},
                       {"X-UStreamer-Height", std::to_string(shot.frame->height())}}});
}

void ScreenFeed::serve() {
  uint64_t streamed_number = 0;
  Time streamed_at;
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    const bool has_clients = !streams_.empty() || !waiters_.empty();
    wake_.wait_for(lock, has_clients ? kRepeatInterval / 4 : Duration(1h),
                   [&] { return has_news_ || stopping_; });
    has_news_ = false;
    if (!shot_.frame) continue;
    const Time now = real_now();
    const Shot shot = shot_;
    const uint64_t number = number_;
    const auto answerable = std::ranges::partition(
        waiters_, [&](const Waiter& waiter) { return waiter.after == number && now < waiter.until; });
    const std::vector<Waiter> waiters(answerable.begin(), answerable.end());
    waiters_.erase(answerable.begin(), answerable.end());
    std::erase_if(streams_, [](const SharedReply& stream) { return !stream->is_open(); });
    const bool stream_now = std::exchange(has_new_stream_, false) || number != streamed_number ||
                            now - streamed_at >= kRepeatInterval;
    const std::vector<SharedReply> streams = stream_now ? streams_ : std::vector<SharedReply>();
    lock.unlock();

    for (const Waiter& waiter : waiters) answer(waiter, shot, number);
    if (!streams.empty()) {
      // The boundary comes right after the picture, since browsers show none until they have seen it.
      const Bytes jpeg = encoded(shot, number, Format::kJpeg);
      const Bytes part =
          shared(fmt::format("Content-Type: image/jpeg\r\nContent-Length: {}\r\nX-Timestamp: "
                             "{}\r\nX-UStreamer-Online: {}\r\n\r\n{}\r\n--{}\r\n",
                             jpeg->size(), timestamp(), shot.live, *jpeg, kBoundary));
      for (const SharedReply& stream : streams) stream->push(part);
      streamed_number = number;
      streamed_at = now;
    }
    lock.lock();
    if (!waiters.empty() || !streams.empty())
      wake_.wait_until(lock, now + period_, [&] { return stopping_; });
  }
}

}  // namespace vgac::service
