#include "daemon/routes/receipts.hpp"

#include <algorithm>
#include <utility>

#include "libvgac/base/error.hpp"

namespace vgac::service {

void Receipts::issue(const std::string& name, KeyJob& job) {
  constexpr size_t kLongestName = 64;
  constexpr size_t kMostKept = 256;
  if (name.size() > kLongestName) refuse("receipt", name, "at most 64 characters");
  if (receipts_.size() == kMostKept) receipts_.pop_back();
  const auto receipt = receipts_.emplace_front(std::make_shared<Receipt>(name, job));
  job.is_wanted = [receipt, is_wanted = std::move(job.is_wanted)] {
    const std::scoped_lock lock(receipt->mutex);
    return !receipt->tell && is_wanted();
  };
  job.done = [receipt, done = std::move(job.done)](const TypingOutcome& outcome) {
    done(outcome);
    const std::scoped_lock lock(receipt->mutex);
    receipt->outcome = outcome;
    if (receipt->tell) std::exchange(receipt->tell, nullptr)(outcome);
  };
}

void Receipts::recall(const std::string& name, const SharedReply& socket, std::optional<long> id) {
  const auto found = std::ranges::find(receipts_, name, &Receipt::name);
  if (found == receipts_.end())
    throw InputError("the daemon never got that text, or has restarted since, so it has no count of it");
  Receipt& receipt = **found;
  const auto tell = std::bind_front(report_outcome, socket, id, receipt.answer);
  const std::scoped_lock lock(receipt.mutex);
  receipt.outcome ? tell(*receipt.outcome) : void(receipt.tell = tell);
}

}  // namespace vgac::service
