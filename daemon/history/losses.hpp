#pragma once

#include <map>

#include "daemon/text/reading.hpp"

namespace vgac::service {

/// Follows a screen's lines, and tells which of them each new page has lost.
class LineLosses {
 public:
  struct Loss {
    std::vector<std::u32string> lines;
    /// They went off the top, and the rest moved up.
    bool by_scrolling = false;
  };

  /// A line that stood only for an instant is no loss, and nor is the last tick of a clock or a counter.
  Loss turn_to(const std::vector<std::u32string>& lines, Instant now);

 private:
  struct Ticking {
    int count = 0;
    Instant last;
  };

  std::vector<std::u32string> lines_;
  std::map<std::u32string, Instant> first_seen_;
  std::vector<Ticking> ticking_;
};

/// Whether one of `lines` says all that `line` does.
bool is_among(const std::u32string& line, const std::vector<std::u32string>& lines);

}  // namespace vgac::service
