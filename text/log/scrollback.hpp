#pragma once

#include <set>

#include "text/log/tape.hpp"

namespace vgac::text {

/// Joins the frames of a console into the lines that have passed over it: each once, in order, and with a gap
/// wherever some may be missing.
class Scrollback {
 public:
  struct Entry {
    /// When it appeared.
    Instant time;
    /// Empty for a *gap*, where lines may have gone by unseen.
    std::string text;
  };

  Scrollback();
  Scrollback(const Scrollback&) = delete;
  Scrollback& operator=(const Scrollback&) = delete;

  /// Those of these lines that are still on the first screen are not given out again.
  void continue_after(std::set<std::string> earlier) { earlier_ = std::move(earlier); }
  /// To be called for each new frame, and a few times a second. Returns the lines that are now final.
  std::vector<Entry> update(const std::vector<ConsoleLine>& screen, Instant now);
  /// Returns all lines that have not been given out, as before the signal ends.
  std::vector<Entry> flush();
  /// The last lines that are surely read, whether final or not.
  [[nodiscard]] std::vector<Entry> latest() const;

 private:
  /// Where a new tape follows an old one. Its first lines may be the old one's last.
  struct Seam {
    /// The last two lines of the old tape, and the highest number that the last can have on the new one.
    std::array<std::u32string, 2> last_lines{};
    long highest = -1;
    /// The screen was at rest at the end, so the old tape has all that it showed.
    bool is_complete = true;
  };

  void start_another_tape();
  /// False while it cannot be told which lines are new.
  bool cross_the_seam();
  /// What is about to be lost goes out first, with all that stands above it.
  void save_up_to(long overwritten);
  void give_out(Tape::Slot& slot);
  void mark_a_gap(Instant time);
  /// With a gap for each line that is missing or disputed.
  void give_out_up_to(long end);
  void give_out_final(Instant now);

  SnapshotCutter cutter_;
  Tape tape_;
  long height_ = 0;
  /// All lines before this one have been dealt with.
  long next_ = 0;
  std::optional<Seam> seam_;
  std::set<std::string> earlier_;
  /// The same once the seam is crossed, for as long as corrections to that screen are to be expected.
  std::set<std::string> inherited_;
  Instant inherited_until_;
  std::vector<Entry> ready_;
  Instant last_time_;
  bool ends_in_a_gap_ = false;
};

}  // namespace vgac::text
