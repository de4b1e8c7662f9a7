#pragma once

#include <atomic>
#include <deque>

#include "libvgac/board/relay_timer.hpp"
#include "libvgac/driver/connection.hpp"
#include "libvgac/driver/reporter.hpp"
#include "libvgac/driver/settings.hpp"

namespace vgac {

struct KeptPicture;

/// What a Driver is made of; see there. The daemon uses it directly, since it also has tasks that talk to the
/// board.
class DriverCore {
 public:
  /// Work that needs the board to itself. It gets null if there is no board.
  using Task = std::function<void(Connection*)>;

  DriverCore(usb::Bus& bus, Clock& clock, DriverSettings settings, Observer& observer);
  ~DriverCore();

  void run(Instant until = Instant::max());
  void stop() { stopping_ = true; }

  Relays& relays() { return relays_; }
  /// For tasks only. Refuses presses until the board is opened anew; false, and no effect, if one is under
  /// way.
  bool suspend_relays() { return relays_.suspend(); }
  /// Runs the task between two strips.
  void post(Task task);
  void recalibrate();
  void set_bias(std::optional<uint8_t> bias);

  /// Why the last attempt to use a device failed, with what crossed the pipes. For tasks only.
  struct FailedProbe {
    usb::DeviceInfo device;
    std::string cause;
    std::vector<usb::RawExchange> exchanges;
  };
  [[nodiscard]] const std::optional<FailedProbe>& failed_probe() const { return failed_probe_; }

 private:
  class Stopped : public std::exception {};

  void tick();
  void wait(Duration span);
  /// Returns how long to wait before the next try.
  Duration try_board();
  usb::DeviceInfo find_board();
  void serve_and_release(Link& link);
  void serve(Link& link);
  void follow_signal(Connection& connection);
  Sync await_sync(Connection& connection);
  [[nodiscard]] std::optional<BoardProfile> stored_profile(const usb::DeviceInfo& device) const;
  void keep_profile(const BoardProfile& profile);
  void run_tasks(Connection* connection);
  void lose_board(const std::string& why);
  void release_before_leaving();

  usb::Bus& bus_;
  Clock& clock_;
  DriverSettings settings_;
  Observer& observer_;
  Reporter reporter_;
  RelayTimer relays_;
  std::unique_ptr<KeptPicture> kept_;
  /// The last board and its profile, which a replug need not lose.
  std::optional<BoardStatus> known_;
  /// A device that turned out to be no board is left alone until it is plugged in anew.
  std::optional<std::pair<usb::DeviceInfo, std::string>> refused_;
  std::optional<FailedProbe> failed_probe_;
  /// The device that was opened last.
  usb::DeviceInfo device_;
  /// Disk jobs leave their complaints here, since they may run on any thread.
  struct Complaint {
    std::mutex mutex;
    std::string text;
  };
  std::shared_ptr<Complaint> disk_complaint_ = std::make_shared<Complaint>();
  Duration backoff_{};
  Instant until_;
  Instant last_tick_;
  bool overslept_ = false;
  uint64_t press_reported_ = 0;
  std::atomic<bool> stopping_ = false;

  std::mutex mutex_;
  std::deque<Task> tasks_;
  bool recalibrating_ = false;
  std::optional<uint8_t> fixed_bias_;
};

}  // namespace vgac
