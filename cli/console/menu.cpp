#include "cli/console/menu.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include <map>

#include "cli/drive_words.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::cli {
namespace {

using nlohmann::json;
using Kind = Input::Kind;

constexpr const char* kMenuKey = "ctrl-]";
constexpr Duration kTimeOfANotice = 8s;

Menu::Document help() {
  return {"HELP",
          {"What you type goes to the PC. Ctrl-] opens the menu, and Esc closes it.", "",
           "The status line says LIVE while the screen is the PC's present one. Otherwise",
           "it is red, and the screen is grey. If its clock stops, so has your terminal.", "",
           "An underlined character is unsure, and \ufffd is one that cannot be read. A picture",
           "is drawn in coarse blocks; 'vgactl snapshot' saves all its pixels.", "",
           "A terminal that is too small follows the cursor or the highlight. In the menu,",
           "the arrow keys show the rest.", "",
           "When a key is lost, typing stops, so that the PC never gets a line with a hole",
           "in it. Look at the screen, and then choose 'go on typing' in the menu.", "",
           "If the PC shows other characters than you type, name its layout in the menu."},
          SIZE_MAX};
}

Menu::Document log_in(const json& answer) {
  Menu::Document log{"LOG"};
  for (const json& line : answer.at("lines")) {
    log.lines.push_back(fmt::format(
        "{:%T} {}", fmt::localtime(line.value("unix_ms", 0L) / 1000),
        line.value("gap", false) ? "-- some lines may have been missed here --" : line.value("text", "")));
  }
  if (log.lines.empty()) log.lines.emplace_back("The log has no lines yet.");
  return log;
}

}  // namespace

std::vector<Menu::Choice> Menu::choices() const {
  std::vector<Choice> all = {{"q", "leave", [](Menu& menu) { menu.wants_to_leave_ = true; }},
                             {"h", "help", [](Menu& menu) { menu.document_ = help(); }},
                             {"b", "back through the log", &Menu::open_log}};
  const auto add = [&](const char* key, const std::string& label, std::function<void(Menu&)> action) {
    all.push_back({key, label, std::move(action)});
  };
  if (!link_.halt().empty()) {
    add("g", "go on typing", [](Menu& menu) {
      if (!menu.link_.resume()) menu.notify("The daemon has yet to answer; try again in a moment.");
    });
  }
  if (link_.greeting().obstacle_to_typing.empty()) {
    if (link_.has_keys_on_the_way()) add("x", "stop the paste", [](Menu& menu) { menu.link_.stop_typing(); });
    add("d", "Ctrl-Alt-Del", [](Menu& menu) {
      menu.confirm("Send Ctrl-Alt-Del, which restarts most PCs?",
                   [&menu] { menu.send_chords("ctrl-alt-del"); });
    });
    add("s", "SysRq", &Menu::ask_for_sysrq);
    add("k", "other keys", [](Menu& menu) {
      menu.question_ = {"Keys to send, such as ctrl-alt-F2, pause or win: ",
                        [&menu](const std::string& chords) { menu.send_chords(chords); }};
    });
    add("]", "Ctrl-]", [](Menu& menu) { menu.send_chords(kMenuKey); });
    add("l", "layout (" + link_.layout() + ")", [](Menu& menu) {
      menu.question_ = {"The layout that the PC is set to, such as us, de or fr: ",
                        [&menu](const std::string& name) { menu.link_.choose_layout(name); }};
    });
  }
  if (link_.greeting().may_press) {
    add("p", "power", [](Menu& menu) { menu.ask_to_press("Click the power button", "power"); });
    add("o", "force off", [](Menu& menu) { menu.ask_to_press("Hold down the power button", "power_long"); });
    add("r", "reset", [](Menu& menu) { menu.ask_to_press("Press the reset button", "reset"); });
  }
  return all;
}

void Menu::take(const Input& input) {
  if (input.kind != Kind::kText) return take_key(input);
  // The menu may close at any character, and the rest is then the PC's.
  std::u32string characters = text::from_utf8(input.value);
  for (; !characters.empty() && is_open(); characters.erase(0, 1))
    take_key({Kind::kText, text::to_utf8(characters.substr(0, 1))});
  if (!characters.empty()) take_key({Kind::kText, text::to_utf8(characters)});
}

void Menu::take_key(const Input& key) {
  const bool is_menu_key = key == Input{Kind::kChord, kMenuKey};
  if (wants_to_leave_) return;
  if (!is_open()) {
    is_choosing_ = is_menu_key;
    if (!is_menu_key) link_.send(key);
  } else if (key.kind == Kind::kPaste || key.kind == Kind::kLost) {
    notify("The menu takes only its own keys; Esc closes it.");
  } else if (is_menu_key || key.value == "esc" || key.value == "ctrl-c") {
    is_choosing_ = is_menu_key && !is_choosing_;
    question_.reset();
    document_.reset();
  } else if (question_) {
    edit_answer(key);
  } else {
    document_ ? scroll(key.value) : choose(key.value);
  }
}

void Menu::choose(const std::string& key) {
  static const std::map<std::string, text::Place> steps = {
      {"up", {0, -4}}, {"down", {0, 4}}, {"left", {-16, 0}}, {"right", {16, 0}}};
  if (steps.contains(key)) viewport_.pan(steps.at(key).column, steps.at(key).row);
  for (const Choice& choice : choices()) {
    if (choice.key != key) continue;
    is_choosing_ = false;
    notice_.clear();
    choice.action(*this);
  }
}

void Menu::edit_answer(const Input& key) {
  constexpr size_t kLongestAnswer = 200;
  std::u32string& answer = question_->answer;
  if (key.kind == Kind::kText && answer.size() < kLongestAnswer) answer += text::from_utf8(key.value);
  if (key.value == "backspace" && !answer.empty()) answer.pop_back();
  if (key.value != "enter") return;
  const Question asked = *std::exchange(question_, std::nullopt);
  if (const std::string given(trimmed(text::to_utf8(asked.answer))); !given.empty()) asked.on_answer(given);
}

void Menu::scroll(const std::string& key) {
  static const std::map<std::string, long> steps = {{"up", 1},          {"down", -1}, {"pgup", 15},
                                                    {"pgdn", -15},      {" ", -15},   {"home", 1 << 30},
                                                    {"end", -(1 << 30)}};
  if (key == "q") document_.reset();
  if (!steps.contains(key)) return;
  const auto below = static_cast<long>(std::min<size_t>(document_->lines_below, 1 << 30));
  document_->lines_below = std::max(0L, below + steps.at(key));
}

// A whole word is asked for, since a single letter could come from typing that was meant for the PC.
void Menu::confirm(const std::string& question, const std::function<void()>& action) {
  question_ = {question + " Type yes and Enter: ", [this, action](const std::string& answer) {
                 lower_case(answer) == "yes" ? action() : notify("Nothing was done.");
               }};
}

void Menu::send_chords(const std::string& chords) {
  link_.send({Kind::kChord, chords});
  if (!link_.halt().empty()) notify("That was not sent.");
}

void Menu::ask_for_sysrq() {
  question_ = {"The letter or digit for SysRq, such as h for its help, and Enter: ",
               [this](const std::string& key) {
                 if (key.size() != 1 || !text::is_alphanumeric(key[0]))
                   return notify("Nothing was sent; give one letter or digit.");
                 // The kernel goes by the key's place on a US keyboard, whatever the layout.
                 send_chords((std::isdigit(key[0]) != 0 ? "alt-sysrq-digit" : "alt-sysrq-key") + key);
               }};
}

void Menu::ask_to_press(const std::string& question, const std::string& button) {
  const std::string& name = link_.greeting().name;
  confirm(fmt::format("{} of {}?", question, name.empty() ? "the PC" : name), [this, button] {
    if (!link_.is_in_touch()) return notify("Nothing was pressed, since there is no connection.");
    if (request_)
      return notify("Nothing was pressed, since the daemon has yet to answer what was asked before.");
    notify("Pressing the button...");
    request_ = {call_("POST", "/api/atx/click?wait=1&button=" + button), [this](const json& result) {
                  notify(fmt::format("The button was held for {:.2f} s.{}", result.value("held_seconds", 0.0),
                                     warning_of_boot(result)));
                }};
  });
}

void Menu::open_log() {
  if (request_) return notify("The daemon has yet to answer what was asked before.");
  document_ = {"LOG", {"Fetching the log..."}};
  request_ = {call_("GET", "/api/log?last=1000"), [this](const json& answer) {
                if (document_ && document_->title == "LOG") document_ = log_in(answer);
              }};
}

void Menu::notify(const std::string& words) {
  notice_ = words;
  notified_at_ = clock_.now();
}

void Menu::poll() {
  if (const std::string news = link_.take_notice(); !news.empty()) notify(news);
  if (!request_ && clock_.now() - notified_at_ > kTimeOfANotice) notice_.clear();
  if (!request_ || request_->answer.wait_for(0s) == std::future_status::timeout) return;
  Request request = *std::exchange(request_, std::nullopt);
  try {
    request.on_answer(request.answer.get());
  } catch (const std::exception& failure) {
    notify(fmt::format("That has failed: {}.", failure.what()));
  }
}

std::vector<std::string> Menu::panel() const {
  std::vector<std::string> paragraphs;
  const auto& paste = link_.paste();
  if (!link_.halt().empty())
    paragraphs.push_back(link_.has_keys_on_the_way()
                             ? "Your keys are held back, but earlier ones may still be typed. " + link_.halt()
                             : "Typing has stopped. " + link_.halt() + " To go on, press Ctrl-] and g.");
  if (paste)
    paragraphs.push_back(
        paste->is_cut_off
            ? "Without a connection the daemon ends a paste within seconds. Its count follows."
            : fmt::format("Pasting: {} of {}. To stop, press Ctrl-] and x.", paste->sent, paste->total));
  if (!notice_.empty()) paragraphs.push_back(notice_);
  if (question_) paragraphs.push_back(question_->words + text::to_utf8(question_->answer));
  if (!is_choosing_) return paragraphs;
  std::string all;
  for (const Choice& choice : choices()) all += fmt::format("[{}] {}\t", choice.key, choice.label);
  paragraphs.push_back(all + (viewport_.description().empty() ? "" : "[arrows] look around\t") +
                       "[Esc] close");
  return paragraphs;
}

}  // namespace vgac::cli
