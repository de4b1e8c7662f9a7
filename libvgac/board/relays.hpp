#pragma once

#include <mutex>

#include "libvgac/board/link.hpp"

namespace vgac {

struct PressReport {
  enum class Outcome : uint8_t {
    kDone,
    /// It was dropped before it began, or a fault ended it or may have swallowed it. It is not repeated.
    kCutShort,
    /// A fault kept the relay closed for longer than asked.
    kOverran,
  };

  uint64_t id = 0;
  int relay = 0;
  Duration asked{};
  Duration held{};
  Outcome outcome = Outcome::kDone;
  /// The board took the command, but then did not report this relay as closed.
  bool unconfirmed = false;
};

/// Times presses, one at a time, and never leaves a relay closed.
class Relays {
 public:
  enum class Refusal : uint8_t { kNone, kNoBoard, kNoRelays, kBusy };
  struct Ticket {
    Refusal refusal = Refusal::kNone;
    uint64_t id = 0;
  };
  struct State {
    bool available = false;
    /// The relay that is closed, or about to be.
    std::optional<int> busy;
    uint64_t presses = 0;
    uint64_t overruns = 0;
    std::optional<PressReport> last;
  };

  /// Asked on the board's thread just before the relay closes, and then between commands for as long as it is
  /// closed. False drops the press, or ends it. It must not block.
  using StillWanted = std::function<bool(bool has_begun)>;

  /// These four may be called from any thread, and return at once.
  Ticket press(int relay, Duration length);
  Ticket press(int relay, Duration length, StillWanted still_wanted);
  /// Ends that press early, by request. If it has not begun, it never will.
  void let_go(uint64_t id);
  [[nodiscard]] State state() const;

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
