#pragma once

#include "daemon/api/http.hpp"

namespace vgac::service {

/// What a client must be allowed to do. Each includes those before it.
enum class Right : uint8_t { kNone, kWatch, kPress, kType };

struct Route {
  using Action = std::function<void(const Request&, const SharedReply&)>;

  std::string method;
  std::string path;
  Right needs;
  /// It runs on the event loop, so it must not block. It throws InputError for a bad parameter.
  Action action;
};

/// All the routes. None can be added without saying who may use it.
class Router {
 public:
  void add(std::string method, std::string path, Right needs, Route::Action action) {
    routes_.push_back({std::move(method), std::move(path), needs, std::move(action)});
  }

  [[nodiscard]] const std::vector<Route>& routes() const { return routes_; }
  /// Null if there is none.
  [[nodiscard]] const Route* find(const std::string& method, const std::string& path) const;
  /// The answer to a request that has no route.
  [[nodiscard]] Response refusal_of(const Request& request) const;

 private:
  std::vector<Route> routes_;
};

}  // namespace vgac::service
