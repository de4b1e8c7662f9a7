#include "libvgac/picture/show/renderer.hpp"

#include <utility>

#include "libvgac/signal/modes.hpp"

namespace vgac {

Renderer::Renderer(int width, int height) : frame_(width, height), versions_(height) {
  frame_.aspect = display_aspect(width, height);
}

bool Renderer::draw(int y, const Row& row, const Tones& tones) {
  const uint8_t* colours = row.pixels.colours();
  int differences = 0;
  for (int channel = 0; channel < 3; ++channel) {
    const uint8_t* levels = row.pixels.levels(channel);
    uint8_t* shown = frame_.pixels.row(y, channel);
    for (int x = 0, width = frame_.width(); x < width; ++x) {
      const uint8_t level =
          colours[x] == kFree ? tones.of_level(channel, levels[x]) : tones.of(colours[x])[channel];
      differences |= std::exchange(shown[x], level) ^ level;
    }
  }
  if (differences != 0) frame_.touch(y);
  return differences != 0;
}

bool Renderer::render(const Canvas& canvas, const Tones& tones) {
  bool frame_differs = false;
  for (int y = 0; y < canvas.height(); ++y) {
    const Canvas::Place& place = canvas.place(y);
    const bool row_differs =
        std::exchange(versions_[y], place.version) != place.version && draw(y, canvas.row(y), tones);
    // If no pixel differs, the suspected change was noise. The row then keeps its time of change, and does
    // not become a guess. But only the time at which it was last known for sure still holds for it.
    RowState& state = frame_.rows[y];
    const RowState before = state;
    const bool is_guess = canvas.row(y).is_vague || place.is_unconfirmed || place.is_predicted;
    state = {.is_guess = is_guess && (row_differs || state.is_guess || place.is_unseen),
             .changed_at = row_differs ? place.changed_at : state.changed_at,
             .seen_at = is_guess && !state.is_guess && !row_differs ? state.seen_at : place.seen_at,
             .is_awaited = state.is_awaited && canvas.is_awaited(y),
             .outlined_at = place.outlined_at};
    frame_differs |=
        row_differs || state.is_guess != before.is_guess || state.is_awaited != before.is_awaited;
  }
  // Noise has rows looked at all the time, which alone is no reason for a new frame.
  for (int y = 0; y < canvas.height() && frame_differs; ++y) frame_.rows[y].is_awaited = canvas.is_awaited(y);
  return frame_differs;
}

}  // namespace vgac
