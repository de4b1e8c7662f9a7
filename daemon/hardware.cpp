#include "daemon/hardware.hpp"

#include <spdlog/spdlog.h>

#include <utility>

#include "host/paths.hpp"
#include "host/registry.hpp"
#include "libvgac/usb/libusb_bus.hpp"
#include "libvgac/usb/trace.hpp"
#include "sim/qemu_pc.hpp"
#include "sim/simulator.hpp"
#include "sim/virtual_clock.hpp"

namespace vgac::service {

KeyboardOpener keyboard_opener(const KeyboardSpec& spec, const std::shared_ptr<sim::QemuPc>& pc) {
  using Kind = KeyboardSpec::Kind;
  return spec.kind == Kind::kCh9329   ? ch9329_keyboard(spec.device)
         : spec.kind == Kind::kGadget ? gadget_keyboard(spec.device)
                                      : qemu_keyboard(pc);
}

Hardware::Hardware(const Options& options) {
  // Loaded before the clock starts, so that all times count from a source that is ready.
  if (const auto socket = sim::qemu_socket_in(options.sim.source.value_or("")))
    pc_ = std::make_shared<sim::QemuPc>(*socket, options.sim.timing);
  auto source = pc_                  ? sim::display_of(pc_)
                : options.sim.source ? sim::open_source(*options.sim.source, options.sim.timing)
                                     : nullptr;
  if (options.sim.fast) {
    clock_ = std::make_unique<sim::VirtualClock>();
  } else {
    clock_ = std::make_unique<SystemClock>();
  }
  if (source) {
    auto simulator =
        std::make_unique<sim::Simulator>(*clock_, std::move(source), options.sim.variant, options.sim.faults);
    simulator->processor().on_relay(
        [pc = pc_, power_relay = options.buttons.power_relay](int relay, bool closed, Instant time) {
          if (pc)
            pc->set_button(relay == power_relay ? sim::QemuPc::Button::kPower : sim::QemuPc::Button::kReset,
                           closed);
          spdlog::info("simulated relay {} {} at {:.3f} s", relay, closed ? "closed" : "opened",
                       to_seconds(time));
        });
    bus_ = std::move(simulator);
  } else {
    bus_ = std::make_unique<usb::LibusbBus>(*clock_);
  }
  if (!options.trace.empty()) trace_to(options.trace, options.sim.fast);
}

Drive Hardware::drive(const Options& options, KeyboardInterrupter interrupt) const {
  using Kind = KeyboardSpec::Kind;
  // For the system's own logs and updates.
  constexpr uint64_t kMargin = 256 << 20;
  const std::optional<KeyboardSpec>& keyboard = options.keyboard;
  std::unique_ptr<DrivePort> port = keyboard && keyboard->kind == Kind::kGadget
                                        ? gadget_drive(keyboard->device, std::move(interrupt))
                                    : keyboard && keyboard->kind == Kind::kQemu ? qemu_drive(pc_)
                                                                                : nullptr;
  const std::filesystem::path& state = options.driver.state_dir;
  return {std::move(port),
          fmt::format("a drive needs the USB gadget{}; see 'keyboard' in vgacd(8)",
                      keyboard ? ", since a dongle is only a keyboard and a mouse" : ""),
          state.empty() ? state : state / "images",
          {options.images_bytes, options.history_bytes + options.log_bytes + kMargin}};
}

void Hardware::trace_to(const std::filesystem::path& path, bool virtual_time) {
  const auto write = std::make_shared<usb::TracingBus::Sink>(
      usb::TracingBus::file_sink(path, [](const std::string& text) { spdlog::error("{}", text); }));
  if (std::filesystem::is_fifo(path))
    spdlog::info("the trace {} is a pipe, and begins when that has a reader", path.string());
  usb::TracingBus::Sink sink = *write;
  // In virtual time the host's work takes none, so nothing need be queued, or lost.
  if (!virtual_time) {
    trace_writes_.emplace(500ms);
    sink = [this, write, path, has_gap = false](std::span<const uint8_t> block) mutable {
      // Some seconds of traffic.
      constexpr size_t kMostWaitingBlocks = 8000;
      const bool queued = trace_writes_->add(
          [write, bytes = std::vector(block.begin(), block.end())] { (*write)(bytes); }, kMostWaitingBlocks);
      if (!queued && !std::exchange(has_gap, true))
        spdlog::warn(
            "the trace {} has gaps, since it is not taken as fast as it comes; write it to a faster disk",
            path.string());
    };
  }
  traced_ = std::make_unique<usb::TracingBus>(*bus_, *clock_, std::move(sink));
}

DriverSettings driver_settings(const Options& options) {
  DriverSettings settings = options.driver;
  if (options.sim.source && !options.device) {
    // --sim names the board, whatever its strings.
    settings.vouched_for = true;
    settings.choose_board = [](const auto& devices) {
      return devices.empty() ? usb::choose_board(devices, std::nullopt) : devices[0];
    };
  } else if (options.board.empty()) {
    settings.choose_board = [spec = options.device](const auto& devices) {
      return usb::choose_board(devices, spec);
    };
  } else {
    // A board gets its name only if it calls itself vgaC, or has passed the checks of 'vgactl adopt'.
    settings.vouched_for = true;
    settings.choose_board = [name = options.board,
                             last_good = std::optional<host::Registry>()](const auto& devices) mutable {
      try {
        last_good = host::Registry::load(host::kRegistryFile);
      } catch (const InputError& failure) {
        // A list that is damaged while we run must not cost us the board at its next replug.
        if (!last_good) throw usb::OpenError(failure.what());
      }
      return last_good->locate(name, devices);
    };
  }
  return settings;
}

}  // namespace vgac::service
