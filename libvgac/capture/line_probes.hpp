#pragma once

#include "libvgac/capture/capture_unit.hpp"

namespace vgac {

class LineNumbering;

/// Reads the registers once a frame, at the lines that `numbering` wants, until it wants no more or the
/// frames are over. A busy host hits a given line only by luck, so it takes many.
void probe_line_numbering(CaptureUnit& unit, Duration lead, LineNumbering& numbering, bool width_too,
                          int frames);

/// Ticks from the end of HSYNC to just before the next. A capture that runs into HSYNC skips every other
/// line, which shows in how long it takes. Nothing may be in flight.
int probe_usable_ticks(CaptureUnit& unit, ClockBuild build, const LinkSpeed& speed);

}  // namespace vgac
