#include "sim/fpga.hpp"

#include <algorithm>
#include <cmath>

namespace vgac::sim {
namespace {

/// For packings 2 to 7, bit n is the result for the sample 0grb = n.
constexpr std::array<uint8_t, 8> kTruthTables = {0, 0, 0xf0, 0xcc, 0xaa, 0xfe, 0x80, 0x96};

int count_units(Seconds from, Seconds to, Seconds unit) {
  return static_cast<int>(std::floor(to / unit) - std::floor(from / unit));
}

}  // namespace

int Fpga::divider(uint8_t options) const { return (options >> 4 & 3) + (variant_.clock_126 ? 2 : 1); }

int Fpga::line_number(const Beam& beam, long line) const {
  const Axis& vertical = beam.scene->timing.vertical;
  const int shift = variant_.line_offset + (variant_.lines_from_leading_edge ? vertical.sync : 0);
  return static_cast<int>((line + shift + vertical.total()) % vertical.total());
}

Seconds Fpga::first_sample(long line) const {
  const Seconds rate = variant_.tick_rate();
  return (std::ceil((armed_beam_.line_start(line) + sync_width_ + analog_.sync_jitter(line)) * rate) +
          setup_.delay) /
         rate;
}

Seconds Fpga::last_sample(long line) const {
  return first_sample(line) +
         static_cast<Seconds>((setup_.dots - 1) * divider(running_options_)) / variant_.tick_rate();
}

long Fpga::next_stored_line(long line) const { return armed_beam_.line_at(last_sample(line)) + 1; }

size_t Fpga::bytes_for(const CaptureSetup& setup) const {
  const int more = variant_.counts_from_zero ? 1 : 0;
  const int packing = options_ & 7;
  const int per_byte = packing == 0 ? 1 : packing == 1 ? 2 : 8;
  const int line = 1 + ((setup.dots & 0x7ff) + more + per_byte - 1) / per_byte;
  return static_cast<size_t>(std::min(line * ((setup.lines & 0x7ff) + more), variant_.processor_buffer()));
}

void Fpga::arm(const CaptureSetup& setup, Instant when) {
  written_ = {setup.delay & (variant_.clock_126 ? 0x1fff : 0xfff), setup.dots & 0x7ff, setup.lines & 0x7ff,
              setup.target & 0x7ff};
  setup_ = written_;
  if (variant_.counts_from_zero) {
    ++setup_.dots;
    ++setup_.lines;
  }
  state_ = setup_.dots == 0 || setup_.lines == 0 ? State::kFailing : State::kArmed;
  next_event_ = when;
}

void Fpga::set_options(uint8_t options) {
  options_ = options;
  spoilt_ = true;
}

void Fpga::set_bias(uint8_t bias, Instant now) {
  analog_.set_bias(bias, now);
  spoilt_ = true;
}

void Fpga::reset(Instant now) {
  set_options(0x20);
  set_bias(0, now);
  written_ = {};
  drop();
}

void Fpga::advance(Instant now) {
  if (state_ == State::kArmed && next_event_ <= now) find_first_line();
  if (state_ == State::kWaiting && next_event_ <= now) begin();
  if (state_ == State::kRunning) store_lines(now);
  if (state_ == State::kFailing && next_event_ <= now) state_ = State::kFailed;
}

void Fpga::fail_after_timeout(Instant from) {
  state_ = State::kFailing;
  next_event_ = from + variant_.patience;
}

void Fpga::find_first_line() {
  const Beam& beam = cable_.at(next_event_);
  if (!beam.synced() || setup_.target >= beam.scene->timing.vertical.total()) {
    fail_after_timeout(next_event_);
    return;
  }
  const int total = beam.scene->timing.vertical.total();
  armed_beam_ = beam;
  sync_width_ = static_cast<Seconds>(beam.pixel_seconds) * beam.scene->timing.horizontal.sync;
  line_ = beam.line_at(exact(next_event_)) + 1;
  line_ += (setup_.target - line_number(beam, line_) + total) % total;
  state_ = State::kWaiting;
  next_event_ = instant_after(beam.line_start(line_));
}

void Fpga::begin() {
  state_ = State::kRunning;
  running_options_ = options_;
  spoilt_ = false;
  lines_left_ = setup_.lines;
  memory_.clear();
  samples_.resize(static_cast<size_t>(setup_.dots));
}

void Fpga::store_lines(Instant now) {
  const auto capacity = static_cast<size_t>(std::min(variant_.buffer, variant_.processor_buffer()));
  for (; lines_left_ > 0; --lines_left_) {
    const Instant stored = instant_after(last_sample(line_));
    if (stored > now) {
      // A captured line can last for more than one line of the signal, but never for less.
      next_event_ = instant_after(last_sample(line_ + lines_left_ - 1));
      return;
    }
    const Beam& beam = cable_.at(stored);
    if (!beam.synced() || beam.origin != armed_beam_.origin) {
      fail_after_timeout(stored);
      return;
    }
    if (memory_.size() <= capacity) {
      analog_.sample(beam, first_sample(line_), divider(running_options_) / variant_.tick_rate(), samples_);
      if (spoilt_) std::ranges::generate(samples_, [&] { return random_byte() & 7; });
      pack_samples();
    }
    next_event_ = stored;
    line_ = next_stored_line(line_);
  }
  state_ = memory_.size() > capacity ? State::kOverflowed : State::kStored;
}

void Fpga::pack_samples() {
  memory_.push_back(0xff);
  const int packing = running_options_ & 7;
  const size_t count = samples_.size();
  if (packing == 0) {
    for (const uint8_t sample : samples_) memory_.push_back(0x80 | sample);
  } else if (packing == 1) {
    for (size_t i = 0; i < count; i += 2)
      memory_.push_back(0x80 | samples_[i] << 4 | (i + 1 < count ? samples_[i + 1] : 0x0f));
  } else {
    for (size_t i = 0; i < count; i += 8) {
      unsigned byte = 0;
      for (size_t bit = 0; bit < std::min<size_t>(8, count - i); ++bit) {
        byte |= (kTruthTables[packing] >> samples_[i + bit] & 1U) << (7 - bit);
      }
      memory_.push_back(static_cast<uint8_t>(byte));
    }
  }
}

std::array<uint8_t, 32> Fpga::registers(Instant now) {
  std::array<uint8_t, 32> bytes{};
  const auto put = [&](size_t address, int value) {
    bytes[address] = static_cast<uint8_t>(value >> 8);
    bytes[address + 1] = static_cast<uint8_t>(value);
  };
  const auto flag = [&](size_t address, int bit, bool set) { bytes[address] |= set ? 1 << bit : 0; };
  bytes[0x02] = 1;
  bytes[0x03] = analog_.bias();
  flag(0x04, 7, state_ == State::kStored);
  flag(0x06, 7, variant_.clock_126);
  put(0x10, written_.delay);
  put(0x12, written_.dots);
  put(0x14, written_.lines);
  put(0x16, written_.target);
  bytes[0x18] = options_;
  flag(0x19, 7, busy());
  put(0x1c, variant_.buffer);
  put(0x1e, variant_.processor_buffer());

  const Beam& beam = cable_.at(now);
  int h_period = 512;
  int v_period = 256;
  if (beam.hsync) {
    const Timing& timing = beam.scene->timing;
    const int total = timing.vertical.total();
    const long line = beam.line_at(exact(now));
    const Seconds unit = (variant_.clock_126 ? 13.0L : 10.0L) / variant_.tick_rate();
    h_period = count_units(beam.line_start(line - 1), beam.line_start(line), unit);
    std::array<uint8_t, 1> colour{};
    analog_.sample(beam, exact(now), 0, colour);
    bytes[0x06] |= colour[0];
    const bool in_hsync = exact(now) - beam.line_start(line) < beam.pixel_seconds * timing.horizontal.sync;
    const bool in_vsync = beam.vsync && line % total >= total - timing.vertical.sync;
    flag(0x06, 4, in_hsync != timing.horizontal.negative_sync);
    flag(0x06, 5, in_vsync != timing.vertical.negative_sync);
    flag(0x07, 0, timing.horizontal.negative_sync);
    flag(0x07, 2, line % 2 == 1);
    flag(0x07, 4, timing.vertical.negative_sync);
    put(0x0c, (beam.vsync ? line_number(beam, line) : static_cast<int>(line % 2048)) & 0x7ff);
    if (beam.vsync) {
      const long top = line / total * total;
      v_period = count_units(beam.line_start(top - total), beam.line_start(top), 1e-4L);
      flag(0x07, 6, line / total % 2 == 1);
      put(0x0e, (variant_.max_line_is_total ? total : total - 1) & 0x7ff);
    }
  }
  flag(0x07, 3, h_period > 511);
  flag(0x07, 7, v_period > 255);
  put(0x08, std::min(v_period, 255));
  put(0x0a, std::min(h_period, 511));
  return bytes;
}

}  // namespace vgac::sim
