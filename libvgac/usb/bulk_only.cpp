#include "libvgac/usb/bulk_only.hpp"

#include <algorithm>

namespace vgac::usb {
namespace {

constexpr uint32_t kCommandSignature = 0x43425355;
constexpr uint32_t kStatusSignature = 0x53425355;
constexpr size_t kStatusSize = 13;
constexpr uint8_t kInquiry = 0x12;

uint32_t load_word(std::span<const uint8_t> bytes, size_t at) {
  uint32_t value = 0;
  for (size_t i = 0; i < 4; ++i) value |= static_cast<uint32_t>(bytes[at + i]) << (8 * i);
  return value;
}

void store_word(std::span<uint8_t> bytes, size_t at, uint32_t value) {
  for (size_t i = 0; i < 4; ++i) bytes[at + i] = static_cast<uint8_t>(value >> (8 * i));
}

void expect_done(Outcome outcome, const char* what) {
  switch (outcome) {
    case Outcome::kDone: return;
    case Outcome::kGone: throw Disconnected("the board left the bus");
    case Outcome::kStalled: throw TransportError(std::string("the board stalled on ") + what);
    case Outcome::kOverflow: throw TransportError(std::string("the board sent too much ") + what);
    default: throw TransportError(std::string("a bus error hit ") + what);
  }
}

}  // namespace

/// A submitted transfer, cancelled on every path that does not wait for it.
class BulkOnly::Transfer {
 public:
  Transfer(Port& port, uint8_t endpoint, std::span<uint8_t> buffer)
      : port_(port), id_(port.submit(endpoint, buffer)) {}
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;
  ~Transfer() {
    if (open_) port_.cancel(id_);
  }

  std::optional<Completion> wait(Instant deadline) {
    const auto completion = port_.wait(id_, deadline);
    open_ = !completion;
    return completion;
  }

  Completion finish(Instant deadline, const char* what) {
    const auto completion = wait(deadline);
    if (!completion) throw TransportError(std::string("timed out on ") + what);
    return *completion;
  }

 private:
  Port& port_;
  TransferId id_;
  bool open_ = true;
};

std::optional<CommandStatus> parse_status(std::span<const uint8_t> bytes, uint32_t tag) {
  if (bytes.size() != kStatusSize || load_word(bytes, 0) != kStatusSignature || load_word(bytes, 4) != tag) {
    return std::nullopt;
  }
  return CommandStatus{.residue = load_word(bytes, 8), .code = bytes[12]};
}

BulkOnly::BulkOnly(Port& port, Clock& clock)
    : port_(port),
      clock_(clock),
      packet_size_(std::clamp<size_t>(port.info().packet_size, 16, kLargestPacket)),
      data_(kMostData + kLargestPacket) {}

Exchange BulkOnly::read(std::span<const uint8_t> command, size_t length, Duration timeout) {
  return run(command, std::min(length, kMostData), true, timeout);
}

Exchange BulkOnly::write(std::span<const uint8_t> command, std::span<const uint8_t> data, Duration timeout) {
  if (data.size() > kMostData) throw Error("a command cannot carry more than 64 KiB");
  std::ranges::copy(data, data_.begin());
  return run(command, data.size(), false, timeout);
}

void BulkOnly::wrap(std::span<const uint8_t> command, size_t length, bool inward) {
  wrapper_.fill(0);
  store_word(wrapper_, 0, kCommandSignature);
  store_word(wrapper_, 4, ++tag_);
  store_word(wrapper_, 8, static_cast<uint32_t>(length));
  wrapper_[12] = inward && length > 0 ? 0x80 : 0;
  command = command.first(std::min<size_t>(command.size(), 16));
  wrapper_[14] = static_cast<uint8_t>(command.size());
  std::ranges::copy(command, wrapper_.begin() + 15);
}

Exchange BulkOnly::run(std::span<const uint8_t> command, size_t length, bool inward, Duration timeout) {
  wrap(command, length, inward);
  Exchange exchange;
  exchange.sent = exchange.data_done = clock_.now();
  RawExchange& record = transcript_.begin();
  record = {.sent = exchange.sent, .command_size = wrapper_[14], .inward = inward, .asked = length};
  std::copy_n(wrapper_.begin() + 15, record.command.size(), record.command.begin());
  const Instant deadline = exchange.sent + timeout;
  const uint8_t data_endpoint = inward ? device().endpoint_in : device().endpoint_out;
  // Whole packets, so that an over-long last packet cannot overflow the buffer.
  const size_t room = inward ? (length + packet_size_ - 1) / packet_size_ * packet_size_ : length;

  // All three phases are queued at once, so that the host controller never waits for us between them.
  Transfer wrapper(port_, device().endpoint_out, wrapper_);
  std::optional<Transfer> data;
  if (length > 0) data.emplace(port_, data_endpoint, std::span(data_).first(room));
  std::optional<Transfer> queued_status(std::in_place, port_, device().endpoint_in, status_buffer());
  expect_done(wrapper.finish(deadline, "a command").outcome, "a command");

  size_t moved = 0;
  std::optional<CommandStatus> early_status;
  if (data) {
    const Completion completion = data->finish(deadline, "data");
    exchange.data_done = completion.time;
    moved = record.moved = completion.bytes;
    std::copy_n(data_.begin(), std::min(moved, record.data.size()), record.data.begin());
    if (completion.outcome == Outcome::kStalled) {
      ++record.stalls;
      exchange.ending = ShortEnding::kStall;
      if (inward) queued_status.reset();
      expect_done(port_.clear_halt(data_endpoint), "clearing a halt");
    } else {
      expect_done(completion.outcome, "data");
    }
    // With no short packet to end the data, the status lands behind it in the same transfer.
    if (inward && moved % packet_size_ == kStatusSize) {
      early_status = parse_status(std::span(data_).subspan(moved - kStatusSize, kStatusSize), tag_);
    }
    if (early_status) {
      moved -= kStatusSize;
      exchange.ending = ShortEnding::kStatusFollows;
      queued_status.reset();
    }
  }
  const CommandStatus status = early_status ? *early_status : read_status(queued_status, deadline);
  record.code = status.code;
  record.residue = status.residue;
  if (status.code > 1) throw TransportError("the board reported a phase error");
  if (moved > length) throw TransportError("the board sent too much data");

  exchange.done = clock_.now();
  exchange.passed = status.code == 0;
  // Some firmware never sets the residue. That shows when it exceeds what was asked, or when it is not zero
  // after a whole INQUIRY, whose length every device has in full.
  residue_is_noise_ |=
      status.residue > length || (wrapper_[15] == kInquiry && moved == length && status.residue != 0);
  exchange.residue = residue_is_noise_ ? static_cast<uint32_t>(length - moved) : status.residue;
  const size_t valid = std::min(moved, length - exchange.residue);
  if (exchange.ending == ShortEnding::kNone && valid < length) {
    exchange.ending = moved > valid ? ShortEnding::kPadding : ShortEnding::kShortPacket;
  }
  exchange.data = std::span(data_).first(valid);
  return exchange;
}

CommandStatus BulkOnly::read_status(std::optional<Transfer>& queued, Instant deadline) {
  // One stall and one empty packet may come before the status.
  for (int attempt = 0; attempt < 3; ++attempt) {
    if (!queued) queued.emplace(port_, device().endpoint_in, status_buffer());
    const Completion completion = queued->finish(deadline, "a status");
    queued.reset();
    if (completion.outcome == Outcome::kStalled) {
      ++transcript_.newest().stalls;
      expect_done(port_.clear_halt(device().endpoint_in), "clearing a halt");
      continue;
    }
    expect_done(completion.outcome, "status");
    if (completion.bytes == 0) continue;
    const auto status = parse_status(std::span(status_).first(completion.bytes), tag_);
    if (!status) throw TransportError("the board's status has the wrong size, signature or tag");
    return *status;
  }
  throw TransportError("the board sent no status");
}

void BulkOnly::reset_recovery() {
  expect_done(port_.class_reset(), "the reset request");
  expect_done(port_.clear_halt(device().endpoint_in), "clearing a halt");
  expect_done(port_.clear_halt(device().endpoint_out), "clearing a halt");
  discard_stale_input();
}

void BulkOnly::port_reset() {
  expect_done(port_.port_reset(), "the port reset");
  discard_stale_input();
}

void BulkOnly::discard_stale_input() {
  // The endpoint is double-buffered, so a few packets at most can be waiting.
  for (int packet = 0; packet < 4; ++packet) {
    Transfer stale(port_, device().endpoint_in, status_buffer());
    const auto completion = stale.wait(clock_.now() + 3ms);
    if (!completion) return;
    expect_done(completion->outcome, "stale input");
  }
}

}  // namespace vgac::usb
