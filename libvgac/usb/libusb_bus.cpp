#include "libvgac/usb/libusb_bus.hpp"

#include <fmt/core.h>
#include <libusb.h>

#include <algorithm>
#include <array>

#include "libvgac/usb/discovery.hpp"
#include "libvgac/usb/sysfs.hpp"

namespace vgac::usb {
namespace {

template <typename T, void (*Release)(T*)>
struct Releaser {
  void operator()(T* object) const { Release(object); }
};
template <typename T, void (*Release)(T*)>
using Owned = std::unique_ptr<T, Releaser<T, Release>>;

Outcome outcome_of_call(int result) {
  if (result >= 0) return Outcome::kDone;
  if (result == LIBUSB_ERROR_NO_DEVICE || result == LIBUSB_ERROR_NOT_FOUND) return Outcome::kGone;
  return result == LIBUSB_ERROR_PIPE ? Outcome::kStalled : Outcome::kBusError;
}

Outcome outcome_of_transfer(libusb_transfer_status status) {
  switch (status) {
    case LIBUSB_TRANSFER_COMPLETED: return Outcome::kDone;
    case LIBUSB_TRANSFER_STALL: return Outcome::kStalled;
    case LIBUSB_TRANSFER_OVERFLOW: return Outcome::kOverflow;
    case LIBUSB_TRANSFER_CANCELLED: return Outcome::kCancelled;
    case LIBUSB_TRANSFER_NO_DEVICE: return Outcome::kGone;
    default: return Outcome::kBusError;
  }
}

class LibusbPort final : public Port {
 public:
  LibusbPort(DeviceInfo info, Clock& clock) : info_(std::move(info)) {
    // A context of its own enumerates afresh, so a replug is seen even where udevd sends no events.
    libusb_context* context = nullptr;
    check(libusb_init(&context));
    context_.reset(context);
    open_device();
    // Not auto-detach: that would bind usb-storage again at each close, to probe a board in mid-capture.
    const int interface = info_.interface_number;
    if (libusb_kernel_driver_active(handle_.get(), interface) == 1) {
      check(libusb_detach_kernel_driver(handle_.get(), interface));
    }
    check(libusb_claim_interface(handle_.get(), interface));
    for (Slot& slot : slots_) {
      slot.transfer.reset(libusb_alloc_transfer(0));
      if (!slot.transfer) throw std::bad_alloc();
      slot.clock = &clock;
    }
  }

  ~LibusbPort() override {
    for (size_t i = 0; i < slots_.size(); ++i) {
      if (slots_[i].taken) cancel(static_cast<TransferId>(i));
    }
    libusb_release_interface(handle_.get(), info_.interface_number);
    if (give_back_) libusb_attach_kernel_driver(handle_.get(), info_.interface_number);
  }

  [[nodiscard]] const DeviceInfo& info() const override { return info_; }

  TransferId submit(uint8_t endpoint, std::span<uint8_t> buffer) override {
    auto* slot = std::ranges::find(slots_, false, &Slot::taken);
    if (slot == slots_.end()) throw Error("too many USB transfers are in flight");
    slot->taken = true;
    slot->completed = 0;
    libusb_fill_bulk_transfer(slot->transfer.get(), handle_.get(), endpoint, buffer.data(),
                              static_cast<int>(buffer.size()), on_completion, slot, 0);
    if (const int result = libusb_submit_transfer(slot->transfer.get()); result < 0) {
      slot->completion = {.outcome = outcome_of_call(result), .time = slot->clock->now()};
      slot->completed = 1;
    }
    return static_cast<TransferId>(slot - slots_.begin());
  }

  std::optional<Completion> wait(TransferId transfer, Instant deadline) override {
    Slot& slot = slots_.at(static_cast<size_t>(transfer));
    // Events are handled once even past the deadline: the delay may have been ours, not the board's.
    for (bool last = false; slot.completed == 0 && !last;) {
      const Duration left = std::max(deadline - slot.clock->now(), Duration(0));
      last = left == Duration(0);
      pump(slot, left);
    }
    if (slot.completed == 0) return std::nullopt;
    slot.taken = false;
    return slot.completion;
  }

  Completion cancel(TransferId transfer) override {
    Slot& slot = slots_.at(static_cast<size_t>(transfer));
    if (slot.completed == 0) libusb_cancel_transfer(slot.transfer.get());
    // The kernel owns the buffer until the callback has run, whatever status that then reports.
    while (slot.completed == 0) pump(slot, 100ms);
    slot.taken = false;
    return slot.completion;
  }

  Outcome clear_halt(uint8_t endpoint) override {
    return outcome_of_call(libusb_clear_halt(handle_.get(), endpoint));
  }

  Outcome class_reset() override {
    constexpr unsigned kTimeoutMs = 250;
    return outcome_of_call(libusb_control_transfer(handle_.get(), 0x21, 0xff, 0, info_.interface_number,
                                                   nullptr, 0, kTimeoutMs));
  }

  Outcome port_reset() override { return outcome_of_call(libusb_reset_device(handle_.get())); }
  void give_back() override { give_back_ = true; }

 private:
  struct Slot {
    Owned<libusb_transfer, libusb_free_transfer> transfer;
    Clock* clock = nullptr;
    bool taken = false;
    int completed = 0;
    Completion completion;
  };

  static void LIBUSB_CALL on_completion(libusb_transfer* transfer) {
    auto* slot = static_cast<Slot*>(transfer->user_data);
    slot->completion = {.outcome = outcome_of_transfer(transfer->status),
                        .bytes = static_cast<size_t>(transfer->actual_length),
                        .time = slot->clock->now()};
    slot->completed = 1;
  }

  void pump(Slot& slot, Duration limit) {
    timeval timeout{.tv_sec = static_cast<time_t>(limit / 1s),
                    .tv_usec = static_cast<suseconds_t>(limit % 1s / 1us)};
    libusb_handle_events_timeout_completed(context_.get(), &timeout, &slot.completed);
  }

  void open_device() {
    libusb_device** list = nullptr;
    const ssize_t count = libusb_get_device_list(context_.get(), &list);
    check(static_cast<int>(count));
    int result = LIBUSB_ERROR_NO_DEVICE;
    libusb_device_handle* handle = nullptr;
    for (libusb_device* device : std::span(list, static_cast<size_t>(count))) {
      if (libusb_get_bus_number(device) == info_.bus_number &&
          libusb_get_device_address(device) == info_.address) {
        result = libusb_open(device, &handle);
      }
    }
    libusb_free_device_list(list, 1);
    check(result);
    handle_.reset(handle);
  }

  void check(int result) const {
    if (result >= 0) return;
    const std::string node = device_node(info_);
    std::string reason = fmt::format("{}; replug it", libusb_strerror(result));
    if (result == LIBUSB_ERROR_ACCESS) {
      reason = fmt::format(
          "permission denied; run 'sudo usermod -aG vgac $USER' and log in again, or for now "
          "'sudo chown $USER {}'",
          node);
    } else if (result == LIBUSB_ERROR_BUSY) {
      reason = fmt::format(
          "another program holds it; find it with 'sudo fuser -v {}', or run \"sudo systemctl stop "
          "'vgacd@*'\"",
          node);
    }
    throw OpenError(fmt::format("cannot open {}: {}", describe(info_), reason));
  }

  DeviceInfo info_;
  Owned<libusb_context, libusb_exit> context_;
  Owned<libusb_device_handle, libusb_close> handle_;
  std::array<Slot, 4> slots_;
  bool give_back_ = false;
};

}  // namespace

std::vector<DeviceInfo> LibusbBus::devices() { return list_storage_devices(); }

std::unique_ptr<Port> LibusbBus::open(const DeviceInfo& device) {
  return std::make_unique<LibusbPort>(device, clock_);
}

}  // namespace vgac::usb
