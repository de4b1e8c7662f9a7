#include "sim/usb_device.hpp"

#include <algorithm>

namespace vgac::sim {
namespace {

using usb::Outcome;

constexpr size_t kPacket = 64;
constexpr size_t kMostPadding = 1 << 20;
constexpr Instant kNever = Instant::max();

}  // namespace

usb::TransferId UsbDevice::submit(uint8_t endpoint, std::span<uint8_t> buffer, Instant now) {
  const auto id = static_cast<usb::TransferId>(++last_id_);
  transfers_.push_back({id, endpoint, buffer, now, 0, std::nullopt, {}});
  if (endpoint != kIn && endpoint != kOut) abort(id, Outcome::kBusError, now);
  return id;
}

std::optional<usb::Completion> UsbDevice::collect(usb::TransferId transfer, Instant now) {
  const auto found = std::ranges::find(transfers_, transfer, &Transfer::id);
  if (found == transfers_.end()) return usb::Completion{.outcome = Outcome::kGone, .time = time_};
  if (found->heard_at > now) return std::nullopt;
  const auto completion = found->completion;
  if (completion) transfers_.erase(found);
  return completion;
}

void UsbDevice::abort(usb::TransferId transfer, Outcome outcome, Instant now) {
  const auto found = std::ranges::find(transfers_, transfer, &Transfer::id);
  if (found != transfers_.end() && !found->completion) found->completion = {outcome, found->moved, now};
}

void UsbDevice::clear_halt(uint8_t endpoint, Instant now) {
  if (!wedged_) halted(endpoint) = false;
  time_ = std::max(time_, now);
}

void UsbDevice::class_reset(Instant now) {
  if (phase_ == Phase::kDataIn || phase_ == Phase::kStatus) {
    const auto rest = std::span(bytes_).subspan(sent_, std::min(kPacket, bytes_.size() - sent_));
    stale_packet_.assign(rest.begin(), rest.end());
  }
  processor_.abort_command();
  phase_ = Phase::kCommand;
  wedged_ = false;
  time_ = now;
}

void UsbDevice::port_reset(Instant now) {
  class_reset(now);
  stale_packet_.clear();
  in_halted_ = out_halted_ = false;
}

void UsbDevice::leave_bus(Instant when, Duration length) {
  for (const Transfer& transfer : transfers_) abort(transfer.id, Outcome::kGone, when);
  processor_.lose_power(when);
  port_reset(when);
  back_at_ = when + length;
  ++departures_;
}

UsbDevice::Transfer* UsbDevice::oldest(uint8_t endpoint) {
  const auto found = std::ranges::find_if(transfers_, [&](const Transfer& transfer) {
    return transfer.endpoint == endpoint && !transfer.completion;
  });
  return found == transfers_.end() ? nullptr : &*found;
}

void UsbDevice::complete(Transfer& transfer, Outcome outcome) {
  transfer.completion = {outcome, transfer.moved, std::max(time_, transfer.submitted)};
  if (variant_.host_frame == 0s) return;
  const long frames = (transfer.completion->time.time_since_epoch() - 1ns) / variant_.host_frame + 1;
  transfer.heard_at = transfer.completion->time = Instant(frames * variant_.host_frame);
}

Instant UsbDevice::advance(Instant now) {
  while (true) {
    const Instant unplugged = faults_.next_start(FaultKind::kUnplug);
    const Instant limit = std::min(now, unplugged);
    Instant next = step(limit);
    if (next <= limit) continue;
    const auto unplug = faults_.take(FaultKind::kUnplug, limit);
    for (const Transfer& transfer : transfers_) {
      if (transfer.heard_at > now) next = std::min(next, transfer.heard_at);
    }
    if (!unplug) return std::min(next, unplugged);
    leave_bus(unplug->start, unplug->length);
  }
}

Instant UsbDevice::step(Instant now) {
  for (const uint8_t endpoint : {kIn, kOut}) {
    if (Transfer* transfer = oldest(endpoint); transfer != nullptr && halted(endpoint)) {
      complete(*transfer, Outcome::kStalled);
      return now;
    }
  }
  if (Transfer* transfer = oldest(kIn); transfer != nullptr && !stale_packet_.empty()) {
    transfer->moved = std::min(stale_packet_.size(), transfer->buffer.size());
    std::copy_n(stale_packet_.begin(), transfer->moved, transfer->buffer.begin());
    if (transfer->moved < kPacket || transfer->moved == transfer->buffer.size())
      complete(*transfer, Outcome::kDone);
    stale_packet_.clear();
    return now;
  }
  switch (phase_) {
    case Phase::kCommand: return receive_command(now);
    case Phase::kDataOut: return receive_data(now);
    case Phase::kStart: return start_command(now);
    case Phase::kWork: return await_answer(now);
    case Phase::kDataIn:
    case Phase::kStatus: return send(now);
    default: return kNever;
  }
}

Instant UsbDevice::receive_command(Instant now) {
  Transfer* transfer = oldest(kOut);
  if (transfer == nullptr) return kNever;
  const Instant arrival = std::max(time_, transfer->submitted);
  if (arrival > now) return arrival;
  time_ = arrival;
  if (faults_.strikes(FaultKind::kTimeout, time_)) {
    phase_ = Phase::kSilent;
    return now;
  }
  const std::span<const uint8_t> block = transfer->buffer;
  transfer->moved = block.size();
  complete(*transfer, Outcome::kDone);
  if (faults_.strikes(FaultKind::kSwallow, time_)) return now;
  if (block.size() != 31 || !std::ranges::equal(block.first(4), std::string_view("USBC")) || block[13] != 0 ||
      block[14] < 1 || block[14] > 16) {
    wedged_ = in_halted_ = out_halted_ = true;
    return now;
  }
  std::ranges::copy(block.subspan(4, 4), tag_.begin());
  residue_ = asked_ = block[8] | block[9] << 8 | block[10] << 16 | static_cast<uint32_t>(block[11]) << 24;
  inward_ = (block[12] & 0x80) != 0;
  command_.fill(0);
  std::ranges::copy(block.subspan(15, block[14]), command_.begin());
  bytes_.clear();
  restarts_ = phase_error_ = false;
  time_ += variant_.command_cost / 2;

  failed_ = faults_.strikes(FaultKind::kStall, arrival);
  const bool has_data_out = asked_ > 0 && !inward_;
  if (failed_) {
    processor_.report_aborted();
    if (asked_ > 0) halted(inward_ ? kIn : kOut) = true;
    prepare_status();
  } else {
    phase_ = has_data_out && processor_.knows(command_[0]) ? Phase::kDataOut : Phase::kStart;
  }
  return now;
}

Instant UsbDevice::receive_data(Instant now) {
  Transfer* transfer = oldest(kOut);
  if (transfer == nullptr) return kNever;
  const auto data = transfer->buffer.first(std::min(transfer->buffer.size(), residue_));
  const Instant done = std::max(time_, transfer->submitted) + link_time(data.size());
  if (done > now) return done;
  time_ = done;
  bytes_.insert(bytes_.end(), data.begin(), data.end());
  residue_ -= data.size();
  transfer->moved = data.size();
  complete(*transfer, Outcome::kDone);
  if (residue_ == 0 || data.size() % kPacket != 0) phase_ = Phase::kStart;
  return now;
}

Instant UsbDevice::start_command(Instant now) {
  if (time_ > now) return time_;
  processor_.begin(command_, bytes_, time_);
  phase_ = Phase::kWork;
  return now;
}

Instant UsbDevice::await_answer(Instant now) {
  const Answer* answer = processor_.answer(now);
  if (answer == nullptr) return processor_.next_event();
  time_ = answer->ready;
  failed_ = answer->result != Answer::Result::kPassed;
  restarts_ = answer->restarts;
  if (answer->result == Answer::Result::kUnknown) {
    if (asked_ > 0 && (variant_.unknown_stalls || !inward_)) halted(inward_ ? kIn : kOut) = true;
    prepare_status();
  } else if (variant_.too_little_is_phase_error && answer->data.size() > asked_) {
    phase_error_ = in_halted_ = true;
    prepare_status();
  } else if (inward_ && asked_ > 0) {
    prepare_data(*answer);
  } else {
    prepare_status();
  }
  return now;
}

void UsbDevice::prepare_data(const Answer& answer) {
  bytes_ = answer.data;
  bytes_.resize(std::min(bytes_.size(), asked_));
  if (bytes_.size() > 1 && faults_.strikes(FaultKind::kShort, time_)) bytes_.resize(bytes_.size() / 2);
  residue_ = asked_ - bytes_.size();
  ends_with_empty_packet_ = ends_with_stall_ = false;
  if (residue_ > 0) end_short_data();
  if (variant_.short_style == ShortStyle::kFill) {
    stale_bytes_.resize(std::max(stale_bytes_.size(), bytes_.size()));
    std::ranges::copy(bytes_, stale_bytes_.begin());
  }
  if (faults_.strikes(FaultKind::kBabble, time_)) {
    bytes_.resize(std::min(asked_, kMostPadding) + kPacket, 0x5a);
    ends_with_empty_packet_ = ends_with_stall_ = false;
  }
  if (bytes_.empty() && ends_with_stall_) {
    in_halted_ = true;
    prepare_status();
    return;
  }
  sent_ = 0;
  phase_ = Phase::kDataIn;
}

void UsbDevice::end_short_data() {
  const size_t whole = std::min(asked_, kMostPadding);
  switch (variant_.short_style) {
    case ShortStyle::kResidue: ends_with_empty_packet_ = true; break;
    case ShortStyle::kStall: ends_with_stall_ = true; break;
    case ShortStyle::kPad: bytes_.resize(whole); break;
    case ShortStyle::kBare: break;
    case ShortStyle::kStallEarly:
      ends_with_stall_ = true;
      // The stall usually beats the host to the last packet, which the residue counts as sent all the same.
      if (!bytes_.empty() && processor_.random_byte() % 4 != 0)
        bytes_.resize((bytes_.size() - 1) / kPacket * kPacket);
      break;
    case ShortStyle::kFill:
      while (stale_bytes_.size() < whole) stale_bytes_.push_back(processor_.random_byte());
      bytes_.insert(bytes_.end(), stale_bytes_.begin() + std::ssize(bytes_),
                    stale_bytes_.begin() + static_cast<long>(whole));
      residue_ = 0;
      break;
  }
}

void UsbDevice::prepare_status() {
  processor_.note_data_sent(time_);
  bytes_ = {
      'U', 'S', 'B', 'S', tag_[0], tag_[1], tag_[2], tag_[3], 0, 0, 0, 0, static_cast<uint8_t>(failed_)};
  for (size_t i = 0; i < 4; ++i) bytes_[8 + i] = static_cast<uint8_t>(residue_ >> (8 * i));
  // The false residue is often a small number. That is the harder case for a driver, since it could be true.
  if (variant_.bogus_residue)
    std::generate_n(bytes_.begin() + 8, 1 + processor_.random_byte() % 4,
                    [&] { return processor_.random_byte(); });
  if (faults_.strikes(FaultKind::kBadTag, time_)) bytes_[5] ^= 0x55;
  if (faults_.strikes(FaultKind::kBadStatus, time_)) bytes_[3] = 'X';
  if (faults_.strikes(FaultKind::kPhaseError, time_) || phase_error_) bytes_[12] = 2;
  ends_with_empty_packet_ = ends_with_stall_ = false;
  sent_ = 0;
  time_ += variant_.command_cost / 2;
  phase_ = Phase::kStatus;
}

Instant UsbDevice::send(Instant now) {
  Transfer* transfer = oldest(kIn);
  if (transfer == nullptr) return kNever;
  const size_t room = transfer->buffer.size() - transfer->moved;
  const size_t count = std::min(room, bytes_.size() - sent_);
  const Instant done =
      std::max(time_, transfer->submitted) + (phase_ == Phase::kDataIn ? link_time(count) : 0ns);
  if (done > now) return done;
  time_ = done;
  std::ranges::copy(std::span(bytes_).subspan(sent_, count),
                    transfer->buffer.subspan(transfer->moved).begin());
  transfer->moved += count;
  sent_ += count;
  if (sent_ < bytes_.size() && count % kPacket != 0) {
    // The rest of a packet that did not fit is lost.
    sent_ = std::min(bytes_.size(), (sent_ + kPacket - 1) / kPacket * kPacket);
    complete(*transfer, Outcome::kOverflow);
  } else if (count == room || count % kPacket != 0 || ends_with_empty_packet_) {
    complete(*transfer, Outcome::kDone);
    // A full buffer leaves the empty packet for the next transfer.
    if (count == room && count > 0 && count % kPacket == 0 && ends_with_empty_packet_) return now;
  }
  if (sent_ < bytes_.size()) return now;
  if (phase_ == Phase::kDataIn) {
    in_halted_ = ends_with_stall_;
    prepare_status();
  } else {
    phase_ = Phase::kCommand;
    if (restarts_) leave_bus(time_, 1s);
  }
  return now;
}

}  // namespace vgac::sim
