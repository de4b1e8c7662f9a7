#include <nlohmann/json.hpp>

#include "daemon/routes/text_routes.hpp"
#include "host/screen_document.hpp"

namespace vgac::service {
namespace {

using nlohmann::json;

json entry_json(const HistoryEntry& entry) {
  return {{"id", entry.id},
          {"time", host::iso_time(entry.time)},
          {"unix_ms", entry.time.time_since_epoch().count()},
          {"reason", entry.reason},
          {"unfinished", entry.is_unfinished},
          {"bytes", entry.bytes}};
}

Response listing(Console& console, const Selection& selection, bool only_events, Out reply) {
  std::vector<json> newest_first;
  json problems = json::array();
  bool has_more = false;
  if (selection.pattern) console.bring_history_up_to_date();
  const auto all = console.history() != nullptr ? console.history()->entries() : std::vector<HistoryEntry>();
  for (size_t index = all.size(); index-- > 0 && reply->is_open();) {
    const HistoryEntry& entry = all[index];
    if (!selection.admits(entry.id, entry.time) || (only_events && entry.reason == HistoryEntry::kChanged))
      continue;
    try {
      const auto& pattern = selection.pattern;
      const auto match = pattern ? pattern->find_in(console.past_text(entry.id).value_or("")) : std::nullopt;
      if (pattern && !match) continue;
      has_more = newest_first.size() == selection.last;
      if (has_more) break;
      newest_first.push_back(entry_json(entry));
      if (match) newest_first.back()["match"] = *match;
    } catch (const std::exception& failure) {
      problems.push_back(failure.what());
    }
  }
  return ok_response({{"enabled", console.history() != nullptr},
                      {"entries", std::vector(newest_first.rbegin(), newest_first.rend())},
                      {"more", has_more},
                      {"problems", problems}});
}

}  // namespace

void add_history_routes(Router& router, Console& console, const SlowReads& reads) {
  router.add("GET", "/api/history", Right::kWatch, [&console, reads](In request, Out reply) {
    const Selection selection(request);
    reads.answer_listing(request, reply, selection,
                         [&console, selection, only_events = request.flag("events").value_or(false), reply] {
                           return listing(console, selection, only_events, reply);
                         });
  });
  const auto add_file = [&](const char* path, const std::function<std::optional<Response>(uint64_t)>& read) {
    router.add("GET", path, Right::kWatch, [&console, reads, read](In request, Out reply) {
      reads.answer(request, reply, [&console, read, id = request.count("id").value_or(0)] {
        return (console.history() != nullptr ? read(id) : std::nullopt)
            .value_or(
                error_response(404, "NotFoundError",
                               "the history has no screen with that id, or it was a draft that has been "
                               "replaced, or its file was deleted; see 'vgactl history'"));
      });
    });
  };
  add_file("/api/history/screen.png", [&](uint64_t id) {
    const auto png = console.history()->png(id);
    return png ? std::optional(Response{200, "image/png", shared(*png), {}}) : std::nullopt;
  });
  add_file("/api/history/screen.txt", [&](uint64_t id) {
    const auto text = console.past_text(id);
    return text ? std::optional(text_response(*text)) : std::nullopt;
  });
  add_file("/api/history/screen.json", [&](uint64_t id) {
    const auto screen = console.past_screen(id);
    return screen ? std::optional(ok_response(
                        host::screen_document(*screen, text::find_marks(*screen), screen->cursor, {})))
                  : std::nullopt;
  });
}

}  // namespace vgac::service
