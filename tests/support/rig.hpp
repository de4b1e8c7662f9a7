#pragma once

#include <map>

#include "libvgac/driver/driver_core.hpp"
#include "sim/simulator.hpp"
#include "sim/virtual_clock.hpp"
#include "tests/support/busy_host.hpp"
#include "tests/support/screens.hpp"

namespace vgac::test {

/// From assignments such as "clock=100 buffer=24k".
sim::Variant variant(std::string_view assignments);

struct RelayEdge {
  int relay = 0;
  bool closed = false;
  Instant time;
};

/// A driver on a simulated board in virtual time, and a record of what both did.
class Rig final : public Observer {
 public:
  explicit Rig(std::unique_ptr<sim::Source> source, std::string_view board = {}, DriverSettings settings = {},
               Instant start = {});
  explicit Rig(std::vector<sim::Scene> scenes, std::string_view board = {}, DriverSettings settings = {})
      : Rig(sim::scripted_source(std::move(scenes)), board, std::move(settings)) {}
  explicit Rig(const sim::Scene& only, std::string_view board = {}, DriverSettings settings = {})
      : Rig(std::vector{only}, board, std::move(settings)) {}

  void inject(std::string_view fault) { simulator.inject(sim::Fault::parse(fault)); }
  /// Runs `action` between two commands, at this time or just after.
  void at(Duration time, std::function<void()> action) { actions_.emplace(time, std::move(action)); }
  void run(Duration until) { driver.run(Instant(until)); }
  /// The last frame; empty if there is none.
  [[nodiscard]] Image picture() const;

  void on_frame(const SharedFrame& published, Instant time) override;
  void on_status(const Status& reported, Instant time) override;
  void on_progress(Instant time) override;
  void on_press_ended(const PressReport& report) override { presses.push_back(report); }
  void on_message(Severity /*severity*/, const std::string& text) override { messages.push_back(text); }

  void on_decision(const std::string& text) override { decisions.emplace_back(clock.now(), text); }

  std::vector<std::pair<Instant, std::string>> decisions;
  sim::VirtualClock clock;
  sim::Simulator simulator;
  BusyHost host{simulator, clock};
  DriverCore driver;

  /// Also hears of each frame and status.
  Observer* listener = nullptr;
  std::function<void(Instant)> after_frame;
  SharedFrame frame;
  std::vector<Instant> frame_times;
  Status status;
  std::vector<std::pair<State, Instant>> states;
  std::vector<std::string> messages;
  std::vector<PressReport> presses;
  std::vector<RelayEdge> relay_edges;
  Duration longest_silence{};

 private:
  std::multimap<Duration, std::function<void()>> actions_;
  Instant last_progress_;
};

/// The pixels of a still screen that are wrong, or unclean, once a driver has run for this time.
long wrong_after(const sim::Scene& shown, Duration time, std::string_view board = {},
                 const DriverSettings& settings = {}, Match match = Match::kRight);
long unclean_after(const sim::Scene& shown, Duration time, std::string_view board);

}  // namespace vgac::test
