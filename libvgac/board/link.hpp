#pragma once

#include <functional>

#include "libvgac/board/board.hpp"

namespace vgac {

/// An open board, and the recovery that keeps it talking: retry, reset recovery, port reset, and at last
/// usb::Disconnected, which asks for a reopen.
class Link {
 public:
  struct Hooks {
    /// Runs before each command and during waits. It may send commands of its own, or throw to end the work.
    std::function<void()> between_commands;
    /// Told of the first failure in a row.
    std::function<void(const std::string&)> on_trouble;
    /// Runs after each failure, while the board may be out of step. It may throw to leave it so.
    std::function<void()> before_recovery;
  };

  Link(std::unique_ptr<usb::Port> port, Clock& clock);

  /// Runs `commands` once. If they fail it recovers the transport and returns false.
  template <typename Commands>
  bool try_once(const Commands& commands) {
    yield();
    try {
      commands(board_);
      failures_in_a_row_ = 0;
      return true;
    } catch (const CommandFailed& failure) {
      recover(failure, false);
    } catch (const usb::TransportError& failure) {
      recover(failure, true);
    }
    return false;
  }

  /// For commands whose failure need be no fault, such as a guess at the firmware's habits. It brings the
  /// transport back in step, tells nobody, and returns the failure. Unlike the others it does not yield
  /// first.
  template <typename Commands>
  std::optional<std::string> failure_of(const Commands& commands) {
    try {
      commands(board_);
      return std::nullopt;
    } catch (const CommandFailed& failure) {
      return failure.what();
    } catch (const usb::TransportError& failure) {
      get_in_step();
      return failure.what();
    }
  }
  /// One such failure has turned out to be a fault after all.
  void report_trouble(const std::string& cause);

  /// For commands that are safe to repeat.
  template <typename Commands>
  void insist(const Commands& commands) {
    while (!try_once(commands)) {
    }
  }

  Registers get_info();
  void sleep_until(Instant time);
  /// Runs the between_commands hook.
  void yield();
  /// Yields until no relay is closed. A command that may wait for the signal must come straight after this:
  /// nothing can overtake it, so it would hold up a release for as long as the firmware's patience lasts.
  void wait_out_press();
  void set_hooks(Hooks hooks) { hooks_ = std::move(hooks); }

  [[nodiscard]] Board& board() { return board_; }
  [[nodiscard]] Clock& clock() { return clock_; }
  [[nodiscard]] usb::Port& port() { return *port_; }
  [[nodiscard]] const usb::Transcript& transcript() const { return transport_.transcript(); }
  /// After a recovery the board's state is unknown; this count shows that there was one.
  [[nodiscard]] uint64_t recoveries() const { return recoveries_; }

 private:
  void get_in_step();
  void recover(const Error& failure, bool out_of_step);

  std::unique_ptr<usb::Port> port_;
  Clock& clock_;
  usb::BulkOnly transport_;
  Board board_;
  Hooks hooks_;
  bool in_hook_ = false;
  int failures_in_a_row_ = 0;
  uint64_t recoveries_ = 0;
};

}  // namespace vgac
