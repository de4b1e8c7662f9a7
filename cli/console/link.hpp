#pragma once

#include <functional>
#include <nlohmann/json_fwd.hpp>
#include <set>
#include <utility>

#include "cli/console/key_decoder.hpp"
#include "host/display.hpp"

namespace vgac::cli {

/// The console's side of the talk with the daemon, over one connection after another. It keeps a copy of the
/// screen, and knows how old that is. After any loss of keys it is *halted*: it sends no more until its user
/// has seen that, and says to go on.
class Link {
 public:
  using Send = std::function<void(std::string message)>;

  /// Twice the time between the daemon's messages about a still screen.
  static constexpr Duration kOldestLiveScreen = 3s;
  static constexpr Duration kLongestSilence = 10s;

  struct Greeting {
    std::string name;
    std::string layout;
    bool may_press = false;
    /// Why keys cannot be sent; empty if they can.
    std::string obstacle_to_typing;
  };
  struct Paste {
    long id = 0;
    size_t sent = 0;
    size_t total = 0;
    /// The name under which the daemon keeps its count.
    std::string receipt;
    /// Its connection was lost, and the daemon has yet to say how far it came.
    bool is_cut_off = false;
  };

  /// An empty layout is the daemon's own.
  Link(Clock& clock, Send send, bool only_watches, std::string layout);

  /// Throws if it is not one of vgacd's.
  void take_message(const std::string& text);
  void note_closed(const std::string& cause);
  /// Halts it if keys are still on their way, so that the user can be told.
  void note_leaving();
  /// The connection is as good as dead.
  [[nodiscard]] bool has_fallen_silent() const { return is_open_ && age() > kLongestSilence; }

  /// A text, a paste, a chord, or the news of a loss.
  void send(const Input& input);
  /// False while an answer is on its way, since that may tell of a loss which the user has not seen yet.
  bool resume();
  void stop_typing();
  /// It takes effect once the daemon has said that it knows the layout.
  void choose_layout(const std::string& name);

  [[nodiscard]] const host::Display& display() const { return display_; }
  [[nodiscard]] const Greeting& greeting() const { return greeting_; }
  [[nodiscard]] const std::string& layout() const { return layout_.empty() ? greeting_.layout : layout_; }
  /// The daemon's messages come on time.
  [[nodiscard]] bool is_in_touch() const { return is_open_ && age() <= kOldestLiveScreen; }
  /// Empty if the screen is live.
  [[nodiscard]] std::string why_not_live() const;
  /// In sentences; empty if it is not halted.
  [[nodiscard]] const std::string& halt() const { return halt_; }
  [[nodiscard]] const std::optional<Paste>& paste() const { return paste_; }
  [[nodiscard]] bool has_keys_on_the_way() const { return !unconfirmed_.empty(); }
  /// Something to tell the user, once.
  std::string take_notice() { return std::exchange(notice_, {}); }

 private:
  void take_greeting(const nlohmann::json& event);
  void take_screen(const nlohmann::json& changes);
  void take_answer(bool is_typed, const nlohmann::json& event);
  void tell(const char* type, const nlohmann::json& event);
  /// The first cause is kept, since the later ones only follow from it.
  void halt(const std::string& cause);
  /// How long ago the daemon saw the screen, not counting the link's least delay.
  [[nodiscard]] Duration age() const { return daemon_time() - screen_time_; }
  [[nodiscard]] Duration daemon_time() const { return clock_.now().time_since_epoch() + daemon_ahead_by_; }

  Clock& clock_;
  Send send_;
  bool only_watches_;
  std::string layout_;
  Greeting greeting_;
  host::Display display_;
  std::string notice_;

  /// This connection has brought a screen.
  bool is_open_ = false;
  std::string closed_because_;
  /// By the daemon's clock, and by ours.
  Duration screen_time_{};
  Instant heard_at_;
  /// As the message with the least delay has shown it.
  Duration daemon_ahead_by_{};

  long last_id_ = 0;
  std::set<long> unconfirmed_;
  Instant confirmed_at_{-1h};
  std::optional<Paste> paste_;
  std::string halt_;
};

}  // namespace vgac::cli
