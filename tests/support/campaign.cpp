#include "tests/support/campaign.hpp"

#include <fmt/core.h>

#include "libvgac/usb/discovery.hpp"
#include "sim/timings.hpp"
#include "tests/support/activity.hpp"
#include "tests/support/rig.hpp"

namespace vgac::test {
namespace {

/// The share of wrong pixels on the reference, the typical and the poor board: up to 29 MHz, up to 50 MHz,
/// and above.
constexpr std::array<std::array<double, 3>, 3> kAllowedShares = {
    {{0, 1e-4, 5e-4}, {1e-4, 1e-4, 1e-3}, {5e-4, 5e-3, 2e-2}}};

std::string random_board(Dice& dice) {
  std::string board = fmt::format("seed={}", dice.between(1, 1000000));
  for (const char* odd :
       {"clock=100", "buffer=24k", "relays=no", "identity=other", "endian=little", "counts=n-1",
        "line-origin=leading", "unknown=status", "residue=bogus", "sense=fixed", "too-little=phase-error",
        "arm=late", "relay-base=1", "max-line=total", "serial=shared"}) {
    if (dice.one_in(3)) board += fmt::format(" {}", odd);
  }
  if (dice.one_in(6)) board += " reply-size=current";
  board += fmt::format(" host-frame={}", dice.pick({"0", "0", "125", "1000"}));
  for (const auto& [key, least, most] : {std::tuple{"arm-buffer", 2048, 8192},
                                         {"settle", 2, 20},
                                         {"delay", 5, 60},
                                         {"ppm", -5000, 5000},
                                         {"link", 250000, 1000000},
                                         {"info-prefix", 0, 32},
                                         {"patience", 100, 3000},
                                         {"line-offset", -2, 2},
                                         {"command", 1, 4},
                                         {"copy", 0, 1}}) {
    if (dice.one_in(3)) board += fmt::format(" {}={}", key, dice.between(least, most));
  }
  board += fmt::format(" short={}", dice.pick({"residue", "stall", "pad", "bare", "stall-early", "fill"}));
  return board + fmt::format(" bias={}", dice.pick({"rising", "rising", "rising", "falling", "none"}));
}

sim::Scene random_scene(Dice& dice, Duration start) {
  // Mostly the modes in which a PC boots.
  const Timing& timing = sim::standard_timings()[dice.between(0, dice.one_in(5) ? 12 : 7)];
  return {random_screen(dice, timing), timing, Instant(start)};
}

/// Above a bias circuit's highest threshold a channel is 255, and below its lowest 0.
Image best_possible(Image picture, sim::BiasCircuit circuit) {
  const auto seen = [&](image::Colour pixel, int channel) {
    const int level = image::channel_of(pixel, channel);
    return circuit == sim::BiasCircuit::kRising ? level
           : level > 150                        ? 255
           : circuit == sim::BiasCircuit::kNone ? 0
                                                : level;
  };
  for (int y = 0; y < picture.height(); ++y) {
    for (image::Colour& pixel : picture.row(y))
      pixel = image::rgb(seen(pixel, 0), seen(pixel, 1), seen(pixel, 2));
  }
  return picture;
}

/// Asks for presses, and afterwards judges what the relays did by what was asked.
class PressLog {
 public:
  explicit PressLog(Rig& rig) : rig_(rig) {}

  void note_fault(const sim::Fault& fault) {
    const bool is_on_the_bus = fault.kind <= sim::FaultKind::kPhaseError;
    if (is_on_the_bus) usb_faults_.push_back(fault);
  }
  void click(int relay, Duration at) { ask(relay, at, 200ms, Instant::max()); }
  void hold(int relay, Duration at, Duration hang_up) { ask(relay, at, 30s, Instant(hang_up)); }

  [[nodiscard]] std::string complaints() const {
    const std::vector<RelayEdge>& edges = rig_.relay_edges;
    if (edges.size() % 2 != 0) return "a relay is closed; ";
    std::string wrong;
    const Asked* previous = nullptr;
    for (size_t edge = 0; edge < edges.size(); edge += 2) {
      const Instant closed = edges[edge].time;
      const Instant opened = edges[edge + 1].time;
      const auto later = std::ranges::upper_bound(asked_, closed, {}, &Asked::at);
      if (later == asked_.begin() || &later[-1] == previous) return "a press was repeated; ";
      const Asked& asked = *(previous = &later[-1]);
      if (edges[edge].relay != asked.relay) wrong += "the wrong relay closed; ";
      if (asked.hang_up <= asked.at) wrong += "a relay closed for a client that had gone; ";
      const Duration excess = opened - std::min(closed + asked.length, std::max(closed, asked.hang_up));
      if (excess <= 50ms) continue;
      // A fault strikes the first command that suits it, which may come a while after its time.
      const bool has_excuse = std::ranges::any_of(usb_faults_, [&](const sim::Fault& fault) {
        return fault.start < opened && fault.start + fault.length + 1s > closed;
      });
      const auto report = std::ranges::find(rig_.presses, asked.id, &PressReport::id);
      const bool reported = report != rig_.presses.end() && report->outcome == PressReport::Outcome::kOverran;
      if (!has_excuse || !reported || excess > 1s)
        wrong += fmt::format("a press at {:.3f} s was {:.0f} ms too long{}; ", to_seconds(closed),
                             to_milliseconds(excess), reported ? "" : ", unreported");
    }
    return wrong;
  }

 private:
  struct Asked {
    uint64_t id;
    int relay;
    Instant at;
    Duration length;
    Instant hang_up;
  };

  void ask(int relay, Duration at, Duration length, Instant hang_up) {
    rig_.at(at, [=, this] {
      const auto ticket =
          rig_.driver.relays().press(relay, length, [=, this](bool) { return rig_.clock.now() < hang_up; });
      if (ticket.refusal == Relays::Refusal::kNone)
        asked_.push_back({ticket.id, relay, rig_.clock.now(), length, hang_up});
    });
  }

  Rig& rig_;
  std::vector<sim::Fault> usb_faults_;
  std::vector<Asked> asked_;
};

}  // namespace

std::string run_bad_day(unsigned seed) {
  Dice dice(seed);
  std::string board = random_board(dice);
  // The other circuits' thresholds end so near a text level that an offset decides what their best picture
  // is.
  const size_t analog = board.ends_with("rising") && seed % 3 == 0 ? 1 + seed / 3 % 2 : 0;
  board += std::array{"", " analog=typical", " analog=poor"}[analog];
  const sim::Scene first = random_scene(dice, 0s);
  const sim::Scene second = random_scene(dice, dice.between(100, 3000) * 1ms);
  // The activity has dice of its own, so that a change to it leaves each seed its board and its faults.
  Dice activity_dice(~seed);
  std::vector<sim::Scene> scenes = random_activity(activity_dice, second);
  scenes.insert(scenes.begin(), {first, second});
  const sim::Scene last = scenes.back();
  Rig rig(
      std::move(scenes), board,
      {.choose_board = [](const auto& devices) { return usb::choose_board(devices, usb::DeviceSpec("1-1")); },
       .vouched_for = true});
  PressLog presses(rig);
  std::string faults;
  for (int count = dice.between(1, 5); count > 0; --count) {
    const char* kind =
        dice.pick({"unplug", "reboot", "stall", "timeout", "short", "babble", "bad-tag", "bad-status",
                   "phase-error", "overflow", "garbage", "no-signal", "no-vsync", "sync-glitch"});
    const int milliseconds = dice.between(0, 4000);
    const std::string fault = fmt::format("{}@{}", kind, milliseconds / 1e3);
    rig.inject(fault);
    faults += " " + fault;
    const int relay = dice.between(0, 1);
    presses.note_fault(sim::Fault::parse(fault));
    const Duration at = (milliseconds - dice.between(0, 200)) * 1ms;
    if (dice.one_in(2)) presses.click(relay, at);
    // One client in four has gone before its hold could begin.
    if (dice.one_in(3))
      presses.hold(relay, at - 300ms, at - 300ms + (dice.one_in(4) ? 0 : dice.between(1, 600)) * 1ms);
  }
  if (dice.one_in(3)) {
    const Duration latency = dice.between(0, 2000) * 1us;
    const double chance = dice.between(0, 50) / 1e3;
    const Duration hiccup = dice.between(1, 20) * 1ms;
    rig.host.set_load({latency, chance, hiccup, seed});
    faults += fmt::format(", a host late by {} us, and {} ms at a chance of {}", latency / 1us, hiccup / 1ms,
                          chance);
  }

  const Image best = best_possible(last.picture, variant(board).bias);
  const double megahertz = last.timing.dot_clock / 1e6;
  const auto allowed = static_cast<long>(kAllowedShares[analog][megahertz < 29    ? 0
                                                                : megahertz <= 50 ? 1
                                                                                  : 2] *
                                         best.width() * best.height());
  // It ends once the picture has stayed right after the last fault and the last change, or when patience runs
  // out.
  constexpr int kLongEnough = 5;
  int seconds_right = 0;
  for (Duration time = std::max<Duration>(6500ms, last.since.time_since_epoch()); time < 120s; time += 1s) {
    rig.at(time, [&] {
      const bool right = rig.status.state == State::kCapturing &&
                         wrong_pixels(rig.picture(), best, Match::kRight, allowed + 1) <= allowed;
      seconds_right = right ? seconds_right + 1 : 0;
      if (seconds_right == kLongEnough) rig.driver.stop();
    });
  }
  rig.run(120s);

  std::string wrong;
  if (seconds_right < kLongEnough)
    wrong += fmt::format("{} wrong pixels; ", wrong_pixels(rig.picture(), best));
  if (rig.longest_silence > 1s) wrong += "it hung; ";
  wrong += presses.complaints();
  return wrong.empty() ? wrong
                       : fmt::format("seed {}: {}{} to {} at {:.3f} s, changing until {:.3f} s, {},{}", seed,
                                     wrong, first.timing.name, last.timing.name, to_seconds(second.since),
                                     to_seconds(last.since), board, faults);
}

}  // namespace vgac::test
