#pragma once

#include <optional>
#include <string>
#include <vector>

#include "libvgac/base/clock.hpp"

namespace vgac::cli {

/// One thing that the user's terminal has sent.
struct Input {
  enum class Kind : uint8_t {
    /// Characters that were typed, and characters that were pasted.
    kText,
    kPaste,
    /// By the names that `vgactl key` takes.
    kChord,
    /// Something that cannot be passed on. The value says what, in a sentence.
    kLost,
    /// No key: the terminal has shown all that was written before our question.
    kTerminalReady,
  };

  bool operator==(const Input&) const = default;

  Kind kind = Kind::kText;
  std::string value;
};

/// Turns a terminal's bytes into keys. ncurses can do that too, but it passes a sequence that terminfo lacks
/// on as Esc and some letters, which the PC would then obey.
class KeyDecoder {
 public:
  /// `terminal` is what TERM says.
  explicit KeyDecoder(std::string_view terminal = {}) : is_linux_console_(terminal.starts_with("linux")) {}

  /// To be called often, also without bytes, since only time tells Esc from the start of a sequence.
  std::vector<Input> take(std::string_view bytes, Instant now);
  [[nodiscard]] bool is_waiting() const { return !unread_.empty(); }

 private:
  bool is_linux_console_;
  std::string unread_;
  Instant last_byte_at_;
  Instant lone_escape_at_{-1h};
  /// A paste has passed the limit, and only its end is still looked for.
  bool has_cut_a_paste_ = false;
};

}  // namespace vgac::cli
