#include "libvgac/board/probe.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "libvgac/usb/discovery.hpp"

namespace vgac {
namespace {

constexpr int kTries = 4;
constexpr int kSmallestBuffer = 256;

[[noreturn]] void give_up(const std::string& seen) {
  throw ProbeError(seen + "; if this is a vgaC board, send us the file from 'vgactl doctor --report FILE'");
}

size_t read_back(Link& link, int length, size_t room) {
  size_t received = 0;
  link.insist(
      [&](Board& board) { received = board.read_buffer(static_cast<uint16_t>(length), room).size(); });
  return received;
}

ByteOrder probe_byte_order(Link& link) {
  link.board().set_dialect({});
  size_t received = 0;
  for (int attempt = 0; attempt < kTries; ++attempt) {
    // A length of 0x0100 reads as 1 the other way round.
    received = read_back(link, 0x0100, 0x0100);
    if (received == 0x0100) return ByteOrder::kBig;
    if (received == 1) return ByteOrder::kLittle;
  }
  give_up(fmt::format("READ_BUFF of 256 bytes gave {}, which fits neither byte order", received));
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

Inquiry make_sure_it_is_no_disk(Link& link) {
  Inquiry inquiry;
  link.insist([&](Board& board) { inquiry = board.inquiry(); });
  Sense sense;
  bool has_capacity = false;
  // A disk may first report that it was reset, so only a refusal of the command itself clears a device.
  for (int attempt = 0; attempt < kTries && !has_capacity; ++attempt) {
    link.insist([&](Board& board) {
      has_capacity = board.read_capacity();
      if (!has_capacity) sense = board.request_sense();
    });
    if (!has_capacity && (sense.key == Sense::kIllegalRequest || sense.key == 0)) return inquiry;
  }
  const bool is_disk = has_capacity || sense.key == Sense::kNotReady || sense.key == Sense::kUnitAttention;
  if (!is_disk)
    throw usb::Disconnected(fmt::format("READ CAPACITY keeps failing with sense key {}", sense.key));
  link.port().give_back();
  throw NotABoard(fmt::format("refusing {}: it {}, so it is a disk; see 'vgactl list'",
                              usb::describe(link.port().info()),
                              has_capacity ? "reports a capacity" : "waits for a medium"));
}

bool release_relays(Link& link) {
  for (const int relay : {0, 1}) {
    bool released = false;
    int refusals = 0;
    // "No relays" is believed only when said twice, and never from a command that merely went wrong.
    while (!released && refusals < 2) {
      link.insist([&](Board& board) {
        try {
          board.set_relay(relay, false);
          released = true;
        } catch (const CommandFailed&) {
          const uint8_t key = board.request_sense().key;
          if (key != Sense::kIllegalRequest && key != 0) throw;
          ++refusals;
        }
      });
    }
    if (!released) return relay > 0;
  }
  return true;
}

BoardProfile probe_commands(Link& link, bool has_relays) {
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
    if (read_back(link, 64, 192) == 64) profile.short_ending = link.board().last_exchange().ending;
  }
  return profile;
}

LinkSpeed probe_link_speed(Link& link, const BoardProfile& profile) {
  Duration command = 1s;
  const Duration lead = quickest_reply(link, [&] {
    link.get_info();
    const usb::Exchange& exchange = link.board().last_exchange();
    command = std::min(command, exchange.done - exchange.sent);
  });
  // A rate that is too low makes captures seem armed sooner than they are, and so ended too soon.
  const int length = std::min(profile.buffer_bytes, 4096);
  double more_bytes = 0;
  const Duration reading = quickest_reply(link, [&] {
    more_bytes =
        std::max(more_bytes, static_cast<double>(read_back(link, length, length)) - Registers::kSize);
  });
  const double rate = more_bytes / std::max(to_seconds(reading - lead), 1e-4);
  LinkSpeed speed{.bytes_per_second = std::max(rate, 5e4)};
  speed.lead = std::max(lead - speed.transfer(Registers::kSize), Duration(0));
  speed.command = std::max(command - speed.transfer(Registers::kSize), Duration(100us));
  return speed;
}

std::optional<bool> probe_counts(Link& link) {
  Dialect dialect = link.board().dialect();
  dialect.counts_from_zero = false;
  link.board().set_dialect(dialect);
  constexpr Window kAsked{.delay = 16, .dots = 8, .lines = 2, .first_line = 8};
  constexpr Window kOneMore{.delay = 16, .dots = 9, .lines = 3, .first_line = 8};
  std::vector<uint8_t> reply;
  for (int attempt = 0; attempt < 2 * kTries; ++attempt) {
    link.insist([&](Board& board) {
      board.set_options({.rate = 2, .packing = Packing::kOnePerByte});
      const auto bytes = board.capture(kAsked, Buffering::kNormal, 64);
      reply.assign(bytes.begin(), bytes.end());
    });
    const ReplyKind kind = CaptureReply(reply, kAsked, Packing::kOnePerByte).kind();
    if (kind == ReplyKind::kFailed) return std::nullopt;
    if (kind == ReplyKind::kData ||
        CaptureReply(reply, kOneMore, Packing::kOnePerByte).kind() == ReplyKind::kData) {
      dialect.counts_from_zero = kind != ReplyKind::kData;
      link.board().set_dialect(dialect);
      return dialect.counts_from_zero;
    }
  }
  give_up(fmt::format("a capture of 2 lines of 8 dots gave {} bytes: {:02x}", reply.size(),
                      fmt::join(reply, " ")));
}

std::optional<bool> line_origin_shown_by(const Registers& registers) {
  if (registers.vsync.overflowed || registers.hsync.overflowed || registers.max_line < 100)
    return std::nullopt;
  constexpr int kWidestPulse = 16;
  const int from_end = registers.max_line - registers.current_line;
  if (registers.vsync.in_pulse()) {
    if (registers.current_line < kWidestPulse) return true;
    if (from_end >= 0 && from_end < kWidestPulse) return false;
  } else if (registers.current_line == 0 || from_end == 0) {
    // The pulse is on one side of the count's wrap, so its absence here places it on the other.
    return from_end == 0;
  }
  return std::nullopt;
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
