#include "sim/redirector.hpp"

#include <poll.h>
#include <sys/socket.h>
#include <usbredirparser.h>

#include <algorithm>
#include <cerrno>
#include <set>

namespace vgac::sim {
namespace {

uint8_t status_of(usb::Outcome outcome) {
  switch (outcome) {
    case usb::Outcome::kDone: return usb_redir_success;
    case usb::Outcome::kStalled: return usb_redir_stall;
    case usb::Outcome::kOverflow: return usb_redir_babble;
    case usb::Outcome::kCancelled: return usb_redir_cancelled;
    default: return usb_redir_ioerror;
  }
}

/// The parser takes 0 for "try later" and -1 for a dead connection.
int parser_result(ssize_t count) {
  return count > 0 ? static_cast<int>(count) : count < 0 && (errno == EAGAIN || errno == EINTR) ? 0 : -1;
}

}  // namespace

struct Redirector::Callbacks {
  static Redirector& self(void* owner) { return *static_cast<Redirector*>(owner); }

  static void on_control(void* owner, uint64_t id, usb_redir_control_packet_header* header, uint8_t* data,
                         int /*length*/) {
    usbredirparser_free_packet_data(self(owner).parser_, data);
    auto reply = self(owner).control(header->requesttype, header->request, header->value, header->index);
    header->status = reply ? usb_redir_success : usb_redir_stall;
    header->length = static_cast<uint16_t>(reply ? std::min<size_t>(reply->size(), header->length) : 0);
    usbredirparser_send_control_packet(self(owner).parser_, id, header,
                                       reply && header->length > 0 ? reply->data() : nullptr, header->length);
  }

  static void on_bulk(void* owner, uint64_t id, usb_redir_bulk_packet_header* header, uint8_t* data,
                      int length) {
    Redirector& redirector = self(owner);
    Transfer transfer{id, header->endpoint, {data, data + length}};
    usbredirparser_free_packet_data(redirector.parser_, data);
    transfer.buffer.resize(header->length | static_cast<size_t>(header->length_high) << 16);
    if (!redirector.port_) {
      redirector.answer(transfer, {usb::Outcome::kGone});
      return;
    }
    transfer.id = redirector.port_->submit(transfer.endpoint, transfer.buffer);
    redirector.transfers_.push_back(std::move(transfer));
  }

  static void on_cancel(void* owner, uint64_t id) {
    Redirector& redirector = self(owner);
    const auto transfer = std::ranges::find(redirector.transfers_, id, &Transfer::packet_id);
    if (transfer == redirector.transfers_.end()) return;
    redirector.answer(*transfer, redirector.port_->cancel(transfer->id));
    redirector.transfers_.erase(transfer);
  }

  static void send_configuration(void* owner, uint64_t id) {
    usb_redir_configuration_status_header status{usb_redir_success, 1};
    usbredirparser_send_configuration_status(self(owner).parser_, id, &status);
  }

  static void send_alternative(void* owner, uint64_t id) {
    usb_redir_alt_setting_status_header status{usb_redir_success, 0, 0};
    usbredirparser_send_alt_setting_status(self(owner).parser_, id, &status);
  }

  static void install(usbredirparser& parser) {
    parser.log_func = [](void*, int, const char*) {};
    parser.read_func = [](void* owner, uint8_t* data, int count) {
      return parser_result(recv(self(owner).socket_.get(), data, count, MSG_DONTWAIT));
    };
    parser.write_func = [](void* owner, uint8_t* data, int count) {
      return parser_result(send(self(owner).socket_.get(), data, count, MSG_DONTWAIT | MSG_NOSIGNAL));
    };
    parser.hello_func = [](void* owner, usb_redir_hello_header*) { self(owner).greeted_ = true; };
    parser.reset_func = [](void* owner) {
      if (self(owner).port_) self(owner).port_->port_reset();
    };
    parser.set_configuration_func = [](void* owner, uint64_t id, usb_redir_set_configuration_header*) {
      send_configuration(owner, id);
    };
    parser.get_configuration_func = send_configuration;
    parser.set_alt_setting_func = [](void* owner, uint64_t id, usb_redir_set_alt_setting_header*) {
      send_alternative(owner, id);
    };
    parser.get_alt_setting_func = [](void* owner, uint64_t id, usb_redir_get_alt_setting_header*) {
      send_alternative(owner, id);
    };
    parser.control_packet_func = on_control;
    parser.bulk_packet_func = on_bulk;
    parser.cancel_data_packet_func = on_cancel;
  }
};

Redirector::Redirector(Simulator& simulator, Clock& clock, Descriptor socket)
    : simulator_(simulator), clock_(clock), socket_(std::move(socket)), parser_(usbredirparser_create()) {
  parser_->priv = this;
  Callbacks::install(*parser_);
  std::array<uint32_t, USB_REDIR_CAPS_SIZE> capabilities{};
  for (const int capability : {usb_redir_cap_connect_device_version, usb_redir_cap_ep_info_max_packet_size,
                               usb_redir_cap_64bits_ids, usb_redir_cap_32bits_bulk_length}) {
    usbredirparser_caps_set_cap(capabilities.data(), capability);
  }
  usbredirparser_init(parser_, "vgac-sim", capabilities.data(), USB_REDIR_CAPS_SIZE,
                      usbredirparser_fl_usb_host);
}

Redirector::~Redirector() { usbredirparser_destroy(parser_); }

void Redirector::announce() {
  const usb::DeviceInfo& info = port_->info();
  usb_redir_interface_info_header interfaces{.interface_count = 1,
                                             .interface_class = {0x08},
                                             .interface_subclass = {0x06},
                                             .interface_protocol = {0x50}};
  usbredirparser_send_interface_info(parser_, &interfaces);
  usb_redir_ep_info_header endpoints{};
  std::ranges::fill(endpoints.type, usb_redir_type_invalid);
  for (const int address : {0x00, 0x80, int{info.endpoint_in}, int{info.endpoint_out}}) {
    const int slot = (address & 0x80) >> 3 | (address & 0x0f);
    endpoints.type[slot] = (address & 0x0f) == 0 ? usb_redir_type_control : usb_redir_type_bulk;
    endpoints.max_packet_size[slot] = info.packet_size;
  }
  usbredirparser_send_ep_info(parser_, &endpoints);
  usb_redir_device_connect_header device{.speed = usb_redir_speed_full,
                                         .vendor_id = info.vendor_id,
                                         .product_id = info.product_id,
                                         .device_version_bcd = 0x0100};
  usbredirparser_send_device_connect(parser_, &device);
}

void Redirector::follow_presence() {
  const auto devices = simulator_.devices();
  if (greeted_ && !port_ && !devices.empty()) {
    port_ = simulator_.open(devices[0]);
    announce();
  } else if (port_ && devices.empty()) {
    port_.reset();
    transfers_.clear();
    usbredirparser_send_device_disconnect(parser_);
  }
}

std::optional<std::vector<uint8_t>> Redirector::descriptor(uint8_t type, uint8_t index) const {
  const usb::DeviceInfo& info = port_->info();
  const auto configuration = info.descriptors.begin() + info.descriptors[0];
  if (type == 1) return std::vector(info.descriptors.begin(), configuration);
  if (type == 2) return std::vector(configuration, info.descriptors.end());
  if (type != 3 || index > 3) return std::nullopt;
  if (index == 0) return std::vector<uint8_t>{4, 3, 0x09, 0x04};
  const std::string& text = index == 1 ? info.manufacturer : index == 2 ? info.product : info.serial;
  std::vector<uint8_t> bytes(2 + 2 * text.size());
  bytes[0] = static_cast<uint8_t>(bytes.size());
  bytes[1] = 3;
  for (size_t i = 0; i < text.size(); ++i) bytes[2 + 2 * i] = static_cast<uint8_t>(text[i]);
  return bytes;
}

std::optional<std::vector<uint8_t>> Redirector::control(uint8_t request_type, uint8_t request, uint16_t value,
                                                        uint16_t index) {
  if (!port_) return std::nullopt;
  switch (request_type << 8 | request) {
    case 0x8006: return descriptor(static_cast<uint8_t>(value >> 8), static_cast<uint8_t>(value));
    case 0x8000: return std::vector<uint8_t>{0, 0};  // GET_STATUS
    case 0xa1fe: return std::vector<uint8_t>{0};     // GET MAX LUN
    case 0x0201: port_->clear_halt(static_cast<uint8_t>(index)); return std::vector<uint8_t>();
    case 0x21ff: port_->class_reset(); return std::vector<uint8_t>();
    default: return std::nullopt;
  }
}

void Redirector::answer(Transfer& transfer, const usb::Completion& completion) {
  usb_redir_bulk_packet_header header{.endpoint = transfer.endpoint,
                                      .status = status_of(completion.outcome),
                                      .length = static_cast<uint16_t>(completion.bytes),
                                      .length_high = static_cast<uint16_t>(completion.bytes >> 16)};
  const int length = (transfer.endpoint & 0x80) != 0 ? static_cast<int>(completion.bytes) : 0;
  usbredirparser_send_bulk_packet(parser_, transfer.packet_id, &header,
                                  length > 0 ? transfer.buffer.data() : nullptr, length);
}

void Redirector::answer_completed() {
  // The simulator's time moves on while we go through the transfers, so a later one may end before we have
  // seen an earlier one end. QEMU aborts on that, so such a transfer waits.
  std::set<uint8_t> waiting;
  transfers_.remove_if([&](Transfer& transfer) {
    if (waiting.contains(transfer.endpoint)) return false;
    const auto completion = port_->wait(transfer.id, Instant());
    if (completion) {
      answer(transfer, *completion);
    } else {
      waiting.insert(transfer.endpoint);
    }
    return completion.has_value();
  });
}

void Redirector::run() {
  while (usbredirparser_do_read(parser_) != usbredirparser_read_io_error) {
    const Instant next = simulator_.next_event();
    follow_presence();
    answer_completed();
    if (usbredirparser_do_write(parser_) != 0) return;
    const Duration pause = std::clamp<Duration>(next - clock_.now(), 0s, 50ms);
    const timespec timeout{.tv_sec = 0, .tv_nsec = pause.count()};
    pollfd events{
        .fd = socket_.get(),
        .events = static_cast<short>(POLLIN | (usbredirparser_has_data_to_write(parser_) > 0 ? POLLOUT : 0))};
    ppoll(&events, 1, &timeout, nullptr);
  }
}

}  // namespace vgac::sim
