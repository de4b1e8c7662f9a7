#include "tests/support/campaign.hpp"

#include <fmt/core.h>

#include <random>

#include "sim/timings.hpp"
#include "tests/support/rig.hpp"

namespace vgac::test {
namespace {

class Dice {
 public:
  explicit Dice(unsigned seed) : random_(seed) {}
  int between(int least, int most) { return least + static_cast<int>(random_() % (most - least + 1)); }
  bool one_in(int count) { return between(1, count) == 1; }
  const char* pick(std::initializer_list<const char*> words) {
    return words.begin()[between(0, static_cast<int>(words.size()) - 1)];
  }

 private:
  std::mt19937 random_;
};

std::string random_board(Dice& dice) {
  std::string board = fmt::format("seed={}", dice.between(1, 1000000));
  for (const char* odd : {"clock=100", "buffer=24k", "relays=no", "identity=other", "endian=little",
                          "counts=n-1", "line-origin=leading", "unknown=status"}) {
    if (dice.one_in(3)) board += fmt::format(" {}", odd);
  }
  for (const auto& [key, least, most] : {std::tuple{"arm-buffer", 2048, 8192},
                                         {"settle", 2, 20},
                                         {"delay", 5, 60},
                                         {"ppm", -5000, 5000},
                                         {"link", 400000, 1000000},
                                         {"command", 1, 4},
                                         {"copy", 0, 1}}) {
    if (dice.one_in(3)) board += fmt::format(" {}={}", key, dice.between(least, most));
  }
  board += fmt::format(" short={}", dice.pick({"residue", "stall", "pad", "bare"}));
  return board + fmt::format(" bias={}", dice.pick({"rising", "rising", "rising", "falling", "none"}));
}

sim::Scene random_scene(Dice& dice, Duration start) {
  // Mostly the modes in which a PC boots.
  const Timing& timing = sim::standard_timings()[dice.between(0, dice.one_in(5) ? 12 : 7)];
  const Image source = screen(dice.pick({"linux-boot-log", "dialog-installer", "text-attributes",
                                         "grub-text-menu", "linux-fb-640x480", "bios-modes/mode-03"}));
  return {framed(tiled(source, timing.horizontal.active, timing.vertical.active)), timing, Instant(start)};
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

}  // namespace

std::string run_bad_day(unsigned seed) {
  Dice dice(seed);
  const std::string board = random_board(dice);
  const sim::Scene first = random_scene(dice, 0s);
  const sim::Scene last = random_scene(dice, dice.between(100, 3000) * 1ms);
  Rig rig({first, last}, board, {.choose_board = [](const auto& devices) {
            return usb::choose_board(devices, usb::DeviceSpec("1-1"));
          }});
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
    if (dice.one_in(2))
      rig.at((milliseconds - dice.between(0, 200)) * 1ms,
             [&rig, relay] { rig.driver.relays().press(relay, 200ms); });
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
  const auto allowed = static_cast<long>((megahertz < 29    ? 0
                                          : megahertz <= 50 ? 1e-4
                                                            : 5e-4) *
                                         best.width() * best.height());
  // It ends once the picture has stayed right after the last fault, or when patience runs out.
  constexpr int kLongEnough = 5;
  int seconds_right = 0;
  for (Duration time = 6500ms; time < 120s; time += 1s) {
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
  if (rig.relay_edges.size() % 2 != 0) wrong += "a relay is closed; ";
  if (rig.relay_edges.size() > 2 * rig.driver.relays().state().presses) wrong += "a press was repeated; ";
  for (size_t edge = 1; edge < rig.relay_edges.size(); edge += 2) {
    if (rig.relay_edges[edge].time - rig.relay_edges[edge - 1].time > 1s) wrong += "a click was stretched; ";
  }
  return wrong.empty() ? wrong
                       : fmt::format("seed {}: {}{} to {} at {:.3f} s, {},{}", seed, wrong, first.timing.name,
                                     last.timing.name, to_seconds(last.since), board, faults);
}

}  // namespace vgac::test
