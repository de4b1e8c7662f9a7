#pragma once

#include <array>

#include "sim/analog.hpp"

namespace vgac::sim {

struct CaptureSetup {
  int delay = 0;
  int dots = 0;
  int lines = 0;
  int target = 0;
};

/// The measure unit and the capture unit. Every call must follow an advance() to its time.
class Fpga {
 public:
  enum class State : uint8_t { kIdle, kArmed, kWaiting, kRunning, kFailing, kStored, kOverflowed, kFailed };

  Fpga(const Variant& variant, Cable& cable) : variant_(variant), cable_(cable), analog_(variant) {}

  void advance(Instant now);
  /// When the capture ends, if the signal stays as it is.
  [[nodiscard]] Instant next_event() const { return next_event_; }
  [[nodiscard]] State state() const { return state_; }
  [[nodiscard]] bool busy() const { return state_ >= State::kArmed && state_ <= State::kFailing; }
  [[nodiscard]] const std::vector<uint8_t>& memory() const { return memory_; }

  /// How much such a capture would store with the present options.
  [[nodiscard]] size_t bytes_for(const CaptureSetup& setup) const;

  void arm(const CaptureSetup& setup, Instant when);
  void drop() { state_ = State::kIdle; }
  void set_options(uint8_t options);
  void set_bias(uint8_t bias, Instant now);
  void reset(Instant now);
  std::array<uint8_t, 32> registers(Instant now);
  uint8_t random_byte() { return analog_.random_byte(); }

 private:
  void find_first_line();
  void begin();
  void store_lines(Instant now);
  void pack_samples();
  void fail_after_timeout(Instant from);
  [[nodiscard]] int divider(uint8_t options) const;
  [[nodiscard]] int line_number(const Beam& beam, long line) const;
  [[nodiscard]] Seconds first_sample(long line) const;
  [[nodiscard]] Seconds last_sample(long line) const;
  [[nodiscard]] long next_stored_line(long line) const;

  const Variant& variant_;
  Cable& cable_;
  Analog analog_;
  uint8_t options_ = 0x20;
  uint8_t running_options_ = 0;
  CaptureSetup written_;
  CaptureSetup setup_;
  State state_ = State::kIdle;
  Instant next_event_;
  /// The signal as it was at arming; its scene is not kept.
  Beam armed_beam_;
  Seconds sync_width_ = 0;
  long line_ = 0;
  int lines_left_ = 0;
  bool spoilt_ = false;
  std::vector<uint8_t> samples_;
  std::vector<uint8_t> memory_;
};

}  // namespace vgac::sim
