// Pages of text in any two colours, and changes of one character in them.
#include "tests/support/pages.hpp"

#include "tests/bench/trials.hpp"
#include "tests/support/latency.hpp"

namespace vgac::bench {
namespace {

using namespace test;

constexpr unsigned kPagesInATrial = 10;

/// Each page has its own colours and its own board. They are in the two small modes in turn, and one in three
/// follows a boot log.
Figures show_pages(const Plan& plan, unsigned first_seed) {
  PageOutcome worst{0, 0};
  for (unsigned seed = first_seed; seed < first_seed + kPagesInATrial; ++seed) {
    const auto [width, height] = seed / 2 % 2 == 0 ? std::pair{640, 480} : std::pair{720, 400};
    const PageOutcome one =
        show_page(width, height, random_theme(seed), seed, board_of(plan, "typical", seed), seed % 3 == 0);
    worst = {std::max(worst.exact, one.exact), std::max(worst.settled, one.settled),
             std::max(worst.speckles, one.speckles), std::max(worst.levels_off, one.levels_off)};
  }
  return {{"exact", worst.exact, "s", at_most(5)},
          {"settled", worst.settled, "s", at_most(10)},
          {"speckles", static_cast<double>(worst.speckles), "faults", at_most(0)},
          {"colour off", static_cast<double>(worst.levels_off), "levels", at_most(24)}};
}

Figures edit_pages(const Plan& plan, int width, int height, Theme theme, unsigned seed) {
  const std::vector<double> delays =
      time_edits(width, height, theme, 20, seed, board_of(plan, "typical", seed));
  return {{"median", percentile(delays, 0.5), "s"},
          {"worst", percentile(delays, 1), "s", at_most(width <= 720 ? 1 : 2)}};
}

}  // namespace

void plan_pages(Plan& plan) {
  constexpr unsigned kFirstSeed = 30001;
  for (unsigned trial = 0; trial < 20; ++trial) {
    const unsigned seed = kFirstSeed + trial * kPagesInATrial;
    plan.add(fmt::format("colours/seeds from {:04}", seed), trial == 0,
             [=, &plan] { return show_pages(plan, seed); });
  }
  const std::map<std::string, Theme> themes = {{"grey on black", {}},
                                               {"black on grey", {0, 0xaaaaaa}},
                                               {"dark paper", random_theme(kFirstSeed + 1)},
                                               {"any paper", random_theme(kFirstSeed)}};
  for (const auto& [width, height] : {std::pair{720, 400}, {640, 480}, {1024, 768}}) {
    for (const auto& [name, theme] : themes) {
      plan.add(fmt::format("edits/{}x{}/{}", width, height, name), width == 720 && name == "dark paper",
               std::bind_front(edit_pages, std::cref(plan), width, height, theme,
                               kFirstSeed + seed_for(name) + width));
    }
  }
}

}  // namespace vgac::bench
