#pragma once

#include <filesystem>

#include "daemon/api/http.hpp"

namespace vgac::service {

/// Who may do what. A browser can reach the Unix socket too, through ssh, so the checks against other
/// sites hold for both ways in.
class Access {
 public:
  /// About 96 bits, if its characters are random.
  static constexpr size_t kShortestGoodToken = 16;

  /// An empty token leaves TCP view-only.
  Access(std::string token, std::vector<std::string> allowed_hosts);

  /// The refusal, if the request is not allowed.
  [[nodiscard]] std::optional<Response> refusal_of(const Request& request) const;
  [[nodiscard]] bool may_control(const Request& request) const { return request.local || !token_.empty(); }
  /// Whether the request brings the right token; empty if it offers none, or none is needed.
  [[nodiscard]] std::optional<bool> verdict_on_token(const Request& request) const;

 private:
  [[nodiscard]] bool is_our_host(const std::string& authority, bool local) const;
  [[nodiscard]] bool is_from_another_site(const Request& request) const;

  std::string token_;
  std::vector<std::string> allowed_hosts_;
};

/// Throws InputError.
std::string read_token(const std::filesystem::path& path);

}  // namespace vgac::service
