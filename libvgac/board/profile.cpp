#include "libvgac/board/profile.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

namespace vgac {
namespace {

using nlohmann::json;

constexpr std::array<std::string_view, 2> kByteOrders = {"big", "little"};
constexpr std::array<std::string_view, 2> kCounts = {"n", "n-1"};
constexpr std::array<std::string_view, 3> kOrigins = {"trailing", "leading", "unknown"};
constexpr std::array<std::string_view, 5> kEndings = {"unknown", "residue", "stall", "pad", "bare"};
constexpr std::array<std::string_view, 4> kDirections = {"unknown", "rising", "falling", "none"};

long index_in(std::span<const std::string_view> names, const json& value) {
  const auto found = std::ranges::find(names, value.get<std::string>());
  if (found == names.end()) throw std::out_of_range("not one of the names");
  return found - names.begin();
}

double bounded(const json& value, double least, double most) {
  const auto number = value.get<double>();
  if (number < least || number > most) throw std::out_of_range("out of bounds");
  return number;
}

BoardProfile read_profile(const json& fields) {
  BoardProfile profile;
  bounded(fields.at("format"), BoardProfile::kFormatVersion, BoardProfile::kFormatVersion);
  profile.fpga_version = static_cast<int>(bounded(fields.at("fpga_version"), 0, 255));
  profile.build = fields.at("clock_mhz") == 126 ? ClockBuild::k126MHz : ClockBuild::k100MHz;
  profile.buffer_bytes = static_cast<int>(bounded(fields.at("buffer_bytes"), 1, 65535));
  profile.has_relays = fields.at("relays").get<bool>();
  profile.dialect = {static_cast<ByteOrder>(index_in(kByteOrders, fields.at("byte_order"))),
                     index_in(kCounts, fields.at("counts")) == 1};
  profile.short_ending = static_cast<usb::ShortEnding>(index_in(kEndings, fields.at("short_data")));
  if (const long origin = index_in(kOrigins, fields.at("line_origin")); origin < 2)
    profile.lines_from_leading_edge = origin == 1;
  const json& bias = fields.at("bias");
  profile.bias =
      BiasCurve::usual_for(static_cast<BiasDirection>(index_in(kDirections, bias.at("direction"))));
  const auto [gentle, steep] = std::minmax({profile.bias.slope / 2, profile.bias.slope * 2});
  profile.bias.slope = bounded(bias.at("slope"), gentle, steep);
  profile.bias.at_zero = bounded(bias.at("at_zero"), profile.bias.at_zero - 60, profile.bias.at_zero + 60);
  if (const json& settle = fields.at("settle_ms"); !settle.is_null())
    profile.settle = from_seconds(bounded(settle, 0, 100) * 1e-3);
  return profile;
}

}  // namespace

BiasCurve BiasCurve::usual_for(BiasDirection direction) {
  if (direction == BiasDirection::kFalling) return {direction, 150, -0.5};
  if (direction == BiasDirection::kNone) return {direction, 100, 0};
  return {direction};
}

uint8_t BiasCurve::bias_for(double threshold) const {
  return slope == 0 ? 0
                    : static_cast<uint8_t>(std::clamp(std::round((threshold - at_zero) / slope), 0.0, 255.0));
}

bool BoardProfile::same_board_as(const BoardProfile& other) const {
  const auto marks = [](const BoardProfile& profile) {
    return std::tie(profile.fpga_version, profile.build, profile.buffer_bytes, profile.has_relays,
                    profile.dialect.byte_order, profile.short_ending);
  };
  return marks(*this) == marks(other);
}

std::string profile_to_json(const BoardProfile& profile) {
  const nlohmann::ordered_json fields = {
      {"format", BoardProfile::kFormatVersion},
      {"fpga_version", profile.fpga_version},
      {"clock_mhz", std::lround(tick_rate(profile.build) / 1e6)},
      {"buffer_bytes", profile.buffer_bytes},
      {"relays", profile.has_relays},
      {"byte_order", kByteOrders[static_cast<size_t>(profile.dialect.byte_order)]},
      {"counts", kCounts[profile.dialect.counts_from_zero ? 1 : 0]},
      {"short_data", kEndings[static_cast<size_t>(profile.short_ending)]},
      {"line_origin",
       kOrigins[profile.lines_from_leading_edge ? static_cast<size_t>(*profile.lines_from_leading_edge) : 2]},
      {"bias",
       {{"direction", kDirections[static_cast<size_t>(profile.bias.direction)]},
        {"at_zero", profile.bias.at_zero},
        {"slope", profile.bias.slope}}},
      {"settle_ms",
       profile.settle ? nlohmann::ordered_json(to_milliseconds(*profile.settle)) : nlohmann::ordered_json()},
  };
  return fields.dump(2) + "\n";
}

std::optional<BoardProfile> profile_from_json(std::string_view text) {
  try {
    return read_profile(json::parse(text));
  } catch (const json::exception&) {
    return std::nullopt;
  } catch (const std::out_of_range&) {
    return std::nullopt;
  }
}

std::filesystem::path profile_path(const std::filesystem::path& state_dir, const usb::DeviceInfo& device) {
  std::string name =
      device.serial.empty() ? "port-" + device.port_path : "serial-" + device.serial.substr(0, 64);
  std::ranges::replace_if(
      name, [](unsigned char letter) { return std::isalnum(letter) == 0 && letter != '-' && letter != '.'; },
      '_');
  return state_dir / (name + ".json");
}

}  // namespace vgac
