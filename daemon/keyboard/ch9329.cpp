// The CH9329 is a chip with a serial port on one side, and a USB keyboard and mouse on the other. Both ways,
// a frame is 57 AB 00, a command, a length, that much data, and the sum of all those bytes.
#include <fmt/core.h>
#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include <numeric>
#include <optional>

#include "daemon/keyboard/device_file.hpp"
#include "daemon/keyboard/port.hpp"
#include "libvgac/base/error.hpp"

namespace vgac::service {
namespace {

using Frame = std::vector<uint8_t>;

constexpr std::array<uint8_t, 3> kHeader = {0x57, 0xab, 0x00};
constexpr size_t kCommandAt = 3;
constexpr size_t kLengthAt = 4;
constexpr size_t kDataAt = 5;
constexpr uint8_t kGetInfo = 0x01;
constexpr uint8_t kSendKeys = 0x02;
constexpr uint8_t kSendAbsoluteMouse = 0x04;
constexpr uint8_t kSendRelativeMouse = 0x05;
constexpr uint8_t kReset = 0x0f;
/// The bits that a reply adds to its command.
constexpr uint8_t kReply = 0x80;
constexpr uint8_t kErrorReply = 0xc0;
constexpr uint8_t kUnknownCommand = 0xe3;
constexpr Duration kReplyTime = 500ms;
/// The factory's rate and the fastest. A dongle can go back to the first when it is replugged.
constexpr std::array<speed_t, 2> kRates = {B9600, B115200};

uint8_t sum_of(std::span<const uint8_t> bytes) {
  return static_cast<uint8_t>(std::accumulate(bytes.begin(), bytes.end(), 0));
}

class Ch9329 final : public KeyboardPort {
 public:
  using Time = std::chrono::steady_clock::time_point;

  Ch9329(const std::filesystem::path& path, std::optional<Time>& reset_at)
      : name_("the dongle on " + path.string()),
        serial_(open_device(path, "plug the dongle in, or correct 'keyboard'")) {
    for (const speed_t rate : kRates) {
      set_rate(rate);
      if (const auto reply = exchange(kGetInfo, {}); reply && (*reply)[kCommandAt] == (kGetInfo | kReply))
        return;
    }
    // The chip can hang when the PC restarts. A reset also lets go of any key, and takes two seconds.
    const auto now = std::chrono::steady_clock::now();
    if (!reset_at || now - *reset_at > 5s) {
      reset_at = now;
      for (const speed_t rate : kRates) {
        set_rate(rate);
        exchange(kReset, {}, 50ms);
      }
    }
    throw Error(name_ +
                " does not answer; it takes its power from the PC, so turn that on, or replug the dongle");
  }

  void send(const Report& report, const Patience& /*patience*/) override {
    if (const uint8_t status = call(kSendKeys, report, 1)[0]; status != 0) refuse(status);
  }

  Leds check(const Patience& /*patience*/) override {
    const Frame info = call(kGetInfo, {}, 3);
    if (info[1] == 0)
      throw NotEnumerated("the PC has not recognised " + name_ +
                          "; turn the PC on, or try another of its USB ports");
    return Leds::from_bits(info[2]);
  }

  [[nodiscard]] Mice mice() const override { return {true, true}; }

  // Some Linux PCs take no button and no wheel from an absolute report. So those only move the pointer, and
  // buttons and the wheel go in relative reports without a step.
  bool send_mouse(const MouseReport& report, const Patience& /*patience*/) override {
    if (!report.is_absolute) {
      send_relative(report);
      return true;
    }
    // A drag's moves repeat the buttons that are down, for a PC that would otherwise take them as released.
    const auto held = static_cast<uint8_t>(report.buttons & relative_buttons_.value_or(0));
    const MouseReport move{true, held, report.x, report.y};
    const bool has_more = report.buttons != relative_buttons_ || report.wheel != 0;
    const bool is_moved = report.x != last_move_.x || report.y != last_move_.y;
    if (!has_more || is_moved || !last_move_.is_absolute || (last_move_.buttons & ~held) != 0)
      send_absolute(move);
    if (has_more) send_relative({.buttons = report.buttons, .wheel = report.wheel});
    return true;
  }

 private:
  static uint8_t byte(int value) { return static_cast<uint8_t>(value); }

  void send_absolute(const MouseReport& move) {
    // Its places run from 0 to 4095.
    const Point place{move.x / 8, move.y / 8};
    call_mouse(kSendAbsoluteMouse,
               {2, move.buttons, byte(place.x), byte(place.x >> 8), byte(place.y), byte(place.y >> 8), 0});
    last_move_ = move;
  }

  void send_relative(const MouseReport& report) {
    call_mouse(kSendRelativeMouse, {1, report.buttons, byte(report.x), byte(report.y), byte(report.wheel)});
    relative_buttons_ = report.buttons;
  }

  void call_mouse(uint8_t command, const Frame& data) {
    const std::optional<Frame> reply = exchange(command, data);
    // The chip can be set to be a keyboard only, and then does not know these commands.
    if (reply && (*reply)[kDataAt] == kUnknownCommand)
      throw NoMouse(name_ + " has no mouse; set the chip to be a keyboard and a mouse");
    if (const uint8_t status = data_of(reply, 1)[0]; status != 0) refuse(status);
  }

  void set_rate(speed_t rate) {
    termios settings{};
    cfmakeraw(&settings);
    settings.c_cflag |= CLOCAL | CREAD;
    cfsetspeed(&settings, rate);
    if (tcsetattr(serial_.get(), TCSANOW, &settings) != 0)
      throw Error(name_ + " is no serial port; correct 'keyboard'");
    tcflush(serial_.get(), TCIFLUSH);
    input_.clear();
  }

  [[noreturn]] void refuse(uint8_t status) const {
    throw Error(fmt::format("{} reported error {:02X}; check its cables", name_, status));
  }

  /// Removes the first whole frame from the input, with any noise before it.
  std::optional<Frame> take_frame() {
    for (; input_.size() > kDataAt; input_.erase(input_.begin())) {
      if (!std::equal(kHeader.begin(), kHeader.end(), input_.begin())) continue;
      const size_t size = kDataAt + input_[kLengthAt];
      if (input_.size() <= size) return std::nullopt;
      if (sum_of(std::span(input_).first(size)) != input_[size]) continue;
      Frame frame(input_.begin(), input_.begin() + static_cast<long>(size));
      input_.erase(input_.begin(), input_.begin() + static_cast<long>(size) + 1);
      return frame;
    }
    return std::nullopt;
  }

  /// The reply, without its sum. Late replies to other commands are passed over.
  std::optional<Frame> exchange(uint8_t command, std::span<const uint8_t> data,
                                Duration patience = kReplyTime) {
    Frame request(kHeader.begin(), kHeader.end());
    request.insert(request.end(), {command, static_cast<uint8_t>(data.size())});
    request.insert(request.end(), data.begin(), data.end());
    request.push_back(sum_of(request));
    // In one call, since a gap of 3 ms ends a frame.
    const bool is_written = write(serial_.get(), request.data(), request.size()) == std::ssize(request);
    const auto deadline = std::chrono::steady_clock::now() + patience;
    while (is_written && std::chrono::steady_clock::now() < deadline &&
           await(serial_, POLLIN, deadline - std::chrono::steady_clock::now())) {
      std::array<uint8_t, 64> bytes{};
      const ssize_t count = read(serial_.get(), bytes.data(), bytes.size());
      if (count <= 0) break;
      input_.insert(input_.end(), bytes.begin(), bytes.begin() + count);
      while (auto reply = take_frame()) {
        if (((*reply)[kCommandAt] | kErrorReply) == (command | kErrorReply) &&
            (*reply)[kCommandAt] >= kReply && reply->size() > kDataAt)
          return reply;
      }
    }
    // What the kernel still holds would otherwise go out whenever the line works again.
    tcflush(serial_.get(), TCOFLUSH);
    return std::nullopt;
  }

  Frame call(uint8_t command, std::span<const uint8_t> data, size_t least_length) {
    return data_of(exchange(command, data), least_length);
  }

  [[nodiscard]] Frame data_of(const std::optional<Frame>& reply, size_t least_length) const {
    if (!reply) throw Error(name_ + " has stopped answering; if that lasts, replug it");
    if ((*reply)[kCommandAt] >= kErrorReply || reply->size() < kDataAt + least_length)
      refuse((*reply)[kDataAt]);
    return {reply->begin() + kDataAt, reply->end()};
  }

  std::string name_;
  Descriptor serial_;
  Frame input_;
  /// What the PC was last told. An earlier daemon may have left a button down, so at first that is unknown.
  MouseReport last_move_;
  std::optional<uint8_t> relative_buttons_;
};

}  // namespace

KeyboardOpener ch9329_keyboard(const std::filesystem::path& serial_port) {
  return [serial_port, reset_at = std::optional<Ch9329::Time>()]() mutable {
    return std::make_unique<Ch9329>(serial_port, reset_at);
  };
}

}  // namespace vgac::service
