#pragma once

#include <mutex>
#include <nlohmann/json_fwd.hpp>

#include "daemon/server/http.hpp"
#include "daemon/text/screen_log.hpp"

namespace vgac::service {

nlohmann::json screen_json(const Reading& reading);
nlohmann::json line_json(const LogLine& line);

/// Server-sent events about the screen's text. Any thread may call it.
class Events {
 public:
  struct Wishes {
    /// The log's lines from then on come first, or the last so many of those.
    std::optional<WallTime> since;
    std::optional<uint64_t> most_lines;
    /// The `id` of the last event that an earlier connection has got. It takes the place of those two.
    std::optional<std::string> resumes_after;
    bool takes_ids = true;
  };

  explicit Events(const ScreenLog& log) : log_(log) {}

  /// A new listener first gets the present state and screen. Throws InputError.
  void add_listener(const SharedReply& reply, const Wishes& wishes);
  void take(const Reading& reading, const std::vector<LogLine>& new_lines);

 private:
  struct Listener {
    SharedReply reply;
    bool takes_ids = true;
    /// Of the last line that it has got, or needs not get.
    uint64_t last_line = 0;
    WallTime last_time;
    /// It is still getting the log's earlier lines, of which it wants those from `since` on.
    bool is_behind = false;
    WallTime since = WallTime::min();
  };

  [[nodiscard]] Listener listener_for(const SharedReply& reply, Wishes wishes) const;
  /// Sends the next of the earlier lines. It is called again when the listener has taken those.
  void catch_up(const SharedReply& reply);
  /// Ends an event.
  [[nodiscard]] std::string ending_for(const Listener& listener) const;
  std::string line_events(Listener& listener, const std::vector<LogLine>& lines) const;

  const ScreenLog& log_;
  std::mutex mutex_;
  std::vector<Listener> listeners_;
  Reading reading_;
  Instant sent_at_;
};

}  // namespace vgac::service
