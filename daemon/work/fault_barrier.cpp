#include "daemon/work/fault_barrier.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <bit>

#include "libvgac/base/text.hpp"

namespace vgac::service {

bool FaultBarrier::run(const std::string& part, const std::function<void()>& work) try {
  work();
  return true;
} catch (const std::exception& failure) {
  const std::scoped_lock lock(mutex_);
  auto fault = std::ranges::find(faults_, part, &Fault::part);
  if (fault == faults_.end()) fault = faults_.insert(fault, {part});
  fault->cause = printable(failure.what(), 200);
  // The same screen may cause the fault at every frame, so it is logged less and less often.
  if (std::has_single_bit(static_cast<unsigned long>(++fault->count)))
    spdlog::error("fault {} in the part '{}', which starts afresh: {}; this is a bug, so please report it",
                  fault->count, part, fault->cause);
  return false;
}

std::vector<FaultBarrier::Fault> FaultBarrier::faults() const {
  const std::scoped_lock lock(mutex_);
  return faults_;
}

}  // namespace vgac::service
