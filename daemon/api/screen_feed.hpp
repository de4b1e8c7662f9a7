#pragma once

#include <condition_variable>
#include <thread>

#include "daemon/api/http.hpp"
#include "daemon/output/output.hpp"

namespace vgac::service {

/// Serves the screen over HTTP. A thread of its own encodes each picture once, and only if somebody wants it.
class ScreenFeed {
 public:
  enum class Format : uint8_t { kPng, kJpeg };
  /// Streams by each way in. It is well under the server's limit, so that they leave room for the page and a
  /// press.
  static constexpr long kMostViewers = 64;

  struct State {
    int width = 0;
    int height = 0;
    bool live = false;
    size_t streams = 0;
    int pictures_per_second = 0;
  };

  explicit ScreenFeed(int frames_per_second);
  ~ScreenFeed() { stop(); }
  /// Lets go of all clients.
  void stop();

  void present(const Shot& shot);
  /// With `after`, waits a few seconds for a picture other than the one of that number.
  void send_picture(const SharedReply& reply, Format format, std::optional<uint64_t> after = {});
  void add_stream(const SharedReply& reply, bool local);
  [[nodiscard]] State state() const;

 private:
  using Time = std::chrono::steady_clock::time_point;
  struct Waiter {
    SharedReply reply;
    Format format;
    std::optional<uint64_t> after;
    Time until;
  };

  void serve();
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
  std::vector<SharedReply> streams_;
  /// Those of them that came by the Unix socket.
  std::vector<std::weak_ptr<Reply>> local_streams_;
  bool has_news_ = false;
  bool has_new_stream_ = false;
  bool stopping_ = false;

  std::array<std::pair<uint64_t, Bytes>, 2> cache_;
  std::thread thread_;
};

}  // namespace vgac::service
