#include "libvgac/capture/surveyor.hpp"

#include <bit>
#include <utility>

#include "libvgac/capture/bands.hpp"

namespace vgac {
namespace {

/// A strip's ticket is its band's index times this, plus the number of the capture.
constexpr int kTicketsABand = 16;
/// So many edges place the pixels well within a nanosecond.
constexpr int kEnoughEdges = 6000;
/// Some firmware has no line 0, and some counts wrap before the picture has ended. This line is blank on all.
constexpr int kFirstLine = 2;

int divider_for(const SignalFacts& facts, int strip_bytes) {
  const int most_dots = std::min(Window::kMostDots, (strip_bytes - 1) * 8);
  return std::clamp((facts.usable_ticks + most_dots - 1) / most_dots, finest_divider(facts.build),
                    coarsest_divider(facts.build));
}

/// The span of the bytes that are lit in two samples or more, over all lines.
Range lit_bytes(const CaptureReply& data, int lines) {
  std::vector<int> lit(data.line(0).size());
  for (int line = 0; line < lines; ++line)
    std::ranges::transform(lit, data.line(line), lit.begin(),
                           [](int count, uint8_t byte) { return count + std::popcount(byte); });
  Range span;
  for (size_t at = 0; at < lit.size(); ++at) {
    if (lit[at] > 1) span.include(static_cast<int>(at));
  }
  return span;
}

/// Neighbouring ticks come from different frames. On a still picture they agree better than ticks that are
/// `step` apart, which come from one frame. On a moving picture they agree worse.
bool is_combed(std::span<const uint8_t> lit, size_t step) {
  long balance = 0;
  for (size_t tick = step; tick < lit.size(); ++tick)
    balance += (lit[tick] != lit[tick - 1] ? 1 : 0) - (lit[tick] != lit[tick - step] ? 1 : 0);
  return balance > 0;
}

}  // namespace

Surveyor::Surveyor(const SignalFacts& facts, int readings, int strip_bytes)
    : setting_{.divider = divider_for(facts, strip_bytes)},
      dots_(std::min(facts.usable_ticks / setting_.divider, (strip_bytes - 1) * 8)),
      round_(dots_ * setting_.divider, readings),
      map_(round_) {
  for (const Range lines : split_evenly({kFirstLine, kFirstLine + facts.sync.lines},
                                        strip_bytes / line_bytes(dots_, Packing::kOr)))
    bands_.push_back({.lines = lines});
}

void Surveyor::begin_round(const Round& round) {
  setting_.packing = round.packing;
  setting_.bias = round.bias;
  kind_ = round;
  edges_ = strips_ = 0;
  round_ = EdgeMap(dots_ * setting_.divider, map_.readings());
  for (Band& band : bands_) band = {.lines = band.lines, .wanted = map_.readings() * setting_.divider};
  unfinished_ = static_cast<int>(bands_.size());
}

std::optional<Strip> Surveyor::next(const Forecast& forecast) {
  Cheapest cheapest(forecast);
  for (size_t index = 0; index < bands_.size(); ++index) {
    const Band& band = bands_[index];
    const int capture = std::countr_one(band.asked);
    if (capture >= band.wanted || band.asked != band.received) continue;
    // The captures of one band should follow each other closely, since the screen may change between them.
    cheapest.offer({setting_,
                    {capture % setting_.divider, dots_, band.lines.size(), band.lines.begin},
                    static_cast<int>(index) * kTicketsABand + capture},
                   strips_ < band.welcome_from ? 6ms
                   : capture == 0              ? 1ms
                                               : 0ms);
  }
  const std::optional<Strip> strip = cheapest.best();
  if (!strip) return strip;
  Band& band = bands_[strip->ticket / kTicketsABand];
  band.asked |= 1U << strip->ticket % kTicketsABand;
  // From one frame to the next, the jitter of a line's start changes by a fixed step. Two readings of a tick
  // are therefore independent only if a random number of frames lies between them.
  constexpr int kMostStripsBetween = 10;
  band.welcome_from =
      ++strips_ + (map_.readings() > 1 ? static_cast<int>(random_() % kMostStripsBetween) : 0);
  return strip;
}

bool Surveyor::may_be_spoilt(Range lit) const {
  if (lit.empty()) return false;
  // A real signal is dark in the back porch, just after HSYNC. Light there means that a change of settings
  // has spoilt the capture.
  if (lit.begin == 0) return true;
  // A capture that ran at the wrong rate looks sound, but its light lies elsewhere than before. The first
  // round changes no setting, so it needs no such check.
  return !map_.lit_lines().empty() && believed_bytes_.joined(lit) != believed_bytes_;
}

void Surveyor::absorb(const CapturedStrip& captured) {
  Band& band = bands_[captured.strip.ticket / kTicketsABand];
  const Range lit = captured.data ? lit_bytes(*captured.data, band.lines.size()) : Range{};
  // Believing one spoilt strip would move the picture, so a doubtful one is captured again. If the light is
  // still there after this many tries, it is real.
  constexpr int kMostDoubts = 3;
  if (!captured.data || (may_be_spoilt(lit) && ++band.doubts <= kMostDoubts)) {
    band.asked = band.received;
    return;
  }
  believed_bytes_ = believed_bytes_.joined(lit);
  band.received = band.asked;
  const int ticks = dots_ * setting_.divider;
  band.lit.resize(static_cast<size_t>(ticks) * band.lines.size());
  for (int line = 0; line < band.lines.size(); ++line) {
    uint8_t* counts = band.lit.data() + static_cast<size_t>(line) * ticks + captured.strip.window.delay;
    const auto bytes = captured.data->line(line);
    for (size_t at = 0; at < bytes.size(); ++at) {
      for (unsigned bits = bytes[at]; bits != 0; bits &= bits - 1) {
        const int dot = static_cast<int>(at * 8) + 7 - std::countr_zero(bits);
        if (dot < dots_) ++counts[static_cast<size_t>(dot) * setting_.divider];
      }
    }
  }
  const int captures = std::popcount(band.received);
  const bool is_dark = captures == setting_.divider && std::ranges::max(band.lit) == 0;
  const bool has_enough = captures == setting_.divider && kind_.hasty && edges_ > kEnoughEdges;
  if (captures == band.wanted || is_dark || has_enough) finish(band);
}

float Surveyor::weight_of_earlier_rounds() {
  if (!kind_.distrusts_whole_views) has_edges_of_whole_views_ |= kind_.whole;
  if (kind_.distrusts_whole_views && edges_ == 0) return 1;
  if (kind_.distrusts_whole_views && std::exchange(has_edges_of_whole_views_, false))
    return kind_.is_a_check && edges_ > kEnoughEdges ? 0 : 0.05F;
  return kind_.still ? 0.9F : 0.5F;
}

void Surveyor::finish(Band& band) {
  const size_t ticks = static_cast<size_t>(dots_) * setting_.divider;
  const auto step = static_cast<size_t>(setting_.divider);
  const bool has_moved = map_.readings() == 1 && is_combed(band.lit, step);
  for (int line = 0; line < band.lines.size(); ++line) {
    const auto lit = std::span(band.lit).subspan(line * ticks, ticks);
    round_.add_light(band.lines.begin + line, lit);
    if (kind_.whole && kind_.distrusts_whole_views) continue;
    for (size_t phase = 0; phase < step && has_moved; ++phase)
      edges_ += round_.add_coarse_edges(lit, phase, step);
    if (!has_moved && std::popcount(band.received) == band.wanted) edges_ += round_.add_edges(lit);
  }
  band = {.lines = band.lines};
  for (Band& other : bands_) {
    if (kind_.is_a_check && edges_ > kEnoughEdges && other.asked == 0 && std::exchange(other.wanted, 0) > 0)
      --unfinished_;
  }
  if (--unfinished_ == 0) map_.merge(round_, weight_of_earlier_rounds(), kind_.whole);
}

}  // namespace vgac
