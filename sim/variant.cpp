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
  const auto whole_number = [&](int least, int most) {
    const auto parsed = parse_integer(value.starts_with('+') ? value.substr(1) : value);
    if (!parsed || *parsed < least || *parsed > most)
      throw refusal(fmt::format("a whole number from {} to {}", least, most));
    return static_cast<int>(*parsed);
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
      {"short",
       [&] {
         short_style =
             static_cast<ShortStyle>(choice({"residue", "stall", "pad", "bare", "stall-early", "fill"}));
       }},
      {"unknown", [&] { unknown_stalls = choice({"stall", "status"}) == 0; }},
      {"link", [&] { link_rate = number(250000, 1000000); }},
      {"command", [&] { command_cost = from_seconds(number(1, 4) * 1e-3); }},
      {"copy", [&] { copy_seconds_per_byte = number(0, 1) * 1e-6; }},
      {"residue", [&] { bogus_residue = choice({"true", "bogus"}) == 1; }},
      {"sense", [&] { fixed_sense = choice({"true", "fixed"}) == 1; }},
      {"too-little", [&] { too_little_is_phase_error = choice({"cut", "phase-error"}) == 1; }},
      {"reply-size", [&] { reply_has_current_size = choice({"previous", "current"}) == 1; }},
      {"info-prefix", [&] { info_prefix = whole_number(0, 32); }},
      {"arm", [&] { arms_late = choice({"early", "late"}) == 1; }},
      {"patience", [&] { patience = whole_number(100, 3000) * 1ms; }},
      {"relay-base", [&] { relay_base = whole_number(0, 1); }},
      {"bad-relay", [&] { ignores_bad_relay = choice({"refused", "ignored"}) == 1; }},
      {"line-offset", [&] { line_offset = whole_number(-2, 2); }},
      {"max-line", [&] { max_line_is_total = choice({"last", "total"}) == 1; }},
      {"serial", [&] { shared_serial = choice({"none", "shared"}) == 1; }},
      {"host-frame", [&] { host_frame = whole_number(0, 1000) * 1us; }},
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
