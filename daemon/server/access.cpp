#include "daemon/server/access.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "libvgac/base/text.hpp"
#include "net/base64.hpp"
#include "net/host_names.hpp"
#include "net/secrets.hpp"

namespace vgac::service {
namespace {

std::optional<std::string> token_in(const Request& request) {
  if (request.offered_token) return request.offered_token;
  const auto authorization = request.header("authorization");
  const auto words = split(authorization.value_or(""));
  if (words.size() == 2 && lower_case(words[0]) == "bearer") return words[1];
  if (words.size() == 2 && lower_case(words[0]) == "basic") {
    const std::string credentials = net::from_base64(words[1]);
    return credentials.substr(credentials.find(':') + 1);
  }
  return request.header("x-kvmd-passwd") ? request.header("x-kvmd-passwd")
         : authorization                 ? std::optional<std::string>("")
                                         : std::nullopt;
}

bool asks_for_a_picture(const Request& request) {
  const std::string path = request.path == "/" ? "/" + request.parameter("action") : request.path;
  return request.method == "GET" && (path.ends_with("/stream") || path.ends_with("/snapshot")) &&
         !path.starts_with("/api/");
}

}  // namespace

bool Access::is_our_host(const std::string& authority, bool local) const {
  // Another site can point a name of its own at us, but not an address, and not a name without a dot.
  const std::string host = net::without_port(authority);
  const auto is_listed = [&](const std::string& allowed) { return net::without_port(allowed) == host; };
  return net::is_address(host) || host == "localhost" || host == net::own_host_name() ||
         host == net::own_host_name() + ".local" || std::ranges::any_of(settings_.allowed_hosts, is_listed) ||
         (local && host.find('.') == std::string::npos);
}

bool Access::is_from_another_site(const Request& request) const {
  const std::string site = request.header("sec-fetch-site").value_or("none");
  const bool follows_a_link = request.method == "GET" && request.path == "/" && request.query.empty() &&
                              request.header("sec-fetch-dest") == "document";
  if (site != "none" && site != "same-origin" && !follows_a_link) return true;
  const auto origin = request.header("origin");
  if (!origin) return false;
  const size_t scheme_end = origin->find("://");
  if (scheme_end == std::string::npos) return true;
  // The port counts: another server on this host is another site.
  const std::string authority = lower_case(origin->substr(scheme_end + 3));
  const std::string host = lower_case(request.header("host").value_or(""));
  if (authority == host || std::ranges::count(settings_.allowed_hosts, authority) > 0) return false;
  // A proxy may leave the port out of Host. Then we need other proof that the page is ours: the browser's
  // word, or a header that it would not send for another site without asking us first.
  const bool is_vouched_for = site == "same-origin" || request.header("x-requested-with") ||
                              request.header("x-kvmd-passwd") ||
                              lower_case(request.header("authorization").value_or("")).starts_with("bearer ");
  return !(is_vouched_for && authority.substr(0, authority.rfind(':')) == host);
}

// Where anybody may watch, a wrong token is refused all the same, or its owner would never learn of the slip.
bool Access::brings_a_token_to_check(const Request& request) const {
  return has_any_token() && (token_in(request) || request.verbatim("token"));
}

Right Access::right_of(const Request& request) const {
  if (request.local) return Right::kType;
  const std::string offered = token_in(request).value_or("");
  if (net::is_same_secret(offered, settings_.token))
    return offered.size() >= kShortestGoodToken ? Right::kType : Right::kPress;
  // An <img> can send no header. But addresses end up in logs, so only the view token is taken from one.
  const bool may_watch = (settings_.anonymous_view && !brings_a_token_to_check(request)) ||
                         net::is_same_secret(offered, settings_.view_token) ||
                         net::is_same_secret(request.verbatim("token").value_or(""), settings_.view_token);
  return may_watch ? Right::kWatch : Right::kNone;
}

std::optional<bool> Access::verdict_on_token(const Request& request) const {
  if (request.local || !brings_a_token_to_check(request)) return std::nullopt;
  return right_of(request) != Right::kNone;
}

std::optional<std::string> Access::embedder_of(const Request& request) const {
  const std::string page =
      lower_case(request.header("origin").value_or(request.header("referer").value_or("")));
  const auto listed = std::ranges::find_if(settings_.embed_origins, [&](const std::string& origin) {
    return page == origin || page.starts_with(origin + "/");
  });
  return listed != settings_.embed_origins.end() && asks_for_a_picture(request) ? std::optional(*listed)
                                                                                : std::nullopt;
}

std::string Access::limit_of(Right right) const {
  if (right == Right::kType) return {};
  if (right == Right::kPress)
    return fmt::format(
        "typing over TCP needs a token of at least {} characters; put a longer one in token-file",
        kShortestGoodToken);
  return settings_.token.empty()    ? "TCP is view-only; set token-file, or use the Unix socket"
         : settings_.anonymous_view ? "this is view-only; give the token in token-file"
                                    : "this token is view-only; use the one in token-file";
}

std::optional<Response> Access::refusal_of(const Request& request, Right needed) const {
  const auto forbid = [](const std::string& why) { return error_response(403, "ForbiddenError", why); };
  const std::string host = lower_case(request.header("host").value_or("localhost"));
  if (!is_our_host(host, request.local))
    return forbid(fmt::format("the host name '{}' is not ours; if it should be, add it to allowed-host",
                              printable(host)));
  if (is_from_another_site(request) && !embedder_of(request))
    return forbid(
        "pages of other sites may not use this service; a proxy's name belongs in allowed-host, and a "
        "dashboard's origin in embed-origin");
  const Right right = right_of(request);
  if (right >= needed) return std::nullopt;
  if (right != Right::kNone) return forbid(limit_of(right));
  Response refusal =
      error_response(401, "UnauthorizedError",
                     "give the token, as 'Authorization: Bearer TOKEN' or as the password; if none "
                     "is configured, the daemon has made one, and its log says where");
  // Our page asks for the token itself, and Basic would put the browser's own dialog in its way.
  const bool for_our_page =
      request.header("x-requested-with") || (request.path == "/" && request.query.empty());
  refusal.headers.emplace_back("WWW-Authenticate",
                               for_our_page ? R"(Bearer realm="vgaC")" : R"(Basic realm="vgaC")");
  return refusal;
}

}  // namespace vgac::service
