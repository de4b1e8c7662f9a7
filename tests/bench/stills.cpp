// How right the picture of a still screen is, and how soon it comes to rest.
#include <cmath>
#include <utility>

#include "sim/timings.hpp"
#include "tests/bench/trials.hpp"
#include "tests/support/sessions.hpp"
#include "tests/support/switches.hpp"

namespace vgac::bench {
namespace {

using namespace test;

struct Still {
  sim::Scene shown;
  /// The target: at most so many pixels in a hundred are off after that time. Empty if there is none.
  std::optional<double> percent;
  Duration within;
  /// Graded pictures, and those beyond the thresholds' reach, cannot be clean and have a measure of their
  /// own.
  std::optional<Match> match;
};

double percent_off(const Image& picture, const Still& still) {
  const Image& source = still.shown.picture;
  return percent(
      still.match ? wrong_pixels(picture, source, *still.match) : unclean_pixels(picture, still.shown),
      static_cast<long>(source.width()) * source.height());
}

Figure pixels_figure(double off, const Still& still) {
  return {"pixels off", off, "%", still.percent ? at_most(*still.percent) : kLess};
}

Figures worst_of(const Still& still, const std::vector<std::string>& boards) {
  double off = 0;
  double first_frame = 0;
  double last_frame = 0;
  for (const std::string& board : boards) {
    Rig rig(still.shown, board);
    rig.at(still.within, [&] { off = std::max(off, percent_off(rig.picture(), still)); });
    rig.run(3 * still.within);
    first_frame = std::max(first_frame, rig.frame ? to_seconds(rig.frame_times.front()) : INFINITY);
    last_frame =
        std::max(last_frame, rig.frame && rig.status.settled ? to_seconds(rig.frame_times.back()) : INFINITY);
  }
  return {pixels_figure(off, still),
          {"first frame", first_frame, "s", at_most(1)},
          {"last frame", last_frame, "s", at_most(2 * to_seconds(still.within))}};
}

void add_seeds(Plan& plan, unsigned seeds, const std::string& name, bool is_in_slice, const Still& still,
               std::string_view analog, std::string_view more = {}) {
  std::vector<std::string> boards;
  for (unsigned seed = 1; seed <= seeds; ++seed) boards.push_back(board_of(plan, analog, seed, more));
  plan.add(name, is_in_slice, [=] { return worst_of(still, boards); });
}

Image dense_text(int width, int height) { return tiled(screen("bios-modes/mode-03"), width, height); }

Screens plain_screens() {
  Screens screens = screens_in(screens_folder());
  screens.merge(screens_in(screens_folder() / "bios-modes"));
  return screens;
}

Still on_the_reference_board(const sim::Scene& shown, bool has_256_colours) {
  const double megahertz = shown.timing.dot_clock / 1e6;
  if (megahertz < 29) return {shown, has_256_colours ? 0.1 : 0, 10s, Match::kRight};
  if (megahertz <= 50) return {shown, 0.01, 15s, Match::kRight};
  if (megahertz <= 65) return {shown, 0.05, 30s, Match::kRight};
  if (megahertz <= 84) return {shown, 0.5, 30s, Match::kRight};
  return {shown, megahertz <= 108 ? std::optional(2.0) : std::nullopt, 60s, Match::kRight};
}

void plan_reference(Plan& plan) {
  const auto add = [&](const std::string& name, const sim::Scene& shown) {
    plan.add(fmt::format("stills/reference/{}/{}", shown.timing.name, name), name == "home-built card",
             [still = on_the_reference_board(shown, name == "mode-13"),
              board = board_of(plan, "reference", 1)] { return worst_of(still, {board}); });
  };
  Screens screens = plain_screens();
  screens.merge(screens_in(screens_folder() / "text"));
  for (const auto& [name, picture] : screens) add(name, scene(picture));
  add("home-built card", *sim::builtin_source("homebuilt", std::nullopt)->scene_at({}));
  // Every common timing also gets the densest coloured text there is, out to its edges.
  for (const Timing& timing : sim::common_timings())
    add("dense text", {dense_text(timing.horizontal.active, timing.vertical.active), timing});
}

void plan_noisy(Plan& plan) {
  Screens screens = plain_screens();
  for (const auto& [width, height] : {std::pair{640, 480}, {800, 600}, {1024, 768}})
    screens.emplace(fmt::format("dense text {}", width), dense_text(width, height));
  for (const bool poor : {false, true}) {
    for (const auto& [name, picture] : screens) {
      if (picture.width() > 1024) continue;
      const size_t size = picture.width() <= 720 ? 0 : picture.width() == 800 ? 1 : 2;
      // Mode 13 shows 256 colours, and "clean" is defined for up to 64.
      const bool has_256_colours = name == "mode-13";
      const Still still{scene(picture),
                        (poor ? std::array{0.05, 0.5, 2.0} : std::array{0.01, 0.01, 0.1})[size],
                        std::array{10s, 15s, 30s}[size] * (poor ? 2 : 1),
                        has_256_colours ? std::optional(Match::kRight) : std::nullopt};
      const char* analog = poor ? "poor" : "typical";
      const char* kind = has_256_colours ? "256 colours" : std::array{"small", "800x600", "1024x768"}[size];
      add_seeds(plan, 5, fmt::format("stills/{}/{}/{}", analog, kind, name),
                name == "text-attributes" || (!poor && (has_256_colours || name == "linux-fb-1024x768")),
                still, analog);
    }
  }
}

/// The *bias circuit* turns the board's BIAS setting into its comparators' threshold, and builders choose
/// their own.
void plan_circuits(Plan& plan) {
  for (const std::string name : {"text-attributes", "linux-boot-log", "dialog-installer"}) {
    for (const std::string circuit :
         {"bias-range=-400:900", "bias-range=300:-50", "bias-range=0:255 bias-bend=1.6",
          "bias-range=20:330 bias-bend=0.6", "bias-range=10:120", "coupling=ac bias-range=-150:300"}) {
      // These thresholds cannot reach the bright levels.
      const auto match = circuit.ends_with("10:120") ? std::optional(Match::kSameChannels) : std::nullopt;
      add_seeds(plan, 5, fmt::format("circuits/{}/{}", circuit, name),
                name == "dialog-installer" && circuit.ends_with("300:-50"),
                {scene(screen(name)), 0.01, 20s, match}, "typical", circuit);
    }
  }
}

void plan_graded(Plan& plan) {
  for (const std::string analog : {"reference", "typical"}) {
    for (const std::string name : {"gradient-720", "gradient-800", "dither-800"})
      add_seeds(plan, analog == "typical" ? 10 : 5, fmt::format("graded/{}/{}", analog, name),
                analog == "typical" && name != "gradient-800",
                {scene(screen("cases/" + name)), 0.5, 30s, Match::kRight}, analog);
  }
}

/// The pixels that are off after the target's time, and the most that are off while the picture is called
/// settled.
Figures watch_until_settled(const Still& still, const std::string& board) {
  Rig rig(still.shown, board);
  double off = 0;
  double off_while_settled = 0;
  size_t frames_judged = 0;
  rig.at(still.within, [&] { off = percent_off(rig.picture(), still); });
  for (Duration time = 1s; time < 4 * still.within; time += 200ms) {
    rig.at(time, [&, time] {
      if (!rig.status.settled) return;
      if (std::exchange(frames_judged, rig.frame_times.size()) != rig.frame_times.size())
        off_while_settled = std::max(off_while_settled, percent_off(rig.picture(), still));
      if (time >= still.within) rig.driver.stop();
    });
  }
  rig.run(4 * still.within);
  return {pixels_figure(off, still),
          {"off while settled", off_while_settled, "%", at_most(still.percent.value())}};
}

/// Each board has every flaw at random, shows one screen, and is held to the typical board's target for it.
void plan_random_boards(Plan& plan) {
  std::vector<Still> stills;
  for (const char* name : {"linux-boot-log", "dialog-installer", "text-attributes", "grub-text-menu",
                           "linux-fb-640x480", "grub-gfx-menu", "switches/uefi-setup-640"})
    stills.push_back({scene(screen(name)), 0.01, 10s});
  for (const char* name : {"text/linux-fb-terminus", "switches/installer-language-800"})
    stills.push_back({scene(screen(name)), 0.01, 15s});
  stills.push_back({scene(screen("linux-fb-1024x768")), 0.1, 30s});
  for (unsigned seed = 1; seed <= 100; ++seed) {
    plan.add(fmt::format("random boards/{:03}", seed), seed <= stills.size(),
             [still = stills[seed % stills.size()], board = board_of(plan, "random", seed)] {
               return watch_until_settled(still, board);
             });
  }
}

/// From the start of the driver until it calls the picture settled.
Figures settle(const Image& picture, bool blinks, const std::string& board) {
  const bool graded = is_graded(picture);
  const Still still{scene(picture),
                    graded                   ? 0.5
                    : picture.width() < 1024 ? 0.01
                                             : 0.1,
                    graded                   ? 60s
                    : picture.width() <= 720 ? 8s
                    : picture.width() <= 800 ? 12s
                                             : 30s,
                    graded ? std::optional(Match::kRight) : std::nullopt};
  Rig rig(blinks ? with_a_cursor(picture) : sim::scripted_source({scene(picture)}), board);
  double settled_at = INFINITY;
  for (Duration time = 1s; time < 90s; time += 100ms) {
    rig.at(time, [&, time] {
      if (!rig.status.settled) return;
      settled_at = std::min(settled_at, to_seconds(time));
      rig.driver.stop();
    });
  }
  rig.run(90s);
  return {{"settled", settled_at, "s", at_most(to_seconds(still.within))},
          pixels_figure(percent_off(rig.picture(), still), still)};
}

void plan_settling(Plan& plan) {
  Screens screens = boot_screens();
  screens.merge(real_screens());
  for (const std::string name : {"gradient-720", "gradient-800"})
    screens.emplace(name, screen("cases/" + name));
  for (const auto& [name, shown] : screens) {
    const unsigned seed = seed_for(name);
    const bool blinks = seed % 2 == 0;
    const std::string kind = is_graded(shown)       ? "graded"
                             : shown.width() <= 720 ? "small"
                                                    : fmt::format("{}x{}", shown.width(), shown.height());
    plan.add(fmt::format("settling/{}/{}{}", kind, name, blinks ? " with a cursor" : ""),
             name.starts_with("grub"), [picture = shown, blinks, board = board_of(plan, "typical", seed)] {
               return settle(picture, blinks, board);
             });
  }
}

}  // namespace

void plan_stills(Plan& plan) {
  for (const auto add_to :
       {plan_graded, plan_noisy, plan_circuits, plan_reference, plan_settling, plan_random_boards})
    add_to(plan);
}

}  // namespace vgac::bench
