#pragma once

#include "daemon/text/font_keeper.hpp"
#include "daemon/text/reading.hpp"
#include "text/reading/reader.hpp"

namespace vgac::service {

/// Makes readings of what the driver reports.
class Interpreter {
 public:
  struct Report {
    State state = State::kNoDevice;
    /// The latest, which may have been reported before.
    SharedFrame frame;
    bool is_settled = false;
    Instant time;
    WallTime wall_time;
  };

  /// The result holds until the next call.
  const Reading& take(const Report& report, FontKeeper& keeper);
  /// For when take() has thrown: the reading has the frame without its text.
  /// The next frame gets a new reader.
  const Reading& take_unread(const Report& report);

 private:
  void note_state(const Report& report);
  void turn_to(const std::shared_ptr<const Page>& page, Instant now);
  [[nodiscard]] bool is_new(const SharedFrame& frame) const {
    return frame && (!reading_.page || reading_.page->frame != frame);
  }

  std::shared_ptr<const text::FontLibrary> fonts_;
  std::optional<text::Reader> reader_;
  Instant next_try_;
  Reading reading_;
  Instant cursor_seen_at_;
  Instant blinked_at_ = Instant(-1h);
};

}  // namespace vgac::service
