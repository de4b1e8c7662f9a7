#include "daemon/keyboard/keyboard.hpp"

#include <spdlog/spdlog.h>

namespace vgac::service {
namespace {

using Kind = KeyJob::Kind;
using Outcome = TypingOutcome::Kind;

constexpr Duration kBetweenTaps = 100ms;
/// While it taps, the keyboard looks at the clock at least so often.
constexpr Duration kTimeBetweenLooks = 20ms;
constexpr const char* kStopping = "the daemon is stopping";

std::string name_of(const KeySource& sender) {
  return (sender.can_acknowledge ? "a page at " : "") +
         (sender.address.empty() ? "the Unix socket" : sender.address);
}

}  // namespace

Keyboard::Keyboard(KeyboardOpener open, Clock& clock, std::function<void()> before_a_key,
                   std::filesystem::path button_note)
    : clock_(clock),
      before_a_key_(std::move(before_a_key)),
      typist_(std::move(open), clock, *this, std::move(button_note)),
      state_{.problem = typist_.problem()} {}

void Keyboard::change_queue(const std::function<void()>& change) {
  std::unique_lock lock(mutex_);
  change();
  const std::vector<KeyQueue::Ended> ended = queue_.take_ended();
  const std::vector<KeyQueue::NewHalt> halts = queue_.take_new_halts();
  const auto listeners = halts.empty() ? decltype(listeners_)() : listeners_;
  lock.unlock();
  changed_.notify_all();
  for (const auto& [job, outcome] : ended) job.done(outcome);
  for (const auto& [sender, cause] : halts) {
    spdlog::warn("keys from {} are refused: {}", name_of(sender), cause);
    for (const auto& [source, tell] : listeners) {
      if (source.sender() == sender) tell(cause);
    }
  }
}

void Keyboard::add(KeyJob job) {
  change_queue([&] {
    const bool is_input = job.is_input();
    if (job.is_for_the_mouse()) job.motion = moves_.take_with(job.source, job.motion);
    if (queue_.add(std::move(job)) && is_input && !tappings_.empty()) tappings_.back().is_called_off = true;
    if (is_stopping_) queue_.call_off(kStopping);
  });
}

void Keyboard::move(const KeySource& source, const Motion& motion) {
  change_queue([&] { moves_.add(source, motion); });
}

void Keyboard::tap(KeyJob job, Duration length, TapPace pace) {
  change_queue([&] {
    if (!tappings_.empty()) tappings_.back().is_called_off = true;
    tappings_.push_back({std::move(job), std::move(pace), clock_.now() + length, clock_.now(), is_stopping_});
  });
}

void Keyboard::reset(std::function<void(const TypingOutcome&)> done) {
  change_queue([&] {
    if (!tappings_.empty()) tappings_.back().is_called_off = true;
    queue_.call_off("somebody stopped it");
    queue_.add({.kind = Kind::kReleaseAll, .done = std::move(done)});
  });
}

void Keyboard::call_off_and_release(const std::string& cause) {
  // An idle keyboard has nothing to release, and a press must not wait for its look at a dead dongle.
  if (!queue_.is_empty() || queue_.holds_keys() || !tappings_.empty()) ++releases_asked_;
  queue_.call_off(cause);
}

void Keyboard::before_a_press(const std::string& presser_address) {
  const std::string cause = "the power or reset button was pressed";
  change_queue([&] {
    call_off_and_release(cause);
    queue_.break_runs(cause, presser_address);
  });
}

void Keyboard::before_a_pause() {
  change_queue([&] { call_off_and_release("the daemon was suspended"); });
}

void Keyboard::await_release() {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, 1s, [&] { return releases_done_ == releases_asked_; });
}

bool Keyboard::interrupt(const std::function<void()>& work) {
  constexpr Duration kTimeToBeFound = 3s;
  std::unique_lock serving(serving_, std::defer_lock);
  // The system's clock, since older thread sanitizers do not see a lock that is timed by the steady one.
  if (state().busy || !serving.try_lock_until(std::chrono::system_clock::now() + kLongestFetch + 2s))
    throw Error("that would interrupt the keyboard, which is typing; try again when it has ended");
  const bool was_online = state().online && typist_.check();
  typist_.close("the gadget is being plugged in anew");
  work();
  const Instant deadline = clock_.now() + kTimeToBeFound;
  while (was_online && !typist_.check() && clock_.now() < deadline) clock_.sleep_for(100ms);
  take_stock();
  const std::scoped_lock lock(mutex_);
  state_.awaits_a_reset |= was_online && !state_.online;
  return !state_.awaits_a_reset;
}

void Keyboard::stop() {
  change_queue([&] {
    is_stopping_ = true;
    if (!tappings_.empty()) tappings_.back().is_called_off = true;
    call_off_and_release(kStopping);
  });
}

void Keyboard::listen(const KeySource& source, const HaltListener& tell) {
  std::unique_lock lock(mutex_);
  listeners_[source] = tell;
  const auto cause = queue_.halt_of(source);
  lock.unlock();
  if (cause) tell(*cause);
}

void Keyboard::note_loss(const KeySource& source, const std::string& cause) {
  change_queue([&] { queue_.note_loss(source, cause); });
}

std::optional<std::string> Keyboard::halt_of(const KeySource& source) const {
  const std::scoped_lock lock(mutex_);
  return queue_.halt_of(source);
}

void Keyboard::acknowledge(const KeySource& source) {
  change_queue([&] { queue_.acknowledge(source); });
}

void Keyboard::hear_from(const KeySource& source) {
  const std::scoped_lock lock(mutex_);
  queue_.hear_from(source);
}

void Keyboard::hang_up(const KeySource& source, bool broke) {
  change_queue([&] {
    listeners_.erase(source);
    moves_.forget(source);
    queue_.hang_up(source, broke);
  });
}

Keyboard::State Keyboard::state() const {
  const std::scoped_lock lock(mutex_);
  return state_;
}

bool Keyboard::still_taps(const Tapping& tapping) const {
  if (clock_.now() >= tapping.end || !tapping.job.is_wanted()) return false;
  const std::scoped_lock lock(mutex_);
  return !tapping.is_called_off;
}

bool Keyboard::may_wait(Duration waited) {
  bool is_hurried = false;
  change_queue([&] {
    queue_.expire();
    is_hurried = is_stopping_ || releases_done_ != releases_asked_;
  });
  if (is_hurried) return waited < kHurriedFetch;
  return waited < kLongestFetch || (tapped_ != nullptr && still_taps(*tapped_));
}

bool Keyboard::may_go_on(size_t sent) {
  bool is_called_off = false;
  bool has_progressed = false;
  change_queue([&] {
    queue_.expire();
    is_called_off = turn_ != nullptr ? !turn_->called_off.empty() : releases_done_ != releases_asked_;
    has_progressed = turn_ != nullptr && std::exchange(state_.sent, sent) != sent;
  });
  if (has_progressed) turn_->job.on_progress(sent);
  if (has_progressed && sent < turn_->job.size()) before_a_key_();
  return !is_called_off && (turn_ != nullptr ? turn_->job.is_wanted() : still_taps(*tapped_));
}

TypingOutcome Keyboard::type(const KeyJob& job, Instant queued_at) {
  if (job.is_input() && typist_.has_been_offline_since(queued_at))
    return {Outcome::kOffline, 0, typist_.problem()};
  if (job.is_input()) before_a_key_();
  TypingOutcome moved = job.motion.is_empty() ? TypingOutcome() : typist_.move(job.motion);
  // A button must go up wherever the pointer is, and down only where it was meant to.
  if (moved.kind != Outcome::kDone && job.is_input()) return moved;
  switch (job.kind) {
    case Kind::kMotion: return moved;
    case Kind::kPress: return typist_.press(job.source, job.key);
    case Kind::kStroke: return typist_.stroke(job.source, job.key);
    case Kind::kSequence: return typist_.send(job.sequence);
    case Kind::kRelease: return typist_.release(job.source, job.key);
    case Kind::kReleaseOwn: return typist_.release(job.source, std::nullopt);
    case Kind::kReleaseAll: break;
  }
  typist_.lift_all();
  return {typist_.check() ? Outcome::kDone : Outcome::kOffline, 0, typist_.problem()};
}

void Keyboard::take_stock() {
  const std::string& problem = typist_.problem();
  change_queue([&] {
    if (const auto doubt = typist_.take_doubt()) queue_.doubt_since(doubt->since, doubt->cause);
    if (problem != state_.problem)
      problem.empty() ? spdlog::info("the keyboard is ready") : spdlog::warn("no keyboard: {}", problem);
    state_ = {problem.empty(),
              false,
              problem,
              typist_.leds(),
              0,
              0,
              typist_.mice(),
              state_.awaits_a_reset && !problem.empty()};
  });
}

bool Keyboard::release_if_asked() {
  std::unique_lock lock(mutex_);
  const uint64_t asked = releases_asked_;
  if (asked == releases_done_) return false;
  lock.unlock();
  typist_.lift_all();
  change_queue([&] { releases_done_ = asked; });
  return true;
}

bool Keyboard::serve_turn() {
  change_queue([&] {
    turn_ = queue_.begin_turn();
    if (turn_ == nullptr || turn_->job.size() <= 1) return;
    state_.busy = true;
    state_.total = turn_->job.size();
  });
  if (turn_ == nullptr) return false;
  const TypingOutcome outcome = type(turn_->job, turn_->queued_at);
  turn_ = nullptr;
  // The state comes first, so that a client which hears of the end finds it up to date.
  take_stock();
  change_queue([&] { queue_.finish(outcome); });
  return true;
}

bool Keyboard::serve_tapping() {
  std::unique_lock lock(mutex_);
  if (tappings_.empty()) return false;
  Tapping& tapping = tappings_.front();
  lock.unlock();
  TypingOutcome& sum = tapping.sum;
  TypingOutcome& refusal = tapping.last_refusal;
  if (still_taps(tapping)) {
    const Instant began = clock_.now();
    const bool is_held_back = tapping.pace.holds_back && tapping.pace.holds_back();
    if (began < tapping.next_at + (is_held_back ? kLongestHoldBack - kTimeBetweenLooks : 0s)) return false;
    tapped_ = &tapping;
    const TypingOutcome round = typist_.send(tapping.job.sequence);
    tapped_ = nullptr;
    sum.sent += round.sent;
    // A restarting PC is offline for many rounds. A round that broke off midway is what is worth telling.
    if (round.kind == Outcome::kFailed) sum.cause = round.cause;
    refusal = round.kind == Outcome::kOffline || round.kind == Outcome::kUntypeable ? round : refusal;
    tapping.next_at = std::max(clock_.now() + kBetweenTaps, began + tapping.pace.interval);
    return true;
  }
  tapping.job.done(sum.sent == 0 && sum.cause.empty() ? refusal : sum);
  lock.lock();
  tappings_.pop_front();
  return true;
}

bool Keyboard::serve_moves() {
  std::unique_lock lock(mutex_);
  const Motion before = queue_.is_empty() ? moves_.take() : Motion();
  lock.unlock();
  if (before.is_empty()) return false;
  Motion rest = before;
  typist_.nudge(rest);
  lock.lock();
  moves_.put_back(rest);
  return rest != before;
}

bool Keyboard::serve_once() {
  const std::scoped_lock serving(serving_);
  if (release_if_asked()) return true;
  typist_.keep_in_touch();
  take_stock();
  return release_if_asked() || serve_turn() || serve_tapping() || serve_moves();
}

void Keyboard::serve() try {
  while (true) {
    const bool has_worked = serve_once();
    std::unique_lock lock(mutex_);
    const bool has_work = !queue_.is_empty() || releases_done_ != releases_asked_;
    if (is_stopping_ && !has_work && tappings_.empty()) return;
    const bool is_idle = tappings_.empty() && moves_.is_empty();
    if (!has_worked && !has_work) changed_.wait_for(lock, is_idle ? 100ms : 10ms);
  }
} catch (...) {
  const std::scoped_lock serving(serving_);
  turn_ = nullptr;
  tapped_ = nullptr;
  stop();
  release_if_asked();
  throw;
}

}  // namespace vgac::service
