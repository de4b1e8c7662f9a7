#pragma once

#include <map>

#include "libvgac/driver/status.hpp"

namespace vgac {

/// The driver's voice: it keeps the status, publishes frames from a pool, and does not repeat itself.
class Reporter {
 public:
  Reporter(Observer& observer, Clock& clock)
      : observer_(observer), clock_(clock), link_counted_at_(clock.now()) {}

  Status& status() { return status_; }
  void enter(State state, const std::string& detail = {});
  /// Sends the status if it is due, and tells the observer of progress.
  void tick();
  void send_status();
  void publish(const Frame& frame);
  /// Says at most one thing about a topic each minute.
  void say(Severity severity, const std::string& topic, const std::string& text);

 private:
  /// A frame, and whether somebody still holds it.
  struct Slot;

  Observer& observer_;
  Clock& clock_;
  Status status_;
  Instant status_sent_at_;
  Instant link_counted_at_;
  uint64_t link_bytes_counted_ = 0;
  std::vector<std::shared_ptr<Slot>> pool_;
  std::map<std::string, Instant> said_at_;
};

}  // namespace vgac
