#pragma once

#include "daemon/server/http.hpp"

namespace vgac::service {

/// Who may do what. A browser can reach the Unix socket too, through ssh, so the checks against other
/// sites hold for both ways in.
class Access {
 public:
  /// About 96 bits, if its characters are random. A shorter token may press buttons, but not type.
  static constexpr size_t kShortestGoodToken = 16;

  struct Settings {
    std::string token;
    std::string view_token;
    std::vector<std::string> allowed_hosts;
    std::vector<std::string> embed_origins;
    /// A TCP client that brings no token may watch.
    bool anonymous_view = false;
  };

  explicit Access(Settings settings) : settings_(std::move(settings)) {}

  [[nodiscard]] bool has_any_token() const {
    return !settings_.token.empty() || !settings_.view_token.empty();
  }
  /// Whether any token gives more than the right to watch.
  [[nodiscard]] bool has_a_full_token() const { return !settings_.token.empty(); }
  [[nodiscard]] Right right_of(const Request& request) const;
  /// Whether the request brings one of the tokens; empty if it offers none, or none is needed.
  [[nodiscard]] std::optional<bool> verdict_on_token(const Request& request) const;
  /// The origin of the page that asks, if it is a listed one and asks only for the picture.
  [[nodiscard]] std::optional<std::string> embedder_of(const Request& request) const;
  /// The refusal, if the request comes from another site or does not have that right.
  [[nodiscard]] std::optional<Response> refusal_of(const Request& request, Right needed) const;
  /// Why a client with that right may do no more, and the cure.
  [[nodiscard]] std::string limit_of(Right right) const;

 private:
  [[nodiscard]] bool brings_a_token_to_check(const Request& request) const;
  [[nodiscard]] bool is_our_host(const std::string& authority, bool local) const;
  [[nodiscard]] bool is_from_another_site(const Request& request) const;

  Settings settings_;
};

}  // namespace vgac::service
