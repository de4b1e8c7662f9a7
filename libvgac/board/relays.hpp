#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "libvgac/base/clock.hpp"

#pragma GCC visibility push(default)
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

/// The PC's buttons. It takes one press at a time, and never leaves a relay closed. Any thread may call it,
/// and each call returns at once.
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

  virtual ~Relays() = default;
  virtual Ticket press(int relay, Duration length, StillWanted still_wanted = nullptr) = 0;
  /// Ends that press early, by request. If it has not begun, it never will.
  virtual void let_go(uint64_t id) = 0;
  [[nodiscard]] virtual State state() const = 0;
};

}  // namespace vgac
#pragma GCC visibility pop
