#include <fmt/core.h>
#include <unistd.h>

#include <iostream>

#include "cli/commands.hpp"
#include "host/board_report.hpp"
#include "host/paths.hpp"
#include "host/registry.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"
#include "libvgac/board/firmware.hpp"
#include "libvgac/usb/discovery.hpp"
#include "libvgac/usb/libusb_bus.hpp"

namespace vgac::cli {
namespace {

using nlohmann::json;

usb::DeviceInfo choose_device(const Context& context, const std::vector<usb::DeviceInfo>& devices) {
  if (!context.device.empty()) return usb::choose_board(devices, usb::DeviceSpec(context.device));
  const host::Registry registry = host::Registry::load(host::kRegistryFile);
  if (!context.board.empty()) return registry.locate(context.board, devices);
  require_one_board(context);
  const bool adopted = std::ranges::any_of(
      devices, [&](const auto& device) { return registry.identify(device, devices) != nullptr; });
  return adopted ? registry.locate(registry.boards()[0].name, devices)
                 : usb::choose_board(devices, std::nullopt);
}

/// The board without a daemon: checked to be no disk, and with its relays open.
struct DirectBoard {
  explicit DirectBoard(const Context& context)
      : link(bus.open(choose_device(context, bus.devices())), clock) {
    make_sure_it_is_no_disk(link);
    has_relays = release_relays(link);
  }

  SystemClock clock;
  usb::LibusbBus bus{clock};
  Link link;
  bool has_relays = false;
};

std::optional<Client> daemon_for(const Context& context) {
  return context.device.empty() ? Client::find(context) : std::nullopt;
}

void show_progress(size_t written, size_t total) {
  const bool terminal = isatty(STDERR_FILENO) == 1;
  constexpr size_t kBytesALine = 16384;
  if (terminal || written % kBytesALine == 0 || written == total) {
    fmt::print(stderr, "Written {} of {} bytes ({} %){}", written, total,
               100 * written / std::max<size_t>(total, 1), terminal && written < total ? '\r' : '\n');
  }
}

void confirm(const std::string& file, const FirmwareImage& image) {
  fmt::print(stderr,
             "{} holds {} bytes with a valid vector checksum.\nUpdating has never met a real board, and a "
             "wrong image leaves it dead.\nType yes to go on: ",
             printable(file), image.bytes().size());
  std::string answer;
  std::getline(std::cin, answer);
  if (const std::string word = lower_case(trimmed(answer)); word != "yes" && word != "y")
    throw Error("nothing was written; answer yes, or give --yes");
}

void flash_through(Client& daemon, const std::string& content) {
  std::string pending;
  json last;
  daemon.request("POST", "/api/firmware", content, [&](std::string_view part) {
    pending += part;
    for (size_t end = pending.find('\n'); end != std::string::npos; end = pending.find('\n')) {
      last = json::parse(pending.substr(0, end));
      pending.erase(0, end + 1);
      if (last.contains("written")) show_progress(last["written"], last["total"]);
    }
  });
  if (!last.contains("ok")) throw Error("the daemon stopped before the update was confirmed; run it again");
  if (!last["ok"]) throw Error(last["result"].value("error_msg", ""));
}

}  // namespace

void self_test(const Context& context) {
  json result;
  if (auto daemon = daemon_for(context)) {
    result = daemon->call("POST", "/api/selftest");
  } else {
    DirectBoard board(context);
    result = host::self_test_json(run_self_test(board.link, probe_commands(board.link, board.has_relays)));
  }
  if (context.json) {
    fmt::print("{}\n", result.dump());
  } else {
    fmt::print(
        "{} bytes written and read back, {} wrong.\nWrite {:.0f} kB/s, read {:.0f} kB/s, {:.2f} ms a "
        "command.\n",
        result.value("bytes", 0), result.value("wrong_bytes", 0),
        result.value("write_bytes_per_second", 0.0) / 1e3, result.value("read_bytes_per_second", 0.0) / 1e3,
        result.value("command_seconds", 0.0) * 1e3);
  }
  if (!result["passed"]) throw Error("the board's buffer did not read back; try another USB cable or port");
}

void update_firmware(const Context& context, const std::string& file, bool confirmed) {
  const std::string content = read_file(file, FirmwareImage::kLargestFile);
  const FirmwareImage image = FirmwareImage::parse(content);
  if (!confirmed) confirm(file, image);
  if (auto daemon = daemon_for(context)) {
    flash_through(*daemon, content);
  } else {
    DirectBoard board(context);
    probe_commands(board.link, board.has_relays);
    flash_firmware(board.link, image, show_progress);
  }
  fmt::print("All {} bytes were acknowledged. The board is restarting with the new firmware.\n",
             image.bytes().size());
}

json report_on_board(const Context& context) {
  if (auto daemon = daemon_for(context)) return daemon->call("POST", "/api/report");
  DirectBoard board(context);
  BoardProfile profile = probe_commands(board.link, board.has_relays);
  const auto from_zero = probe_counts(board.link);
  profile.dialect.counts_from_zero = from_zero.value_or(false);
  json report = host::board_report(board.link, profile, probe_link_speed(board.link, profile));
  if (!from_zero) report["profile"]["counts"] = "unknown";
  return report;
}

void release(const Context& context) {
  SystemClock clock;
  try {
    choose_device(context, usb::LibusbBus(clock).devices());
  } catch (const usb::OpenError&) {
    return;  // Without power its relays are open.
  }
  // A daemon that has just died may not quite have let go of the interface.
  for (int attempts_left = 20;; clock.sleep_for(50ms)) {
    try {
      const DirectBoard board(context);
      return;
    } catch (const Error&) {
      if (--attempts_left == 0) throw;
    }
  }
}

}  // namespace vgac::cli
