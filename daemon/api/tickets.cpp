#include "daemon/api/tickets.hpp"

#include <fmt/format.h>
#include <openssl/rand.h>

#include <algorithm>

#include "libvgac/base/error.hpp"

namespace vgac::service {

std::string Tickets::issue(const Request& request, Time now) {
  constexpr size_t kMostTickets = 256;
  std::array<uint8_t, 16> bytes{};
  if (RAND_bytes(bytes.data(), bytes.size()) != 1)
    throw Error("the system has no random numbers yet; try again");
  if (tickets_.size() == kMostTickets) tickets_.erase(tickets_.begin());
  tickets_.push_back({fmt::format("{:02x}", fmt::join(bytes, "")), request.right, request.header("origin"),
                      request.local, now + 10s});
  return tickets_.back().secret;
}

std::optional<Right> Tickets::redeem(const Request& request, Time now) {
  const auto found = std::ranges::find(tickets_, request.parameter("ticket"), &Ticket::secret);
  if (found == tickets_.end()) return std::nullopt;
  const Ticket ticket = *found;
  tickets_.erase(found);
  const bool fits =
      now < ticket.expires && ticket.origin == request.header("origin") && ticket.local == request.local;
  return fits ? std::optional(ticket.right) : std::nullopt;
}

}  // namespace vgac::service
