#pragma once

#include <chrono>
#include <string>

namespace vgac::host {

using WallTime = std::chrono::sys_time<std::chrono::milliseconds>;

WallTime wall_now();
/// Such as 2026-01-31T09:30:00.250Z.
std::string iso_time(WallTime time);
/// A time as a user gives it: how long ago (90s, 10m, 2h, 3d), a date, a time of today, or both, in local
/// time or with a zone, or Unix seconds. Throws InputError.
WallTime parse_time(std::string_view text, WallTime now);

}  // namespace vgac::host
