// Sweep rates and latencies on the reference board, each beside *plain* capture. That reads strips from top
// to bottom with normal captures, in eight colours.
#include "tests/bench/trials.hpp"
#include "tests/support/latency.hpp"

namespace vgac::bench {
namespace {

using namespace test;

DriverSettings sweeping(int pack, bool in_order) { return {.sweep = SweepStyle{pack, in_order}}; }

/// The *bound* is the link's rate over a frame's bytes.
Figures time_sweeps(const sim::Scene& shown, int samples_in_a_line, int pack, const std::string& board,
                    double target) {
  const auto rate = [&](bool in_order) {
    Rig rig(shown, board, sweeping(pack, in_order));
    rig.run(20s);
    return rig.status.sweeps_per_second;
  };
  const int frame_bytes = (1 + (samples_in_a_line + pack - 1) / pack) * shown.picture.height();
  const double ours = rate(false);
  return {{"rate", ours, "a second", kMore},
          {"plain rate", rate(true), "a second", kMore},
          {"of the bound", 100 * ours * frame_bytes / variant(board).link_rate, "%", at_least(target)}};
}

void plan_sweeps(Plan& plan) {
  // The samples in a line at 25.2, 42 and 63 MHz.
  for (const auto& [name, samples] :
       {std::pair{"linux-fb-640x480", 640}, {"linux-boot-log", 1068}, {"linux-fb-1024x768", 993}}) {
    const sim::Scene shown = scene(screen(name));
    for (const int pack : {1, 2, 8}) {
      for (const auto& [buffer, target] : {std::pair{8, 82.0}, {24, 92.0}}) {
        plan.add(fmt::format("sweeps/{}/pack {}/{}k buffer", shown.timing.name, pack, buffer),
                 samples == 640 && pack == 2,
                 std::bind_front(time_sweeps, shown, samples, pack,
                                 board_of(plan, "reference", 1, fmt::format("buffer={}k", buffer)), target));
      }
    }
  }
}

struct Latency {
  /// Each is a run of its own.
  std::function<std::vector<std::vector<sim::Scene>>()> runs;
  Match match;
  /// Of the changes, that are at most as late as the figure.
  double share;
  double target;
  bool is_typing = false;
};

Figures time_latency(const Latency& latency, const std::string& board) {
  const auto value = [&](Match match, const DriverSettings& settings) {
    std::vector<double> all;
    for (const auto& scenes : latency.runs()) {
      const std::vector<double> found = latencies(scenes, match, board, settings);
      std::ranges::copy(latency.is_typing ? only_typed_characters(scenes, found) : found,
                        std::back_inserter(all));
    }
    return percentile(all, latency.share);
  };
  // Plain capture has eight colours, so it is only asked to light the right channels.
  const Match plain = latency.match == Match::kRight ? Match::kSameChannels : latency.match;
  return {{"ours", value(latency.match, {}), "ms", at_most(latency.target)},
          {"plain", value(plain, sweeping(2, true)), "ms"}};
}

void plan_latencies(Plan& plan) {
  using Runs = std::vector<std::vector<sim::Scene>>;
  // From several starts, so that no lucky alignment with the beam decides.
  const auto recorded = [](const char* name) {
    return [=] {
      Runs runs;
      for (const Duration start : {2000ms, 3003ms, 5006ms, 8009ms, 10012ms})
        runs.push_back(recording(name, start));
      return runs;
    };
  };
  const auto lone_pixels = [](const char* name) {
    return [=] { return Runs{lone_pixel_changes(screen(name), 40, 1)}; };
  };
  const auto in_turn = [](const std::vector<const char*>& names) {
    return [=] {
      Runs runs(1);
      for (size_t step = 0; step <= 2 * names.size(); ++step)
        runs[0].push_back(scene(screen(names[step % names.size()]), {}, step * 7013ms));
      return runs;
    };
  };
  const std::map<std::string, Latency> all = {
      {"typed character, median", {recorded("typing"), Match::kReadable, 0.5, 50, true}},
      {"typed character, 95th percentile", {recorded("typing"), Match::kReadable, 0.95, 120, true}},
      {"moved highlight, median", {recorded("menu"), Match::kRight, 0.5, 250}},
      {"scroll, median", {recorded("scrolling"), Match::kReadable, 0.5, 100}},
      {"lone pixel at 720x400, worst", {lone_pixels("text-attributes"), Match::kRight, 1, 2000}},
      {"lone pixel at 640x480, worst", {lone_pixels("linux-fb-640x480"), Match::kRight, 1, 2000}},
      {"new screen at 720x400, worst",
       {in_turn({"linux-boot-log", "dialog-installer", "text-attributes", "bios-modes/mode-03",
                 "grub-text-menu", "bios-modes/mode-07"}),
        Match::kRight, 1, 2000}},
      {"new screen at 640x480, worst",
       {in_turn({"linux-fb-640x480", "bios-modes/mode-12", "grub-gfx-menu", "bios-modes/mode-11"}),
        Match::kRight, 1, 2000}},
  };
  for (const auto& [name, latency] : all)
    plan.add("latency/" + name, name.starts_with("moved"),
             std::bind_front(time_latency, latency, board_of(plan, "reference", 1)));
}

/// In whole screens' worth of changed rows, since no two rows of a moving picture are from one instant.
double motion_rate(const Plan& plan, const DriverSettings& settings) {
  // Whether the fit allows the coarsest sampling differs from run to run.
  constexpr unsigned kRuns = 5;
  double screens = 0;
  for (unsigned seed = 1; seed <= kRuns; ++seed) {
    Rig rig(sim::builtin_source("plasma", std::nullopt), board_of(plan, "reference", seed), settings);
    std::vector<uint64_t> stamps;
    rig.after_frame = [&](Instant now) {
      stamps.resize(rig.frame->stamps.size());
      for (size_t y = 0; y < stamps.size() && now > Instant(5s); ++y)
        screens += stamps[y] != rig.frame->stamps[y] ? 1.0 / rig.frame->height() : 0;
      stamps = rig.frame->stamps;
    };
    rig.run(15s);
  }
  return screens / 10 / kRuns;
}

}  // namespace

void plan_speed(Plan& plan) {
  plan_latencies(plan);
  plan_sweeps(plan);
  plan.add("motion/mode 13", true, [&plan] {
    return Figures{{"frames", motion_rate(plan, {}), "a second", kMore},
                   {"plain frames", motion_rate(plan, sweeping(2, true)), "a second", kMore}};
  });
}

}  // namespace vgac::bench
