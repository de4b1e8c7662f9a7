#include "libvgac/capture/capture_unit.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

namespace vgac {
namespace {

/// Bad captures in a row after which the board is opened anew.
constexpr int kPatience = 8;

/// How much longer the registers took to come than the board and the link account for. That was the host's
/// doing, before or after the board read them.
Duration host_delay(const usb::Exchange& exchange, const LinkSpeed& speed) {
  return exchange.data_done - exchange.sent - speed.lead - speed.transfer(exchange.data.size());
}

BeamClock find_beam(Link& link, const LinkSpeed& speed, const Sync& sync) {
  const int line = link.get_info().current_line;
  const usb::Exchange& exchange = link.board().last_exchange();
  return {sync, exchange.data_done, line, std::max(host_delay(exchange, speed), Duration(0))};
}

}  // namespace

CaptureUnit::CaptureUnit(Link& link, BoardProfile& profile, LinkSpeed& speed, const Sync& sync)
    : link_(link),
      profile_(profile),
      speed_(speed),
      sync_(sync),
      beam_(find_beam(link, speed, sync)),
      recoveries_(link.recoveries()),
      started_(now()) {
  for (int reading = 0; reading < 5; ++reading) may_be_stuck_ = poll().capturing;
}

int CaptureUnit::line_due_in(Duration ahead) const {
  const double until_wrap =
      to_seconds(beam_.arrival(0, now() + ahead) - now() - ahead) / beam_.line_seconds();
  const int line = sync_.lines - static_cast<int>(until_wrap);
  return line < 1 || line >= sync_.lines - 1 ? 1 : line;
}

bool CaptureUnit::is_failing() const { return bad_replies_in_a_row_ >= kPatience / 2; }

Instant CaptureUnit::acted_at() const {
  const usb::Exchange& exchange = link_.board().last_exchange();
  return std::max(exchange.sent, exchange.data_done - speed_.transfer(exchange.data.size()));
}

Forecast CaptureUnit::forecast() const {
  return {beam_,    speed_,      settle(),    now(),
          setting_, settled_at_, busy_until_, in_flight_ ? in_flight_->bytes() : 0};
}

Registers CaptureUnit::poll() {
  // One reading can be wrong, so only three in a row are believed.
  for (int attempt = 0; attempt < 3; ++attempt) {
    const Registers registers = link_.get_info();
    const auto sync = Sync::from(registers);
    if (!sync || !sync->agrees_with(sync_)) continue;
    place_beam(registers.current_line);
    // Often at first, while the beam's speed is still being learnt.
    next_poll_ = now() + std::clamp<Duration>((now() - started_) / 8, 20ms, 150ms);
    return registers;
  }
  throw SignalChanged();
}

void CaptureUnit::place_beam(int line) {
  const usb::Exchange& exchange = link_.board().last_exchange();
  // If the host was busy all through the probe of the link's speed, the board seemed slower than it is. A
  // reply that comes sooner than that speed allows corrects it.
  const Duration excess = std::clamp(-host_delay(exchange, speed_), Duration(0), speed_.lead);
  speed_.lead -= excess;
  speed_.command =
      std::min(speed_.command, std::max<Duration>(exchange.done - exchange.sent, LinkSpeed::kLeastCommand));
  beam_.widen_doubt(excess);
  beam_.observe(acted_at(), line, std::max(host_delay(exchange, speed_), Duration(0)));
}

void CaptureUnit::notice_recovery() {
  if (std::exchange(recoveries_, link_.recoveries()) == link_.recoveries()) return;
  setting_.reset();
  in_flight_in_doubt_ = true;
}

void CaptureUnit::apply(const Setting& setting) {
  for (notice_recovery(); setting_ != setting; notice_recovery()) {
    link_.sleep_until(busy_until_);
    // A capture that was armed just too late runs a frame later, and a new setting would spoil it unnoticed.
    if (now() < maybe_busy_until_ && poll().capturing) link_.sleep_until(maybe_busy_until_);
    maybe_busy_until_ = {};
    if (!setting_ || setting_->bias != setting.bias) {
      link_.insist([&](Board& board) { board.set_bias(setting.bias); });
      settled_at_ = now() - speed_.command + speed_.lead + settle();
    }
    if (!setting_ || setting_->divider != setting.divider || setting_->packing != setting.packing) {
      link_.insist([&](Board& board) {
        board.set_options(CaptureOptions::for_divider(profile_.build, setting.divider, setting.packing));
      });
    }
    setting_ = setting;
  }
}

void CaptureUnit::wait_out_early_arrivals(const Strip& strip) {
  // The unit may be armed while the threshold still moves, provided that its line comes only afterwards.
  const Instant settled_at =
      settled_at_ + (strip.needs_an_exact_threshold
                         ? std::clamp<Duration>(BoardProfile::kSlowestSettle - settle(), 0s, settle())
                         : 0s);
  while (now() + speed_.lead < settled_at) {
    const Instant arrival = beam_.arrival(strip.window.first_line, now() + speed_.lead - beam_.margin());
    if (arrival - beam_.margin() >= settled_at) return;
    link_.sleep_until(std::min(settled_at, arrival + beam_.margin() + 1us) - speed_.lead);
  }
}

Window CaptureUnit::on_the_wire(Window window) const {
  window.first_line %= sync_.lines;
  return window;
}

void CaptureUnit::drop_stuck_capture() {
  // Only a normal capture drops a pending one. A double-buffered one would wait for it, perhaps for seconds.
  may_be_stuck_ = false;
  if (setting_) run_normal({*setting_, {0, 8, 2, line_due_in(speed_.lead + beam_.margin())}});
  in_flight_in_doubt_ = true;
}

void CaptureUnit::look_into(const std::string& failure) {
  // A signal that has gone is the usual reason, and no fault of the link's.
  const uint64_t recoveries = link_.recoveries();
  may_be_stuck_ = poll().capturing;
  if (link_.recoveries() == recoveries) link_.report_trouble(failure);
  if (++bad_replies_in_a_row_ >= kPatience) throw usb::Disconnected(failure);
}

std::optional<CapturedStrip> CaptureUnit::exchange(const Strip& strip) {
  apply(strip.setting);
  if (may_be_stuck_ && !link_.board().is_hurried()) drop_stuck_capture();
  wait_out_early_arrivals(strip);
  // The command waits for the running capture, and nothing can overtake it. So while a relay is closed, it is
  // sent only once that capture has ended.
  link_.yield();
  while (link_.board().is_hurried() && (poll().capturing || now() < busy_until_)) link_.yield();
  // A reply of unknown size is not used, and only has to fit.
  const size_t expected = in_flight_ && !in_flight_in_doubt_ ? in_flight_->bytes() : profile_.buffer_bytes;
  std::span<const uint8_t> bytes;
  if (const auto failure = link_.failure_of([&](Board& board) {
        bytes = board.capture_exactly(on_the_wire(strip.window), Buffering::kDouble, expected);
      })) {
    look_into(*failure);
    // Whether the board armed the strip is unknown, so the next reply is no use either.
    auto lost = abandon();
    in_flight_ = strip;
    in_flight_in_doubt_ = true;
    return lost;
  }
  const Instant previous_end = busy_until_;
  const Instant armed = speed_.arms_late ? link_.board().last_exchange().done : acted_at();
  const Instant previous_start = std::exchange(
      in_flight_starts_at_, beam_.arrival(strip.window.first_line, armed + beam_.margin() * 7 / 8));
  busy_until_ = in_flight_starts_at_ + beam_.lines(strip.window.lines) + beam_.margin();
  maybe_busy_until_ = busy_until_ + beam_.frame();
  if (beam_.arrival(strip.window.first_line, armed + beam_.margin() + speed_.command) < busy_until_)
    maybe_busy_until_ = {};
  const Instant if_missed = beam_.arrival(strip.window.first_line, armed + beam_.margin());
  const bool is_a_close_call = if_missed - beam_.frame() > armed - beam_.margin();
  const bool is_timed =
      link_.board().last_exchange().sent + speed_.lead <
      std::exchange(timed_if_asked_by_, is_a_close_call
                                            ? if_missed + beam_.lines(strip.window.lines) - beam_.margin()
                                            : Instant::max());
  const std::optional<Strip> previous = std::exchange(in_flight_, strip);
  const bool in_doubt = std::exchange(in_flight_in_doubt_, false);
  if (!previous) return std::nullopt;
  const CaptureReply reply(bytes, previous->window, previous->setting.packing);
  if (in_doubt && reply.kind() != ReplyKind::kFailed) {
    ++dropped_strips_;
    return CapturedStrip{*previous, std::nullopt};
  }
  if (!vouch_for(reply, *previous)) return CapturedStrip{*previous, std::nullopt};
  learn_speed(previous_end);
  const Instant start = start_by_its_reply(previous_start, *previous);
  // A board that arms late can pass the probe by chance. Many of its captures then run a frame after their
  // time, where a change of settings spoils them.
  constexpr double kMoreThanABusyHost = 0.3;
  late_share_ = std::lerp(late_share_, start > previous_start ? 1.0 : 0.0, 0.03);
  speed_.arms_late |= late_share_ > kMoreThanABusyHost;
  return CapturedStrip{*previous, reply, start, beam_.lines(1), is_timed};
}

Instant CaptureUnit::start_by_its_reply(Instant expected, const Strip& strip) const {
  // A capture that was armed as the beam came by may have caught it or missed it, whichever was expected.
  const Instant end = expected + beam_.lines(strip.window.lines);
  if (acted_at() < end - beam_.margin()) return expected - beam_.frame();
  const Instant asked =
      link_.board().last_exchange().sent + speed_.lead + speed_.copy(strip.bytes()) + speed_.command;
  const bool waited_a_frame =
      asked < end + beam_.frame() && acted_at() > end + beam_.frame() - beam_.margin();
  return waited_a_frame ? expected + beam_.frame() : expected;
}

bool CaptureUnit::vouch_for(const CaptureReply& reply, const Strip& strip) {
  if (reply.kind() == ReplyKind::kFailed) throw SignalChanged();
  if (reply.kind() == ReplyKind::kData) {
    bad_replies_in_a_row_ = 0;
    return true;
  }
  ++dropped_strips_;
  // The board may have restarted without a word, and then runs the new strip with its default settings.
  setting_.reset();
  in_flight_in_doubt_ = true;
  // The report of a lost signal is a short reply, which some firmware loses on the way.
  poll();
  if (++bad_replies_in_a_row_ < kPatience) return false;
  constexpr size_t kSmallestUseful = 1024;
  if (reply.kind() == ReplyKind::kOverflow && strip.bytes() > kSmallestUseful) {
    profile_.buffer_bytes = static_cast<int>(strip.bytes() / 2);
    throw SignalChanged();  // Starts afresh with strips that fit.
  }
  throw usb::Disconnected(fmt::format("{} captures in a row were not what was asked for", kPatience));
}

void CaptureUnit::learn_speed(Instant previous_end) {
  const usb::Exchange& exchange = link_.board().last_exchange();
  const auto bytes = static_cast<double>(exchange.data.size());
  constexpr double kEnoughToTime = 2000;
  if (bytes < kEnoughToTime || previous_end > exchange.sent + speed_.lead) return;
  // This reply did not have to wait for the beam. So any time beyond what the link's best rate explains is
  // the usual delay of the board or the bus, and we learn it.
  const double seconds_per_byte =
      std::max(to_seconds(exchange.data_done - exchange.sent - speed_.lead), 1e-4) / bytes;
  speed_.bytes_per_second = std::max(speed_.bytes_per_second, 1 / seconds_per_byte);
  const double extra = std::min(seconds_per_byte - 1 / speed_.bytes_per_second, 2e-6);
  speed_.copy_seconds_per_byte =
      std::lerp(speed_.copy_seconds_per_byte, extra, extra < speed_.copy_seconds_per_byte ? 0.3 : 0.15);
}

std::optional<CapturedStrip> CaptureUnit::abandon() {
  busy_until_ = now();
  const std::optional<Strip> strip = std::exchange(in_flight_, std::nullopt);
  if (!strip) return std::nullopt;
  return CapturedStrip{*strip, std::nullopt};
}

std::optional<CaptureReply> CaptureUnit::run_normal(const Strip& strip) {
  std::span<const uint8_t> bytes;
  link_.wait_out_press();
  if (const auto failure = link_.failure_of([&](Board& board) {
        bytes = board.capture_exactly(on_the_wire(strip.window), Buffering::kNormal, strip.bytes());
      })) {
    look_into(*failure);
    return std::nullopt;
  }
  may_be_stuck_ = false;
  const CaptureReply reply(bytes, strip.window, strip.setting.packing);
  if (!vouch_for(reply, strip)) return std::nullopt;
  return reply;
}

CaptureReply CaptureUnit::capture_now(const Strip& strip) {
  while (true) {
    apply(strip.setting);
    wait_out_early_arrivals(strip);
    if (const auto reply = run_normal(strip)) return *reply;
  }
}

CapturedStrip CaptureUnit::capture_timed(const Strip& strip) {
  const CaptureReply reply = capture_now(strip);
  const Instant armed = link_.board().last_exchange().sent + speed_.lead;
  return {strip, reply, beam_.arrival(strip.window.first_line, armed), beam_.lines(1)};
}

void CaptureUnit::settle_at(const Setting& setting) {
  apply(setting);
  link_.sleep_until(settled_at_);
}

std::pair<CaptureReply, Duration> CaptureUnit::capture_unsettled(const Strip& strip, Duration notice) {
  notice = std::max(notice, speed_.command + beam_.margin());
  const Duration head_start = notice + speed_.lead;
  link_.sleep_until(beam_.arrival(strip.window.first_line, now() + head_start) - head_start);
  const Instant earliest_change = now() + speed_.lead;
  apply(strip.setting);
  const auto reply = run_normal(strip);
  const CaptureReply data = reply ? *reply : capture_now(strip);
  return {data, acted_at() - speed_.copy(strip.bytes()) - earliest_change};
}

}  // namespace vgac
