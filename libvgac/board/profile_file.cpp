#include "libvgac/board/profile_file.hpp"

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

FrontEnd read_front_end(const json& fields, BiasDirection direction) {
  FrontEnd front_end{.scale = static_cast<FrontEnd::Scale>(index_in(kScaleNames, fields.at("scale"))),
                     .reaches_black = fields.at("reaches_black").get<bool>(),
                     .noise_measured = fields.at("noise_measured").get<bool>(),
                     .edge_ns = bounded(fields.at("edge_ns"), 0.5, 40),
                     .tail = bounded(fields.at("tail"), -0.5, 0.5),
                     .edge_measured = fields.at("edge_measured").get<bool>()};
  for (size_t index = 0; index < kChannelNames.size(); ++index) {
    const json& stored = fields.at(std::string(kChannelNames[index]));
    FrontEnd::Channel& channel = front_end.channels[index];
    channel.noise = bounded(stored.at("noise"), 0, 40);
    channel.skew_ns = bounded(stored.at("skew_ns"), -20, 20);
    auto& bias_at = channel.curve.bias_at;
    for (size_t level = 0; level < bias_at.size(); ++level) {
      bias_at[level] = bounded(stored.at("bias_at_levels").at(level), -5000, 5000);
      if (level > 0)
        bounded((bias_at[level] - bias_at[level - 1]) * (direction == BiasDirection::kFalling ? -1 : 1), 1,
                5000);
    }
  }
  return front_end;
}

nlohmann::ordered_json front_end_json(const FrontEnd& front_end) {
  nlohmann::ordered_json fields = {{"scale", kScaleNames[static_cast<size_t>(front_end.scale)]},
                                   {"reaches_black", front_end.reaches_black},
                                   {"noise_measured", front_end.noise_measured},
                                   {"edge_ns", front_end.edge_ns},
                                   {"tail", front_end.tail},
                                   {"edge_measured", front_end.edge_measured}};
  for (size_t index = 0; index < kChannelNames.size(); ++index) {
    const FrontEnd::Channel& channel = front_end.channels[index];
    fields[std::string(kChannelNames[index])] = {
        {"bias_at_levels", channel.curve.bias_at}, {"noise", channel.noise}, {"skew_ns", channel.skew_ns}};
  }
  return fields;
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
      BiasCurve::usual_for(static_cast<BiasDirection>(index_in(kBiasDirectionNames, bias.at("direction"))));
  if (fields.contains("front_end")) {
    profile.set_front_end(read_front_end(fields["front_end"], profile.bias.direction),
                          profile.bias.direction);
  } else {
    // Version 0.2 kept one straight line for all channels.
    const auto [gentle, steep] = std::minmax({profile.bias.slope / 2, profile.bias.slope * 2});
    profile.bias.slope = bounded(bias.at("slope"), gentle, steep);
    profile.bias.at_zero = bounded(bias.at("at_zero"), profile.bias.at_zero - 60, profile.bias.at_zero + 60);
  }
  if (const json& settle = fields.at("settle_ms"); !settle.is_null())
    profile.settle = from_seconds(bounded(settle, 0, 100) * 1e-3);
  return profile;
}

}  // namespace

std::string profile_to_json(const BoardProfile& profile) {
  nlohmann::ordered_json fields = {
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
       {{"direction", kBiasDirectionNames[static_cast<size_t>(profile.bias.direction)]},
        {"at_zero", profile.bias.at_zero},
        {"slope", profile.bias.slope}}},
      {"settle_ms",
       profile.settle ? nlohmann::ordered_json(to_milliseconds(*profile.settle)) : nlohmann::ordered_json()},
  };
  if (profile.measured_front_end) fields["front_end"] = front_end_json(*profile.measured_front_end);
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
