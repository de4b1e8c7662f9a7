#include "daemon/console/scene.hpp"

#include "daemon/text/frame_change.hpp"
#include "host/screen_document.hpp"

namespace vgac::service {
namespace {

using nlohmann::json;

/// A line that the viewer has already is given by its old number, so a scroll sends only the new lines.
json lines_json(const Page* before, const Page& after) {
  const std::vector<std::u32string> old = before != nullptr ? before->lines : std::vector<std::u32string>();
  json lines = json::array();
  for (const std::u32string& line : after.lines) {
    const auto known = std::ranges::find(old, line);
    lines.push_back(known != old.end() ? json(known - old.begin()) : json(text::to_utf8(line)));
  }
  return lines;
}

json fields_of(const Reading& reading) {
  if (!reading.page) return {{"size", nullptr}};
  const Frame& frame = *reading.page->frame;
  const json document =
      host::screen_document(reading.page->screen, reading.page->marks, reading.cursor, reading.approximate);
  const json& highlight = document["highlight"];
  return {{"size", {frame.width(), frame.height()}},
          {"aspect", frame.aspect},
          {"grid", document["grid"]},
          {"cursor", document["cursor"]},
          {"highlight",
           highlight.is_null() ? json() : json{{"column", highlight["column"]}, {"row", highlight["row"]}}},
          {"whole_text", reading.approximate.lines.empty() ? json() : document["whole_text"]}};
}

}  // namespace

SceneUpdate::SceneUpdate(const Scene* before, const Scene& after) {
  for (const auto& [name, value] : after.fields.items()) {
    if (before == nullptr || !before->fields.contains(name) || before->fields[name] != value)
      fields[name] = value;
  }
  const Page* old = before != nullptr ? before->page.get() : nullptr;
  if (!after.page || old == after.page.get()) return;
  const Difference difference =
      difference_between(old != nullptr ? old->frame.get() : nullptr, *after.page->frame);
  patches = patches_of(*after.page->frame, difference.rectangles);
  if (difference.shift != 0) fields["shift"] = difference.shift;
  if (old == nullptr || old->lines != after.page->lines) fields["lines"] = lines_json(old, *after.page);
}

void SceneMaker::take(const Reading& reading, long now) {
  const Reading before = std::exchange(reading_, reading);
  if (reading.is_live()) {
    live_at_ = now;
    if (!reading.page->is_torn()) std::tie(whole_, whole_at_) = std::tie(reading.page, reading.time);
  } else if (before.page) {
    // A signal that ends leaves its last frame in mid-change.
    const bool has_a_better = before.is_live() && whole_ && before.time - whole_at_ < Page::kLongestPatchwork;
    reading_.page = has_a_better ? whole_ : before.page;
    reading_.approximate = before.approximate;
  }
}

// The page shows a cursor that does not blink, since a blink would cost more than all else on a still screen.
bool SceneMaker::is_only_a_blink(long now) const {
  // Each blink is measured anew, with other noise. Such a difference is worth showing only now and then.
  constexpr long kTimeBetweenCursors = 10'000;
  // In a fast mode the noise reaches the pixels beside the cursor.
  constexpr int kSmear = 2;
  const text::Screen& shown = shown_.page->screen;
  const bool may_be_skipped = !reading_.page->screen.cursor || (reading_.page->lines == shown_.page->lines &&
                                                                now - shown_at_ < kTimeBetweenCursors);
  if (!shown.cursor || shown.cursor != reading_.cursor || !may_be_skipped) return false;
  const int left = shown.grid.left + shown.cursor->column * shown.grid.cell_width;
  const Range columns = Range{left, left + shown.grid.cell_width}.grown(kSmear);
  const Range rows = shown.grid.lines_of(shown.cursor->row);
  return std::ranges::all_of(difference_between(shown_.page->frame.get(), *reading_.page->frame).rectangles,
                             [&](const Rectangle& changed) {
                               return changed.columns.within(columns) == changed.columns &&
                                      changed.rows.within(rows) == changed.rows;
                             });
}

SharedScene SceneMaker::present_scene(const json& status, long now) {
  const bool is_news =
      !shown_.page || !reading_.is_live() || !shown_.is_live() || reading_.changed_at != shown_.changed_at;
  const bool is_due = now - shown_at_ >= kTimeBetweenRefinements || reading_.is_settled != shown_.is_settled;
  if (is_news || (is_due && !is_only_a_blink(now))) {
    if (reading_.page != shown_.page) shown_at_ = now;
    shown_ = reading_;
  }
  json fields = fields_of(shown_);
  fields.update({{"state", name_of(reading_.state == State::kCapturing && !reading_.page ? State::kCalibrating
                                                                                         : reading_.state)},
                 {"measuring", !reading_.is_settled}});
  fields.update(status);
  if (!scene_ || scene_->page != shown_.page || scene_->fields != fields)
    scene_ = std::make_shared<Scene>(Scene{std::to_string(++number_), shown_.page, std::move(fields)});
  return scene_;
}

}  // namespace vgac::service
