#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "libvgac/base/clock.hpp"

namespace vgac::text {

/// Joins the screens of a console into the lines that have passed over it, each once.
class Scrollback {
 public:
  struct Entry {
    /// When it appeared.
    Instant time;
    /// Empty for a *gap*, where lines may have gone by unseen.
    std::string text;
  };
  using Lines = std::vector<std::u32string>;

  /// Those of the `earlier` lines that are still on the first screen are not given out again.
  explicit Scrollback(std::set<std::string> earlier = {}) : earlier_(std::move(earlier)) {}

  /// To be called for each new screen, and a few times a second. Returns the lines that are now final.
  std::vector<Entry> update(const Lines& screen, Instant now);
  /// Returns all lines that have not been given out, as before the signal ends.
  std::vector<Entry> flush(Instant now);

 private:
  struct Text {
    std::u32string characters;
    Instant since;
    bool is_out = false;
  };
  struct Row : Text {
    [[nodiscard]] bool goes_back_to(const std::u32string& line, Instant now) const;

    /// Small changes in a row.
    int ticks = 0;
    /// It was given out as a prompt, and has grown since.
    bool is_being_typed = false;
    /// What stood here before. A frame in mid-scroll has rows of both screens, so it may come back.
    std::optional<Text> displaced;
  };

  [[nodiscard]] bool overwrites_a_line(const Lines& screen, Instant now) const;
  /// By how many rows the text has moved up. Empty while the screen is a patchwork of two positions.
  std::optional<int> find_shift(const Lines& screen, Instant now);
  void follow(const Lines& screen, int shift, Instant now);
  void rewrite(Row& row, const std::u32string& characters, Instant now);
  void give_out(Text& text);
  void give_out_final(Instant now);

  std::set<std::string> earlier_;
  std::vector<Row> rows_;
  Lines last_screen_;
  std::optional<Instant> patchwork_since_;
  Instant scrolled_at_{-1h};
  std::optional<Instant> unreadable_since_;
  /// When a row was last written, and how many were without a scroll between them.
  Instant written_at_;
  size_t rows_written_ = 0;
  std::vector<Entry> ready_;
  Instant last_time_;
};

}  // namespace vgac::text
