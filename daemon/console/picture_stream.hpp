#pragma once

#include <list>

#include "daemon/console/scene.hpp"
#include "daemon/server/http.hpp"
#include "daemon/work/work_queue.hpp"

namespace vgac::service {

/// Pushes the picture, its text and the daemon's state together, as an *update* from the scene that a
/// follower has to the present one. As in CellStream, a follower confirms each update, and a slow link skips
/// scenes. It encodes on a thread of its own, and any thread may call it.
class PictureStream {
 public:
  /// In bytes. This lets a person's typing flow at a round trip of a second.
  static constexpr size_t kMostUnconfirmed = 8000;

  /// `guard` runs each job at once, on the stream's thread, and catches what that throws.
  explicit PictureStream(Defer guard) : guard_(std::move(guard)) {}

  /// `status` gives the fields that do not come from the screen. It is set before the first follower comes.
  void take_status_from(std::function<nlohmann::json()> status) { status_ = std::move(status); }
  void add_follower(const SharedReply& socket);
  /// It has got its oldest unconfirmed update.
  void confirm(const SharedReply& socket);
  /// For a client without a WebSocket: answers with `first_message` and one update from the scene with that
  /// id.
  void add_poll(const SharedReply& reply, const std::string& scene_id, std::string first_message);
  void take(const Reading& reading);
  void drain() { work_.drain(); }

 private:
  struct Follower {
    SharedReply reply;
    /// Null until it has one.
    SharedScene scene;
    long sent_at = ticks_now();
    /// Its next update waits until this tick, if the last ones have cost much.
    long paid_until = 0;
    /// The size of each update.
    std::deque<size_t> unconfirmed;
    /// Only a poll has one.
    std::optional<std::string> first_message;
  };

  void add(Follower follower);
  void wake();
  /// Those who can take an update and are owed one, each as it was before. They count as having `scene`.
  std::vector<Follower> take_due_followers(const SharedScene& scene);
  void serve();
  void send(const Follower& follower, const Scene& scene, const SceneUpdate& update, long live_at);

  Defer guard_;
  std::function<nlohmann::json()> status_;
  std::mutex mutex_;
  std::list<Follower> followers_;
  SceneMaker maker_;
  /// The last scenes that polls were given, which they will name next.
  std::deque<SharedScene> polled_;
  /// Last, since its jobs use the rest.
  WorkQueue work_;
};

}  // namespace vgac::service
