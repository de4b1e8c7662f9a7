#pragma once

#include "libvgac/capture/capture_unit.hpp"
#include "libvgac/capture/hot_spots.hpp"
#include "libvgac/compat/ballot_box.hpp"
#include "libvgac/compat/mender.hpp"

namespace vgac {

/// How to take a one-bit strip.
enum class Glance : uint8_t {
  /// Any view: it only finds changes.
  kPatrol,
  /// The clearest view: it also follows pixels whose colour is still a guess.
  kWatch,
  /// The same where a change has just been found, so that half-measured pixels are suspect too.
  kLook,
  /// The same while much of the screen moves: changed rows are drawn anew in two tones.
  kRedraw,
};

/// Turns strips into the picture: it finds what changed, shows a guess, and narrows levels down.
class Assembler {
 public:
  Assembler(const Geometry& geometry, const Ladder& ladder);
  Assembler(const Assembler&) = delete;
  Assembler& operator=(const Assembler&) = delete;

  /// Both return the area that had changed.
  Area take_one_bit(const Strip& strip, const CaptureReply& data, Area area, View view, Glance glance,
                    Instant now);
  Area take_colour(const Strip& strip, const CaptureReply& data, Area area, int step, Instant now);
  /// The channels in which the last strip found changes.
  [[nodiscard]] uint8_t changed_bits() const { return changed_bits_; }

  /// Whether the last strip's changes may all be stray misreadings, however many rows lie between them.
  [[nodiscard]] bool found_only_strays() const { return is_unsure() && !in_redraw_ && plain_rows_ < 2; }
  /// Whether the last strip opened pixels for measuring, be it only to mend a lone one.
  [[nodiscard]] bool has_forgotten() const { return has_forgotten_; }

  void adjust(const Geometry& geometry, bool remeasure);
  void forget_row(int y);
  /// How many pixels wait for their next step.
  void note_backlog(long pixels);
  void learn_palette(bool may_change_view);

  [[nodiscard]] const Geometry& geometry() const { return geometry_; }
  [[nodiscard]] const SamplingPlan& plan() const { return plan_; }
  [[nodiscard]] const Ladder& ladder() const { return ladder_; }
  [[nodiscard]] const Palette& palette() const { return palette_; }
  [[nodiscard]] Palette& palette() { return palette_; }
  [[nodiscard]] Picture& picture() { return picture_; }
  [[nodiscard]] const Picture& picture() const { return picture_; }
  /// Captures that the row has had towards its next step.
  [[nodiscard]] int progress(int y) const {
    return ballots_ ? ballots_->counted(y, picture_.need(y).step) : 0;
  }
  /// The lattice for the row's next colour capture.
  [[nodiscard]] Lattice lattice_for(int y) const;

 private:
  void begin_strip(const Strip& strip, Range columns);
  void forget(int y, Range columns);
  /// Pixels are so short that guesses are often wrong, and votes now and then.
  [[nodiscard]] bool is_unsure() const { return ballots_ && geometry_.pitch < 2.6; }
  void mend(int y, Instant now);
  /// The span of what has changed beyond doubt. What is in doubt it mends.
  Range plain_change(int y, View view, Trust trust, Instant now);
  /// Forgets what has changed in the row, and returns its span.
  Range find_change(int y, View view, Trust trust, Instant now);
  void vote(int y, int step);

  Geometry geometry_;
  SamplingPlan plan_;
  Ladder ladder_;
  Palette palette_;
  Picture picture_;
  ChangeFinder finder_;
  Mender mender_;
  SampleMap line_;
  std::optional<BallotBox> ballots_;
  /// The rows that show one-bit guesses and nothing of their own colours.
  std::vector<bool> two_toned_;
  bool in_redraw_ = false;
  /// Rows of this strip, close together, that have plainly changed.
  int plain_rows_ = 0;
  int last_plain_row_ = 0;
  uint8_t changed_bits_ = 0;
  bool has_forgotten_ = false;
};

}  // namespace vgac
