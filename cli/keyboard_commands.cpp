#include <fmt/format.h>
#include <unistd.h>

#include "cli/commands.hpp"
#include "cli/drive_words.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::cli {
namespace {

using nlohmann::json;

std::string counted(const json& result, const char* thing) {
  const long count = result.value("sent", 0L);
  return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
}

/// Returns the result. Meanwhile a terminal shows the progress.
json send_keys(const Context& context, const std::string& target, const std::string& body) {
  Client client = client_for_keys(context);
  const bool shows_progress = isatty(STDERR_FILENO) != 0 && !context.json;
  std::string unread;
  std::string last_line = "{}";
  const auto take_lines = [&](std::string_view part) {
    unread += part;
    for (size_t end = 0; (end = unread.find('\n')) != std::string::npos; unread.erase(0, end + 1)) {
      last_line = unread.substr(0, end);
      const json step = json::parse(last_line);
      if (!shows_progress) continue;
      fmt::print(stderr, "\r\x1b[K");
      if (step.contains("total"))
        fmt::print(stderr, "{} of {} sent; Ctrl-C stops ", step.value("sent", 0L), step.value("total", 0L));
    }
  };
  std::string cause = "the connection was lost";
  try {
    client.interruptible().request("POST", target + "&progress=1", body, take_lines);
  } catch (const Error& failure) {
    if (last_line == "{}" && !client.was_interrupted()) throw;
    cause = failure.what();
  }
  const json last = json::parse(last_line);
  const json result = last.value("result", last);
  if (client.was_interrupted()) {
    throw Interrupted(fmt::format("stopped after {}{} of {}", last.contains("ok") ? "" : "at least ",
                                  result.value("sent", 0L), result.value("total", result.value("sent", 0L))));
  }
  if (!last.contains("ok"))
    throw Error(
        fmt::format("at least {} were sent, so look at the screen: {}", last.value("sent", 0L), cause));
  if (last["ok"] != true) throw_refusal(last_line);
  return result;
}

}  // namespace

Client client_for_keys(const Context& context) {
  Client client = client_for_input(context);
  if (context.resume) client.call("POST", "/api/hid/resume");
  return client;
}

std::string text_to_type(const TextToType& given) {
  constexpr size_t kLargestInput = 250'000;
  return normalised_text(given.text == "-" ? read_input(given.text, kLargestInput) : given.text);
}

void send_chords(const Context& context, const std::vector<std::string>& chords, const std::string& layout) {
  const json result = send_keys(context, "/api/hid/chords?keymap=" + escaped(layout),
                                fmt::format("{}", fmt::join(chords, " ")));
  tell(context, fmt::format("Sent {}.", counted(result, "chord")), result);
}

void type_text(const Context& context, const TextToType& given) {
  const std::string text = text_to_type(given) + (given.enter ? "\n" : "");
  const std::string query =
      "keymap=" + escaped(given.layout) + (given.delay.empty() ? "" : "&delay=" + escaped(given.delay));
  const json result = send_keys(context, "/api/hid/print?" + query, text);
  tell(context, fmt::format("Typed {}.", counted(result, "character")), result);
}

void reset_and_tap(const Context& context, const Tapping& tapping) {
  const std::string query = "after=reset&seconds=" + escaped(tapping.seconds) +
                            "&every=" + escaped(tapping.interval) +
                            (tapping.until.empty() ? "" : "&until=" + escaped(tapping.until));
  Client client = client_for_keys(context);
  if (!context.json)
    fmt::print(stderr, "Tapping for {} s at most, or until Ctrl-C.\n", printable(tapping.seconds));
  const json result = client.patient().call("POST", "/api/hid/tap?" + query, tapping.chord);
  tell(context,
       fmt::format("Pressed the reset button, and tapped {}.{}", counted(result, "time"),
                   warning_of_boot(result)),
       result);
  if (const std::string warning = result.value("warning", ""); !warning.empty())
    fmt::print(stderr, "vgactl: warning: {}\n", terminal_text(warning));
  if (!tapping.until.empty() && !result.value("matched", false))
    throw TimedOut("the screen did not show that text; see 'vgactl text'");
}

}  // namespace vgac::cli
