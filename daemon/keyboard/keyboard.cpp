#include "daemon/keyboard/keyboard.hpp"

#include <spdlog/spdlog.h>

#include <future>
#include <numeric>

namespace vgac::service {
namespace {

using Kind = TypingOutcome::Kind;

constexpr size_t kMostJobs = 256;
constexpr size_t kMostWaitingKeys = 4 * KeyboardLayout::kLongestText;
constexpr Duration kBetweenTaps = 100ms;

}  // namespace

Keyboard::Keyboard(KeyboardOpener open)
    : typist_(std::move(open), clock_), state_{.problem = typist_.problem()} {}

void Keyboard::stop() {
  ++resets_;
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_one();
  if (thread_.joinable()) thread_.join();
}

void Keyboard::release_before_a_pause() {
  const auto released = std::make_shared<std::promise<void>>();
  reset([released](const TypingOutcome&) { released->set_value(); });
  released->get_future().wait_for(2s);
}

void Keyboard::add(Job job) {
  std::unique_lock lock(mutex_);
  const size_t waiting = std::accumulate(jobs_.begin(), jobs_.end(), job.weight,
                                         [](size_t sum, const Job& other) { return sum + other.weight; });
  if (jobs_.size() < kMostJobs && waiting <= kMostWaitingKeys) {
    jobs_.push_back(std::move(job));
    wake_.notify_one();
    return;
  }
  lock.unlock();
  job.done({Kind::kBusy});
}

KeySequence Keyboard::revocable(KeySequence sequence) {
  sequence.is_wanted = [this, resets = resets_.load(), is_wanted = sequence.is_wanted] {
    return resets == resets_ && is_wanted();
  };
  return sequence;
}

void Keyboard::send(KeySequence sequence, Done done) {
  const size_t weight = sequence.items.size();
  add({[this, sequence = revocable(std::move(sequence))] { return typist_.send(sequence); }, std::move(done),
       weight});
}

void Keyboard::repeat(KeySequence sequence, Duration length, Done done) {
  const auto work = [this, sequence = revocable(std::move(sequence)), end = clock_.now() + length] {
    size_t sent = 0;
    while (clock_.now() < end && sequence.is_wanted()) {
      sent += typist_.send(sequence).sent;
      std::unique_lock lock(mutex_);
      if (wake_.wait_for(lock, kBetweenTaps, [&] { return !jobs_.empty(); })) break;
    }
    return TypingOutcome{sent == 0 && !typist_.problem().empty() ? Kind::kOffline : Kind::kDone, sent,
                         typist_.problem()};
  };
  add({work, std::move(done)});
}

void Keyboard::set_key(Owner owner, Usage key, bool down, Done done) {
  const auto work = [this, owner, key, down, too_late = clock_.now() + kLatestPress] {
    if (down && clock_.now() > too_late) return TypingOutcome{Kind::kBusy};
    {
      const std::scoped_lock lock(mutex_);
      owners_[owner] = clock_.now();
    }
    return typist_.set_key(owner, key, down);
  };
  add({work, std::move(done)});
}

void Keyboard::hear_from(Owner owner) {
  const std::scoped_lock lock(mutex_);
  if (owners_.contains(owner)) owners_[owner] = clock_.now();
}

void Keyboard::release(Owner owner) {
  {
    const std::scoped_lock lock(mutex_);
    if (!owners_.contains(owner) && jobs_.empty()) return;
  }
  const auto work = [this, owner] {
    typist_.release(owner);
    return TypingOutcome{};
  };
  add({work, [](const TypingOutcome&) {}});
}

void Keyboard::reset(Done done) {
  ++resets_;
  const auto work = [this] {
    typist_.release_all();
    return TypingOutcome{typist_.check() ? Kind::kDone : Kind::kOffline, 0, typist_.problem()};
  };
  add({work, std::move(done)});
}

Keyboard::State Keyboard::state() const {
  const std::scoped_lock lock(mutex_);
  return state_;
}

void Keyboard::release_silent_owners() {
  std::vector<Owner> silent;
  {
    const std::scoped_lock lock(mutex_);
    for (const auto& [owner, heard_at] : owners_) {
      if (clock_.now() - heard_at > kLongestSilence) silent.push_back(owner);
    }
    for (const Owner owner : silent) owners_.erase(owner);
  }
  for (const Owner owner : silent) typist_.release(owner);
}

void Keyboard::note_state(bool busy) {
  const std::string& problem = typist_.problem();
  const std::scoped_lock lock(mutex_);
  if (problem != state_.problem)
    problem.empty() ? spdlog::info("the keyboard is ready") : spdlog::warn("no keyboard: {}", problem);
  state_ = {problem.empty(), busy, problem, typist_.leds()};
}

void Keyboard::serve() {
  while (true) {
    release_silent_owners();
    typist_.keep_in_touch();
    note_state(false);
    std::unique_lock lock(mutex_);
    wake_.wait_for(lock, 100ms, [&] { return stopping_ || !jobs_.empty(); });
    if (stopping_) break;
    if (jobs_.empty()) continue;
    const Job job = std::move(jobs_.front());
    jobs_.pop_front();
    lock.unlock();
    note_state(job.weight > 1);
    const TypingOutcome outcome = job.work();
    note_state(false);
    job.done(outcome);
  }
  typist_.release_all();
}

}  // namespace vgac::service
