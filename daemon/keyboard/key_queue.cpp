#include "daemon/keyboard/key_queue.hpp"

#include <algorithm>
#include <numeric>

namespace vgac::service {
namespace {

using Kind = KeyJob::Kind;
using Outcome = TypingOutcome::Kind;

/// More than the quickest keyboard gets through in the longest wait.
constexpr size_t kMostJobs = 4096;
constexpr size_t kMostWaitingItems = 4 * KeyboardLayout::kLongestText;
/// Single keys that follow each other more closely than this belong to one run.
constexpr Duration kPauseBetweenRuns = 1s;

/// In a few words, for the refusals that follow it.
std::string describe_loss(const TypingOutcome& outcome) {
  // Its own cause names the key, and this one is logged.
  if (outcome.kind == Outcome::kUntypeable)
    return "the device lacks a key that was sent, or the PC takes no such mouse";
  return outcome.kind == Outcome::kAbandoned ? "typing was called off, since " + outcome.cause
                                             : outcome.cause;
}

}  // namespace

bool KeyQueue::has_lapsed(const KeySource& sender, const Halt& halt) const {
  // One that can acknowledge keeps its halt itself, from one connection to the next.
  if (sender.can_acknowledge) return !hands_.contains(sender);
  return clock_.now() - halt.quiet_since >= (halt.awaits_the_rest ? kLongestOutage : kQuietToResume);
}

std::optional<std::string> KeyQueue::halt_of(const KeySource& source) const {
  const auto found = halts_.find(source.sender());
  if (found == halts_.end() || has_lapsed(found->first, found->second)) return std::nullopt;
  return found->second.cause;
}

bool KeyQueue::has_room_for(const KeyJob& job) const {
  const size_t items = std::accumulate(turns_.begin(), turns_.end(), job.size(),
                                       [](size_t sum, const Turn& turn) { return sum + turn.job.size(); });
  return turns_.size() < kMostJobs && items <= kMostWaitingItems;
}

std::optional<TypingOutcome> KeyQueue::refusal_of(const KeyJob& job) {
  if (const auto cause = halt_of(job.source)) return TypingOutcome{Outcome::kHalted, 0, *cause};
  Hands& hands = hands_[job.source];
  const std::string broken_by = std::exchange(hands.run_broken_by, {});
  if (!broken_by.empty() && clock_.now() - hands.single_key_at < kPauseBetweenRuns)
    return TypingOutcome{Outcome::kAbandoned, 0, broken_by};
  if (!has_room_for(job)) return TypingOutcome{Outcome::kBusy, 0, "too many keys were waiting"};
  return std::nullopt;
}

bool KeyQueue::add(KeyJob job) {
  charge_waiting_time();
  hear_from(job.source);
  if (!job.is_input()) return add_release(std::move(job));
  if (const auto refusal = refusal_of(job)) {
    note_loss(job.source, describe_loss(*refusal));
    ended_.push_back({std::move(job), *refusal});
    return false;
  }
  Hands& hands = hands_[job.source];
  hands.heard_at = clock_.now();
  if (job.is_live) hands.single_key_at = clock_.now();
  if (job.kind == Kind::kPress) hands.down.insert(job.key);
  // Input may yet be dropped, so only a release, which never is, takes a key out of the hands.
  if (job.kind == Kind::kStroke) add_release({.kind = Kind::kRelease, .source = job.source, .key = job.key});
  turns_.push_back({std::move(job), clock_.now()});
  return true;
}

// Only a release that has something to release is queued. So there are never more of them than presses, and
// they need no limit of their own.
bool KeyQueue::add_release(KeyJob job) {
  bool has_work = job.kind == Kind::kReleaseAll;
  if (const auto hands = hands_.find(job.source); hands != hands_.end()) {
    std::set<Usage>& down = hands->second.down;
    has_work |= job.kind == Kind::kRelease ? down.erase(job.key) > 0 : !std::exchange(down, {}).empty();
  }
  if (has_work) {
    turns_.push_back({std::move(job), clock_.now()});
  } else {
    ended_.push_back({std::move(job), {}});
  }
  return has_work;
}

KeyQueue::Turns::iterator KeyQueue::end_turn(Turns::iterator turn, TypingOutcome outcome) {
  ended_.push_back({std::move(turn->job), std::move(outcome)});
  return turns_.erase(turn);
}

void KeyQueue::halt(const KeySource& source, const std::string& cause, Turns::iterator later) {
  const KeySource sender = source.sender();
  // The first loss is the one that the person needs to hear of.
  if (!halt_of(source)) {
    halts_[sender] = {cause};
    new_halts_.push_back({sender, cause});
  }
  Halt& present = halts_[sender];
  present.quiet_since = clock_.now();
  while (later != turns_.end()) {
    const bool is_dropped = later->job.is_input() && later->job.source.sender() == sender;
    later = is_dropped ? end_turn(later, {Outcome::kHalted, 0, present.cause}) : std::next(later);
  }
  for (const auto& [holder, hands] : hands_) {
    if (holder.sender() != sender || hands.down.empty()) continue;
    // A WebSocket that holds a key has not finished, however long it is silent.
    present.awaits_the_rest |= holder.connection != 0;
    add_release({.kind = Kind::kReleaseOwn, .source = holder});
  }
}

void KeyQueue::note_loss(const KeySource& source, const std::string& cause) {
  hands_[source].heard_at = clock_.now();
  if (const auto first_cause = halt_of(source)) halts_[source.sender()] = {*first_cause, clock_.now()};
  halt(source, cause, turns_.end());
}

void KeyQueue::doubt_since(Instant since, const std::string& cause) {
  for (const auto& [source, hands] : hands_) {
    if (hands.sent_at > since) halt(source, "the last keys may not have arrived: " + cause, first_waiting());
  }
}

const KeyQueue::Turn* KeyQueue::begin_turn() {
  expire();
  is_running_ = !turns_.empty();
  return is_running_ ? &turns_.front() : nullptr;
}

void KeyQueue::finish(TypingOutcome outcome) {
  charge_waiting_time();
  is_running_ = false;
  const Turn& turn = turns_.front();
  const KeySource source = turn.job.source;
  if (outcome.kind == Outcome::kAbandoned)
    outcome.cause = turn.called_off.empty() ? "its client had left" : turn.called_off;
  if (const auto hands = hands_.find(source);
      hands != hands_.end() && turn.job.is_input() && outcome.sent > 0)
    hands->second.sent_at = clock_.now();
  // A request that is refused for what it says is answered like any wrong request, and has lost nothing.
  const bool is_wrong_request = outcome.kind == Outcome::kUntypeable && source.connection == 0;
  const bool is_loss =
      outcome.kind != Outcome::kDone && !is_wrong_request && turn.job.kind != Kind::kReleaseAll;
  const auto later = end_turn(turns_.begin(), outcome);
  if (is_loss) halt(source, describe_loss(outcome), later);
}

void KeyQueue::charge_waiting_time() {
  const Duration passed = clock_.now() - std::exchange(charged_until_, clock_.now());
  if (!is_running_) return;
  const KeyJob& running = turns_.front().job;
  for (auto turn = first_waiting(); turn != turns_.end(); ++turn) {
    if (running.is_paste() || running.source.sender() != turn->job.source.sender())
      turn->behind_others += passed;
  }
}

void KeyQueue::end_unattended_typing() {
  const std::string cause = "its client had been silent for 4 s";
  const auto is_unattended = [&](const Turn& turn) {
    const auto hands = hands_.find(turn.job.source);
    return turn.job.is_input() && turn.job.source.can_acknowledge && hands != hands_.end() &&
           clock_.now() - hands->second.heard_at > kLongestSilenceWhileTyping;
  };
  if (is_running_ && turns_.front().called_off.empty() && is_unattended(turns_.front()))
    turns_.front().called_off = cause;
  for (Turns::iterator turn;
       (turn = std::find_if(first_waiting(), turns_.end(), is_unattended)) != turns_.end();) {
    const KeySource source = turn->job.source;
    const TypingOutcome outcome{Outcome::kAbandoned, 0, cause};
    halt(source, describe_loss(outcome), end_turn(turn, outcome));
  }
}

void KeyQueue::expire() {
  charge_waiting_time();
  end_unattended_typing();
  const Instant now = clock_.now();
  const auto is_late = [&](const Turn& turn) {
    return turn.job.is_live && turn.job.is_input() &&
           (turn.behind_others > kLongestWaitBehindOthers || now - turn.queued_at > kLongestWait);
  };
  for (Turns::iterator late; (late = std::find_if(first_waiting(), turns_.end(), is_late)) != turns_.end();) {
    const KeySource source = late->job.source;
    const std::string cause = late->behind_others > kLongestWaitBehindOthers
                                  ? "a key had waited for 1 s behind a text or another client's keys"
                                  : "a key had waited for 10 s, since keys came faster than the PC took them";
    halt(source, cause, end_turn(late, {Outcome::kBusy, 0, cause}));
  }
  for (const auto& [source, hands] : hands_) {
    if (!hands.down.empty() && now - hands.heard_at > kLongestSilence)
      halt(source, "a held key was released, since its client had been silent for 2 s", turns_.end());
  }
  std::erase_if(halts_, [&](const auto& entry) { return has_lapsed(entry.first, entry.second); });
  // Requests never hang up, so they are forgotten when nothing about them matters any more.
  std::erase_if(hands_, [&](const auto& entry) {
    return turns_.empty() && entry.first.connection == 0 &&
           now - std::max(entry.second.heard_at, entry.second.sent_at) > kLongestWait;
  });
}

void KeyQueue::hear_from(const KeySource& source) {
  if (const auto hands = hands_.find(source); hands != hands_.end()) hands->second.heard_at = clock_.now();
}

void KeyQueue::hang_up(const KeySource& source, bool broke) {
  const bool held_keys = add_release({.kind = Kind::kReleaseOwn, .source = source});
  hands_.erase(source);
  // Such a client knows which of its keys were confirmed. Any other may have lost even its first ones.
  if (source.can_acknowledge) return;
  if (broke) {
    halt(source, "a WebSocket ended without its closing frame, and keys may have been lost with it",
         turns_.end());
    halts_[source.sender()].awaits_the_rest = true;
  } else if (held_keys) {
    halt(source, "a WebSocket was closed with a key held", turns_.end());
  }
}

void KeyQueue::call_off(const std::string& cause) {
  const TypingOutcome outcome{Outcome::kAbandoned, 0, cause};
  if (is_running_) turns_.front().called_off = cause;
  std::set<KeySource> losers;
  for (auto turn = first_waiting(); turn != turns_.end();) {
    if (turn->job.is_input()) losers.insert(turn->job.source);
    turn = turn->job.is_input() ? end_turn(turn, outcome) : std::next(turn);
  }
  for (const auto& [source, hands] : hands_) {
    if (!hands.down.empty()) losers.insert(source);
  }
  for (const KeySource& source : losers) halt(source, describe_loss(outcome), turns_.end());
}

void KeyQueue::break_runs(const std::string& cause, const std::string& spared_address) {
  for (auto& [source, hands] : hands_) {
    if (source != KeySource{spared_address}) hands.run_broken_by = cause;
  }
}

bool KeyQueue::holds_keys() const {
  return std::ranges::any_of(hands_, [](const auto& entry) { return !entry.second.down.empty(); });
}

}  // namespace vgac::service
