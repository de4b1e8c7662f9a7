// How soon the picture follows a screen that changes.
#include <set>

#include "tests/bench/trials.hpp"
#include "tests/support/latency.hpp"
#include "tests/support/sessions.hpp"
#include "tests/support/switches.hpp"

namespace vgac::bench {
namespace {

using namespace test;

struct Delay {
  std::string name;
  std::function<std::vector<sim::Scene>(Duration start)> scenes;
  /// In milliseconds, for the reference, the typical and the poor board.
  std::array<std::optional<double>, 3> targets;
  bool is_typing = false;
};

Figures time_delay(const Plan& plan, const Delay& delay, const std::string& analog,
                   std::optional<double> target) {
  std::vector<double> all;
  for (unsigned seed = 1; seed <= 3; ++seed) {
    const auto scenes = delay.scenes(20s + seed * 1003ms);
    const auto found = times_until_readable(scenes, board_of(plan, analog, seed));
    std::ranges::copy(delay.is_typing ? only_typed_characters(scenes, found) : found,
                      std::back_inserter(all));
  }
  Figures figures = {{"median", percentile(all, 0.5), "ms", target ? at_most(*target) : kLess}};
  if (delay.is_typing)
    figures.push_back(
        {"95th percentile", percentile(all, 0.95), "ms", analog == "typical" ? at_most(150) : kLess});
  return figures;
}

void plan_delays(Plan& plan) {
  const auto new_text = [](int width, int height) {
    return [=](Duration start) { return stepping_log(width, height, start, 4, 8007ms, height / 16 + 5); };
  };
  const std::vector<Delay> all = {
      {"typed character", [](Duration start) { return recording("typing", start); }, {30, 50, 120}, true},
      {"scroll at 720x400", [](Duration start) { return recording("scrolling", start); }, {70, 160, 300}},
      {"new text at 720x400", new_text(720, 400), {200, 300, 600}},
      {"scroll at 1024x768",
       [](Duration start) { return stepping_log(1024, 768, start, 20, 400ms); },
       {250, 400}},
      {"new text at 1024x768", new_text(1024, 768), {1500, 2500}},
      {"new text at 1280x800", new_text(1280, 800), {2500, 4000}},
  };
  for (const Delay& delay : all) {
    for (size_t board = 0; board < delay.targets.size(); ++board) {
      const std::string analog = std::array{"reference", "typical", "poor"}[board];
      plan.add(fmt::format("delays/{}/{}", analog, delay.name),
               analog == "typical" && (delay.is_typing || delay.name == "new text at 1024x768"),
               [=, &plan] { return time_delay(plan, delay, analog, delay.targets[board]); });
    }
  }
}

using Pairs = std::set<std::pair<std::string, std::string>>;

/// Each screen follows the one before it of its size, and the one that is a few further on.
Pairs pairs_among(const Screens& screens) {
  std::map<std::pair<int, int>, std::vector<std::string>> by_size;
  for (const auto& [name, picture] : screens) by_size[{picture.width(), picture.height()}].push_back(name);
  Pairs pairs;
  for (const auto& [size, names] : by_size) {
    for (const size_t step : {size_t{1}, std::max(names.size(), size_t{5}) - 3}) {
      for (size_t first = 0; first < names.size() && step % names.size() != 0; ++first)
        pairs.emplace(names[first], names[(first + step) % names.size()]);
    }
  }
  return pairs;
}

Figures time_one_switch(const Switch& change, const std::string& board) {
  const bool graded = is_graded(change.after);
  const bool is_small = change.after.width() <= 720;
  const SwitchTimes times = time_switch(change, board, {}, !graded);
  Figures figures = {{"recognisable", times.recognisable, "s", at_most(is_small ? 0.8 : 1.2)}};
  if (!graded) figures.push_back({"right", times.right, "s", at_most(is_small ? 2.5 : 5)});
  return figures;
}

void plan_switches(Plan& plan) {
  Screens screens = boot_screens();
  // Our own screens are paired in the same way whether or not the real ones are at hand.
  Pairs pairs = pairs_among(screens);
  screens.merge(real_screens());
  std::ranges::copy_if(pairs_among(screens), std::inserter(pairs, pairs.end()), [](const auto& pair) {
    return pair.first.starts_with("real ") || pair.second.starts_with("real ");
  });
  for (const auto& [before, after] : pairs) {
    const std::string name = before + " to " + after;
    const unsigned seed = seed_for(name);
    const Switch change{screens.at(before), screens.at(after), seed % 4 == 3, 12s + seed % 76 * 3700us};
    const int width = change.after.width();
    plan.add(fmt::format("switches/{}/{}{}",
                         width <= 720    ? "small"
                         : width <= 1024 ? "large"
                                         : "larger",
                         name, change.is_typed_on ? ", typed on" : ""),
             seed % 2 == 0 && name.find("real ") == std::string::npos,
             [change, board = board_of(plan, "typical", seed)] { return time_one_switch(change, board); });
  }
}

/// A row that a frame does not mark as a guess is checked against what stood there at the time that the frame
/// gives.
Figures judge_scrolls(const Plan& plan, int rate) {
  ScrollRecord sum;
  for (unsigned seed = 1; seed <= 4; ++seed) {
    const ScrollRecord one = record_scroll(rate, 12s, board_of(plan, "typical", seed), seed);
    sum = {sum.rows + one.rows, sum.unmarked + one.unmarked, sum.untrue + one.untrue,
           sum.plainly_untrue + one.plainly_untrue};
  }
  return {{"rows unmarked", percent(sum.unmarked, sum.rows), "%", rate == 5 ? at_least(80) : kMore},
          {"of those untrue", percent(sum.untrue, sum.unmarked), "%"},
          {"untrue by over two pixels", static_cast<double>(sum.plainly_untrue), "faults", at_most(0)}};
}

Figures time_long_typing(const Plan& plan, unsigned seed) {
  const std::vector<double> delays = time_typing(10min, board_of(plan, "typical", seed), seed);
  return {{"median", percentile(delays, 0.5), "ms"},
          {"99th percentile", percentile(delays, 0.99), "ms", at_most(150)},
          {"worst", percentile(delays, 1), "ms"}};
}

}  // namespace

void plan_changes(Plan& plan) {
  for (unsigned seed = 1; seed <= 3; ++seed)
    plan.add(fmt::format("long typing/{}", seed), seed == 1,
             [=, &plan] { return time_long_typing(plan, seed); });
  plan_delays(plan);
  plan_switches(plan);
  for (const int rate : {2, 5, 10, 20, 50})
    plan.add(fmt::format("scrolls/{:02} lines a second", rate), rate == 5,
             [=, &plan] { return judge_scrolls(plan, rate); });
}

}  // namespace vgac::bench
