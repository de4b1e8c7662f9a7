#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "libvgac/base/clock.hpp"

namespace vgac::sim {

enum class FaultKind : uint8_t {
  kUnplug,
  kReboot,
  kStall,
  kTimeout,
  kShort,
  kBabble,
  kBadTag,
  kBadStatus,
  kPhaseError,
  kOverflow,
  kGarbage,
  kNoSignal,
  kNoVsync,
  kSyncGlitch,
  kSyncDropout,
  kSwallow,
};

struct Fault {
  /// KIND@SECONDS, or KIND@SECONDS+LENGTH. Throws InputError.
  static Fault parse(std::string_view text);

  FaultKind kind = FaultKind::kStall;
  Instant start;
  /// Zero: it strikes once.
  Duration length{};
};

class FaultPlan {
 public:
  void add(const Fault& fault) { faults_.push_back(fault); }
  /// Whether this kind strikes now. A fault without a length is used up by it.
  bool strikes(FaultKind kind, Instant now);
  /// Removes and returns a fault of this kind that has begun.
  std::optional<Fault> take(FaultKind kind, Instant now);
  [[nodiscard]] Instant next_start(FaultKind kind) const;

 private:
  std::vector<Fault> faults_;
};

}  // namespace vgac::sim
