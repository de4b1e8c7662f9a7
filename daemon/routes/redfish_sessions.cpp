#include "daemon/routes/redfish_sessions.hpp"

#include <nlohmann/json.hpp>

#include "daemon/server/secrets.hpp"
#include "net/secrets.hpp"

namespace vgac::service {

std::optional<std::string> RedfishSessions::token_of(const Request& request, Time now) {
  if (!request.path.starts_with("/redfish/")) return std::nullopt;
  std::erase_if(sessions_, [&](const Session& session) { return now - session.used_at > kTimeout; });
  if (request.method == "POST" && request.path.starts_with(kPath)) {
    // This comes before any check of the client, which must not be able to keep us busy with a long body.
    constexpr size_t kLongestLogin = 4096;
    if (request.body.size() > kLongestLogin) return "";
    const nlohmann::json password = json_object_in(request.body)["Password"];
    return password.is_string() ? password.get<std::string>() : "";
  }
  const std::optional<std::string> secret = request.header("x-auth-token");
  if (!secret) return std::nullopt;
  const auto found = std::ranges::find_if(
      sessions_, [&](const Session& session) { return net::is_same_secret(*secret, session.secret); });
  if (found == sessions_.end()) return "";
  found->used_at = now;
  return found->token;
}

RedfishSessions::Session RedfishSessions::open(const Request& request, Time now) {
  constexpr long kMostSessions = 64;
  make_room_among(sessions_, request.right, kMostSessions);
  return sessions_.emplace_back(net::new_secret().substr(0, 12), net::new_secret(),
                                request.offered_token.value_or(""), request.right, now);
}

std::vector<std::string> RedfishSessions::ids_within(Right right) const {
  std::vector<std::string> ids;
  for (const Session& session : sessions_) {
    if (session.right <= right) ids.push_back(session.id);
  }
  return ids;
}

void RedfishSessions::close(const std::string& id) {
  std::erase_if(sessions_, [&](const Session& session) { return session.id == id; });
}

}  // namespace vgac::service
