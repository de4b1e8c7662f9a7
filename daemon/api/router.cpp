#include "daemon/api/router.hpp"

#include <algorithm>

#include "libvgac/base/text.hpp"

namespace vgac::service {
namespace {

/// Redfish's clients end some paths with a slash.
bool is_path(const Route& route, const std::string& path) {
  return route.path == path || route.path + "/" == path;
}

}  // namespace

const Route* Router::find(const std::string& method, const std::string& path) const {
  const auto found = std::ranges::find_if(routes_, [&](const Route& route) {
    return is_path(route, path) && route.method == (method == "HEAD" ? "GET" : method);
  });
  return found == routes_.end() ? nullptr : &*found;
}

Response Router::refusal_of(const Request& request) const {
  const auto other =
      std::ranges::find_if(routes_, [&](const Route& route) { return is_path(route, request.path); });
  if (other == routes_.end())
    return error_response(404, "NotFoundError",
                          "there is no route " + printable(request.path) + "; /openapi.yaml lists them");
  Response refusal = error_response(405, "MethodNotAllowedError", "use " + other->method);
  refusal.headers.emplace_back("Allow", other->method);
  return refusal;
}

}  // namespace vgac::service
