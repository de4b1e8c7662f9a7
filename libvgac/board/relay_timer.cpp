#include "libvgac/board/relay_timer.hpp"

namespace vgac {
namespace {

/// No capture starts this near the end of a press, since it might hold up the release.
constexpr Duration kQuietBeforeRelease = 60ms;
constexpr Duration kTolerance = 50ms;

}  // namespace

Relays::Ticket RelayTimer::press(int relay, Duration length, StillWanted still_wanted) {
  const std::scoped_lock lock(mutex_);
  if (!attached_) return {Refusal::kNoBoard};
  if (!state_.available) return {Refusal::kNoRelays};
  if (state_.busy) return {Refusal::kBusy};
  state_.busy = relay;
  current_ = {.id = ++state_.presses, .relay = relay, .asked = length};
  still_wanted_ = std::move(still_wanted);
  letting_go_ = false;
  return {.id = current_.id};
}

void RelayTimer::let_go(uint64_t id) {
  const std::scoped_lock lock(mutex_);
  if (id == current_.id) letting_go_ = true;
}

Relays::State RelayTimer::state() const {
  const std::scoped_lock lock(mutex_);
  return state_;
}

void RelayTimer::attach(bool has_relays, Instant now) {
  finish(now);
  const std::scoped_lock lock(mutex_);
  attached_ = true;
  state_.available = has_relays;
}

void RelayTimer::detach(bool unplugged, Instant now) {
  {
    const std::scoped_lock lock(mutex_);
    attached_ = state_.available = false;
  }
  // A press that has not begun is dropped: it must not surprise anybody when the board returns.
  if (unplugged || !closed_at_) finish(now);
}

bool RelayTimer::suspend() {
  const std::scoped_lock lock(mutex_);
  if (!state_.busy) attached_ = state_.available = false;
  return !state_.busy;
}

void RelayTimer::serve(Link& link) {
  std::unique_lock lock(mutex_);
  if (!state_.busy) return;
  const PressReport press = current_;
  letting_go_ = letting_go_ || (still_wanted_ && !still_wanted_(closed()));
  const bool letting_go = letting_go_;
  lock.unlock();
  if (!letting_go) wanted_at_ = link.clock().now();
  if (letting_go && !closed_at_) {
    finish(link.clock().now());
    return;
  }
  if (!closed_at_) close(link, press.relay);
  const Instant due = closed_at_.value_or(Instant()) + press.asked;
  if (letting_go || link.recoveries() != recoveries_at_close_) {
    open(link);
  } else if (link.clock().now() + kQuietBeforeRelease >= due) {
    link.clock().sleep_until(due);
    open(link);
  }
}

void RelayTimer::shut_down(Link& link) {
  detach(false, link.clock().now());
  link.set_hooks({});
  if (closed_at_) open(link);
}

void RelayTimer::close(Link& link, int relay) {
  link.board().set_hurried(true);
  recoveries_at_close_ = link.recoveries();
  closed_at_ = link.clock().now();
  // Once only. If the status is lost the relay may have closed all the same, and a retry would press twice.
  if (!link.try_once([&](Board& board) { board.set_relay(relay, true); })) return;
  // Only a press can show that the firmware numbers its relays otherwise than we think.
  bool confirmed = true;
  link.failure_of([&](Board& board) { confirmed = board.relay_states()[relay == 0 ? 0 : 1]; });
  const std::scoped_lock lock(mutex_);
  current_.unconfirmed = !confirmed;
}

void RelayTimer::open(Link& link) {
  link.insist([&](Board& board) { board.set_relay(current_.relay, false); });
  link.board().set_hurried(false);
  finish(link.board().last_exchange().sent);
}

void RelayTimer::finish(Instant now) {
  const std::scoped_lock lock(mutex_);
  if (!state_.busy) return;
  current_.held = now - closed_at_.value_or(now);
  const bool let_go_late =
      closed_at_ && now - wanted_at_ > kTolerance && (letting_go_ || (still_wanted_ && !still_wanted_(true)));
  if (current_.held > current_.asked + kTolerance || let_go_late) {
    current_.outcome = PressReport::Outcome::kOverran;
    ++state_.overruns;
  } else if (!closed_at_ || (current_.held < current_.asked && !letting_go_)) {
    current_.outcome = PressReport::Outcome::kCutShort;
  }
  state_.last = current_;
  state_.busy.reset();
  still_wanted_ = nullptr;
  closed_at_.reset();
}

}  // namespace vgac
