#include "libvgac/board/probe.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "libvgac/usb/discovery.hpp"

namespace vgac {
namespace {

constexpr int kTries = 4;
constexpr int kSmallestBuffer = 0x0101;

[[noreturn]] void give_up(const std::string& seen) {
  throw ProbeError(seen + "; if this is a vgaC board, send us the file from 'vgactl doctor --report FILE'");
}

/// How many bytes READ_BUFF gives; empty if it fails.
std::optional<size_t> read_back(Link& link, int length, size_t room) {
  std::optional<size_t> received;
  link.yield();
  link.failure_of(
      [&](Board& board) { received = board.read_buffer(static_cast<uint16_t>(length), room).size(); });
  return received;
}

/// Whether GET_INFO, read as the Board is now set to, echoes two settings that differ in every bit that
/// counts.
bool echoes_settings(Link& link) {
  for (const auto& [bias, options] : {std::pair<uint8_t, uint8_t>{0x5a, 0x15}, {0xa5, 0x22}}) {
    link.insist([&](Board& board) {
      board.set_bias(bias);
      board.set_options(CaptureOptions::decode(options));
    });
    Registers registers;
    link.failure_of([&](Board& board) { registers = board.get_info(); });
    if (registers.bias != bias || registers.options.encode() != options) return false;
  }
  return true;
}

/// The lengths are tried upwards, because a reply that is shorter than asked may be lost.
void find_the_registers(Link& link) {
  constexpr int kLongestPrefix = 32;
  for (int round = 0; round < 2; ++round) {
    for (int prefix = 0; prefix <= kLongestPrefix; ++prefix) {
      link.board().set_info_prefix(prefix);
      // A passing fault must not send us through all the other lengths, so the usual one is asked twice.
      if (echoes_settings(link) || (prefix == 0 && echoes_settings(link))) return;
    }
  }
  // Without an echo, the specification's layout is the only guess, and the buffer's size will test it.
  link.board().set_info_prefix(0);
}

/// Whether a length of 0x0100 is taken for 1. Empty if the commands failed.
std::optional<bool> swaps_bytes(Link& link) {
  const std::optional<size_t> received = read_back(link, 0x0100, 0x0100);
  if (!received || (*received > 1 && *received < 0x0100)) return std::nullopt;
  if (*received <= 1) return true;
  // Some firmware fills every reply, so the count proves nothing. What a write has changed does.
  constexpr uint16_t kSameBothWays = 0x0101;
  const std::vector<uint8_t> before(kSameBothWays, 0x33);
  const std::vector<uint8_t> after(0x0100, 0xcc);
  if (link.failure_of([&](Board& board) { board.write_buffer(before); })) return std::nullopt;
  link.failure_of([&](Board& board) { board.write_buffer(after); });
  std::optional<bool> swaps;
  link.failure_of([&](Board& board) {
    const auto back = board.read_buffer(kSameBothWays, kSameBothWays);
    if (back.size() == kSameBothWays && back[0] == after[0]) swaps = back[1] != after[1];
  });
  return swaps;
}

/// The buffer commands are only for tests, so firmware may lack them. Then probe_counts tries both orders.
ByteOrder probe_byte_order(Link& link) {
  link.board().set_dialect({});
  for (int attempt = 0; attempt < kTries; ++attempt) {
    if (const auto swaps = swaps_bytes(link)) return *swaps ? ByteOrder::kLittle : ByteOrder::kBig;
  }
  return ByteOrder::kBig;
}

/// Whether the firmware takes the command to open the relay of this number.
bool opens_relay(Link& link, int number) {
  bool opened = false;
  // A refusal is believed only when it is repeated, and never from a command that merely went wrong.
  for (int refusals = 0; !opened && refusals < 3;) {
    link.insist([&](Board& board) {
      try {
        board.set_relay(number - board.relay_base(), false);
        opened = true;
      } catch (const CommandFailed&) {
        const uint8_t key = board.request_sense().key;
        if (key != Sense::kIllegalRequest && key != Sense::kNotReady && key != 0) throw;
        ++refusals;
      }
    });
  }
  return opened;
}

/// The reply to a small capture in the blanking, if it is asked for with this dialect's exact length.
bool captures_as(Link& link, Dialect dialect, std::vector<uint8_t>& reply) {
  // Longer than the report of a failure, so that no firmware finds the length too little.
  constexpr Window kWindow{.delay = 16, .dots = 18, .lines = 4, .first_line = 3};
  constexpr auto kBytes = size_t{line_bytes(kWindow.dots, Packing::kOnePerByte)} * kWindow.lines;
  link.board().set_dialect(dialect);
  link.insist([&](Board& board) { board.set_options({.rate = 0, .packing = Packing::kOnePerByte}); });
  link.wait_out_press();
  reply.clear();
  link.failure_of([&](Board& board) {
    const auto bytes = board.capture_exactly(kWindow, Buffering::kNormal, kBytes);
    reply.assign(bytes.begin(), bytes.end());
  });
  return CaptureReply(reply, kWindow, Packing::kOnePerByte).kind() == ReplyKind::kData;
}

/// The least time that `command` takes to its data, since anything more was the host's doing. It is tried
/// until that time has come three times, which on a busy host is seldom.
template <typename Command>
Duration quickest_reply(Link& link, const Command& command) {
  constexpr int kMostTries = 24;
  constexpr Duration kAlike = 30us;
  Duration least = 1s;
  for (int attempt = 0, alike = 0; attempt < kMostTries && alike < 3; ++attempt) {
    command();
    const usb::Exchange& exchange = link.board().last_exchange();
    const Duration taken = exchange.data_done - exchange.sent;
    if (taken < least - kAlike) alike = 0;
    if (taken < least + kAlike) ++alike;
    least = std::min(least, taken);
  }
  return least;
}

}  // namespace

Inquiry make_sure_it_is_no_disk(Link& link, bool vouched_for) {
  Inquiry inquiry;
  // Twice, since the transport learns from INQUIRY whether residues are noise, and noise can be right once.
  for (int reading = 0; reading < 2; ++reading) link.insist([&](Board& board) { inquiry = board.inquiry(); });
  Sense sense;
  bool has_capacity = false;
  // A disk may first report that it was reset, so only a refusal of the command itself clears a device at
  // once.
  for (int attempt = 0; attempt < kTries && !has_capacity; ++attempt) {
    link.insist([&](Board& board) {
      has_capacity = board.read_capacity();
      if (!has_capacity) sense = board.request_sense();
    });
    if (!has_capacity && (sense.key == Sense::kIllegalRequest || sense.key == 0)) return inquiry;
  }
  const bool not_ready = !has_capacity && sense.key == Sense::kNotReady;
  if (not_ready && (vouched_for || usb::is_known_board(link.port().info()) || inquiry.product == "vgaC"))
    return inquiry;
  if (!has_capacity && !not_ready && sense.key != Sense::kUnitAttention)
    throw usb::Disconnected(fmt::format("READ CAPACITY keeps failing with sense key {}", sense.key));
  link.port().give_back();
  const char* reason = not_ready ? "says that it is not ready, as an empty card reader does; if you are sure "
                                   "that it is the board, add --force"
                       : has_capacity ? "reports a capacity, so it is a disk; see 'vgactl list'"
                                      : "waits for a medium, so it is a disk; see 'vgactl list'";
  throw NotABoard(fmt::format("refusing {}: it {}", usb::describe(link.port().info()), reason));
}

bool release_relays(Link& link) {
  const bool has_zero = opens_relay(link, 0);
  const bool has_one = opens_relay(link, 1);
  if (!has_zero && !has_one) return false;
  // Firmware that counts from 1 need not refuse 0, so number 2 is always opened too.
  opens_relay(link, 2);
  link.board().set_relay_base(has_zero ? 0 : 1);
  return true;
}

BoardProfile probe_commands(Link& link, bool has_relays) {
  find_the_registers(link);
  const Registers registers = link.get_info();
  BoardProfile profile;
  profile.fpga_version = registers.version;
  profile.build = registers.build;
  profile.has_relays = has_relays;
  // ABF_SIZ is only a note that the firmware may leave.
  profile.buffer_bytes = registers.processor_buffer_bytes == 0
                             ? registers.capture_buffer_bytes
                             : std::min(registers.capture_buffer_bytes, registers.processor_buffer_bytes);
  if (profile.buffer_bytes < kSmallestBuffer || registers.capture_buffer_bytes > 0x8000) {
    give_up(
        fmt::format("the registers show no usable capture buffer: {:02x}", fmt::join(registers.raw, " ")));
  }
  profile.dialect.byte_order = probe_byte_order(link);
  link.board().set_dialect(profile.dialect);
  for (int attempt = 0; attempt < kTries && profile.short_ending == usb::ShortEnding::kNone; ++attempt) {
    const std::optional<size_t> received = read_back(link, 64, 192);
    // All 192 bytes come from firmware that fills its replies, and none if a stall has beaten the only
    // packet.
    if (received && *received % 64 == 0)
      profile.short_ending =
          *received == 192 ? usb::ShortEnding::kPadding : link.board().last_exchange().ending;
  }
  return profile;
}

LinkSpeed probe_link_speed(Link& link, const BoardProfile& profile) {
  Duration command = 1s;
  const size_t info_bytes = link.board().info_prefix() + Registers::kSize;
  const Duration lead = quickest_reply(link, [&] {
    link.get_info();
    const usb::Exchange& exchange = link.board().last_exchange();
    command = std::min(command, exchange.done - exchange.sent);
  });
  // A rate that is too low makes captures seem armed sooner than they are, and so ended too soon.
  const int length = std::min(profile.buffer_bytes, 4096);
  double more_bytes = 0;
  const Duration reading = quickest_reply(link, [&] {
    more_bytes = std::max(more_bytes, static_cast<double>(read_back(link, length, length).value_or(0)) -
                                          static_cast<double>(info_bytes));
  });
  // Nineteen packets in a frame of 1 ms are all that full speed can carry.
  constexpr double kFastestLink = 19 * 64e3;
  const double rate = more_bytes > 0 ? more_bytes / std::max(to_seconds(reading - lead), 1e-4) : kFastestLink;
  LinkSpeed speed{.bytes_per_second = std::clamp(rate, 5e4, kFastestLink)};
  speed.lead = std::max(lead - speed.transfer(info_bytes), Duration(0));
  speed.command = std::max(command - speed.transfer(info_bytes), LinkSpeed::kLeastCommand);
  return speed;
}

std::optional<bool> probe_counts(Link& link) {
  const Dialect expected = link.board().dialect();
  const auto other_order = expected.byte_order == ByteOrder::kBig ? ByteOrder::kLittle : ByteOrder::kBig;
  std::vector<uint8_t> reply;
  for (int attempt = 0; attempt < 2 * kTries; ++attempt) {
    for (const bool from_zero : {expected.counts_from_zero, !expected.counts_from_zero}) {
      const Registers registers = link.get_info();
      if (registers.hsync.overflowed || registers.vsync.overflowed) {
        link.board().set_dialect(expected);
        return std::nullopt;
      }
      if (captures_as(link, {attempt % 4 == 2 ? other_order : expected.byte_order, from_zero}, reply))
        return from_zero;
    }
  }
  give_up(fmt::format("a small capture in the blanking gave {} bytes: {:02x}", reply.size(),
                      fmt::join(reply, " ")));
}

SelfTest run_self_test(Link& link, const BoardProfile& profile) {
  SelfTest result;
  Duration writing{};
  Duration reading{};
  std::vector<uint8_t> pattern(profile.buffer_bytes);
  for (size_t round = 0; round < 4; ++round) {
    for (size_t i = 0; i < pattern.size(); ++i) {
      // Each byte's address decides it, so swapped blocks show; odd rounds invert, so stuck bits do.
      pattern[i] = static_cast<uint8_t>((i * (round / 2 * 6 + 1) + i / 251) ^ (round % 2 * 0xff));
    }
    const usb::Exchange& exchange = link.board().last_exchange();
    link.insist([&](Board& board) {
      board.write_buffer(pattern);
      const Duration written = exchange.done - exchange.sent;
      const auto back = board.read_buffer(static_cast<uint16_t>(pattern.size()), pattern.size());
      writing += written;
      reading += exchange.done - exchange.sent;
      result.wrong_bytes +=
          std::inner_product(back.begin(), back.end(), pattern.begin(), pattern.size() - back.size(),
                             std::plus<>(), std::not_equal_to<>());
    });
    result.bytes += pattern.size();
  }
  result.write_bytes_per_second = static_cast<double>(result.bytes) / to_seconds(writing);
  result.read_bytes_per_second = static_cast<double>(result.bytes) / to_seconds(reading);
  result.command_seconds = to_seconds(probe_link_speed(link, profile).command);
  return result;
}

}  // namespace vgac
