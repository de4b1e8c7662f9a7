#pragma once

#include <deque>
#include <functional>
#include <map>

#include "text/log/snapshots.hpp"

namespace vgac::text {

/// A new line may at first keep a character or two of the line that stood there before, since such a small
/// difference takes longer to see.
constexpr Duration kLatestCorrection = 600ms;

/// A console's lines by their numbers, as on a roll of paper that moves up behind the screen. The *offset* is
/// the number of the line in the top row. Each snapshot is placed on the tape, once its offset is beyond
/// doubt.
class Tape {
 public:
  struct Slot {
    std::u32string text;
    /// When it appeared, and when it was first and last seen.
    Instant since;
    Instant first_seen_at;
    Instant seen_at;
    int sightings = 1;
    /// In some snapshot it was no guess; it stood on a screen at rest; it had only sure shapes.
    bool is_finished = false;
    bool has_rested = false;
    bool is_exact = false;
    /// It has been seen after its line feed. Until then it may grow or be rewritten, as a progress bar is.
    bool is_complete = false;
    /// What the last snapshot had here, if that was something else.
    std::optional<std::u32string> rival{};
    /// Small changes in a row, as of a clock.
    int ticks = 0;
    /// Strips have twice put one line here, and twice another. Some of them were misplaced, and only a whole
    /// screen can tell which.
    bool is_disputed = false;
    /// These two are for the tape's owner: it is in the log, or was so as a prompt and has grown since.
    bool is_out = false;
    bool is_being_typed = false;
  };
  /// Hears of a line that has really stood on the screen, just before other text takes its place.
  using Overwriting = std::function<void(long number)>;

  explicit Tape(Overwriting overwriting) : overwriting_(std::move(overwriting)) {}

  /// False once the screen has moved on too far to be followed.
  [[nodiscard]] bool take(const Snapshot& snapshot);
  /// Forgets all lines, and begins with the snapshots that did not fit them.
  void start_anew();

  /// Lines that no snapshot has shown are missing.
  std::map<long, Slot>& slots() { return slots_; }
  [[nodiscard]] const std::map<long, Slot>& slots() const { return slots_; }
  [[nodiscard]] long offset() const { return offset_; }
  /// Null if no snapshot has shown that line, or only before it was written.
  [[nodiscard]] const Slot* find(long number) const;
  /// The line is known in its last state, and is in its right place.
  [[nodiscard]] bool is_beyond_doubt(long number) const;
  /// A strip that has yet to be placed may still show a line from this number on.
  [[nodiscard]] long first_open_line() const;
  /// The number of the last line that is not empty.
  [[nodiscard]] std::optional<long> last_line() const;
  /// The screen was at rest when it last fitted the tape, and had nothing below the last line.
  [[nodiscard]] bool has_seen_the_end(long height) const;

 private:
  struct Fit {
    int matches = 0;
    int conflicts = 0;
    /// A line has matched that is known to differ from the next, and so cannot be a later one of a run.
    bool is_telling = false;
  };

  /// A recent snapshot. One that is placed keeps only its time and its offset.
  struct Record {
    Snapshot snapshot;
    std::optional<long> offset{};
  };

  [[nodiscard]] Fit fit_of(const Snapshot& snapshot, long offset) const;
  [[nodiscard]] std::optional<long> offset_of_a_strip(const Snapshot& strip, long lowest,
                                                      std::optional<long> highest) const;
  [[nodiscard]] std::optional<long> offset_of_a_whole(const Snapshot& whole) const;
  /// True if it could place any.
  bool place_waiting_strips();
  void place(Record& record, long offset);
  void note_if_recurring(long number, const std::u32string& text);
  void note(long number, const ConsoleLine& line, const Slot& fresh, bool is_of_a_whole);

  Overwriting overwriting_;
  std::map<long, Slot> slots_;
  /// Lines that have been seen to repeat. How often is not known from any one strip.
  std::set<std::u32string> runs_;
  /// Lines that come again with others between them, and so tell no offset.
  std::set<std::u32string> recurring_;
  /// The oldest first.
  std::deque<Record> records_;
  /// Of the latest snapshot that has been placed.
  long offset_ = 0;
  Instant placed_at_{-1h};
  Instant scrolled_at_{-1h};
  /// The first snapshot since then that contradicts the tape.
  std::optional<Instant> lost_since_;
};

}  // namespace vgac::text
