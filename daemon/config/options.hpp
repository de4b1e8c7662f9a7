#pragma once

#include <functional>

#include "libvgac/driver/settings.hpp"
#include "libvgac/pixels/scaler.hpp"
#include "libvgac/usb/discovery.hpp"
#include "sim/faults.hpp"
#include "sim/variant.hpp"

namespace vgac::service {

enum class NoSignalStyle : uint8_t { kCard, kHold, kBlack };

struct ButtonOptions {
  int power_relay = 0;
  Duration press = 200ms;
  Duration long_press = 5500ms;
  /// No sync means that the PC is off.
  bool trust_sync = false;

  [[nodiscard]] int reset_relay() const { return 1 - power_relay; }
};

struct SimOptions {
  std::optional<std::string> source;
  std::optional<Timing> timing;
  sim::Variant variant;
  std::vector<sim::Fault> faults;
  bool fast = false;
};

struct KeyboardSpec {
  enum class Kind : uint8_t { kCh9329, kGadget, kQemu };

  Kind kind;
  std::filesystem::path device;
};

struct Endpoint {
  std::string host;
  uint16_t port = 0;
};

/// Everything that the command line and the configuration file can say.
struct Options {
  /// A daemon that somebody can reach is of use even without its outputs.
  [[nodiscard]] bool is_service() const { return !socket.empty() || listen || !board.empty(); }

  std::string board;
  std::optional<usb::DeviceSpec> device;
  std::vector<std::string> outputs;
  VideoFormat format;
  int frames_per_second = 30;
  NoSignalStyle no_signal = NoSignalStyle::kCard;
  std::optional<Duration> duration;
  DriverSettings driver;
  std::optional<uint8_t> bias;
  std::filesystem::path trace;

  std::filesystem::path socket;
  std::optional<Endpoint> listen;
  std::filesystem::path token_file;
  std::filesystem::path view_token_file;
  std::filesystem::path tls_certificate;
  std::filesystem::path tls_key;
  bool anonymous_view = false;
  bool plain_http = false;
  bool ignores_boot_override = false;
  std::vector<std::string> allowed_hosts;
  std::vector<std::string> embed_origins;
  std::optional<KeyboardSpec> keyboard;
  std::string layout = "us";
  ButtonOptions buttons;
  size_t history_bytes = size_t{64} << 20;
  size_t log_bytes = size_t{2} << 20;
  uint64_t images_bytes = uint64_t{16} << 30;
  std::vector<std::filesystem::path> font_folders;

  SimOptions sim;
};

/// One option, which is also the configuration key of the same name.
struct OptionSpec {
  enum class Kind : uint8_t { kValue, kOptionalValue, kFlag, kList };

  std::string name;
  Kind kind;
  std::string placeholder;
  std::string help;
  /// Throws InputError, whose text need not name the option.
  std::function<void(Options&, const std::string&)> apply;
};

const std::vector<OptionSpec>& option_specs();
/// The keys of an [override."MODE"] table.
std::vector<std::string> override_keys();
void apply_override(ModeOverride& wishes, const std::string& key, const std::string& value);

}  // namespace vgac::service
