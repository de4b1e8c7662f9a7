#pragma once

#include "libvgac/capture/forecast.hpp"

namespace vgac {

/// The sync has gone, or is another one.
class SignalChanged : public std::exception {};

struct CapturedStrip {
  Strip strip;
  /// Empty if the data was lost or is in doubt. Valid until the next command.
  std::optional<CaptureReply> data;
  /// When the beam drew its first line, and how long it took for each.
  Instant swept_at{};
  Duration line_time{};
  /// If not, it may have run a frame sooner or later than that.
  bool is_timed = true;
};

/// Runs strips through the board for as long as one signal lasts. It keeps the beam clock, changes settings
/// only between captures, and passes on no data that it cannot vouch for. Its methods throw SignalChanged.
class CaptureUnit {
 public:
  CaptureUnit(Link& link, BoardProfile& profile, LinkSpeed& speed, const Sync& sync);

  [[nodiscard]] Forecast forecast() const;
  /// Arms `strip`, and returns the strip before it.
  std::optional<CapturedStrip> exchange(const Strip& strip);
  /// Gives up the strip in flight, if there is one.
  std::optional<CapturedStrip> abandon();
  /// A normal capture, tried until it works. Nothing may be in flight.
  CaptureReply capture_now(const Strip& strip);
  /// The same, with its time.
  CapturedStrip capture_timed(const Strip& strip);
  /// The same, but with BIAS set only `notice` before the strip starts. Also returns the most it can have
  /// been.
  std::pair<CaptureReply, Duration> capture_unsettled(const Strip& strip, Duration notice);
  /// Sets the board up and waits until the threshold has settled. Nothing may be in flight.
  void settle_at(const Setting& setting);

  /// Sets the board up, once the capture in flight has ended.
  void set_up(const Setting& setting) { apply(setting); }
  /// The line that the beam reaches this long from now, or one soon after it that every firmware has a number
  /// for.
  [[nodiscard]] int line_due_in(Duration ahead) const;
  /// So many captures in a row were bad that the next few will end the connection.
  [[nodiscard]] bool is_failing() const;

  /// Reads the registers: checks the sync and feeds the beam clock.
  Registers poll();
  [[nodiscard]] bool poll_is_due() const { return now() >= next_poll_; }

  [[nodiscard]] const BeamClock& beam() const { return beam_; }
  [[nodiscard]] const Sync& sync() const { return sync_; }
  [[nodiscard]] Link& link() { return link_; }
  [[nodiscard]] uint64_t dropped_strips() const { return dropped_strips_; }

 private:
  [[nodiscard]] Instant now() const { return link_.clock().now(); }
  [[nodiscard]] Duration settle() const { return profile_.settle.value_or(BoardProfile::kSlowestSettle); }
  /// When the board acted on the last command: no later than its data began.
  [[nodiscard]] Instant acted_at() const;
  /// When the strip whose reply has just come was drawn.
  [[nodiscard]] Instant start_by_its_reply(Instant expected, const Strip& strip) const;
  /// Our line numbers run on past the wrap of the count, and the board's do not.
  [[nodiscard]] Window on_the_wire(Window window) const;
  void place_beam(int line);
  void notice_recovery();
  void apply(const Setting& setting);
  void wait_out_early_arrivals(const Strip& strip);
  std::optional<CaptureReply> run_normal(const Strip& strip);
  void look_into(const std::string& failure);
  void drop_stuck_capture();
  bool vouch_for(const CaptureReply& reply, const Strip& strip);
  void learn_speed(Instant previous_end);

  Link& link_;
  BoardProfile& profile_;
  LinkSpeed& speed_;
  Sync sync_;
  BeamClock beam_;
  std::optional<Setting> setting_;
  Instant settled_at_;
  std::optional<Strip> in_flight_;
  bool in_flight_in_doubt_ = false;
  Instant in_flight_starts_at_;
  /// A capture that was armed as the beam came by may have caught it or missed it. Only a command that is
  /// sent before the later of its two ends can tell which.
  Instant timed_if_asked_by_;
  Instant busy_until_;
  /// When the capture ends if it has just missed the beam.
  Instant maybe_busy_until_;
  /// Of the last captures, those that ran a frame later than they should have.
  double late_share_ = 0;
  uint64_t recoveries_;
  Instant started_;
  Instant next_poll_;
  /// The capture unit may be waiting for a signal that was away when it was armed.
  bool may_be_stuck_ = false;
  int bad_replies_in_a_row_ = 0;
  uint64_t dropped_strips_ = 0;
};

}  // namespace vgac
