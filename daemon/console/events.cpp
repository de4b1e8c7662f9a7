#include "daemon/console/events.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "host/screen_document.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::service {
namespace {

using nlohmann::json;

/// Without its ending. JSON has no bare line ends, so the text cannot break out of its event.
std::string event(std::string_view name, const json& data) {
  return fmt::format("event: {}\ndata: {}\n", name, data.dump());
}
std::string state_event(const Reading& reading) {
  return event("state", {{"state", name_of(reading.state)}});
}

}  // namespace

json screen_json(const Reading& reading) {
  json document = reading.is_live() ? host::screen_document(reading.page->screen, reading.page->marks,
                                                            reading.cursor, reading.approximate)
                                    : host::screen_document({}, {}, std::nullopt, {});
  document["live"] = reading.is_live();
  document["failed"] = reading.is_live() && reading.page->has_failed;
  if (document["failed"] == true) document["sure"] = false;
  document["font"] = reading.is_live() ? reading.page->font : "";
  return document;
}

json line_json(const LogLine& line) {
  return {{"time", host::iso_time(line.time)},
          {"unix_ms", line.time.time_since_epoch().count()},
          {"text", line.text},
          {"gap", line.text.empty()}};
}

std::string Events::ending_for(const Listener& listener) const {
  if (!listener.takes_ids) return "\n";
  return fmt::format("id: {}:{}:{}\n\n", log_.run(), listener.last_line,
                     listener.last_time.time_since_epoch().count());
}

Events::Listener Events::listener_for(const SharedReply& reply, Wishes wishes) const {
  std::optional<uint64_t> last_line;
  if (wishes.resumes_after) {
    const std::vector<std::string> parts = split(*wishes.resumes_after, ":");
    const long number = parts.size() == 3 ? parse_integer(parts[1]).value_or(-1) : -1;
    const std::optional<long> time = number >= 0 ? parse_integer(parts[2]) : std::nullopt;
    if (!time) refuse("Last-Event-ID", *wishes.resumes_after, "the id of one of our events");
    if (parts[0] == log_.run()) last_line = std::min<uint64_t>(number, log_.newest_number());
    wishes.since = last_line ? WallTime::min() : WallTime(std::chrono::milliseconds(*time)) + 1ms;
    wishes.most_lines.reset();
  }
  if (wishes.most_lines && !wishes.since) wishes.since = WallTime::min();
  if (!last_line)
    last_line = wishes.since ? log_.start_of(*wishes.since, wishes.most_lines) - 1 : log_.newest_number();
  // An id must say where to go on in another run too, so it has a time just before the first line to come.
  const std::vector<LogLine> around = log_.lines(std::max<uint64_t>(*last_line, 1), *last_line + 2);
  const WallTime last_time =
      around.empty() ? WallTime() : around.back().time - (around.back().number > *last_line ? 1ms : 0ms);
  return {reply, wishes.takes_ids, *last_line, last_time, true, wishes.since.value_or(WallTime::min())};
}

std::string Events::line_events(Listener& listener, const std::vector<LogLine>& lines) const {
  std::string events;
  for (const LogLine& line : lines) {
    if (line.number <= listener.last_line) continue;
    listener.last_line = line.number;
    listener.last_time = line.time;
    events += event("line", line_json(line)) + ending_for(listener);
  }
  return events;
}

void Events::add_listener(const SharedReply& reply, const Wishes& wishes) {
  {
    const std::scoped_lock lock(mutex_);
    std::erase_if(listeners_, [](const Listener& listener) { return !listener.reply->is_open(); });
    const Listener listener = listener_for(reply, wishes);
    const std::string first = state_event(reading_) + ending_for(listener) +
                              event("screen", screen_json(reading_)) + ending_for(listener);
    reply->on_hang_up([] {});
    reply->start({200, "text/event-stream", shared(first), {}});
    listeners_.push_back(listener);
  }
  catch_up(reply);
}

void Events::catch_up(const SharedReply& reply) {
  const std::scoped_lock lock(mutex_);
  const auto listener = std::ranges::find(listeners_, reply, &Listener::reply);
  if (listener == listeners_.end()) return;
  std::vector<LogLine> lines =
      log_.lines(listener->last_line + 1, listener->last_line + 1 + ScreenLog::kLinesAtOnce);
  listener->is_behind = !lines.empty();
  if (!listener->is_behind) return;
  const uint64_t last_line = lines.back().number;
  std::erase_if(lines, [&](const LogLine& line) { return line.time < listener->since; });
  reply->append(line_events(*listener, lines));
  listener->last_line = last_line;
  reply->when_taken([this, reply] { catch_up(reply); });
}

void Events::take(const Reading& reading, const std::vector<LogLine>& new_lines) {
  const std::scoped_lock lock(mutex_);
  const Reading before = std::exchange(reading_, reading);
  std::erase_if(listeners_, [](const Listener& listener) { return !listener.reply->is_open(); });
  if (listeners_.empty()) return;
  std::vector<std::string> news;
  if (reading.state != before.state) news.push_back(state_event(reading));
  const bool has_other_text =
      reading.is_live() && before.is_live() &&
      (reading.page->text != before.page->text || reading.page->screen.grid != before.page->screen.grid);
  if (has_other_text || reading.is_live() != before.is_live())
    news.push_back(event("screen", screen_json(reading)));
  // A comment now and then lets a client, and a proxy, tell a still screen from a dead connection.
  const bool is_too_quiet = news.empty() && reading.time - sent_at_ >= 2s;
  if (!news.empty() || is_too_quiet) sent_at_ = reading.time;
  for (Listener& listener : listeners_) {
    std::string own = is_too_quiet ? ":\n\n" : "";
    for (const std::string& one : news) own += one + ending_for(listener);
    if (!listener.is_behind) own += line_events(listener, new_lines);
    if (!own.empty()) listener.reply->append(std::move(own));
  }
}

}  // namespace vgac::service
