#pragma once

#include "libvgac/capture/strategy.hpp"
#include "libvgac/compat/palette.hpp"
#include "libvgac/compat/survey.hpp"
#include "libvgac/driver/connection.hpp"
#include "libvgac/driver/reporter.hpp"
#include "libvgac/driver/settings.hpp"

namespace vgac {

/// A locked picture. It outlives a loss of signal or of the board, so that the same screen is back at once.
struct Lock {
  Sync sync;
  /// As fitted, before the user's overrides.
  Geometry geometry;
  BiasCurve curve;
  std::optional<uint8_t> fixed_bias;
  int buffer_bytes = 0;
  std::unique_ptr<Strategy> strategy;
};

/// Follows one signal for as long as it lasts: locks on, runs the strategy, and keeps calibrating beside it.
class Tracker {
 public:
  Tracker(Connection& connection, const Sync& sync, const DriverSettings& settings, std::optional<Lock>& lock,
          Reporter& reporter);

  /// One strip's worth of work. It and the constructor throw SignalChanged.
  void step();

 private:
  enum class Owner : uint8_t { kNobody, kSurvey, kStrategy };

  [[nodiscard]] Instant now() const { return connection_.link.clock().now(); }
  [[nodiscard]] int strip_bytes() const;
  [[nodiscard]] uint8_t lowest_bias() const;
  SignalFacts learn_facts();
  void note_line_origin(std::optional<bool> leading);
  void check_line_origin(const Registers& registers);
  void update_facts();
  void run(const Strip& strip, Owner owner);
  void deliver(const std::optional<CapturedStrip>& captured);
  void survey_now(Packing packing);
  void lock_on();
  [[nodiscard]] std::optional<Packing> first_view(const Geometry& geometry) const;
  void start_strategy(const Geometry& geometry);
  bool survey_in_background(const Forecast& forecast);
  void refit();
  void check_bias_circuit();
  void check_bias_scale();
  void publish_if_due();
  void describe_mode();

  Connection& connection_;
  const DriverSettings& settings_;
  std::optional<Lock>& kept_;
  Reporter& reporter_;
  Instant began_ = now();
  CaptureUnit unit_;
  SignalFacts facts_;
  Survey survey_;
  Lock* lock_ = nullptr;
  Owner in_flight_ = Owner::kNobody;

  ModeStatus mode_;
  Edit unpublished_ = Edit::kNone;
  bool presented_ = false;
  Instant published_at_;
  Instant presented_at_;
  uint64_t sweeps_at_presenting_ = 0;
  uint64_t sweeps_counted_ = 0;
  uint64_t large_changes_checked_ = 0;
  uint64_t dropped_counted_ = 0;

  Duration survey_credit_{};
  Instant credited_at_;
  uint64_t rounds_ = 0;
  /// The strategy's counts when the last two rounds began, the older first.
  std::array<uint64_t, 2> changes_at_round_{};
  std::array<uint64_t, 2> large_changes_at_round_{};

  Instant next_origin_probe_;
  Instant next_bias_check_;
  Duration bias_check_interval_ = 500ms;
  std::optional<uint64_t> changes_at_bias_check_;
  bool bias_check_found_content_ = false;
  std::optional<uint64_t> large_changes_at_scale_check_;
};

}  // namespace vgac
