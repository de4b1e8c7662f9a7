#include "libvgac/compat/survey.hpp"

#include "libvgac/capture/bands.hpp"

namespace vgac {
namespace {

int survey_divider(const SignalFacts& facts, int strip_bytes) {
  const int most_dots = std::min(Window::kMostDots, (strip_bytes - 1) * 8);
  return std::clamp((facts.usable_ticks + most_dots - 1) / most_dots, finest_divider(facts.build),
                    coarsest_divider(facts.build));
}

/// The span of the bytes that are lit in any line.
Range lit_bytes(const CaptureReply& data, int lines) {
  Range lit;
  for (int index = 0; index < lines; ++index) {
    const auto bits = data.line(index);
    for (size_t at = 0; at < bits.size(); ++at) {
      if (bits[at] != 0) lit.include(static_cast<int>(at));
    }
  }
  return lit;
}

}  // namespace

Survey::Survey(const SignalFacts& facts, int strip_bytes)
    : setting_{.divider = survey_divider(facts, strip_bytes)},
      round_(facts.usable_ticks, setting_.divider),
      evidence_(round_) {
  // Without a candidate, allow for the shortest pixels that a signal with this many lines may have.
  const int total =
      facts.candidates.empty() ? facts.sync.lines * 2 : facts.candidates[0].timing.horizontal.total();
  readings_ = needs_flickers(facts.line.ticks / total, setting_.divider) ? 2 : 1;
  may_hasten_ = !steps_are_ambiguous(facts.line.ticks / total, setting_.divider);
  const int dots = std::min(facts.usable_ticks / setting_.divider, (strip_bytes - 1) * 8);
  for (const Range lines :
       split_evenly({0, facts.sync.lines}, strip_bytes / line_bytes(dots, Packing::kOr))) {
    for (int phase = 0; phase < setting_.divider; ++phase)
      pieces_.push_back({.window = {phase, dots, lines.size(), lines.begin}});
  }
}

void Survey::begin_round(const Round& round) {
  setting_.packing = round.packing;
  setting_.bias = round.bias;
  kind_ = round;
  flickers_ = 0;
  reads_band_twice_.assign(pieces_.size() / setting_.divider, std::nullopt);
  round_.clear();
  for (Piece& piece : pieces_) piece.wanted = readings_;
  unfinished_ = static_cast<int>(pieces_.size());
}

std::optional<Strip> Survey::next(const Forecast& forecast) {
  Cheapest cheapest(forecast);
  for (size_t index = 0; index < pieces_.size(); ++index) {
    const Piece& piece = pieces_[index];
    if (piece.wanted > 0 && piece.in_flight == 0)
      cheapest.offer({setting_, piece.window, static_cast<int>(index)}, piece.wanted * 1ms);
  }
  const std::optional<Strip> strip = cheapest.best();
  if (strip) ++pieces_[strip->ticket].in_flight;
  return strip;
}

bool Survey::may_be_spoilt(Range lit) const {
  if (lit.empty()) return false;
  // A real signal is dark in the back porch, just after HSYNC. Light there means that a change of settings
  // has spoilt the capture.
  if (lit.begin == 0) return true;
  // A capture that ran at the wrong rate looks sound, but its light lies elsewhere than before. The first
  // round changes no setting, so it needs no such check.
  return !evidence_.lit_lines().empty() && believed_bytes_.joined(lit) != believed_bytes_;
}

void Survey::absorb(const CapturedStrip& captured) {
  Piece& piece = pieces_[captured.strip.ticket];
  --piece.in_flight;
  if (!captured.data) return;
  const Range lit = lit_bytes(*captured.data, piece.window.lines);
  // Believing one spoilt strip would move the picture, so a doubtful one is captured again. If the light is
  // still there after this many tries, it is real.
  constexpr int kMostDoubts = 3;
  if (may_be_spoilt(lit) && ++piece.doubts <= kMostDoubts) return;
  piece.doubts = 0;
  believed_bytes_ = believed_bytes_.joined(lit);
  const bool is_first = piece.wanted-- == readings_;
  if (is_first) piece.first.clear();
  int edges = 0;
  for (int index = 0; index < piece.window.lines; ++index) {
    const auto bits = captured.data->line(index);
    edges += round_.add_line(piece.window.first_line + index, piece.window.delay, bits);
    if (!is_first)
      flickers_ += round_.add_pair(piece.window.delay,
                                   std::span(piece.first).subspan(index * bits.size(), bits.size()), bits);
    if (piece.wanted > 0) piece.first.insert(piece.first.end(), bits.begin(), bits.end());
  }
  constexpr int kEnoughFlickers = 2500;
  // All phases of a band are treated alike, or the picture's coarser patterns would alias onto the dot clock.
  std::optional<bool>& twice = reads_band_twice_[captured.strip.ticket / setting_.divider];
  if (!twice) twice = !kind_.hasty || !may_hasten_ || flickers_ < kEnoughFlickers;
  if (edges == 0 || !*twice) piece.wanted = 0;
  if (piece.wanted == 0 && --unfinished_ == 0)
    evidence_.merge(round_, kind_.still ? 0.9F : 0.5F, kind_.whole);
}

}  // namespace vgac
