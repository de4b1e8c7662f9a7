#include <gmock/gmock.h>

#include "daemon/history/recorder.hpp"
#include "image/frames.hpp"
#include "image/png.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/screens.hpp"

namespace vgac::service {
namespace {

using testing::ElementsAre;

struct History : testing::Test {
  void show(const image::Image& picture, Duration time) {
    recorder.on_frame(std::make_shared<Frame>(image::to_frame(picture)));
    stay(State::kCapturing, time);
  }
  void stay(State state, Duration time) {
    for (const Instant end = now + time; now < end; now += 250ms) recorder.on_status({.state = state}, now);
  }
  std::vector<std::string> reasons() const {
    std::vector<std::string> all;
    for (const HistoryEntry& entry : store.entries()) all.push_back(entry.reason);
    return all;
  }

  test::Scratch folder;
  HistoryStore store{folder.path(), 1 << 20};
  Instant now;
  WallTime wall{1000000s};
  HistoryRecorder recorder{store, [](const auto& job) { job(); }, [this] { return wall; }};
  image::Image shell = test::screen("linux-shell");
};

TEST_F(History, KeepsDistinctScreensButNotEachBlink) {
  image::Image with_cursor = shell;
  with_cursor.fill(300, 300, 9, 16, 0xaaaaaa);
  for (int blink = 0; blink < 40; ++blink) show(blink % 2 == 0 ? shell : with_cursor, 750ms);
  show(test::screen("grub-text-menu"), 5s);
  EXPECT_THAT(reasons(), ElementsAre("changed", "changed"));
}

TEST_F(History, AlwaysKeepsTheLastScreenBeforeAnEvent) {
  show(shell, 250ms);
  recorder.mark("press-power");
  const image::Image panic = test::screen("linux-boot-log");
  show(panic, 250ms);
  stay(State::kCalibrating, 500ms);
  stay(State::kNoSignal, 10s);
  show(shell, 250ms);
  stay(State::kCalibrating, 500ms);
  show(test::screen("grub-gfx-menu"), 250ms);
  ASSERT_THAT(reasons(), ElementsAre("press-power", "signal-lost", "changed", "mode-change"));
  EXPECT_EQ(store.png(2), image::encode_png(panic));
}

TEST_F(History, KeepsItsOrderAcrossARestartAndASteppedClock) {
  show(shell, 3s);
  wall -= 24h;
  recorder.mark("press-reset");
  HistoryStore reopened(folder.path(), 1 << 20);
  reopened.add(shell, wall - 1h, "stop");
  EXPECT_THAT(reopened.entries(), ElementsAre(testing::Field(&HistoryEntry::time, wall + 24h),
                                              testing::Field(&HistoryEntry::reason, "press-reset"),
                                              testing::Field(&HistoryEntry::id, 3)));
}

TEST_F(History, StaysWithinItsSizeWithoutLosingThePanic) {
  const auto stranger = folder.write("notes.txt", "mine");
  store.add(shell, wall, "signal-lost");
  for (int count = 0; count < 200; ++count) store.add(shell, wall, HistoryEntry::kChanged);
  size_t bytes = 0;
  for (const auto& file : std::filesystem::directory_iterator(folder.path())) bytes += file.file_size();
  EXPECT_THAT(bytes, testing::AllOf(testing::Le(1 << 20), testing::Gt(900000)));
  EXPECT_EQ(reasons().front(), "signal-lost");
  EXPECT_TRUE(std::filesystem::exists(stranger));
}

}  // namespace
}  // namespace vgac::service
