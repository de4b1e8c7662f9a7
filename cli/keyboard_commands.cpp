#include <fmt/format.h>

#include "cli/commands.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::cli {
namespace {

using nlohmann::json;

std::string counted(const json& result, const char* thing) {
  const long count = result.value("sent", 0L);
  return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
}

}  // namespace

void send_chords(const Context& context, const std::vector<std::string>& chords, const std::string& layout) {
  const json result = client_for_input(context).patient().call(
      "POST", "/api/hid/chords?keymap=" + escaped(layout), fmt::format("{}", fmt::join(chords, " ")));
  tell(context, fmt::format("Sent {}.", counted(result, "chord")), result);
}

void type_text(const Context& context, const TextToType& given) {
  constexpr size_t kLargestInput = 250'000;
  const std::string text =
      normalised_text(given.text == "-" ? read_input(given.text, kLargestInput) : given.text) +
      (given.enter ? "\n" : "");
  const std::string query =
      "keymap=" + escaped(given.layout) + (given.delay.empty() ? "" : "&delay=" + escaped(given.delay));
  const json result = client_for_input(context).patient().call("POST", "/api/hid/print?" + query, text);
  tell(context, fmt::format("Typed {}.", counted(result, "character")), result);
}

void reset_and_tap(const Context& context, const Tapping& tapping) {
  const std::string query = "after=reset&seconds=" + escaped(tapping.seconds) +
                            (tapping.until.empty() ? "" : "&until=" + escaped(tapping.until));
  Client client = client_for_input(context);
  if (!context.json)
    fmt::print(stderr, "Tapping for {} s at most, or until Ctrl-C.\n", printable(tapping.seconds));
  const json result = client.patient().call("POST", "/api/hid/tap?" + query, tapping.chord);
  tell(context, fmt::format("Pressed the reset button, and tapped {}.", counted(result, "time")), result);
  if (!tapping.until.empty() && !result.value("matched", false))
    throw TimedOut("the screen did not show that text; see 'vgactl text'");
}

}  // namespace vgac::cli
