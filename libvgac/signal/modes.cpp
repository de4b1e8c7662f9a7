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
  return 3 * lines_off + 40 * std::max(0.0, rate_off - 0.008) +
         (timing.horizontal.negative_sync != sync.negative_hsync ? 1 : 0) +
         (timing.vertical.negative_sync != sync.negative_vsync ? 1 : 0);
}

}  // namespace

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
      // The rest of VESA's DMT, and EDID's established timings, up to 162 MHz.
      {"640x350@85",    31.5e6,    {640,  32,  64,  96,  kPlus},  {350,  32,  3,   60,  kMinus}},
      {"640x400@85",    31.5e6,    {640,  32,  64,  96,  kMinus}, {400,  1,   3,   41,  kPlus}},
      {"640x480@67",    30.24e6,   {640,  64,  64,  96,  kMinus}, {480,  3,   3,   39,  kMinus}},
      {"640x480@85",    36e6,      {640,  56,  56,  80,  kMinus}, {480,  1,   3,   25,  kMinus}},
      {"720x400@85",    35.5e6,    {720,  36,  72,  108, kMinus}, {400,  1,   3,   42,  kPlus}},
      {"800x600@85",    56.25e6,   {800,  32,  64,  152, kPlus},  {600,  1,   3,   27,  kPlus}},
      {"800x600@120",   73.25e6,   {800,  48,  32,  80,  kPlus},  {600,  3,   4,   29,  kMinus}},
      {"832x624@75",    57.284e6,  {832,  32,  64,  224, kMinus}, {624,  1,   3,   39,  kMinus}},
      {"848x480@60",    33.75e6,   {848,  16,  112, 112, kPlus},  {480,  6,   8,   23,  kPlus}},
      {"1024x768@85",   94.5e6,    {1024, 48,  96,  208, kPlus},  {768,  1,   3,   36,  kPlus}},
      {"1024x768@120",  115.5e6,   {1024, 48,  32,  80,  kPlus},  {768,  3,   4,   38,  kMinus}},
      {"1152x864@75",   108e6,     {1152, 64,  128, 256, kPlus},  {864,  1,   3,   32,  kPlus}},
      {"1152x870@75",   100e6,     {1152, 32,  128, 144, kMinus}, {870,  3,   3,   39,  kMinus}},
      {"1280x720@60",   74.25e6,   {1280, 110, 40,  220, kPlus},  {720,  5,   5,   20,  kPlus}},
      {"1280x768@60",   79.5e6,    {1280, 64,  128, 192, kMinus}, {768,  3,   7,   20,  kPlus}},
      {"1280x768@75",   102.25e6,  {1280, 80,  128, 208, kMinus}, {768,  3,   7,   27,  kPlus}},
      {"1280x768@85",   117.5e6,   {1280, 80,  136, 216, kMinus}, {768,  3,   7,   31,  kPlus}},
      {"1280x768@120",  140.25e6,  {1280, 48,  32,  80,  kPlus},  {768,  3,   7,   35,  kMinus}},
      {"1280x768@60",   68.25e6,   {1280, 48,  32,  80,  kPlus},  {768,  3,   7,   12,  kMinus}},
      {"1280x800@75",   106.5e6,   {1280, 80,  128, 208, kMinus}, {800,  3,   6,   29,  kPlus}},
      {"1280x800@85",   122.5e6,   {1280, 80,  136, 216, kMinus}, {800,  3,   6,   34,  kPlus}},
      {"1280x800@120",  146.25e6,  {1280, 48,  32,  80,  kPlus},  {800,  3,   6,   38,  kMinus}},
      {"1280x800@60",   71e6,      {1280, 48,  32,  80,  kPlus},  {800,  3,   6,   14,  kMinus}},
      {"1280x960@60",   108e6,     {1280, 96,  112, 312, kPlus},  {960,  1,   3,   36,  kPlus}},
      {"1280x960@85",   148.5e6,   {1280, 64,  160, 224, kPlus},  {960,  1,   3,   47,  kPlus}},
      {"1280x1024@85",  157.5e6,   {1280, 64,  160, 224, kPlus},  {1024, 1,   3,   44,  kPlus}},
      {"1360x768@60",   85.5e6,    {1360, 64,  112, 256, kPlus},  {768,  3,   6,   18,  kPlus}},
      {"1360x768@120",  148.25e6,  {1360, 48,  32,  80,  kPlus},  {768,  3,   5,   37,  kMinus}},
      {"1366x768@60",   85.5e6,    {1366, 70,  143, 213, kPlus},  {768,  3,   3,   24,  kPlus}},
      {"1366x768@60",   72e6,      {1366, 14,  56,  64,  kPlus},  {768,  1,   3,   28,  kPlus}},
      {"1400x1050@60",  121.75e6,  {1400, 88,  144, 232, kMinus}, {1050, 3,   4,   32,  kPlus}},
      {"1400x1050@75",  156e6,     {1400, 104, 144, 248, kMinus}, {1050, 3,   4,   42,  kPlus}},
      {"1400x1050@60",  101e6,     {1400, 48,  32,  80,  kPlus},  {1050, 3,   4,   23,  kMinus}},
      {"1440x900@60",   106.5e6,   {1440, 80,  152, 232, kMinus}, {900,  3,   6,   25,  kPlus}},
      {"1440x900@75",   136.75e6,  {1440, 96,  152, 248, kMinus}, {900,  3,   6,   33,  kPlus}},
      {"1440x900@85",   157e6,     {1440, 104, 152, 256, kMinus}, {900,  3,   6,   39,  kPlus}},
      {"1440x900@60",   88.75e6,   {1440, 48,  32,  80,  kPlus},  {900,  3,   6,   17,  kMinus}},
      {"1600x900@60",   108e6,     {1600, 24,  80,  96,  kPlus},  {900,  1,   3,   96,  kPlus}},
      {"1600x1200@60",  162e6,     {1600, 64,  192, 304, kPlus},  {1200, 1,   3,   46,  kPlus}},
      {"1680x1050@60",  146.25e6,  {1680, 104, 176, 280, kMinus}, {1050, 3,   6,   30,  kPlus}},
      {"1680x1050@60",  119e6,     {1680, 48,  32,  80,  kPlus},  {1050, 3,   6,   21,  kMinus}},
      {"1920x1200@60",  154e6,     {1920, 48,  32,  80,  kPlus},  {1200, 3,   6,   26,  kMinus}},
      {"2048x1152@60",  162e6,     {2048, 26,  80,  96,  kPlus},  {1152, 1,   3,   44,  kPlus}},
  };
  // clang-format on
  return timings;
}

std::vector<Candidate> candidates_for(const Sync& sync, const ModeSettings& settings) {
  return candidates_for(sync, std::nullopt, settings);
}

std::vector<Candidate> candidates_for(const Sync& sync, std::optional<int> vsync_lines,
                                      const ModeSettings& settings) {
  std::vector<Candidate> candidates;
  const auto consider = [&](std::span<const Timing> timings, bool estimated, double doubt) {
    for (const Timing& timing : timings) {
      const auto off = mismatch(timing, sync);
      if (!off) continue;
      // VESA gives each aspect ratio its own width of VSYNC, which is all that tells some modes' syncs apart.
      const double other_shape = vsync_lines && *vsync_lines != timing.vertical.sync ? 25 : 0;
      candidates.push_back(
          {timing, estimated, doubt + *off + other_shape + 0.01 * static_cast<double>(candidates.size())});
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
