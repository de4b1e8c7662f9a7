#pragma once

#include "libvgac/picture/model/row.hpp"

namespace vgac {

/// Why pixels are *opened*, which means that they are to be measured again. Their evidence so far is void.
enum class Opening : uint8_t {
  /// They have changed.
  kChanged,
  /// They lie near a change, and are probably as they were.
  kNearby,
  /// So much has changed that it is no news if they have too, but they may well be as they were.
  kRenewed,
  /// They keep conflicting, though too seldom for a change.
  kRechecked,
};

/// What is known of the screen, and the evidence for it. It decides nothing, and is the only one to write:
/// all others see it as constant, or ask for one of the transitions below.
class Canvas {
 public:
  using SharedRow = std::shared_ptr<const Row>;
  using Rows = std::vector<SharedRow>;

  /// What belongs to a row's place on the screen, and stays there in a scroll.
  struct Place {
    bool wants_look = false;
    /// It has not been seen since the start, since the signal came back, or since a new screen came.
    bool is_unseen = true;
    /// A scroll has put the content here, and no look has agreed with it yet.
    bool is_predicted = false;
    /// Its content has changed since a look last agreed with all of it, and so may be a mix of two moments.
    bool is_unconfirmed = false;
    /// Its estimate is older than its evidence, or than the palette.
    bool is_stale = false;
    Instant changed_at;
    /// When the beam last drew this very content here, as far as one bit a sample can tell.
    Instant seen_at;
    /// The time of the last look at the whole row, unless its shapes have changed since.
    std::optional<Instant> outlined_at{};
    /// It has new text, or measuring has mended a shape, so it is worth reading after another look.
    bool wants_an_outline = false;
    /// Rises whenever the pixels, or how far they are known, may have changed.
    uint64_t version = 1;
  };

  /// All is black and sure. `palette` must outlive it.
  Canvas(int width, int height, const Palette& palette);

  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] int height() const { return static_cast<int>(rows_.size()); }
  [[nodiscard]] Range all_rows() const { return {0, height()}; }
  [[nodiscard]] Range all_tiles() const { return {0, (width_ + kTileWidth - 1) / kTileWidth}; }
  /// The tiles that hold these columns.
  [[nodiscard]] Range tiles_of(Range columns) const;
  /// The pixels of a tile that are on the screen, or in these columns of it.
  [[nodiscard]] uint32_t pixels_of(int tile) const {
    return kWholeTile >> std::max(0, (tile + 1) * kTileWidth - width_);
  }
  [[nodiscard]] uint32_t pixels_of(int tile, Range columns) const;

  [[nodiscard]] const Palette& palette() const { return palette_; }
  [[nodiscard]] const Row& row(int y) const { return *rows_[y]; }
  [[nodiscard]] const Tile& tile(int y, int index) const { return rows_[y]->tiles[index]; }
  [[nodiscard]] const Place& place(int y) const { return places_[y]; }
  /// All of the tile is.
  [[nodiscard]] bool is_black(int y, int index) const {
    return tile(y, index).is_even &&
           palette_.is_black(row(y).pixels.colours()[static_cast<size_t>(index) * kTileWidth]);
  }
  /// It has its colours, and a look has yet to agree with it as it now is. None would while pixels that
  /// conflict are being rechecked.
  [[nodiscard]] bool wants_confirmation(int y) const {
    return !row(y).is_rechecked &&
           ((places_[y].is_unconfirmed && !row(y).is_vague) ||
            (places_[y].wants_an_outline && !(row(y).is_shaky_anywhere && places_[y].outlined_at)));
  }
  /// It wants more looks before its shapes can be trusted.
  [[nodiscard]] bool is_awaited(int y) const {
    return places_[y].wants_look || places_[y].is_unseen || row(y).wants.lacks_shapes;
  }
  /// The rows as they are now. That copies nothing, since a row is copied only when it is next changed.
  [[nodiscard]] Rows snapshot() const { return {rows_.begin(), rows_.end()}; }

  // The whole screen.

  /// Opens every pixel as renewed. With `spares_black`, tiles that are all black stay as they are.
  void renew(Range rows, bool spares_black);
  /// Nothing that is shown need belong to the present screen.
  void await_new_screen(Instant now);
  /// The picture is found to begin this far right and down of where it was taken to. What is known moves with
  /// it, and is renewed.
  void move_origin(int columns, int rows);
  /// The signal was away, so each row must be seen again.
  void lose_sight();
  /// Gives each pixel its colour's present levels.
  void follow_palette();
  /// The front end is better known, and gives what was a level in a channel this one.
  void rescale(const std::function<float(int, float)>& level_now);

  // Changes.

  void open(int y, int tile, uint32_t pixels, Opening opening);
  void note_change(int y, int tile, Instant now);
  /// These sure pixels may be a blend of two moments, and are rechecked.
  void measure_twice(int y, int tile, uint32_t pixels);
  /// Evidence has shown that a kept pixel has changed after all.
  void note_overturned(int y, Instant now) { places_[y].changed_at = now; }
  /// A look has found no change in this tile, or has found the whole row new.
  void calm(int y, int tile, int steps);
  void want_look(Range rows);
  /// All of the row has been seen in the look view. If it has new text that this look could not outline, it
  /// gets another.
  void end_look(int y, bool has_new_text = false);
  /// Puts a row that was known earlier in this place. A prediction wants a look.
  void move_in(int y, const SharedRow& row, bool is_prediction, Instant now);
  /// A look at all of the row agrees with it, so the row stood there at that time.
  void confirm(int y, Instant time);

  // Evidence, and what follows from it.

  void add_trace(int y, Trace trace);
  /// Voids a tile's evidence from before this time. False if it had none, or has no other.
  bool drop_traces(int y, int tile, Instant before);
  /// For a row that keeps changing. The trace takes the place of any in its view.
  void replace_trace(int y, Trace trace, Instant now);
  void set_starts(int y, size_t trace, Range starts);
  void want_estimate(int y) { places_[y].is_stale = true; }
  /// The same, and the evidence of its tiles that have these colours is weighed anew.
  void reconsider(int y, const ColourSet& colours = ColourSet().set());
  /// Only open pixels may differ. True if that changes the colour of any that was kept. `look` has the
  /// comparators of the look view.
  bool paint(int y, int tile, const TilePixels& pixels, const Doubts& doubts, const Verdict& verdict,
             const Samples& look);
  /// Ends an estimate of the row. Its finished pixels become sure, and their evidence is dropped.
  void conclude(int y, const Wants& wants);
  /// A better measure of one sure pixel, from the area that it lies in.
  void even_out(int x, int y, uint8_t colour, const Shade& shade);

 private:
  Row& edit(int y);
  void unconfirm(int y);
  void recolour(int y);
  void note_evenness(Row& row, Range tiles) const;
  static void sum_up(Row& row);

  int width_;
  const Palette& palette_;
  std::vector<std::shared_ptr<Row>> rows_;
  std::vector<Place> places_;
};

}  // namespace vgac
