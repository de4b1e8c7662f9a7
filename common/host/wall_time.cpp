#include "host/wall_time.hpp"

#include <fmt/chrono.h>

#include <cmath>
#include <cstring>
#include <ctime>
#include <map>

#include "libvgac/base/error.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::host {
namespace {

using std::chrono::milliseconds;

milliseconds from_seconds(double seconds) { return milliseconds(std::llround(seconds * 1e3)); }

std::optional<WallTime> parse_calendar_time(const std::string& text, WallTime now) {
  for (const char* format : {"%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M", "%Y-%m-%d %H:%M",
                             "%Y-%m-%d", "%H:%M:%S", "%H:%M"}) {
    std::tm fields = fmt::localtime(std::chrono::system_clock::to_time_t(now));
    fields.tm_hour = fields.tm_min = fields.tm_sec = 0;
    fields.tm_isdst = -1;
    const char* rest = strptime(text.c_str(), format, &fields);
    if (rest == nullptr) continue;
    const size_t digits = *rest == '.' ? std::strspn(rest + 1, "0123456789") + 1 : 0;
    const milliseconds fraction = from_seconds(parse_number("0" + std::string(rest, digits)).value_or(0));
    rest += digits;
    if (*rest == 0) return WallTime(std::chrono::seconds(std::mktime(&fields))) + fraction;
    rest = strptime(rest, " %z", &fields);
    const long offset = fields.tm_gmtoff;
    if (rest != nullptr && *rest == 0)
      return WallTime(std::chrono::seconds(timegm(&fields) - offset)) + fraction;
  }
  return std::nullopt;
}

}  // namespace

WallTime wall_now() { return std::chrono::floor<milliseconds>(std::chrono::system_clock::now()); }

std::string iso_time(WallTime time) {
  const auto count = time.time_since_epoch().count();
  return fmt::format("{:%FT%T}.{:03}Z", fmt::gmtime(static_cast<time_t>(count / 1000)), count % 1000);
}

WallTime parse_time(std::string_view text, WallTime now) {
  std::string given(trimmed(text));
  if (const auto time = parse_calendar_time(given, now)) return *time;
  given = lower_case(given.ends_with(" ago") ? given.substr(0, given.size() - 4) : given);
  const size_t first = given.starts_with('@') || given.starts_with('-') ? 1 : 0;
  const size_t end = std::min(given.find_first_not_of("0123456789.", first), given.size());
  const auto number = parse_number(given.substr(first, end - first));
  const std::map<std::string, double, std::less<>> units = {
      {"", 1},        {"s", 1},    {"sec", 1},     {"second", 1}, {"m", 60},     {"min", 60},
      {"minute", 60}, {"h", 3600}, {"hour", 3600}, {"d", 86400},  {"day", 86400}};
  std::string_view unit = trimmed(std::string_view(given).substr(end));
  if (unit.size() > 3 && unit.ends_with('s')) unit.remove_suffix(1);
  if (!number || *number > 1e11 || !units.contains(unit))
    throw InputError(fmt::format("'{}' is no time; give one such as 10m, 2h, 14:30 or '2026-01-31 14:30'",
                                 printable(text)));
  const bool is_unix_time = unit.empty() && (given.starts_with('@') || *number >= 1e9);
  return is_unix_time ? WallTime(from_seconds(*number))
                      : now - from_seconds(*number * units.find(unit)->second);
}

}  // namespace vgac::host
