#include "sim/variant.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <map>

#include "libvgac/base/error.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::sim {

void Variant::set(std::string_view assignment) {
  const size_t equals = assignment.find('=');
  const std::string key = lower_case(trimmed(assignment.substr(0, equals)));
  const std::string value =
      equals == std::string_view::npos ? "" : lower_case(trimmed(assignment.substr(equals + 1)));
  const auto refusal = [&](const std::string& wanted) {
    return InputError(
        fmt::format("the board variant {} cannot be '{}'; give {}", key, printable(value), wanted));
  };
  const auto choice = [&](const std::vector<std::string>& names) {
    const auto found = std::ranges::find(names, value);
    if (found == names.end()) throw refusal(fmt::format("{}", fmt::join(names, " or ")));
    return found - names.begin();
  };
  const auto number = [&](double least, double most) {
    const auto parsed = parse_number(value);
    if (!parsed || *parsed < least || *parsed > most)
      throw refusal(fmt::format("a number from {} to {}", least, most));
    return *parsed;
  };
  const auto bytes = [&] {
    return value == "8k" ? 8192 : value == "24k" ? 24576 : static_cast<int>(number(64, 24576));
  };

  const std::map<std::string, std::function<void()>> setters = {
      {"clock", [&] { clock_126 = choice({"126", "100"}) == 0; }},
      {"buffer", [&] { buffer = choice({"8k", "24k"}) == 0 ? 8192 : 24576; }},
      {"arm-buffer", [&] { arm_buffer = bytes(); }},
      {"relays", [&] { relays = choice({"yes", "no"}) == 0; }},
      {"identity", [&] { known_identity = choice({"vgac", "other"}) == 0; }},
      {"bias", [&] { bias = static_cast<BiasCircuit>(choice({"rising", "falling", "none"})); }},
      {"settle", [&] { settle = from_seconds(number(0, 20) * 1e-3); }},
      {"delay", [&] { colour_delay = number(0, 60) * 1e-9; }},
      {"ppm", [&] { ppm = number(-5000, 5000); }},
      {"endian", [&] { big_endian = choice({"big", "little"}) == 0; }},
      {"counts", [&] { counts_from_zero = choice({"n", "n-1"}) == 1; }},
      {"line-origin", [&] { lines_from_leading_edge = choice({"trailing", "leading"}) == 1; }},
      {"short", [&] { short_style = static_cast<ShortStyle>(choice({"residue", "stall", "pad", "bare"})); }},
      {"unknown", [&] { unknown_stalls = choice({"stall", "status"}) == 0; }},
      {"link", [&] { link_rate = number(400000, 1000000); }},
      {"command", [&] { command_cost = from_seconds(number(1, 4) * 1e-3); }},
      {"copy", [&] { copy_seconds_per_byte = number(0, 1) * 1e-6; }},
      {"seed", [&] { seed = static_cast<uint64_t>(number(0, 4e9)); }},
  };
  if (const auto setter = setters.find(key); setter != setters.end()) {
    setter->second();
    return;
  }
  std::vector<std::string> keys;
  keys.reserve(setters.size());
  for (const auto& setter : setters) keys.push_back(setter.first);
  throw InputError(
      fmt::format("unknown board variant '{}'; did you mean '{}'?", printable(key), nearest_word(key, keys)));
}

}  // namespace vgac::sim
