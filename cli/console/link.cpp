#include "cli/console/link.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "libvgac/base/error.hpp"
#include "net/secrets.hpp"

namespace vgac::cli {
namespace {

using nlohmann::json;

/// A dongle confirms keys that the PC may not have got, and the daemon finds that out within this time.
constexpr Duration kTimeToDoubt = 2s;
/// Two computers' clocks drift apart by less than one part in so many.
constexpr int kLeastSteadyClock = 2000;

std::string sentence(std::string words) {
  if (!words.empty()) words[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(words[0])));
  return text::printable_line(words) + (words.ends_with('?') ? "" : ".");
}

}  // namespace

Link::Link(Clock& clock, Send send, bool only_watches, std::string layout)
    : clock_(clock), send_(std::move(send)), only_watches_(only_watches), layout_(std::move(layout)) {}

void Link::take_message(const std::string& text) {
  const json message = json::parse(text);
  const std::string type = message.at("event_type");
  const json& event = message.at("event");
  if (type == "hello") {
    take_greeting(event);
  } else if (type == "screen") {
    take_screen(event);
  } else if (type == "typed" || type == "error") {
    take_answer(type == "typed", event);
  } else if (type == "progress" && paste_ && event.at("id") == paste_->id) {
    paste_->sent = event.at("sent");
  } else if (type == "halted") {
    halt(sentence(event.at("cause")));
  } else if (type == "layout") {
    layout_ = text::printable_line(event.at("keymap").get<std::string>());
    notice_ = fmt::format("Keys are typed for the layout {}.", layout_);
  } else if (type == "loop") {
    throw Error("the daemon is too old for this command; upgrade it, and restart it");
  }
}

void Link::take_greeting(const json& event) {
  const bool is_first = greeting_.layout.empty();
  greeting_ = {text::printable_line(event.at("name").get<std::string>()),
               text::printable_line(event.at("layout").get<std::string>()),
               event.at("may_press") == true && !only_watches_,
               only_watches_                      ? "This console only watches."
               : event.at("may_type") != true     ? "This token cannot type."
               : event.at("has_keyboard") != true ? "The daemon has no keyboard; see vgacd(8)."
                                                  : ""};
  if (is_first && !layout_.empty() && greeting_.obstacle_to_typing.empty()) choose_layout(layout_);
  if (paste_) tell("recall", {{"id", paste_->id}, {"receipt", paste_->receipt}});
}

void Link::take_screen(const json& changes) {
  screen_time_ = std::chrono::milliseconds(changes.at("tick").get<long>());
  const Duration ahead_by = screen_time_ - clock_.now().time_since_epoch();
  if (!std::exchange(is_open_, true)) {
    display_ = {};
    daemon_ahead_by_ = ahead_by;
  }
  daemon_ahead_by_ = std::max(ahead_by, daemon_ahead_by_ - (clock_.now() - heard_at_) / kLeastSteadyClock);
  heard_at_ = clock_.now();
  display_.apply(changes);
  send_(R"({"event_type":"seen"})");
}

void Link::take_answer(bool is_typed, const json& event) {
  const long id = event.value("id", 0L);
  const std::string refusal = is_typed ? "" : sentence(event.at("error_msg"));
  if (unconfirmed_.erase(id) == 0) {
    notice_ = refusal;
    return;
  }
  const std::optional<Paste> ended = paste_ && paste_->id == id ? std::exchange(paste_, {}) : std::nullopt;
  if (ended && ended->is_cut_off) {
    halt_ = is_typed ? fmt::format("The connection was lost, but all {} characters were typed.", ended->total)
            : event.contains("sent") ? refusal
                                     : halt_ + " " + refusal;
  } else if (is_typed) {
    confirmed_at_ = clock_.now();
  } else if (event.value("error", "") == "HidHaltedError") {
    halt(refusal);
  } else {
    // This says more than the daemon's news of the halt, which may have come first.
    halt_ = refusal;
  }
}

void Link::note_closed(const std::string& cause) {
  if (paste_)
    halt_ = fmt::format("The connection was lost after at least {} of {} characters.", paste_->sent,
                        paste_->total);
  if (is_open_ && (has_keys_on_the_way() || heard_at_ < confirmed_at_ + kTimeToDoubt))
    halt("The connection was lost, and the last keys may have been lost with it.");
  std::erase_if(unconfirmed_, [&](long id) { return !paste_ || id != paste_->id; });
  if (paste_) paste_->is_cut_off = true;
  is_open_ = false;
  closed_because_ = text::printable_line(cause);
}

void Link::note_leaving() {
  if (paste_)
    halt_ = fmt::format("The paste was cut short after at least {} of {} characters.", paste_->sent,
                        paste_->total);
  if (has_keys_on_the_way()) halt("The last keys may not have arrived.");
}

void Link::send(const Input& input) {
  if (!greeting_.obstacle_to_typing.empty()) {
    notice_ = greeting_.obstacle_to_typing;
    return;
  }
  if (input.kind == Input::Kind::kLost) halt(input.value);
  if (!is_in_touch()) halt("Some keys were not sent, since there was no connection.");
  const bool is_paste = input.kind == Input::Kind::kPaste;
  if (is_paste && paste_) halt("A second paste was not typed, since the first had not ended.");
  if (!halt_.empty() || input.value.empty()) return;
  const char* type = input.kind == Input::Kind::kChord ? "chords" : "text";
  unconfirmed_.insert(++last_id_);
  // By the tick the daemon can tell a key that has been held up on the way.
  json event = {{type, input.value},
                {"id", last_id_},
                {"keymap", layout_},
                {"by_hand", !is_paste},
                {"tick", daemon_time() / 1ms}};
  if (is_paste) {
    paste_ = {last_id_, 0, text::from_utf8(input.value).size(), net::new_secret()};
    event["receipt"] = paste_->receipt;
  }
  tell(type, event);
}

bool Link::resume() {
  if (has_keys_on_the_way() || !is_in_touch()) return false;
  if (!std::exchange(halt_, {}).empty()) tell("resume", json::object());
  return true;
}

void Link::stop_typing() { tell("stop", json::object()); }

void Link::choose_layout(const std::string& name) { tell("layout", {{"keymap", name}}); }

void Link::tell(const char* type, const json& event) {
  send_(json{{"event_type", type}, {"event", event}}.dump(-1, ' ', false, json::error_handler_t::replace));
}

void Link::halt(const std::string& cause) {
  if (halt_.empty()) halt_ = cause;
}

std::string Link::why_not_live() const {
  if (!is_open_) return "reconnecting: " + closed_because_;
  if (!is_in_touch()) return fmt::format("the screen is {} s old", age() / 1s);
  if (display_.state == "capturing") return "";
  return display_.state == "no-device"   ? "no board"
         : display_.state == "no-signal" ? "no signal"
                                         : "measuring the signal";
}

}  // namespace vgac::cli
