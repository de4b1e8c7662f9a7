#include "daemon/config/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/registry.hpp"
#include "libvgac/base/text.hpp"
#include "sim/timings.hpp"

namespace vgac::service {
namespace {

using Kind = OptionSpec::Kind;
using Text = const std::string&;

[[noreturn]] void refuse(Text value, Text wanted) {
  throw InputError(fmt::format("'{}' will not do; give {}", printable(value), wanted));
}

double number(Text value, double least, double most) {
  const auto parsed = parse_number(value);
  if (!parsed || *parsed < least || *parsed > most)
    refuse(value, fmt::format("a number from {} to {}", least, most));
  return *parsed;
}

int whole_number(Text value, int least, int most) {
  const bool hexadecimal = lower_case(trimmed(value)).starts_with("0x");
  const auto parsed = parse_integer(value, hexadecimal ? 16 : 10);
  if (!parsed || *parsed < least || *parsed > most)
    refuse(value, fmt::format("a whole number from {} to {}", least, most));
  return static_cast<int>(*parsed);
}

int choice(Text value, const std::vector<std::string>& names) {
  const auto found = std::ranges::find(names, lower_case(trimmed(value)));
  if (found == names.end()) refuse(value, fmt::format("{}", fmt::join(names, " or ")));
  return static_cast<int>(found - names.begin());
}

bool flag(Text value) {
  return choice(value, {"false", "true", "no", "yes", "off", "on", "0", "1"}) % 2 == 1;
}

void set_size(Options& options, Text value) {
  std::string size = lower_case(value);
  if (const size_t times = size.find("\u00d7"); times != std::string::npos) size.replace(times, 2, "x");
  const auto sides = split(size, "x* ");
  const long width = sides.size() == 2 ? parse_integer(sides[0]).value_or(0) : 0;
  const long height = sides.size() == 2 ? parse_integer(sides[1]).value_or(0) : 0;
  if (std::min(width, height) < 64 || std::max(width, height) > Timing::kLargestSide || width % 2 != 0) {
    refuse(value, fmt::format("WIDTHxHEIGHT, each from 64 to {} and the width even", Timing::kLargestSide));
  }
  options.format.width = static_cast<int>(width);
  options.format.height = static_cast<int>(height);
}

void set_listen(Options& options, Text value) {
  const std::string_view text = trimmed(value);
  const size_t colon = text.rfind(':');
  const long port = colon == std::string::npos ? -1 : parse_integer(text.substr(colon + 1)).value_or(-1);
  if (colon == 0 || port < 0 || port > 65535) refuse(value, "HOST:PORT, such as 127.0.0.1:8080");
  std::string host(text.substr(0, colon));
  std::erase_if(host, [](char letter) { return letter == '[' || letter == ']'; });
  options.listen = {host, static_cast<uint16_t>(port)};
}

void set_keyboard(Options& options, Text value) {
  using Device = KeyboardSpec::Kind;
  const std::string text(trimmed(value));
  const size_t colon = std::min(text.find(':'), text.size());
  const std::string kind = lower_case(text.substr(0, colon));
  const std::string device = text.substr(std::min(colon + 1, text.size()));
  if (kind == "ch9329" && !device.empty()) {
    options.keyboard = {Device::kCh9329, device};
  } else if (kind == "gadget") {
    options.keyboard = {Device::kGadget, device.empty() ? "/dev/hidg0" : device};
  } else if (kind == "qemu" && device.empty()) {
    options.keyboard = {Device::kQemu, {}};
  } else if (kind == "none") {
    options.keyboard.reset();
  } else {
    refuse(value, "ch9329:/dev/ttyUSB0, gadget, gadget:/dev/hidg1, qemu or none");
  }
}

void add_embed_origin(Options& options, Text value) {
  std::string origin = lower_case(trimmed(value));
  if (origin.ends_with('/')) origin.pop_back();
  const std::vector<std::string> parts = split(origin, "/");
  if (parts.size() != 2 || (parts[0] != "http:" && parts[0] != "https:") ||
      origin.find_first_of("* ") != std::string::npos || printable(origin, 300) != origin)
    refuse(value, "one origin without a path, such as https://dashboard.example:3000");
  // Browsers leave the usual port out.
  if (origin.ends_with(parts[0] == "http:" ? ":80" : ":443")) origin.erase(origin.rfind(':'));
  options.embed_origins.push_back(origin);
}

void set_pack(Options& options, Text value) {
  constexpr std::array kPacks = {0, 1, 2, 8};
  const int pack = kPacks.at(choice(value, {"auto", "1", "2", "8"}));
  options.driver.sweep = pack == 0 ? std::nullopt : std::optional(SweepStyle{pack});
}

void add_output(Options& options, Text value) {
  std::error_code error;
  const bool known = value == "-" || value == "none" || value == "camera" || value.starts_with("/dev/") ||
                     value.ends_with('/') || lower_case(value).ends_with(".y4m") ||
                     std::filesystem::is_directory(value, error);
  if (!known)
    refuse(value, "/dev/videoN, FILE.y4m, DIR/ (with the slash), - for standard output, camera or none");
  if (std::ranges::count(options.outputs, value) > 0) refuse(value, "each output only once");
  constexpr size_t kMostOutputs = 16;
  if (options.outputs.size() == kMostOutputs) refuse(value, fmt::format("at most {} outputs", kMostOutputs));
  options.outputs.push_back(value);
}

}  // namespace

const std::vector<OptionSpec>& option_specs() {
  // clang-format off
  static const std::vector<OptionSpec> specs = {
      {"device", Kind::kValue, "SPEC", "The board, by port (1-2.3), VID:PID or serial number",
       [](Options& options, Text value) { options.device.emplace(value); }},
      {"board", Kind::kValue, "NAME", "The board, by its name in 'vgactl list'; the service uses this",
       [](Options& options, Text value) { host::check_board_name(options.board = value); }},
      {"force", Kind::kFlag, "", "Use that device even if it says that it is not ready, as an empty card reader does",
       [](Options& options, Text value) { options.driver.vouched_for = flag(value); }},
      {"output", Kind::kList, "DEST", "/dev/videoN, FILE.y4m, -, DIR/, none, or camera (the default)", add_output},
      {"size", Kind::kValue, "WxH", "The video's size (1280x960)", set_size},
      {"fps", Kind::kValue, "N", "The video's rate (30)",
       [](Options& options, Text value) { options.frames_per_second = whole_number(value, 1, 120); }},
      {"scale", Kind::kValue, "fit|integer", "Fill the video in the screen's true shape, or keep pixels even",
       [](Options& options, Text value) { options.format.scaling = static_cast<Scaling>(choice(value, {"fit", "integer"})); }},
      {"matrix", Kind::kValue, "bt601|bt709", "The YUV matrix (bt601); OBS assumes bt709",
       [](Options& options, Text value) { options.format.matrix = static_cast<ColourMatrix>(choice(value, {"bt601", "bt709", "601", "709"}) % 2); }},
      {"no-signal", Kind::kValue, "card|hold|black", "What the video shows without a picture",
       [](Options& options, Text value) { options.no_signal = static_cast<NoSignalStyle>(choice(value, {"card", "hold", "black"})); }},
      {"pack", Kind::kValue, "auto|1|2|8", "Sweep whole frames at this many pixels a byte, and at one threshold", set_pack},
      {"bias", Kind::kValue, "auto|0-255", "One fixed BIAS, and so eight colours",
       [](Options& options, Text value) { options.bias = lower_case(value) == "auto" ? std::nullopt : std::optional<uint8_t>(whole_number(value, 0, 255)); }},
      {"modeline", Kind::kList, "MODELINE", "A timing to know besides the built-in ones",
       [](Options& options, Text value) { options.driver.modes.custom.push_back(parse_modeline(value)); }},
      {"prefer-mode", Kind::kList, "NAME", "Take this mode, such as 640x400@70, whenever the sync allows",
       [](Options& options, Text value) { options.driver.modes.preferred.push_back(lower_case(trimmed(value))); }},
      {"duration", Kind::kValue, "SECONDS", "Stop after this long, and print the status as JSON",
       [](Options& options, Text value) { options.duration = from_seconds(number(value, 0, 1e8)); }},
      {"socket", Kind::kValue, "PATH", "The control API's Unix socket",
       [](Options& options, Text value) { options.socket = value; }},
      {"listen", Kind::kValue, "HOST:PORT", "Also serve the page and the API over TCP", set_listen},
      {"token-file", Kind::kValue, "FILE", "Holds the token with which a TCP client may watch, press and type",
       [](Options& options, Text value) { options.token_file = value; }},
      {"allowed-host", Kind::kList, "NAME", "A host name under which a proxy may serve the API",
       [](Options& options, Text value) { options.allowed_hosts.push_back(lower_case(trimmed(value))); }},
      {"view-token-file", Kind::kValue, "FILE", "Holds a second token, which can only watch",
       [](Options& options, Text value) { options.view_token_file = value; }},
      {"anonymous-view", Kind::kFlag, "", "Let TCP clients watch without a token",
       [](Options& options, Text value) { options.anonymous_view = flag(value); }},
      {"plain-http", Kind::kFlag, "", "Make no certificate, and so serve without TLS off the loopback address",
       [](Options& options, Text value) { options.plain_http = flag(value); }},
      {"tls-cert", Kind::kValue, "FILE", "The certificate, in PEM form, with which --listen serves TLS",
       [](Options& options, Text value) { options.tls_certificate = value; }},
      {"tls-key", Kind::kValue, "FILE", "That certificate's key",
       [](Options& options, Text value) { options.tls_key = value; }},
      {"embed-origin", Kind::kList, "ORIGIN", "A site whose pages may show the stream", add_embed_origin},
      {"keyboard", Kind::kValue, "KIND[:DEVICE]", "The companion keyboard: ch9329:TTY, gadget[:NODE], qemu or none", set_keyboard},
      {"layout", Kind::kValue, "NAME", "The keyboard layout that the PC is set to, such as us, de or fr (us)",
       [](Options& options, Text value) { options.layout = lower_case(trimmed(value)); }},
      {"power-relay", Kind::kValue, "0|1", "The relay on the power button (0); the other is reset",
       [](Options& options, Text value) { options.buttons.power_relay = whole_number(value, 0, 1); }},
      {"relay-base", Kind::kValue, "auto|0|1", "The firmware's number for the first relay",
       [](Options& options, Text value) { options.driver.relay_base = lower_case(value) == "auto" ? std::nullopt : std::optional(whole_number(value, 0, 1)); }},
      {"press-time", Kind::kValue, "SECONDS", "The length of a click (0.2)",
       [](Options& options, Text value) { options.buttons.press = from_seconds(number(value, 0.05, 3)); }},
      {"long-press-time", Kind::kValue, "SECONDS", "The length of a forced off (5.5)",
       [](Options& options, Text value) { options.buttons.long_press = from_seconds(number(value, 0.05, 30)); }},
      {"trust-sync", Kind::kFlag, "", "Take no sync to mean that the PC is off",
       [](Options& options, Text value) { options.buttons.trust_sync = flag(value); }},
      {"ignore-boot-override", Kind::kFlag, "", "Answer Redfish's requests for a boot device as done, for MAAS",
       [](Options& options, Text value) { options.ignores_boot_override = flag(value); }},
      {"state-dir", Kind::kValue, "DIR", "Where board profiles, the history, the log and images are kept",
       [](Options& options, Text value) { options.driver.state_dir = value; }},
      {"history-size", Kind::kValue, "MIB", "The most that past screens may take (64); 0 keeps none",
       [](Options& options, Text value) { options.history_bytes = static_cast<size_t>(number(value, 0, 65536) * (1 << 20)); }},
      {"log-size", Kind::kValue, "MIB", "The most that the log of the screen's lines may take (2); 0 keeps none",
       [](Options& options, Text value) { options.log_bytes = static_cast<size_t>(number(value, 0, 64) * (1 << 20)); }},
      {"images-size", Kind::kValue, "MIB", "The most that the drive's images may take (16384); 0 takes none",
       [](Options& options, Text value) { options.images_bytes = static_cast<uint64_t>(number(value, 0, 1e8) * (1 << 20)); }},
      {"font-dir", Kind::kList, "DIR", "A folder of your own fonts (/etc/vgac/fonts and ~/.local/share/vgac/fonts)",
       [](Options& options, Text value) { options.font_folders.emplace_back(value); }},
      {"verbose", Kind::kFlag, "", "Log each decision of the driver, with its values",
       [](Options& options, Text value) { options.driver.verbose = flag(value); }},
      {"trace", Kind::kValue, "FILE.pcapng", "Record the USB traffic, screen content included, for Wireshark",
       [](Options& options, Text value) { options.trace = value; }},
      {"sim", Kind::kOptionalValue, "[SOURCE]", "Use the simulated board: a PNG, a folder of them, qemu:SOCKET or builtin:NAME",
       [](Options& options, Text value) { options.sim.source = value == "false" ? std::nullopt : std::optional(value == "true" ? "" : value); }},
      {"sim-timing", Kind::kValue, "NAME|MODELINE", "The simulated source's timing",
       [](Options& options, Text value) { options.sim.timing = sim::timing_from_text(value); }},
      {"sim-board", Kind::kList, "KEY=VALUE", "A variant of the simulated board",
       [](Options& options, Text value) { options.sim.variant.set(value); }},
      {"sim-fault", Kind::kList, "KIND@SECONDS", "A fault for the simulated board",
       [](Options& options, Text value) { options.sim.faults.push_back(sim::Fault::parse(value)); }},
      {"sim-fast", Kind::kFlag, "", "Run in virtual time, as fast as possible and repeatably",
       [](Options& options, Text value) { options.sim.fast = flag(value); }},
  };
  // clang-format on
  return specs;
}

std::vector<std::string> override_keys() { return {"offset-x", "offset-y", "phase", "bias"}; }

void apply_override(ModeOverride& wishes, const std::string& key, const std::string& value) {
  if (key == "offset-x") wishes.offset_x = whole_number(value, -200, 200);
  if (key == "offset-y") wishes.offset_y = whole_number(value, -200, 200);
  if (key == "phase") wishes.phase_ns = number(value, -1000, 1000);
  if (key == "bias") wishes.bias = whole_number(value, 0, 255);
}

}  // namespace vgac::service
