#include "libvgac/usb/trace.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <map>

#include "libvgac/base/file.hpp"
#include "libvgac/usb/forwarding_port.hpp"

namespace vgac::usb {
namespace {

using Setup = std::array<uint8_t, 8>;

/// The kernel's binary usbmon record, in host byte order like the file around it.
struct UsbmonHeader {
  uint64_t id = 0;
  char event = 'S';
  uint8_t transfer_type = 3;
  uint8_t endpoint = 0;
  uint8_t address = 0;
  uint16_t bus = 0;
  char setup_flag = '-';
  char data_flag = 0;
  int64_t seconds = 0;
  int32_t microseconds = 0;
  int32_t status = 0;
  uint32_t length = 0;
  uint32_t captured = 0;
  Setup setup{};
  std::array<uint32_t, 4> periodic{};
};
static_assert(sizeof(UsbmonHeader) == 64);

int32_t status_of(Outcome outcome) {
  switch (outcome) {
    case Outcome::kDone: return 0;
    case Outcome::kStalled: return -EPIPE;
    case Outcome::kOverflow: return -EOVERFLOW;
    case Outcome::kCancelled: return -ENOENT;
    case Outcome::kGone: return -ENODEV;
    default: return -EPROTO;
  }
}

}  // namespace

class TraceFile {
 public:
  TraceFile(TracingBus::Sink sink, Instant now)
      : sink_(std::move(sink)),
        wall_offset_(std::chrono::system_clock::now().time_since_epoch() - now.time_since_epoch()) {
    constexpr uint16_t kLinkTypeUsbLinuxMmapped = 220;
    append<uint32_t>(0x1a2b3c4d);
    append(std::array<uint16_t, 2>{1, 0});
    append<int64_t>(-1);
    write_block(0x0a0d0d0a);
    append(std::array<uint16_t, 2>{kLinkTypeUsbLinuxMmapped, 0});
    append<uint32_t>(0);
    write_block(1);
  }

  void record(UsbmonHeader header, std::span<const uint8_t> data, Instant time) {
    const auto microseconds = static_cast<uint64_t>((time.time_since_epoch() + wall_offset_) / 1us);
    header.seconds = static_cast<int64_t>(microseconds / 1'000'000);
    header.microseconds = static_cast<int32_t>(microseconds % 1'000'000);
    header.captured = static_cast<uint32_t>(data.size());
    if (data.empty()) header.data_flag = (header.endpoint & 0x80) != 0 ? '<' : '>';
    const auto size = static_cast<uint32_t>(sizeof header + data.size());
    append(std::array<uint32_t, 5>{0, static_cast<uint32_t>(microseconds >> 32),
                                   static_cast<uint32_t>(microseconds), size, size});
    append(header);
    block_.insert(block_.end(), data.begin(), data.end());
    write_block(6);
  }

  uint64_t new_id() { return ++last_id_; }

 private:
  template <typename T>
  void append(const T& value) {
    const auto bytes = std::bit_cast<std::array<uint8_t, sizeof(T)>>(value);
    for (const uint8_t byte : bytes) block_.push_back(byte);
  }

  void write_block(uint32_t type) {
    block_.resize((block_.size() + 3) / 4 * 4);
    const auto size = static_cast<uint32_t>(block_.size() + 12);
    append(size);
    const auto head = std::bit_cast<std::array<uint8_t, 8>>(std::array{type, size});
    block_.insert(block_.begin(), head.begin(), head.end());
    sink_(block_);
    block_.clear();
  }

  TracingBus::Sink sink_;
  Duration wall_offset_;
  std::vector<uint8_t> block_;
  uint64_t last_id_ = 0;
};

namespace {

class TracingPort final : public ForwardingPort {
 public:
  TracingPort(std::unique_ptr<Port> inner, Clock& clock, TraceFile& file)
      : ForwardingPort(std::move(inner)), clock_(clock), file_(file) {
    // Wireshark learns from the descriptors that the bulk traffic is mass storage.
    const std::span<const uint8_t> descriptors = info().descriptors;
    if (descriptors.size() <= 18) return;
    const auto rest = static_cast<uint8_t>(descriptors.size() - 18);
    control({0x80, 6, 0, 1, 0, 0, 18, 0}, Outcome::kDone, descriptors.first(18));
    control({0x80, 6, 0, 2, 0, 0, rest, 0}, Outcome::kDone, descriptors.subspan(18, rest));
  }

  TransferId submit(uint8_t endpoint, std::span<uint8_t> buffer) override {
    const UsbmonHeader header = submission(endpoint, buffer.size());
    file_.record(header, (endpoint & 0x80) != 0 ? std::span<uint8_t>() : buffer, clock_.now());
    const TransferId transfer = ForwardingPort::submit(endpoint, buffer);
    open_[transfer] = {header, buffer};
    return transfer;
  }

  std::optional<Completion> wait(TransferId transfer, Instant deadline) override {
    const auto completion = ForwardingPort::wait(transfer, deadline);
    if (completion) complete(transfer, *completion);
    return completion;
  }

  Completion cancel(TransferId transfer) override {
    const Completion completion = ForwardingPort::cancel(transfer);
    complete(transfer, completion);
    return completion;
  }

  Outcome clear_halt(uint8_t endpoint) override {
    return control({0x02, 1, 0, 0, endpoint, 0, 0, 0}, ForwardingPort::clear_halt(endpoint));
  }
  Outcome class_reset() override {
    return control({0x21, 0xff, 0, 0, info().interface_number, 0, 0, 0}, ForwardingPort::class_reset());
  }

 private:
  UsbmonHeader submission(uint8_t endpoint, size_t length) {
    return {.id = file_.new_id(),
            .endpoint = endpoint,
            .address = info().address,
            .bus = info().bus_number,
            .status = -EINPROGRESS,
            .length = static_cast<uint32_t>(length)};
  }

  void record_end(UsbmonHeader header, const Completion& completion, std::span<const uint8_t> buffer) {
    header.event = 'C';
    header.setup_flag = '-';
    header.status = status_of(completion.outcome);
    header.length = static_cast<uint32_t>(completion.bytes);
    file_.record(header, buffer.first((header.endpoint & 0x80) != 0 ? completion.bytes : 0), clock_.now());
  }

  void complete(TransferId transfer, const Completion& completion) {
    const auto [header, buffer] = open_.extract(transfer).mapped();
    record_end(header, completion, buffer);
  }

  Outcome control(const Setup& setup, Outcome outcome, std::span<const uint8_t> reply = {}) {
    UsbmonHeader header = submission(setup[0] & 0x80, reply.size());
    header.transfer_type = 2;
    header.setup_flag = 0;
    header.setup = setup;
    file_.record(header, {}, clock_.now());
    record_end(header, {.outcome = outcome, .bytes = reply.size()}, reply);
    return outcome;
  }

  Clock& clock_;
  TraceFile& file_;
  std::map<TransferId, std::pair<UsbmonHeader, std::span<uint8_t>>> open_;
};

}  // namespace

TracingBus::TracingBus(Bus& inner, Clock& clock, Sink sink)
    : inner_(inner), clock_(clock), file_(std::make_unique<TraceFile>(std::move(sink), clock.now())) {}

TracingBus::TracingBus(Bus& inner, Clock& clock, const std::filesystem::path& path, Complaint complain)
    : TracingBus(inner, clock, file_sink(path, std::move(complain))) {}

TracingBus::~TracingBus() = default;

TracingBus::Sink TracingBus::file_sink(const std::filesystem::path& path, Complaint complain) {
  // Owner only: a trace holds the screen.
  const auto open_file = [path](int flags) {
    return Descriptor(::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | flags, 0600));
  };
  const auto file = std::make_shared<Descriptor>(open_file(O_NONBLOCK));
  const bool awaits_reader = !*file && errno == ENXIO;
  if (!*file && !awaits_reader)
    throw Error(fmt::format("cannot write {}: {}", path.string(), system_reason(errno)));
  fcntl(file->get(), F_SETFL, 0);
  return [=, ended = false](std::span<const uint8_t> block) mutable {
    if (ended) return;
    if (!*file) *file = open_file(0);
    ended = !write_all(*file, {reinterpret_cast<const char*>(block.data()), block.size()});
    if (ended) complain(fmt::format("the trace {} ends here: {}", path.string(), system_reason(errno)));
  };
}

std::unique_ptr<Port> TracingBus::open(const DeviceInfo& device) {
  return std::make_unique<TracingPort>(inner_.open(device), clock_, *file_);
}

}  // namespace vgac::usb
