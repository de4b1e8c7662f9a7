#pragma once

#include "libvgac/board/link.hpp"
#include "libvgac/board/profile.hpp"

namespace vgac {

/// How long the link takes over things.
struct LinkSpeed {
  /// No command is quicker, whatever a reading says.
  static constexpr Duration kLeastCommand = 100us;

  /// From sending a command until the board acts on it.
  Duration lead = 500us;
  /// A whole command without data.
  Duration command = 1ms;
  double bytes_per_second = 1e6;
  /// The processor's time to fetch a capture before it can arm the next.
  double copy_seconds_per_byte = 0;
  /// A double-buffered capture is armed only once the previous data has been sent.
  bool arms_late = false;

  [[nodiscard]] Duration transfer(size_t bytes) const {
    return from_seconds(static_cast<double>(bytes) / bytes_per_second);
  }
  [[nodiscard]] Duration copy(size_t bytes) const {
    return from_seconds(static_cast<double>(bytes) * copy_seconds_per_byte);
  }
};

/// The device answers in a way that makes no sense. The text says what was seen.
class ProbeError : public Error {
 public:
  using Error::Error;
};

class NotABoard : public ProbeError {
 public:
  using ProbeError::ProbeError;
};

/// Uses standard commands only, and must come before any vendor command, which a disk might obey.
/// Throws NotABoard for a disk, and hands it back to the kernel.
/// Some firmware answers "not ready" to everything, just as an empty card reader does. So that answer is
/// accepted only from a device that calls itself vgaC, or, with `vouched_for`, from one that the user says is
/// the board.
Inquiry make_sure_it_is_no_disk(Link& link, bool vouched_for);

/// Opens both relays, whether the firmware numbers them from 0 or from 1, and tells the Board which it is if
/// a refusal shows that. False if the board has none.
bool release_relays(Link& link);

/// The rest close no relay and leave the flash alone. This one needs no signal, and finds all but the counts,
/// the line origin and the bias.
BoardProfile probe_commands(Link& link, bool has_relays);
LinkSpeed probe_link_speed(Link& link, const BoardProfile& profile);
/// Whether the board captures one more than it is told; empty without a signal.
std::optional<bool> probe_counts(Link& link);

struct SelfTest {
  size_t bytes = 0;
  size_t wrong_bytes = 0;
  double write_bytes_per_second = 0;
  double read_bytes_per_second = 0;
  double command_seconds = 0;
};

/// Writes patterns to the processor's buffer and reads them back.
SelfTest run_self_test(Link& link, const BoardProfile& profile);

}  // namespace vgac
