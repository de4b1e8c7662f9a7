#pragma once

#include "libvgac/board/probe.hpp"
#include "libvgac/signal/sync.hpp"

namespace vgac {

/// An open board, and what has been learnt about it since it was opened.
struct Connection {
  Link& link;
  BoardProfile profile;
  LinkSpeed speed;
  /// A stored profile is where we start, but each part of it is measured again once.
  bool counts_checked = false;
  bool origin_checked = false;
  bool direction_checked = false;
  bool settle_checked = false;
  /// Set by the user at run time.
  std::optional<uint8_t> fixed_bias;

  bool levels_scanned = false;
  bool pipeline_checked = false;
  /// Double buffering does not work on this board, so each capture is a normal one.
  bool plain_captures = false;
  /// What the board adds to each line's number, and whether MAX_LINE is the total and not the last number.
  int line_offset = 0;
  bool max_line_is_total = false;
  /// A sync that is in the table, but whose picture has turned out not to be.
  std::optional<Sync> untabled_sync;
};

}  // namespace vgac
