#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "daemon/output/output.hpp"
#include "daemon/server/http.hpp"

namespace vgac::service {

/// Serves the screen over HTTP. A thread of its own encodes each picture once, and only if somebody wants it.
class ScreenFeed {
 public:
  enum class Format : uint8_t { kPng, kJpeg };

  struct State {
    int width = 0;
    int height = 0;
    bool live = false;
    size_t streams = 0;
    int pictures_per_second = 0;
    uint64_t picture_number = 0;
  };

  explicit ScreenFeed(int frames_per_second);
  ~ScreenFeed() { stop(); }
  /// Lets go of all clients.
  void stop();

  void present(const Shot& shot);
  /// With `after`, waits a few seconds for a picture other than the one of that number.
  void send_picture(const SharedReply& reply, Format format, std::optional<uint64_t> after = {});
  /// With a `steady_rate` it gets that many parts a second, and otherwise one for each change.
  void add_stream(const SharedReply& reply, std::optional<int> steady_rate);
  [[nodiscard]] State state() const;

 private:
  using Time = std::chrono::steady_clock::time_point;
  struct Waiter {
    SharedReply reply;
    Format format;
    std::optional<uint64_t> after;
    Time until;
  };

  struct Stream {
    /// How many parts it is owed now. They count as sent.
    long take_due_parts(uint64_t number, Time now);

    SharedReply reply;
    std::optional<int> steady_rate;
    uint64_t sent_number = 0;
    Time next_at;
  };

  void serve();
  std::string stream_part(const Shot& shot, uint64_t number);
  Bytes encoded(const Shot& shot, uint64_t number, Format format);
  void answer(const Waiter& waiter, const Shot& shot, uint64_t number);

  Duration period_;
  mutable std::mutex mutex_;
  std::condition_variable wake_;
  Shot shot_;
  uint64_t number_ = 0;
  /// Whole seconds since the start, and the pictures in that second and the one before.
  long second_ = 0;
  std::array<int, 2> pictures_{};
  Time presented_at_;
  std::vector<Waiter> waiters_;
  std::vector<Stream> streams_;
  bool has_news_ = false;
  bool stopping_ = false;

  std::array<std::pair<uint64_t, Bytes>, 2> cache_;
  std::thread thread_;
};

}  // namespace vgac::service
