#include "daemon/console/picture_stream.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <numeric>

#include "daemon/console/cell_stream.hpp"
#include "net/base64.hpp"

namespace vgac::service {
namespace {

/// A scroll in a fast mode is corrected several times in its first moments, and sending each step would cost
/// more than the scroll. So updates are paced to a rate, after a first burst, but never slower than a moving
/// picture changes.
long paid_until(long before, size_t bytes, long now) {
  constexpr long kBytesAMillisecond = 6;
  constexpr long kBurst = 1500;
  constexpr long kLongestWait = 250;
  return std::min(std::max(before, now - kBurst) + static_cast<long>(bytes) / kBytesAMillisecond,
                  now + kLongestWait);
}

}  // namespace

void PictureStream::add_follower(const SharedReply& socket) { add({.reply = socket}); }

void PictureStream::add_poll(const SharedReply& reply, const std::string& scene_id,
                             std::string first_message) {
  // A poll spends a round trip between two answers, so it must not wait for a whole heartbeat.
  Follower poll{.reply = reply,
                .sent_at = ticks_now() - CellStream::kHeartbeat / 2ms,
                .first_message = std::move(first_message)};
  {
    const std::scoped_lock lock(mutex_);
    if (const auto known = std::ranges::find(polled_, scene_id, &Scene::id); known != polled_.end())
      poll.scene = *known;
  }
  add(std::move(poll));
}

void PictureStream::add(Follower follower) {
  const std::scoped_lock lock(mutex_);
  followers_.push_back(std::move(follower));
  wake();
}

void PictureStream::confirm(const SharedReply& socket) {
  const std::scoped_lock lock(mutex_);
  const auto follower = std::ranges::find(followers_, socket, &Follower::reply);
  if (follower == followers_.end() || follower->unconfirmed.empty()) return;
  follower->unconfirmed.pop_front();
  wake();
}

void PictureStream::take(const Reading& reading) {
  const std::scoped_lock lock(mutex_);
  maker_.take(reading, ticks_now());
  followers_.remove_if([](const Follower& follower) { return !follower.reply->is_open(); });
  if (!followers_.empty()) wake();
}

// One job that has yet to begin covers all that happens until then.
void PictureStream::wake() {
  work_.add([this] { guard_([this] { serve(); }); }, 2);
}

std::vector<PictureStream::Follower> PictureStream::take_due_followers(const SharedScene& scene) {
  constexpr size_t kMostPolledScenes = 8;
  std::vector<Follower> due;
  for (auto next = followers_.begin(); next != followers_.end();) {
    const auto follower = next++;
    if (std::reduce(follower->unconfirmed.begin(), follower->unconfirmed.end()) >= kMostUnconfirmed ||
        ticks_now() < follower->paid_until ||
        (follower->scene == scene && ticks_now() - follower->sent_at < CellStream::kHeartbeat / 1ms))
      continue;
    due.push_back(*follower);
    follower->scene = scene;
    follower->sent_at = ticks_now();
    if (!follower->first_message) continue;
    followers_.erase(follower);
    if (polled_.empty() || polled_.back() != scene) polled_.push_back(scene);
    if (polled_.size() > kMostPolledScenes) polled_.pop_front();
  }
  return due;
}

void PictureStream::serve() {
  const nlohmann::json status = status_();
  std::unique_lock lock(mutex_);
  const SharedScene scene = maker_.present_scene(status, ticks_now());
  const long live_at = maker_.live_at();
  const std::vector<Follower> due = take_due_followers(scene);
  lock.unlock();
  // Most followers have the same scene, and share the work.
  std::map<SharedScene, SceneUpdate> updates;
  for (const Follower& follower : due) {
    answering(*follower.reply, [&] {
      const auto update = updates.try_emplace(follower.scene, follower.scene.get(), *scene).first;
      send(follower, *scene, update->second, live_at);
    });
  }
}

void PictureStream::send(const Follower& follower, const Scene& scene, const SceneUpdate& update,
                         long live_at) {
  std::vector<std::string> messages;
  messages.reserve(update.patches.size() + 1);
  for (const Patch& patch : update.patches)
    messages.push_back(
        socket_message("patch", {{"x", patch.left}, {"y", patch.top}, {"png", net::to_base64(patch.png)}}));
  nlohmann::json fields = update.fields;
  const long now = ticks_now();
  fields.update({{"tick", now}, {"age", now - live_at}});
  if (follower.first_message) fields["id"] = scene.id;
  messages.push_back(socket_message("screen", fields));
  if (follower.first_message) {
    const std::string lines = fmt::format("{}\n{}\n", *follower.first_message, fmt::join(messages, "\n"));
    return follower.reply->send({200, "application/x-ndjson", shared(lines), {}});
  }
  const std::scoped_lock lock(mutex_);
  const auto listed = std::ranges::find(followers_, follower.reply, &Follower::reply);
  if (listed == followers_.end()) return;
  size_t& size = listed->unconfirmed.emplace_back();
  for (std::string& message : messages) {
    size += message.size();
    follower.reply->append(std::move(message));
  }
  listed->paid_until = paid_until(listed->paid_until, size, now);
}

}  // namespace vgac::service
