#pragma once

#include "libvgac/capture/surveyor.hpp"
#include "libvgac/driver/connection.hpp"
#include "libvgac/signal/line_numbering.hpp"

namespace vgac {

/// Finds out which mode a signal is in and where its pixels lie: at once with a few probes and one survey,
/// and then ever better with surveys that share the link with the picture. Its methods throw SignalChanged,
/// also when what they have learnt calls for a fresh start.
class ModeFinder {
 public:
  ModeFinder(Connection& connection, CaptureUnit& unit, const ModeSettings& settings, int strip_bytes);

  /// Surveys the whole signal in this view. Nothing else may be in flight.
  Geometry survey_now(Packing packing, uint8_t bias);
  /// The geometry that all surveys so far suggest.
  Geometry choose(const std::optional<Geometry>& previous);
  /// Takes in a routine reading of the registers. True if that has moved the picture's first line.
  bool note_registers(const Registers& registers);

  [[nodiscard]] Surveyor& surveyor() { return surveyor_; }
  [[nodiscard]] const SignalFacts& facts() const { return facts_; }

 private:
  [[nodiscard]] Range expected_pulse() const;
  [[nodiscard]] bool needs_pulse_width() const;
  [[nodiscard]] bool is_in_a_table() const;
  [[nodiscard]] int readings() const;
  SignalFacts first_facts();
  void update_facts();

  Connection& connection_;
  CaptureUnit& unit_;
  const ModeSettings& settings_;
  SignalFacts facts_;
  LineNumbering numbering_;
  Surveyor surveyor_;
  Instant began_;
  bool is_numbered_ = false;
  Instant next_probe_;
};

}  // namespace vgac
