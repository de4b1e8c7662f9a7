#include "sim/processor.hpp"

#include <algorithm>
#include <utility>

namespace vgac::sim {
namespace {

constexpr uint8_t kIllegalRequest = 5;
constexpr uint8_t kInvalidOpcode = 0x20;
constexpr uint8_t kInvalidField = 0x24;
constexpr size_t kFlashArea = size_t{128} * 1024;

}  // namespace

Processor::Processor(const Variant& variant, Cable& cable, FaultPlan& faults)
    : variant_(variant), faults_(faults), fpga_(variant, cable), buffer_(variant.processor_buffer()) {}

bool Processor::knows(uint8_t opcode) const {
  return opcode == 0x00 || opcode == 0x03 || opcode == 0x12 || (opcode >= 0xd0 && opcode <= 0xd2) ||
         (opcode >= 0xc0 && opcode <= (variant_.relays ? 0xc7 : 0xc5));
}

int Processor::field(size_t at) const {
  return variant_.big_endian ? command_[at] << 8 | command_[at + 1] : command_[at + 1] << 8 | command_[at];
}

void Processor::begin(const std::array<uint8_t, 16>& command, std::span<const uint8_t> data, Instant now) {
  fpga_.advance(now);
  if (faults_.strikes(FaultKind::kReboot, now)) fpga_.reset(now);
  command_ = command;
  answer_.result = Answer::Result::kPassed;
  answer_.data.clear();
  answer_.ready = now;
  answer_.restarts = false;
  if (command[0] != 0x03) sense_ = {};
  if (knows(command[0])) {
    execute(data, now);
  } else {
    fail(kIllegalRequest, kInvalidOpcode);
    answer_.result = Answer::Result::kUnknown;
  }
}

void Processor::execute(std::span<const uint8_t> data, Instant now) {
  const auto length = static_cast<size_t>(field(4));
  switch (command_[0]) {
    case 0x03: request_sense(); break;
    case 0x12: inquiry(); break;
    case 0xc0: get_info(now); break;
    case 0xc1: fpga_.set_bias(command_[2], now); break;
    case 0xc2: fpga_.set_options(command_[2]); break;
    case 0xc3: begin_capture(now); break;
    case 0xc4: reply(buffer_, length); break;
    case 0xc5:
      std::ranges::copy(data.first(std::min({length, data.size(), buffer_.size()})), buffer_.begin());
      break;
    case 0xc6:
      reply(std::array{static_cast<uint8_t>(relays_[0]), static_cast<uint8_t>(relays_[1])}, command_[8]);
      break;
    case 0xc7: control_relay(now); break;
    case 0xd0: flash_area_.clear(); break;
    case 0xd1: write_flash(data.first(std::min(length, data.size()))); break;
    case 0xd2:
      installed_ = flash_area_;
      answer_.restarts = true;
      break;
    default: break;
  }
}

void Processor::reply(std::span<const uint8_t> bytes, size_t allocation) {
  bytes = bytes.first(std::min(bytes.size(), allocation));
  answer_.data.assign(bytes.begin(), bytes.end());
}

void Processor::fail(uint8_t key, uint8_t code) {
  answer_.result = Answer::Result::kFailed;
  sense_ = {key, code};
}

void Processor::request_sense() {
  std::array<uint8_t, 18> bytes{0x70, 0, sense_[0], 0, 0, 0, 0, 10, 0, 0, 0, 0, sense_[1]};
  if (variant_.fixed_sense) bytes = {0x70, 0, 0x02, 0, 0, 0, 0, 10, 0, 0, 0, 0, 0x30, 0x01};
  reply(bytes, command_[4]);
  sense_ = {};
}

std::vector<uint8_t> Processor::with_prefix(std::span<const uint8_t> registers) const {
  // What firmware might say of itself. It looks enough like registers to mislead a driver that guesses.
  constexpr std::array<uint8_t, 8> kOwn = {'v', 'g', 0x01, 0x00, 0x20, 0x00, 0x80, 0x37};
  std::vector<uint8_t> bytes(variant_.info_prefix);
  for (size_t at = 0; at < bytes.size(); ++at) bytes[at] = kOwn[at % kOwn.size()];
  bytes.insert(bytes.end(), registers.begin(), registers.end());
  return bytes;
}

void Processor::inquiry() {
  const std::string_view names =
      variant_.known_identity ? "uratan  vgaC            0001" : "LPCUSB  Mass storage    0.1 ";
  // The reference board calls itself a processor; the other a removable disk, as sample firmware does.
  std::array<uint8_t, 36> bytes{3, 0, 2, 2, 31};
  if (!variant_.known_identity) bytes = {0, 0x80, 2, 2, 31};
  std::ranges::copy(names, bytes.begin() + 8);
  reply(bytes, command_[4]);
}

void Processor::get_info(Instant now) {
  auto bytes = fpga_.registers(now);
  if (faults_.strikes(FaultKind::kSyncGlitch, now)) {
    for (const size_t address : {0x09, 0x0b, 0x0f}) bytes[address] ^= fpga_.random_byte() | 0x20;
  }
  if (faults_.strikes(FaultKind::kSyncDropout, now)) {
    bytes[0x07] |= 0x88;
    std::fill(bytes.begin() + 0x08, bytes.begin() + 0x10, 0);
  }
  reply(with_prefix(bytes), command_[8]);
}

void Processor::begin_capture(Instant now) {
  if (command_[1] == 0) fpga_.arm(capture_setup(), now);
  waiting_ = true;
}

const Answer* Processor::answer(Instant now) {
  if (waiting_) {
    fpga_.advance(now);
    if (fpga_.busy()) return nullptr;
    waiting_ = false;
    finish_capture();
  }
  return &answer_;
}

void Processor::finish_capture() {
  const Fpga::State state = fpga_.state();
  if (state != Fpga::State::kIdle) answer_.ready = std::max(answer_.ready, fpga_.next_event());
  if (state == Fpga::State::kIdle) {
    answer_.data = {0x00};
  } else if (state == Fpga::State::kFailed) {
    answer_.data = with_prefix(fpga_.registers(answer_.ready));
    answer_.data.insert(answer_.data.begin(), 0xaa);
  } else if (state == Fpga::State::kOverflowed || faults_.strikes(FaultKind::kOverflow, answer_.ready)) {
    answer_.data = {0xee};
  } else {
    answer_.data = fpga_.memory();
    if (faults_.strikes(FaultKind::kGarbage, answer_.ready)) {
      std::generate(answer_.data.begin() + 1, answer_.data.end(), [&] { return fpga_.random_byte(); });
    }
    std::ranges::copy(answer_.data, buffer_.begin());
    answer_.ready += from_seconds(variant_.copy_seconds_per_byte * static_cast<double>(answer_.data.size()));
  }
  fpga_.drop();
  if (command_[1] == 0) return;
  if (variant_.reply_has_current_size) answer_.data.resize(fpga_.bytes_for(capture_setup()));
  owes_arming_ = variant_.arms_late;
  if (!owes_arming_) fpga_.arm(capture_setup(), answer_.ready);
}

void Processor::note_data_sent(Instant now) {
  if (std::exchange(owes_arming_, false)) fpga_.arm(capture_setup(), now);
}

void Processor::control_relay(Instant now) {
  const int relay = command_[2] - variant_.relay_base;
  if (relay == 0 || relay == 1) {
    set_relay(relay, command_[3] != 0, now);
  } else if (!variant_.ignores_bad_relay) {
    fail(kIllegalRequest, kInvalidField);
  }
}

void Processor::set_relay(int relay, bool closed, Instant now) {
  if (std::exchange(relays_.at(relay), closed) != closed && relay_listener_)
    relay_listener_(relay, closed, now);
}

void Processor::write_flash(std::span<const uint8_t> data) {
  if (field(4) > 512 || flash_area_.size() + data.size() > kFlashArea) {
    fail(kIllegalRequest, kInvalidField);
  } else {
    flash_area_.insert(flash_area_.end(), data.begin(), data.end());
  }
}

void Processor::restart(Instant now) {
  fpga_.reset(now);
  abort_command();
  sense_ = {};
}

void Processor::lose_power(Instant now) {
  restart(now);
  set_relay(0, false, now);
  set_relay(1, false, now);
}

bool Processor::boots() const {
  if (!installed_) return true;
  uint32_t sum = 0;
  for (size_t i = 0; i < 32; ++i)
    sum += static_cast<uint32_t>(i < installed_->size() ? (*installed_)[i] : 0xff) << (i % 4 * 8);
  return sum == 0;
}

}  // namespace vgac::sim
