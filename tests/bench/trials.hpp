#pragma once

#include <functional>
#include <map>
#include <vector>

#include "tests/bench/figure.hpp"
#include "tests/support/rig.hpp"

namespace vgac::bench {

using Figures = std::vector<Figure>;

/// One measurement, which can run by itself. Its figures' names go on from its own.
struct Trial {
  std::string name;
  /// CI runs these. Together they have every kind of figure, and take a few minutes.
  bool is_in_slice;
  std::function<Figures()> measure;
};

struct Plan {
  void add(std::string name, bool is_in_slice, std::function<Figures()> measure) {
    trials.push_back({std::move(name), is_in_slice, std::move(measure)});
  }

  /// The user's changes to every simulated board, such as "clock=100".
  std::string variant;
  std::vector<Trial> trials;
};

void plan_stills(Plan& plan);
void plan_pages(Plan& plan);
void plan_modes(Plan& plan);
void plan_changes(Plan& plan);
void plan_speed(Plan& plan);
void plan_text(Plan& plan);
void plan_log(Plan& plan);

/// For a Rig. `analog` is reference, typical, poor or random.
std::string board_of(const Plan& plan, std::string_view analog, unsigned seed, std::string_view more = {});
/// For a trial that runs once. It does not change when other trials are added.
unsigned seed_for(std::string_view name);

using Screens = std::map<std::string, test::Image>;
/// Our own screens that a PC could show one after another.
Screens boot_screens();
/// Those in the folder that VGAC_MORE_SCREENS names. Each name begins with "real".
Screens real_screens();
Screens screens_in(const std::filesystem::path& folder, const std::string& prefix = {});

}  // namespace vgac::bench
