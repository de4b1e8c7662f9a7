#include "libvgac/signal/sync.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace vgac {
namespace {

constexpr size_t kRemembered = 12;
constexpr size_t kJudged = 7;
constexpr size_t kMajority = 5;

/// The register counts in steps of 0.6 %, and dithers between two of them.
double mean_frame_seconds(std::span<const Registers> readings) {
  double sum = 0;
  int count = 0;
  for (const Registers& reading : readings) {
    if (std::abs(reading.v_period - readings.back().v_period) > 1) continue;
    sum += reading.frame_seconds();
    ++count;
  }
  return sum / count;
}

}  // namespace

std::optional<Sync> Sync::from(const Registers& registers) {
  constexpr int kFewestLines = 100;
  constexpr double kShortestLine = 5e-6;
  if (registers.hsync.overflowed || registers.vsync.overflowed) return std::nullopt;
  const Sync sync{registers.max_line + 1, registers.line_seconds(), registers.hsync.negative,
                  registers.vsync.negative};
  if (sync.lines < kFewestLines || sync.line_seconds < kShortestLine) return std::nullopt;
  // The frame period serves only to show that the line counter has wrapped.
  if (registers.frame_seconds() > 1.5 * sync.lines * sync.line_seconds) return std::nullopt;
  return sync;
}

bool Sync::agrees_with(const Sync& other) const {
  constexpr double kDitherSeconds = 0.16e-6;
  return std::abs(lines - other.lines) <= 1 &&
         std::abs(line_seconds - other.line_seconds) <= kDitherSeconds &&
         negative_hsync == other.negative_hsync && negative_vsync == other.negative_vsync;
}

void SyncMeter::add(const Registers& registers) {
  if (recent_.size() == kRemembered) recent_.erase(recent_.begin());
  recent_.push_back(registers);
}

std::optional<Sync> SyncMeter::steady() const {
  std::vector<Sync> readings;
  for (const Registers& registers : std::span(recent_).last(std::min(kJudged, recent_.size()))) {
    if (const auto sync = Sync::from(registers)) readings.push_back(*sync);
  }
  if (readings.size() < kMajority) return std::nullopt;
  std::ranges::sort(readings, {}, [](const Sync& sync) { return std::pair(sync.lines, sync.line_seconds); });
  Sync middle = readings[readings.size() / 2];
  std::erase_if(readings, [&](const Sync& sync) { return !sync.agrees_with(middle); });
  if (readings.size() < kMajority) return std::nullopt;
  middle.line_seconds = 0;
  for (const Sync& sync : readings)
    middle.line_seconds += sync.line_seconds / static_cast<double>(readings.size());
  return middle;
}

SyncTrouble SyncMeter::trouble() const {
  const Registers& last = recent_.back();
  const auto alive = [&](SyncState Registers::* wire) {
    const auto flip = [&](const Registers& one, const Registers& next) {
      return (one.*wire).toggle != (next.*wire).toggle;
    };
    return !(last.*wire).overflowed || std::ranges::adjacent_find(recent_, flip) != recent_.end();
  };
  const bool has_hsync = alive(&Registers::hsync);
  const bool has_vsync = alive(&Registers::vsync);
  if (!has_hsync && !has_vsync) {
    return {
        .explanation =
            "The PC sends no sync. It may be off, or its display asleep. Check its power and the VGA cable."};
  }
  SyncTrouble trouble{.any_sync = true};
  if (!last.vsync.overflowed && last.v_period > 0) trouble.refresh_rate = 1 / mean_frame_seconds(recent_);
  trouble.line_rate = !last.hsync.overflowed && last.h_period > 0
                          ? 1 / last.line_seconds()
                          : trouble.refresh_rate * (last.max_line + 1);
  const char* cause =
      "The signal is unsteady or beyond the board's counters. Set the PC to 1024x768 at 60 Hz.";
  if (!has_hsync) {
    cause = "There is no HSYNC. Check the VGA cable.";
  } else if (!has_vsync) {
    cause = "There is no VSYNC. Check the VGA cable, and that the PC sends separate syncs.";
  } else if (last.hsync.overflowed) {
    cause = "The line rate is too low for the board, which needs 20 kHz. Set the PC to a VGA mode.";
  } else if (last.vsync.overflowed) {
    cause = "The frame rate is too low for the board, which needs 40 Hz. Set the PC to 60 Hz.";
  }
  const auto rate = [](double value, const char* unit) {
    return value > 0 ? fmt::format("{:.1f} {}", value, unit) : "unknown";
  };
  trouble.explanation = fmt::format("{} Lines: {}. Frames: {}.", cause, rate(trouble.line_rate / 1e3, "kHz"),
                                    rate(trouble.refresh_rate, "Hz"));
  return trouble;
}

}  // namespace vgac
