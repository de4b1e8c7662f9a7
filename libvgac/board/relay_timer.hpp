#pragma once

#include <mutex>

#include "libvgac/board/link.hpp"
#include "libvgac/board/relays.hpp"

namespace vgac {

/// Closes and opens the board's relays at the right times.
class RelayTimer final : public Relays {
 public:
  Ticket press(int relay, Duration length, StillWanted still_wanted) override;
  void let_go(uint64_t id) override;
  [[nodiscard]] State state() const override;

  /// The rest is for the thread that owns the board. attach() must follow release_relays().
  void attach(bool has_relays, Instant now);
  /// `unplugged`: the board lost power, which opens its relays.
  void detach(bool unplugged, Instant now);
  /// Refuses presses until the next attach(); false, and no effect, if one is under way.
  bool suspend();
  /// Closes or opens a relay if that is due. To be called between any two commands.
  void serve(Link& link);
  /// Refuses further presses and opens a closed relay.
  void shut_down(Link& link);
  [[nodiscard]] bool closed() const { return closed_at_.has_value(); }

 private:
  void close(Link& link, int relay);
  void open(Link& link);
  void finish(Instant now);

  mutable std::mutex mutex_;
  State state_;
  bool attached_ = false;
  PressReport current_;
  StillWanted still_wanted_;
  bool letting_go_ = false;

  std::optional<Instant> closed_at_;
  /// When the press was last known to be wanted.
  Instant wanted_at_;
  uint64_t recoveries_at_close_ = 0;
};

}  // namespace vgac
