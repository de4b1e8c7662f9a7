#include "daemon/output/stage.hpp"

#include <utility>

#include "image/font.hpp"
#include "image/frames.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::service {
namespace {

constexpr int kCardWidth = 640;
constexpr int kCardHeight = 480;
/// A change of mode takes less than this, and a card in the middle of it would only flash.
constexpr Duration kLongestHold = 1500ms;

std::vector<std::string> wrapped(const std::string& text, size_t columns) {
  std::vector<std::string> lines(1);
  for (const std::string& word : split(printable(text, 600))) {
    for (size_t at = 0; at < word.size(); at += columns) {
      const std::string piece = word.substr(at, columns);
      if (!lines.back().empty() && lines.back().size() + 1 + piece.size() > columns) lines.emplace_back();
      lines.back() += (lines.back().empty() ? "" : " ") + piece;
    }
  }
  return lines;
}

}  // namespace

Frame draw_card(State state, const std::string& detail) {
  constexpr int kMargin = 44;
  constexpr int kScale = 2;
  const bool waiting = state >= State::kCalibrating;
  image::Image card(kCardWidth, kCardHeight, 0x14202e);
  std::string text = waiting          ? "The picture follows in a moment."
                     : detail.empty() ? "Looking for the board."
                                      : detail;
  text[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(text[0])));
  if (state == State::kNoSignal && !text.ends_with('.')) text += '.';
  const auto lines = wrapped(text, (kCardWidth - 2 * kMargin) / (image::kCellWidth * kScale));
  int top = std::max(kMargin, 190 - static_cast<int>(lines.size()) * image::kCellHeight);
  image::draw_text(card, kMargin, top,
                   waiting                     ? "Locking on"
                   : state == State::kNoDevice ? "No board"
                                               : "No signal",
                   0xffffff, 5);
  card.fill(kMargin, top + 60, kCardWidth - 2 * kMargin, 2, waiting ? 0x55aaff : 0xffaa00);
  top += 76;
  for (const std::string& line : lines)
    image::draw_text(card, kMargin, std::exchange(top, top + image::kCellHeight * kScale + 2), line, 0xd0d8e0,
                     kScale);
  image::draw_text(card, kMargin, kCardHeight - kMargin, "vgaC", 0x708090, kScale);
  return image::to_frame(card);
}

Shot Stage::show_picture(const SharedFrame& frame, Instant time) {
  picture_ = frame;
  live_ = true;
  held_since_.reset();
  explained_.reset();
  return {frame, time, true};
}

std::optional<Shot> Stage::show_status(const Status& status, Instant time) {
  if (status.state == State::kCapturing) return std::nullopt;
  const bool was_live = std::exchange(live_, false);
  if (was_live) held_since_ = time;
  const bool between_modes =
      status.state == State::kCalibrating && held_since_ && time - *held_since_ < kLongestHold;
  if (picture_ && (style_ == NoSignalStyle::kHold || between_modes))
    return was_live ? std::optional(Shot{picture_, time}) : std::nullopt;
  held_since_.reset();
  const auto explanation = style_ == NoSignalStyle::kCard ? std::pair(status.state, status.detail)
                                                          : std::pair(State::kNoSignal, std::string());
  if (std::exchange(explained_, explanation) == explanation) return std::nullopt;
  return Shot{std::make_shared<Frame>(style_ == NoSignalStyle::kCard ? draw_card(status.state, status.detail)
                                                                     : Frame(kCardWidth, kCardHeight)),
              time};
}

}  // namespace vgac::service
