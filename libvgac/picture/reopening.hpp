// What findings ask of the canvas: which pixels are to be measured again, and which rows looked at.
#pragma once

#include "libvgac/picture/detect/suspects.hpp"

namespace vgac {

void open_columns(Canvas& canvas, int y, Range columns, Opening opening);
/// The pixels that have changed, and those around them.
void open_changes(Canvas& canvas, const Findings& findings, bool is_in_a_redraw, Instant now);
/// Asks for looks at the rows into which the changes may reach.
void look_beyond(Canvas& canvas, const Findings& findings, bool is_a_look);
/// The tiles whose levels seem to be a little off.
void open_mismeasured(Canvas& canvas, const Findings& findings);
void open_convicted(Canvas& canvas, const Suspects::Suspect& convicted);

}  // namespace vgac
