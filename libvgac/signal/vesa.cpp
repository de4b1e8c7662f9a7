#include "libvgac/signal/vesa.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace vgac {
namespace {

constexpr double kSyncAndBackPorchSeconds = 550e-6;
constexpr int kCvtFrontPorch = 3;
constexpr int kCvtLeastBackPorch = 6;

/// CVT signals the aspect ratio in the width of VSYNC.
int cvt_vsync(int width, int height) {
  if (width * 3 == height * 4) return 4;
  if (width * 9 == height * 16) return 5;
  if (width * 10 == height * 16) return 6;
  return width * 4 == height * 5 || width * 9 == height * 15 ? 7 : 10;
}

/// Horizontal blanking in units of 16 pixels, before rounding.
double blanking_cells(int width, double line_seconds, double least_percent) {
  const double percent = std::max(least_percent, 30 - 0.3e6 * line_seconds);
  return width * percent / (100 - percent) / 16;
}

Timing assemble(const Axis& horizontal, const Axis& vertical, double refresh_rate) {
  return {mode_name(horizontal.active, vertical.active, refresh_rate),
          refresh_rate * horizontal.total() * vertical.total(), horizontal, vertical};
}

}  // namespace

Timing cvt_timing(int width, int height, double refresh_rate) {
  const double line = (1 / refresh_rate - kSyncAndBackPorchSeconds) / (height + kCvtFrontPorch);
  const int vsync = cvt_vsync(width, height);
  const int back_porch =
      std::max(static_cast<int>(kSyncAndBackPorchSeconds / line) + 1 - vsync, kCvtLeastBackPorch);
  const int blank = 16 * static_cast<int>(blanking_cells(width, line, 20));
  const int hsync = (width + blank) / 100 * 8;
  return assemble({width, blank / 2 - hsync, hsync, blank / 2, true},
                  {height, kCvtFrontPorch, vsync, back_porch, false}, refresh_rate);
}

Timing cvt_reduced_timing(int width, int height, double refresh_rate) {
  constexpr double kBlankSeconds = 460e-6;
  const double line = (1 / refresh_rate - kBlankSeconds) / height;
  const int vsync = cvt_vsync(width, height);
  const int back_porch =
      std::max(static_cast<int>(kBlankSeconds / line) + 1 - kCvtFrontPorch - vsync, kCvtLeastBackPorch);
  return assemble({width, 48, 32, 80, false}, {height, kCvtFrontPorch, vsync, back_porch, true},
                  refresh_rate);
}

Timing gtf_timing(int width, int height, double refresh_rate) {
  const double guessed_line = (1 / refresh_rate - kSyncAndBackPorchSeconds) / (height + 1);
  const Axis vertical{height, 1, 3,
                      static_cast<int>(std::lround(kSyncAndBackPorchSeconds / guessed_line)) - 3, false};
  const int blank =
      16 * static_cast<int>(std::lround(blanking_cells(width, 1 / refresh_rate / vertical.total(), 0)));
  const int hsync = 8 * static_cast<int>(std::lround((width + blank) / 100.0));
  return assemble({width, blank / 2 - hsync, hsync, blank / 2, true}, vertical, refresh_rate);
}

std::vector<Timing> vesa_timings(double measured_refresh_rate) {
  // Sizes of one height have the same sync, so the commoner comes first.
  constexpr std::array<std::pair<int, int>, 22> kSizes = {{
      {640, 400},   {640, 480},   {800, 480},   {848, 480},   {800, 600},  {1024, 600},
      {1024, 576},  {1280, 720},  {1024, 768},  {1280, 768},  {1360, 768}, {1368, 768},
      {1280, 800},  {1152, 864},  {1440, 900},  {1600, 900},  {1280, 960}, {1280, 1024},
      {1680, 1050}, {1400, 1050}, {1920, 1080}, {1600, 1200},
  }};
  // The formulas round the dot clock down, so a real rate lies up to 1.5 % below its name.
  double rate = std::round(measured_refresh_rate);
  for (const double usual : {50, 56, 60, 70, 72, 75, 85, 100}) {
    if (measured_refresh_rate > usual * 0.982 && measured_refresh_rate < usual * 1.008) rate = usual;
  }
  std::vector<Timing> timings;
  if (rate < 20 || rate > 250) return timings;
  for (const auto formula : {cvt_timing, gtf_timing, cvt_reduced_timing}) {
    for (const auto& [width, height] : kSizes) timings.push_back(formula(width, height, rate));
    timings.push_back(formula(1920, 1200, rate));
  }
  return timings;
}

}  // namespace vgac
