#include "libvgac/signal/modes.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "libvgac/base/text.hpp"
#include "libvgac/signal/vesa.hpp"

namespace vgac {
namespace {

constexpr bool kMinus = true;
constexpr bool kPlus = false;

std::optional<double> mismatch(const Timing& timing, const Sync& sync) {
  constexpr double kRateTolerance = 0.035;
  const int lines_off = std::abs(timing.vertical.total() - sync.lines);
  const double rate_off = std::abs(sync.line_rate() / timing.line_rate() - 1);
  if (lines_off > 1 || rate_off > kRateTolerance) return std::nullopt;
  return 3 * lines_off + (timing.horizontal.negative_sync != sync.negative_hsync ? 1 : 0) +
         (timing.vertical.negative_sync != sync.negative_vsync ? 1 : 0);
}

}  // namespace

ModeOverride ModeSettings::override_for(const std::string& name) const {
  const auto found = overrides.find(lower_case(name));
  return found == overrides.end() ? ModeOverride{} : found->second;
}

bool ModeSettings::prefers(const std::string& name) const {
  return std::ranges::count(preferred, lower_case(name)) > 0;
}

std::span<const Timing> known_timings() {
  // Among timings with the same sync, the first is assumed until the picture shows otherwise.
  // clang-format off
  static const std::vector<Timing> timings = {
      {"720x400@70",   28.322e6, {720,  18, 108, 54,  kMinus}, {400,  12, 2, 35, kPlus}},
      {"640x400@70",   25.175e6, {640,  16, 96,  48,  kMinus}, {400,  12, 2, 35, kPlus}},
      {"640x350@70",   25.175e6, {640,  16, 96,  48,  kPlus},  {350,  37, 2, 60, kMinus}},
      {"720x350@70",   28.322e6, {720,  18, 108, 54,  kPlus},  {350,  37, 2, 60, kMinus}},
      {"640x480@60",   25.175e6, {640,  16, 96,  48,  kMinus}, {480,  10, 2, 33, kMinus}},
      {"720x480@60",   28.322e6, {720,  18, 108, 54,  kMinus}, {480,  10, 2, 33, kMinus}},
      {"640x480@72",   31.5e6,   {640,  24, 40,  128, kMinus}, {480,  9,  3, 28, kMinus}},
      {"640x480@75",   31.5e6,   {640,  16, 64,  120, kMinus}, {480,  1,  3, 16, kMinus}},
      {"800x600@60",   40e6,     {800,  40, 128, 88,  kPlus},  {600,  1,  4, 23, kPlus}},
      {"800x600@56",   36e6,     {800,  24, 72,  128, kPlus},  {600,  1,  2, 22, kPlus}},
      {"800x600@72",   50e6,     {800,  56, 120, 64,  kPlus},  {600,  37, 6, 23, kPlus}},
      {"800x600@75",   49.5e6,   {800,  16, 80,  160, kPlus},  {600,  1,  3, 21, kPlus}},
      {"1024x768@60",  65e6,     {1024, 24, 136, 160, kMinus}, {768,  3,  6, 29, kMinus}},
      {"1024x768@70",  75e6,     {1024, 24, 136, 144, kMinus}, {768,  3,  6, 29, kMinus}},
      {"1024x768@75",  78.75e6,  {1024, 16, 96,  176, kPlus},  {768,  1,  3, 28, kPlus}},
      {"1280x800@60",  83.5e6,   {1280, 72, 128, 200, kMinus}, {800,  3,  6, 22, kPlus}},
      {"1280x1024@60", 108e6,    {1280, 48, 112, 248, kPlus},  {1024, 1,  3, 38, kPlus}},
      {"1280x1024@75", 135e6,    {1280, 16, 144, 248, kPlus},  {1024, 1,  3, 38, kPlus}},
      {"1920x1080@60", 148.5e6,  {1920, 88, 44,  148, kPlus},  {1080, 4,  5, 36, kPlus}},
      // As svgalib programs them.
      {"640x400@70",   25.175e6, {640,  24, 96,  40,  kMinus}, {400,  9,  2, 39, kPlus}},
      {"640x480@60",   25.175e6, {640,  24, 96,  40,  kMinus}, {480,  11, 2, 32, kMinus}},
  };
  // clang-format on
  return timings;
}

std::vector<Candidate> candidates_for(const Sync& sync, const ModeSettings& settings) {
  std::vector<Candidate> candidates;
  const auto consider = [&](std::span<const Timing> timings, bool estimated, double doubt) {
    for (const Timing& timing : timings) {
      const auto off = mismatch(timing, sync);
      if (off)
        candidates.push_back(
            {timing, estimated, doubt + *off + 0.01 * static_cast<double>(candidates.size())});
    }
  };
  // What the user has written down stands above any table.
  consider(settings.custom, false, -20);
  consider(known_timings(), false, 0);
  consider(vesa_timings(sync.refresh_rate()), true, 20);
  const auto is_preferred = [&](const Candidate& candidate) {
    return settings.prefers(candidate.timing.name);
  };
  if (std::ranges::any_of(candidates, is_preferred)) std::erase_if(candidates, std::not_fn(is_preferred));
  std::ranges::sort(candidates, {}, &Candidate::doubt);
  return candidates;
}

double display_aspect(int width, int height) {
  const bool classic = (width == 640 || width == 720) && (height == 350 || height == 400 || height == 480);
  return classic ? 4.0 / 3 : static_cast<double>(width) / height;
}

}  // namespace vgac
