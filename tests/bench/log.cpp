// How much of a scrolling console the log keeps, on the typical board.
#include "tests/bench/trials.hpp"
#include "tests/support/log_trial.hpp"

namespace vgac::bench {
namespace {

using namespace test;

constexpr unsigned kSeedsAtOnce = 4;

Figures judge_log(const Plan& plan, int width, int rate, unsigned first_seed) {
  LogScore sum;
  for (unsigned seed = first_seed; seed < first_seed + kSeedsAtOnce; ++seed)
    sum.add(try_log({width, rate, width == 720 ? 150 : 120, seed}, board_of(plan, "typical", seed)));
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing sets it.
  if (std::getenv("VGAC_LIST_FAULTS") != nullptr) fmt::print(stderr, "{}", sum.faults);
  const bool must_be_exact = rate <= (width == 720 ? 10 : 3);
  return {{"kept", percent(sum.kept, sum.printed), "%",
           must_be_exact                ? at_least(100)
           : width == 720 && rate == 20 ? at_least(50)
                                        : kMore},
          {"partly unread", static_cast<double>(sum.partly_unread), "lines"},
          {"gaps", static_cast<double>(sum.gaps), "lines", must_be_exact ? at_most(0) : kLess},
          {"false", static_cast<double>(sum.false_lines), "faults", at_most(0)},
          {"lost without a mark", static_cast<double>(sum.lost_unmarked), "faults", at_most(0)}};
}

}  // namespace

void plan_log(Plan& plan) {
  for (const auto& [width, rate] :
       {std::pair{1024, 3}, {720, 5}, {720, 10}, {720, 20}, {720, 50}, {1024, 10}, {1024, 50}}) {
    for (unsigned first = 1; first <= 16; first += kSeedsAtOnce) {
      plan.add(fmt::format("log/{}/{:02} lines a second/seeds from {:02}",
                           width == 720 ? "720x400" : "1024x768", rate, first),
               rate <= 10 && first == 1, std::bind_front(judge_log, std::cref(plan), width, rate, first));
    }
  }
}

}  // namespace vgac::bench
