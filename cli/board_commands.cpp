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

struct Choice {
  usb::DeviceInfo device;
  bool vouched_for = false;
};

Choice choose_device(const Context& context, const std::vector<usb::DeviceInfo>& devices) {
  const host::Registry registry = host::Registry::load(host::kRegistryFile);
  const auto is_registered = [&](const usb::DeviceInfo& device) {
    return registry.identify(device, devices) != nullptr;
  };
  const auto choice = [&](const usb::DeviceInfo& device) {
    return Choice{device, context.force || is_registered(device)};
  };
  if (!context.device.empty()) return choice(usb::choose_board(devices, usb::DeviceSpec(context.device)));
  if (!context.board.empty()) return choice(registry.locate(context.board, devices));
  require_one_board(context, registry);
  return choice(std::ranges::any_of(devices, is_registered)
                    ? registry.locate(registry.boards()[0].name, devices)
                    : usb::choose_board(devices, std::nullopt));
}

/// The board without a daemon.
struct DirectBoard {
  explicit DirectBoard(const Context& context)
      : choice(choose_device(context, bus.devices())), link(bus.open(choice.device), clock) {}

  /// Makes sure that it is no disk, and opens its relays. False if it has none.
  bool release() {
    make_sure_it_is_no_disk(link, choice.vouched_for);
    return release_relays(link);
  }
  BoardProfile probe() { return probe_commands(link, release()); }

  SystemClock clock;
  usb::LibusbBus bus{clock};
  Choice choice;
  Link link;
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
    result = host::self_test_json(run_self_test(board.link, board.probe()));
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
    board.probe();
    flash_firmware(board.link, image, show_progress);
  }
  fmt::print("All {} bytes were acknowledged. The board is restarting with the new firmware.\n",
             image.bytes().size());
}

json report_on_board(const Context& context) {
  if (auto daemon = daemon_for(context)) return daemon->call("POST", "/api/report");
  DirectBoard board(context);
  try {
    BoardProfile profile = board.probe();
    const bool has_signal = probe_counts(board.link).has_value();
    profile.dialect = board.link.board().dialect();
    json report = host::board_report(board.link, profile, probe_link_speed(board.link, profile));
    if (!has_signal) report["profile"]["counts"] = "unknown";
    report["habits"].erase("arms_late");
    return report;
  } catch (const Error& failure) {
    return host::failure_report(board.choice.device, failure.what(), board.link.transcript().exchanges());
  }
}

void release(const Context& context) {
  // A daemon that has just died may not quite have let go of the interface.
  for (int attempts_left = 20;; SystemClock().sleep_for(50ms)) {
    try {
      DirectBoard(context).release();
      return;
    } catch (const usb::NotPluggedIn&) {
      return;  // Without power its relays are open.
    } catch (const UsageError&) {
      throw;
    } catch (const Error& failure) {
      if (--attempts_left == 0)
        throw Error(
            fmt::format("a relay may still be closed: {}; unplugging the board opens it", failure.what()));
    }
  }
}

}  // namespace vgac::cli
