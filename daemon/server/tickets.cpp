#include "daemon/server/tickets.hpp"

#include "daemon/server/secrets.hpp"
#include "net/secrets.hpp"

namespace vgac::service {

std::string Tickets::issue(const Request& request, Time now) {
  constexpr long kMostTickets = 256;
  make_room_among(tickets_, request.right, kMostTickets);
  tickets_.push_back({net::new_secret(), request.right, request.header("origin"), request.local, now + 10s});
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
