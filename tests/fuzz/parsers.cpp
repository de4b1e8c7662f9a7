// One libFuzzer target for all our parsers. The first byte picks one; a refusal must be an InputError.
#include <nlohmann/json.hpp>

#include "daemon/routes/buttons.hpp"
#include "daemon/server/access.hpp"
#include "libvgac/base/text.hpp"
#include "libvgac/board/firmware.hpp"
#include "libvgac/board/profile_file.hpp"
#include "libvgac/board/relay_timer.hpp"
#include "libvgac/signal/modes.hpp"
#include "libvgac/signal/thresholds.hpp"
#include "libvgac/usb/sysfs.hpp"
#include "text/fonts/font_library.hpp"
#include "text/unicode.hpp"

namespace {

using namespace vgac;
using Bytes = std::span<const uint8_t>;

void require(bool holds) {
  if (!holds) std::abort();
}

void fuzz_registers(Bytes bytes) {
  SyncMeter meter;
  for (; const auto registers = Registers::parse(bytes); bytes = bytes.subspan(Registers::kSize)) {
    meter.add(*registers);
    require(!meter.trouble().explanation.empty());
    for (const auto& sync : {Sync::from(*registers), meter.steady()}) {
      if (sync) require(candidates_for(*sync, {}).size() < 100);
    }
  }
}

void fuzz_capture_reply(Bytes bytes) {
  if (bytes.size() < 3) return;
  const Window window{.dots = bytes[0], .lines = bytes[1] % 8};
  const auto packing = static_cast<Packing>(bytes[2] % 8);
  const CaptureReply reply(bytes.subspan(3), window, packing);
  require(!reply.registers() || reply.kind() == ReplyKind::kFailed);
  if (reply.kind() == ReplyKind::kData)
    require(reply.line(window.lines - 1).data() + reply.line(0).size() == bytes.data() + bytes.size());
}

struct Silence final : service::Reply {
  void send(service::Response response) override { require(response.status >= 200); }
  void start(service::Response /*head*/) override {}
  void push(service::Bytes /*part*/) override {}
  void append(std::string /*part*/) override {}
  void when_taken(std::function<void()> action) override { action(); }
  void in_turn(std::function<void()> action) override { action(); }
  void finish() override {}
  void start_websocket(std::function<void(const std::string&)> /*on_message*/) override {}
  void share_with(const std::string& /*origin*/) override {}
  [[nodiscard]] bool is_open() const override { return true; }
  [[nodiscard]] bool client_has_left() const override { return false; }
  [[nodiscard]] bool client_took_leave() const override { return false; }
  bool take_seat(Standing /*standing*/) override { return true; }
  void keep(std::shared_ptr<const void> /*belonging*/) override {}
  void reword_errors(std::function<service::Response(service::Response)> /*reword*/) override {}
  [[nodiscard]] Standing standing() const override { return {}; }
  void read_body(std::function<void(std::string_view)> /*on_piece*/) override {}
  void after(Duration /*delay*/, std::function<void()> action) override { action(); }
  void on_hang_up(std::function<void()> action) override { action(); }
};

void fuzz_request(const std::string& text) {
  auto lines = split(text, "\n");
  lines.resize(4);
  service::Request request{.method = "POST", .headers = {{"host", lines[1]}, {"authorization", lines[2]}}};
  if (!lines[3].empty()) request.headers["origin"] = lines[3];
  request.set_target(lines[0]);
  require(service::Access({"a-long-token-that-chance-will-not-find", "viewer", {"kvm.example"}, {"http://a"}})
              .refusal_of(request, service::Right::kPress)
              .has_value());
  RelayTimer relays;
  relays.attach(true, {});
  service::Buttons buttons(
      relays, {}, [] { return nlohmann::json(); }, [](const std::string&, const std::string&) {}, [] {});
  const auto reply = std::make_shared<Silence>();
  if (request.path == "/click") buttons.click(request.parameter("button"), request, reply);
  if (request.path == "/power") buttons.power(request.parameter("action"), request, reply, {});
  if (request.path == "/relay") buttons.hold(request, reply);
}

void fuzz_font(const std::string& file) {
  text::FontLibrary library;
  for (const text::Font& font : text::parse_fonts(file, "fuzzed")) {
    require(font.glyphs.size() <= text::Font::kMostGlyphs &&
            std::ranges::all_of(font.glyphs, text::is_printable, &text::Glyph::character));
    require(font.glyphs.empty() ||
            text::parse_fonts(text::encode_psf(font), "again").at(0).glyphs == font.glyphs);
    library.add(font);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size == 0) return 0;
  const Bytes bytes = Bytes(data, size).subspan(1);
  const std::string text(bytes.begin(), bytes.end());
  usb::DeviceInfo device{.descriptors = {bytes.begin(), bytes.end()}};
  try {
    if (data[0] >= 0x80) fuzz_font(text);
    switch (data[0] < 0x80 ? data[0] % 8 : 0) {
      case 0: require(!usb::parse_status(bytes, 0x31313131) || bytes.size() == 13); break;
      case 1: fuzz_registers(bytes); break;
      case 2: fuzz_capture_reply(bytes); break;
      case 3: require(parse_modeline(text).refresh_rate() > 0); break;
      case 4: require(FirmwareImage::parse(text).bytes().size() <= FirmwareImage::kLargestImage); break;
      case 5: fuzz_request(text); break;
      case 6:
        require(Thresholds(profile_from_json(text).value_or(BoardProfile{}).front_end(), std::nullopt)
                    .output_levels() >= 2);
        break;
      default: require(!usb::read_descriptors(device) || device.endpoint_in >= 0x80);
    }
  } catch (const InputError& refusal) {
    require(refusal.what()[0] != 0);
  }
  return 0;
}
