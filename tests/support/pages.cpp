#include "tests/support/pages.hpp"

#include "sim/specimen.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/terminal.hpp"

namespace vgac::test {
namespace {

constexpr int kRowsOfALine = Terminal::kCellHeight;

int cell_width_for(int width) { return width == 720 ? 9 : 8; }

int levels_apart(image::Colour one, image::Colour other, int channel) {
  return std::abs(image::channel_of(one, channel) - image::channel_of(other, channel));
}

/// The pixels in this part of the source that the frame shows nearer to the theme's other colour.
int misread_pixels(const Frame& frame, const Image& source, Theme theme, Range rows, Range columns,
                   int shift) {
  int misread = 0;
  for (int y = rows.begin; y < rows.end; ++y) {
    for (int x = std::max(columns.begin, -shift); x < std::min(columns.end, frame.width() - shift); ++x) {
      int for_ink = 0;
      for (int channel = 0; channel < 3; ++channel) {
        const int level = frame.pixels.row(y, channel)[x + shift];
        const auto squared = [&](image::Colour colour) {
          return (level - image::channel_of(colour, channel)) * (level - image::channel_of(colour, channel));
        };
        for_ink += squared(theme.paper) - squared(theme.ink);
      }
      misread += (for_ink > 0) != (source.at(x, y) == theme.ink) ? 1 : 0;
    }
  }
  return misread;
}

/// The signal does not say exactly where the picture begins. Empty if it is misread at every shift.
std::optional<int> exact_shift(const Frame& frame, const Image& source, Theme theme, Range rows,
                               Range columns) {
  if (frame.width() != source.width() || frame.height() != source.height()) return std::nullopt;
  for (const int shift : {0, 1, -1, 2, -2, 3, -3}) {
    bool is_exact = true;
    for (int y = rows.begin; y < rows.end && is_exact; ++y)
      is_exact = misread_pixels(frame, source, theme, {y, y + 1}, columns, shift) == 0;
    if (is_exact) return shift;
  }
  return std::nullopt;
}

void judge_colours(const Image& shown, const Image& source, int shift, std::string_view board,
                   PageOutcome& outcome) {
  const sim::Variant flaws = variant(board);
  const sim::Specimen specimen(flaws);
  std::map<image::Colour, std::map<image::Colour, long>> counts;
  for (int y = 0; y < source.height(); ++y) {
    for (int x = std::max(0, -shift); x < source.width() - std::max(0, shift); ++x)
      ++counts[source.at(x, y)][shown.at(x + shift, y)];
  }
  for (const auto& [sent, seen] : counts) {
    const auto commonest = std::ranges::max_element(seen, {}, [](const auto& entry) { return entry.second; });
    for (const auto& [colour, count] : seen) outcome.speckles += colour != commonest->first ? count : 0;
    for (int channel = 0; channel < 3; ++channel) {
      const double at_the_board =
          image::channel_of(sent, channel) * specimen.gain[channel] - specimen.offset[channel];
      if (at_the_board > flaws.threshold(0) && at_the_board < flaws.threshold(255))
        outcome.levels_off = std::max(outcome.levels_off, levels_apart(commonest->first, sent, channel));
    }
  }
}

}  // namespace

Theme random_theme(unsigned seed) {
  Dice dice(seed);
  const auto colour = [&](int most) {
    const std::array levels = {dice.between(0, most), dice.between(0, most), dice.between(0, most)};
    return image::rgb(levels[0], levels[1], levels[2]);
  };
  for (;;) {
    const Theme theme{colour(255), colour(seed % 2 == 0 ? 69 : 255)};
    const auto apart = [&](int channel) { return levels_apart(theme.ink, theme.paper, channel); };
    if (std::max({apart(0), apart(1), apart(2)}) >= 100) return theme;
  }
}

Image random_page(int width, int height, Theme theme, unsigned seed) {
  Dice dice(seed);
  const int columns = width / cell_width_for(width);
  const Terminal terminal(cell_width_for(width));
  Image page(width, height, theme.paper);
  for (int line = 0; line < height / kRowsOfALine; ++line) {
    std::string text(dice.one_in(6) ? 0 : dice.between(columns / 4, columns), ' ');
    for (char& letter : text) letter = dice.one_in(6) ? ' ' : static_cast<char>(dice.between('!', '~'));
    terminal.draw(page, line, 0, text, theme.ink, theme.paper);
  }
  return page;
}

PageOutcome show_page(int width, int height, Theme theme, unsigned seed, std::string_view board,
                      bool follows_a_log) {
  const Image page = random_page(width, height, theme, seed);
  const Duration start = follows_a_log ? 4s : 0s;
  std::vector scenes = {scene(page, {}, start)};
  if (follows_a_log) scenes.insert(scenes.begin(), scene(random_page(width, height, {}, seed + 1)));
  Rig rig(scenes, board);
  PageOutcome outcome;
  std::optional<int> shift;
  rig.after_frame = [&](Instant now) {
    shift = exact_shift(*rig.frame, page, theme, {0, height}, {0, width});
    outcome.exact = shift ? std::min(outcome.exact, to_seconds(now - Instant(start))) : INFINITY;
  };
  for (Duration age = 1s; age < 20s; age += 100ms) {
    rig.at(start + age, [&, age] {
      outcome.settled = rig.status.settled ? std::min(outcome.settled, to_seconds(age)) : INFINITY;
      if (to_seconds(age) > outcome.settled + 1) rig.driver.stop();
    });
  }
  rig.run(start + 20s);
  if (rig.picture().width() != width)
    return {.speckles = static_cast<long>(width) * height, .levels_off = 255};
  judge_colours(rig.picture(), page, shift.value_or(0), board, outcome);
  return outcome;
}

std::vector<double> time_edits(int width, int height, Theme theme, int edits, unsigned seed,
                               std::string_view board) {
  struct Edit {
    Range rows;
    Range columns;
  };
  Dice dice(seed);
  const int cell = cell_width_for(width);
  const Terminal terminal(cell);
  // The pairs that differ least come up more often than they would by chance.
  const std::array<std::string_view, 8> pairs = {"ab", "| ", " x", ".,", "O0", "l1", ":;", ". "};
  std::vector<sim::Scene> scenes;
  std::map<size_t, Edit> by_scene;
  for (Duration time = 0s; std::ssize(by_scene) < edits;) {
    Image page = random_page(width, height, theme, seed + scenes.size());
    std::vector<std::tuple<int, int, char>> changes;
    for (int line = dice.between(0, 3); line < height / kRowsOfALine && changes.size() < 5;
         line += dice.between(3, height / 64)) {
      const std::string_view pair = pairs[dice.between(0, pairs.size() - 1)];
      const bool is_random = dice.one_in(2);
      const char before = is_random ? static_cast<char>(dice.between('!', 'O')) : pair[0];
      const int column = dice.between(1, width / cell - 2);
      terminal.draw(page, line, column, {&before, 1}, theme.ink, theme.paper);
      changes.emplace_back(line, column, is_random ? static_cast<char>(dice.between('P', '~')) : pair[1]);
    }
    scenes.push_back(scene(page, {}, time));
    // The first change comes while the page is still being measured, once the driver has had time to start.
    time += (time == 0s ? 5s : 0s) + dice.between(500, 2000) * 1ms;
    for (const auto& [line, column, letter] : changes) {
      terminal.draw(page, line, column, {&letter, 1}, theme.ink, theme.paper);
      by_scene[scenes.size()] = {{line * kRowsOfALine, (line + 1) * kRowsOfALine},
                                 {column * cell, (column + 1) * cell}};
      scenes.push_back(scene(page, {}, time));
      time += dice.between(3000, 3500) * 1ms;
    }
  }
  Rig rig(scenes, board);
  std::map<size_t, double> delays;
  rig.after_frame = [&](Instant now) {
    const auto present = static_cast<size_t>(std::ranges::upper_bound(scenes, now, {}, &sim::Scene::since) -
                                             scenes.begin() - 1);
    const auto edit = by_scene.find(present);
    if (edit == by_scene.end() || delays.contains(present)) return;
    // The cells on either side keep a wrong shift from passing.
    if (exact_shift(*rig.frame, scenes[present].picture, theme, edit->second.rows,
                    edit->second.columns.grown(cell)))
      delays[present] = to_seconds(now - scenes[present].since);
  };
  rig.run(scenes.back().since.time_since_epoch() + 3s);
  std::vector<double> all;
  all.reserve(by_scene.size());
  for (const auto& [number, edit] : by_scene)
    all.push_back(delays.contains(number) ? delays[number] : INFINITY);
  return all;
}

}  // namespace vgac::test
