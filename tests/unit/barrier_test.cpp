// That no sequence of screens makes the reader, the log or the history fail, and that a part which does fail
// takes nothing else with it.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <atomic>

#include "daemon/console/console.hpp"
#include "image/frames.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/terminal.hpp"

namespace vgac::test {
namespace {

using service::FaultBarrier;
using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;
using testing::IsEmpty;
using Lines = std::vector<std::string>;

/// A console of a PC that won't boot: it repeats itself, prints empty lines, scrolls, and is cleared.
class Rambler {
 public:
  Rambler(unsigned seed, int height) : dice_(seed), lines_(height) {}

  const Lines& next_screen() {
    if (dice_.one_in(8)) {
      std::ranges::fill(lines_, "");
      row_ = 0;
    }
    if (dice_.one_in(4)) period_ = dice_.between(1, 4);
    for (int count = dice_.one_in(4) ? dice_.between(0, 30) : dice_.between(0, 3); count > 0; --count) {
      if (row_ + 1 == lines_.size()) std::ranges::rotate(lines_, lines_.begin() + 1);
      row_ = std::min(row_ + 1, lines_.size() - 1);
      lines_[row_] = "";
      lines_[row_ - 1] = next_line();
    }
    return lines_;
  }

 private:
  std::string next_line() {
    constexpr std::array kRefrain = {"mdadm: No arrays found", "Begin: Running local-block", "", "done."};
    ++printed_;
    return dice_.one_in(12) ? fmt::format("[{}] sda{}: timeout", printed_, printed_ % 7)
                            : kRefrain[printed_ % period_];
  }

  Dice dice_;
  Lines lines_;
  size_t row_ = 0;
  int period_ = 2;
  int printed_ = 0;
};

/// Throws in place of one part's work, for as long as a test says so.
struct Saboteur final : FaultBarrier {
  bool run(const std::string& part, const std::function<void()>& work) override {
    return FaultBarrier::run(part, part == victim.load() ? [] { throw std::out_of_range("map::at"); } : work);
  }

  /// The waits ask for it on a thread of their own.
  std::atomic<const char*> victim = "";
};

struct Desk {
  Desk() : options(options_for(folder)) {}

  static service::Options options_for(const Scratch& folder) {
    service::Options options;
    options.sim.fast = true;
    options.driver.state_dir = folder.path();
    options.font_folders = {folder.path() / "none"};
    return options;
  }
  static Frame frame_of(const Lines& lines) {
    static const Terminal terminal;
    Image picture(720, 400);
    for (int row = 0; row < std::ssize(lines); ++row) terminal.draw(picture, row, 0, lines[row]);
    return image::to_frame(picture);
  }
  void show(Frame frame, Duration time) {
    for (RowState& row : frame.rows) row.changed_at = now;
    for (int y = 0; y < frame.height(); ++y) frame.touch(y);
    console.on_frame(std::make_shared<Frame>(std::move(frame)), now);
    for (const Instant end = now + time; now < end; now += std::min<Duration>(time, 100ms))
      console.on_status({.state = State::kCapturing, .settled = true}, now);
  }
  [[nodiscard]] Lines log() const {
    Lines lines;
    for (const auto& line : console.log().lines(1, UINT64_MAX)) lines.push_back(line.text);
    return lines;
  }

  Scratch folder;
  service::Options options;
  Saboteur barrier;
  service::Console console{options, barrier};
  Instant now{1s};
};

TEST(RandomScreens, NeverMakeTheLogFailInWhateverStripsTheyCome) {
  for (unsigned seed = 1; seed <= 400; ++seed) {
    Dice dice(seed);
    const int height = dice.between(3, 25);
    Rambler rambler(seed, height);
    text::Scrollback scrollback;
    std::vector<text::ConsoleLine> seen(height);
    Instant now{1s};
    for (int screens = 0; screens < 12; ++screens) {
      const Lines& lines = rambler.next_screen();
      for (text::ConsoleLine& line : seen) line.state.is_awaited = line.state.is_guess = dice.one_in(2);
      for (int strips = dice.between(1, 25); strips > 0; --strips, now += 1ms * dice.between(5, 120)) {
        const int top = dice.between(0, height - 1);
        const bool is_guess = dice.one_in(3);
        for (int row = top; row < std::min(top + dice.between(1, 12), height); ++row)
          seen[row] = {text::from_utf8(lines[row]),
                       {.is_guess = is_guess, .changed_at = now, .outlined_at = now}};
        ASSERT_NO_THROW(scrollback.update(seen, now)) << seed;
      }
      if (dice.one_in(10)) scrollback.flush();
    }
  }
}

TEST(RandomScreens, NeverMakeTheReaderTheLogOrTheHistoryFail) {
  for (unsigned seed = 1; seed <= 12; ++seed) {
    Dice dice(seed);
    Rambler rambler(seed, 25);
    Desk desk;
    for (int screens = 0; screens < 25; ++screens) {
      Frame frame = Desk::frame_of(rambler.next_screen());
      const int fresh_rows = dice.one_in(2) ? frame.height() : dice.between(0, frame.height());
      for (int y = 0; y < frame.height(); ++y) {
        frame.rows[y].is_awaited = y >= fresh_rows;
        frame.rows[y].is_guess = fresh_rows < frame.height();
      }
      desk.show(std::move(frame), 1ms * (dice.one_in(3) ? dice.between(200, 2000) : dice.between(10, 200)));
      if (dice.one_in(20)) desk.console.on_status({.state = State::kNoSignal}, desk.now);
    }
    const Lines last = {"Gave up waiting for root device.", "(initramfs)"};
    desk.show(Desk::frame_of(last), 8s);
    desk.console.finish();
    EXPECT_THAT(desk.barrier.faults(), IsEmpty()) << seed;
    EXPECT_EQ(desk.console.reading().whole_text(), last[0] + "\n" + last[1] + "\n") << seed;
    EXPECT_THAT(desk.log(), testing::Contains(last[0])) << seed;
    EXPECT_THAT(desk.console.past_text(desk.console.history()->newest_id()).value_or(""), HasSubstr(last[0]));
  }
}

struct FaultIn : testing::TestWithParam<std::string> {};

TEST_P(FaultIn, CostsOnlyWhatThatPartWasDoing) {
  const std::string part = GetParam();
  Desk desk;
  desk.show(Desk::frame_of({"before the fault"}), 3s);
  desk.barrier.victim = GetParam().c_str();
  desk.show(Desk::frame_of({"during the fault"}), 3s);
  const service::Reading during = desk.console.reading();
  EXPECT_TRUE(during.is_live());
  EXPECT_EQ(during.has_live_text(), part != "text");
  EXPECT_EQ(during.page->frame->rows[0].changed_at, desk.now - 3s);
  desk.barrier.victim = "";
  desk.show(Desk::frame_of({"after the fault"}), 3s);
  desk.console.finish();

  EXPECT_THAT(desk.barrier.faults(),
              ElementsAre(testing::AllOf(Field(&FaultBarrier::Fault::part, part),
                                         Field(&FaultBarrier::Fault::cause, "map::at"))));
  EXPECT_EQ(desk.console.reading().whole_text(), "after the fault\n");
  const bool has_a_gap = part == "text" || part == "log";
  EXPECT_THAT(desk.log(),
              ElementsAre("before the fault", has_a_gap ? "" : "during the fault", "after the fault"));
  std::string past;
  for (const auto& entry : desk.console.history()->entries())
    past += desk.console.past_text(entry.id).value_or("");
  EXPECT_THAT(
      past, testing::AllOf(testing::StartsWith("before the fault"), testing::EndsWith("after the fault\n")));
}

INSTANTIATE_TEST_SUITE_P(Console, FaultIn, testing::Values("text", "log", "history", "followers"));

TEST(FaultInTheText, IsMendedOnAStillScreenToo) {
  Desk desk;
  desk.barrier.victim = "text";
  desk.show(Desk::frame_of({"Kernel panic"}), 1s);
  desk.barrier.victim = "";
  desk.console.on_status({.state = State::kCapturing}, desk.now + 2s);
  EXPECT_EQ(desk.console.reading().whole_text(), "Kernel panic\n");
}

}  // namespace
}  // namespace vgac::test
