#include "net/envelope.hpp"

#include <nlohmann/json.hpp>

namespace vgac::net {

std::string json_text(const nlohmann::json& value) {
  return value.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string error_body(const std::string& error, const std::string& message, nlohmann::json further_fields) {
  further_fields.update({{"error", error}, {"error_msg", message}});
  return json_text({{"ok", false}, {"result", further_fields}}) + "\n";
}

}  // namespace vgac::net
