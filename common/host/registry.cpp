#include "host/registry.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"
#include "libvgac/usb/discovery.hpp"

namespace vgac::host {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(RegisteredBoard, name, camera, port, serial, vendor_id, product_id)

namespace {

bool same_make(const RegisteredBoard& board, const usb::DeviceInfo& device) {
  return board.vendor_id == device.vendor_id && board.product_id == device.product_id &&
         board.serial == printable(device.serial) && usb::objection_to(device).empty();
}

}  // namespace

void check_board_name(const std::string& name) {
  constexpr size_t kLongest = 24;
  if (name.empty() || name.size() > kLongest || name[0] == '-' || name == "manual" ||
      name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_") != std::string::npos) {
    throw InputError(fmt::format("'{}' cannot name a board; use up to {} small letters, digits, - and _",
                                 printable(name), kLongest));
  }
}

Registry Registry::load(const std::filesystem::path& path) {
  Registry registry;
  if (std::error_code error; !std::filesystem::exists(path, error) && !error) return registry;
  try {
    const auto fields = nlohmann::json::parse(normalised_text(read_regular_file(path, 1 << 20)));
    if (fields.at("format") != kFormatVersion)
      throw InputError(fmt::format("{} is from a later vgaC; upgrade again", path.string()));
    fields.at("boards").get_to(registry.boards_);
  } catch (const nlohmann::json::exception& failure) {
    throw InputError(fmt::format("{} is damaged ({}); mend it, or delete it and replug the boards",
                                 path.string(), printable(failure.what())));
  }
  for (const RegisteredBoard& board : registry.boards_) check_board_name(board.name);
  return registry;
}

void Registry::save(const std::filesystem::path& path) const {
  make_folder(path.parent_path());
  replace_file(path, nlohmann::json{{"format", kFormatVersion}, {"boards", boards_}}.dump(2) + "\n");
}

const RegisteredBoard* Registry::named(const std::string& name) const {
  const auto found = std::ranges::find(boards_, name, &RegisteredBoard::name);
  return found == boards_.end() ? nullptr : &*found;
}

const RegisteredBoard* Registry::identify(const usb::DeviceInfo& device, const Devices& present) const {
  const RegisteredBoard* alike = nullptr;
  int count = 0;
  for (const RegisteredBoard& board : boards_) {
    if (!same_make(board, device)) continue;
    if (board.port == device.port_path) return &board;
    alike = &board;
    ++count;
  }
  // It has moved. A unique serial number makes it the only one of its make, so one rule covers both cases.
  const bool alone = count == 1 && std::ranges::count_if(present, [&](const usb::DeviceInfo& other) {
                                     return same_make(*alike, other);
                                   }) == 1;
  return alone && (!device.serial.empty() || boards_.size() == 1) ? alike : nullptr;
}

usb::DeviceInfo Registry::locate(const std::string& name, const Devices& present) const {
  const RegisteredBoard* board = named(name);
  if (board == nullptr)
    throw usb::OpenError(fmt::format("no board is named {}; see 'vgactl list'", printable(name)));
  for (const usb::DeviceInfo& device : present) {
    if (identify(device, present) == board) return device;
  }
  if (std::ranges::count(present, board->port, &usb::DeviceInfo::port_path) > 0) {
    throw usb::OpenError(fmt::format("the device on port {} is not the board {}; see 'vgactl list'",
                                     printable(board->port), name));
  }
  throw usb::NotPluggedIn(
      fmt::format("the board {} is not plugged in; plug it into port {}", name, printable(board->port)));
}

RegisteredBoard Registry::enrol(const usb::DeviceInfo& device, const Devices& present,
                                const std::string& name) {
  const RegisteredBoard* known = identify(device, present);
  RegisteredBoard board =
      known != nullptr
          ? *known
          : RegisteredBoard{"", 1, "", printable(device.serial), device.vendor_id, device.product_id};
  while (known == nullptr && std::ranges::count(boards_, board.camera, &RegisteredBoard::camera) > 0)
    ++board.camera;
  const std::string old_name = board.name;
  board.port = device.port_path;
  if (!name.empty()) {
    check_board_name(name);
    if (name != old_name && named(name) != nullptr) {
      throw InputError(fmt::format(
          "another board is named {0}; choose another name, or run 'vgactl adopt --undo --name {0}' first",
          name));
    }
    board.name = name;
  }
  for (int number = board.camera; board.name.empty(); ++number) {
    if (named(fmt::format("board{}", number)) == nullptr) board.name = fmt::format("board{}", number);
  }
  remove(old_name);
  boards_.push_back(board);
  std::ranges::sort(boards_, {}, &RegisteredBoard::camera);
  return board;
}

void Registry::remove(const std::string& name) {
  std::erase_if(boards_, [&](const RegisteredBoard& board) { return board.name == name; });
}

}  // namespace vgac::host
