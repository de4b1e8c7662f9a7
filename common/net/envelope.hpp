#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

namespace vgac::net {

/// On one line. Bytes that are not UTF-8 become U+FFFD.
std::string json_text(const nlohmann::json& value);
/// The body of an answer of the API that reports a failure.
std::string error_body(const std::string& error, const std::string& message, nlohmann::json further_fields);

}  // namespace vgac::net
