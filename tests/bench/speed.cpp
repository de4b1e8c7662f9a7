// Prints sweep rates and latencies in virtual time, each beside plain capture. Arguments are board variants.
#include "tests/bench/table.hpp"
#include "tests/support/latency.hpp"

namespace {

using namespace vgac;
using namespace vgac::test;

DriverSettings sweeping(int pack, bool in_order) { return {.sweep = SweepStyle{pack, in_order}}; }

class Table {
 public:
  explicit Table(std::string board) : board_(std::move(board)) {}

  void sweeps() {
    fmt::print(
        "| Sweeps a second | Buffer | Ours | Plain | Of the bound | Target | Result "
        "|\n|---|---|---|---|---|---|---|\n");
    // The samples in a line at 25.2, 42 and 63 MHz. The bound is the link's rate over a frame's bytes.
    for (const auto& [name, samples] :
         {std::pair{"linux-fb-640x480", 640}, {"linux-boot-log", 1068}, {"linux-fb-1024x768", 993}}) {
      const sim::Scene shown = scene(screen(name));
      for (const int pack : {1, 2, 8}) {
        const int frame_bytes = (1 + (samples + pack - 1) / pack) * shown.picture.height();
        const double bound = variant(board_).link_rate / frame_bytes;
        for (const auto& [buffer, target] : {std::pair{"8k", 0.82}, {"24k", 0.92}}) {
          const auto rate = [&](bool in_order) {
            Rig rig(shown, fmt::format("{} buffer={}", board_, buffer), sweeping(pack, in_order));
            rig.run(20s);
            return rig.status.sweeps_per_second;
          };
          const double ours = rate(false);
          fmt::print("| {}, pack {} | {} | {:.2f} | {:.2f} | {:.3f} | {} | {} |\n", shown.timing.name, pack,
                     buffer, ours, rate(true), ours / bound, target, verdict(ours / bound >= target));
        }
      }
    }
  }

  void delays() {
    fmt::print("\n| Latency | Ours | Plain | Target | Result |\n|---|---|---|---|---|\n");
    const auto typing = over_start_times("typing", Match::kReadable);
    row("A typed character is readable, median", typing, 0.5, 50);
    row("A typed character is readable, 95th percentile", typing, 0.95, 120);
    row("A moved highlight is exact, median", over_start_times("menu", Match::kRight), 0.5, 250);
    row("A scrolled screen is readable, median", over_start_times("scrolling", Match::kReadable), 0.5, 100);
    for (const char* name : {"text-attributes", "linux-fb-640x480"}) {
      const auto scenes = lone_pixel_changes(screen(name), 40, 1);
      row(fmt::format("One channel of one pixel is exact at {}, worst", scenes[0].timing.name),
          both(scenes, Match::kRight), 1, 2000);
    }
    for (const auto& names :
         {std::vector{"linux-boot-log", "dialog-installer", "text-attributes", "bios-modes/mode-03",
                      "grub-text-menu", "bios-modes/mode-07"},
          {"linux-fb-640x480", "bios-modes/mode-12", "grub-gfx-menu", "bios-modes/mode-11"}}) {
      std::vector<sim::Scene> scenes;
      for (size_t step = 0; step <= 2 * names.size(); ++step)
        scenes.push_back(scene(screen(names[step % names.size()]), {}, step * 7013ms));
      row(fmt::format("A whole new screen is exact at {}, worst", scenes[0].timing.name),
          both(scenes, Match::kRight), 1, 2000);
    }
  }

  /// In whole screens' worth of changed rows, since no two rows of a moving picture are from one instant.
  void motion() {
    const auto rate_at = [&](const DriverSettings& settings, int seed) {
      Rig rig(sim::builtin_source("plasma", std::nullopt), fmt::format("{} seed={}", board_, seed), settings);
      std::vector<uint64_t> stamps;
      double screens = 0;
      rig.after_frame = [&](Instant now) {
        stamps.resize(rig.frame->stamps.size());
        for (size_t y = 0; y < stamps.size() && now > Instant(5s); ++y)
          screens += stamps[y] != rig.frame->stamps[y] ? 1.0 / rig.frame->height() : 0;
        stamps = rig.frame->stamps;
      };
      rig.run(15s);
      return screens / 10;
    };
    // Whether the fit allows the coarsest sampling differs from run to run.
    const auto rate = [&](const DriverSettings& settings) {
      constexpr int kRuns = 5;
      double sum = 0;
      for (int seed = 1; seed <= kRuns; ++seed) sum += rate_at(settings, seed);
      return sum / kRuns;
    };
    fmt::print("\nFull-motion mode 13: {:.1f} frames a second (plain, in eight colours: {:.1f})\n", rate({}),
               rate(sweeping(2, true)));
  }

  [[nodiscard]] int missed() const { return missed_; }

 private:
  /// Ours, then plain capture's.
  using Pair = std::array<std::vector<double>, 2>;

  const char* verdict(bool met) {
    missed_ += met ? 0 : 1;
    return bench::verdict(met);
  }

  /// Plain capture has eight colours, so it is only asked to light the right channels.
  [[nodiscard]] Pair both(const std::vector<sim::Scene>& scenes, Match match) const {
    return {
        latencies(scenes, match, board_),
        latencies(scenes, match == Match::kRight ? Match::kSameChannels : match, board_, sweeping(2, true))};
  }

  /// The recording from several starts, so that no lucky alignment with the beam decides.
  [[nodiscard]] Pair over_start_times(const std::string& name, Match match) const {
    Pair all;
    for (const Duration start : {2000ms, 3003ms, 5006ms, 8009ms, 10012ms}) {
      const auto scenes = recording(name, start);
      const Pair found = both(scenes, match);
      for (size_t side = 0; side < 2; ++side) {
        const auto values = name == "typing" ? only_typed_characters(scenes, found[side]) : found[side];
        all[side].insert(all[side].end(), values.begin(), values.end());
      }
    }
    return all;
  }

  void row(const std::string& name, const Pair& values, double share, double target) {
    const auto text = [&](size_t side) {
      const double value = percentile(values[side], share);
      return std::isfinite(value) ? fmt::format("{:.0f} ms", value) : "never";
    };
    fmt::print("| {} | {} | {} | {} ms | {} |\n", name, text(0), text(1), target,
               verdict(percentile(values[0], share) <= target));
  }

  std::string board_;
  int missed_ = 0;
};

}  // namespace

int main(int argc, char** argv) try {
  const std::string board = bench::board_from(argc, argv);
  fmt::print("Board: {}\n\n", board.empty() ? "reference" : board);
  Table table(board);
  table.sweeps();
  table.delays();
  table.motion();
  return table.missed() == 0 ? 0 : 1;
} catch (const std::exception& failure) {
  std::fputs(failure.what(), stderr);
  return 2;
}
