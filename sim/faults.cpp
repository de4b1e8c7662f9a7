#include "sim/faults.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "libvgac/base/error.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::sim {

Fault Fault::parse(std::string_view text) {
  // In the order of FaultKind.
  const std::vector<std::string> names = {"unplug",      "reboot",      "stall",        "timeout",
                                          "short",       "babble",      "bad-tag",      "bad-status",
                                          "phase-error", "overflow",    "garbage",      "no-signal",
                                          "no-vsync",    "sync-glitch", "sync-dropout", "swallow"};
  const auto parts = split(lower_case(text), "@+ ");
  const double start = parts.size() >= 2 ? parse_number(parts[1]).value_or(-1) : -1;
  const double length = parts.size() == 3 ? parse_number(parts[2]).value_or(-1) : 0;
  if (parts.size() > 3 || std::min(start, length) < 0 || std::max(start, length) > 1e8) {
    throw InputError(fmt::format(
        "the fault '{}' has no usable time; write it like stall@2.5 or no-signal@3+10", printable(text)));
  }
  const auto name = std::ranges::find(names, parts[0]);
  if (name == names.end()) {
    throw InputError(
        fmt::format("unknown fault '{}'; the kinds are {}", printable(parts[0]), fmt::join(names, ", ")));
  }
  Fault fault{static_cast<FaultKind>(name - names.begin()), Instant(from_seconds(start)),
              from_seconds(length)};
  if (length == 0 && fault.kind == FaultKind::kUnplug) fault.length = 1s;
  if (length == 0 && (fault.kind == FaultKind::kNoSignal || fault.kind == FaultKind::kNoVsync))
    fault.length = 2s;
  return fault;
}

bool FaultPlan::strikes(FaultKind kind, Instant now) {
  const auto fault = std::ranges::find_if(faults_, [&](const Fault& planned) {
    return planned.kind == kind && planned.start <= now &&
           (planned.length == 0s || now < planned.start + planned.length);
  });
  if (fault == faults_.end()) return false;
  if (fault->length == 0s) faults_.erase(fault);
  return true;
}

std::optional<Fault> FaultPlan::take(FaultKind kind, Instant now) {
  const auto found = std::ranges::find_if(
      faults_, [&](const Fault& planned) { return planned.kind == kind && planned.start <= now; });
  if (found == faults_.end()) return std::nullopt;
  const Fault fault = *found;
  faults_.erase(found);
  return fault;
}

Instant FaultPlan::next_start(FaultKind kind) const {
  Instant next = Instant::max();
  for (const Fault& fault : faults_) {
    if (fault.kind == kind) next = std::min(next, fault.start);
  }
  return next;
}

}  // namespace vgac::sim
