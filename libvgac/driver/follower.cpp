#include "libvgac/driver/follower.hpp"

#include <cmath>
#include <utility>

#include "libvgac/base/text.hpp"
#include "libvgac/capture/fixed_sweep.hpp"
#include "libvgac/capture/pipeline_probe.hpp"

namespace vgac {

Follower::Follower(Connection& connection, const Sync& sync, const DriverSettings& settings,
                   std::unique_ptr<KeptPicture>& kept, Reporter& reporter, Decisions decisions)
    : connection_(connection),
      settings_(settings),
      kept_(kept),
      reporter_(reporter),
      decisions_(std::move(decisions)),
      unit_(connection.link, connection.profile, connection.speed, sync),
      calibrator_(connection, unit_, decisions_),
      finder_(connection, checked_unit(), settings.modes, strip_bytes()),
      survey_pace_(settings.sweep ? 0.004 : 0.025, now()),
      publisher_(reporter, unit_) {
  lock_on();
}

int Follower::strip_bytes() const {
  // Long strips save commands but make everything else wait. Eight commands' worth is where that balances.
  const auto balanced =
      static_cast<int>(8.2 * to_seconds(connection_.speed.command) * connection_.speed.bytes_per_second);
  return std::min(connection_.profile.buffer_bytes, std::max(8192, balanced));
}

uint8_t Follower::look_bias() const {
  return Thresholds(connection_.profile.front_end(), std::nullopt).look_bias();
}

std::optional<uint8_t> Follower::fixed_bias_for(const Geometry& geometry) const {
  if (connection_.fixed_bias) return connection_.fixed_bias;
  const std::optional<uint8_t> wished = settings_.modes.override_for(geometry.timing.name).bias;
  return wished || connection_.profile.bias.direction != BiasDirection::kNone ? wished
                                                                              : std::optional<uint8_t>(0);
}

Geometry Follower::with_overrides(const Geometry& geometry) const {
  return overridden(geometry, settings_.modes.override_for(geometry.timing.name), finder_.facts());
}

bool Follower::thresholds_hold() const {
  // The colour map makes up for a smaller error than this, at no cost.
  constexpr double kMostLevels = 26;
  const ThresholdCurve curve = connection_.profile.front_end().common_curve();
  return fixed_bias_for(kept_->geometry) == kept_->fixed_bias &&
         std::ranges::all_of(std::array{0, 85, 170}, [&](int level) {
           return std::abs(kept_->curve.level_at(curve.bias_for(level)) - level) < kMostLevels;
         });
}

void Follower::check_pipeline() {
  const Pipeline pipeline = probe_pipeline(unit_, connection_.profile, connection_.speed);
  decisions_.note("double buffering {}", pipeline == Pipeline::kOverlapped ? "works"
                                         : pipeline == Pipeline::kUnusable ? "fails"
                                                                           : "arms late");
  connection_.speed.arms_late = pipeline != Pipeline::kOverlapped;
  connection_.plain_captures = pipeline == Pipeline::kUnusable;
  connection_.pipeline_checked = pipeline == Pipeline::kOverlapped;
  next_pipeline_check_ = now() + 60s;
}

CaptureUnit& Follower::checked_unit() {
  if (!connection_.counts_checked) {
    if (!probe_counts(connection_.link)) throw SignalChanged();
    connection_.profile.dialect = connection_.link.board().dialect();
    connection_.counts_checked = true;
  }
  if (!connection_.pipeline_checked) check_pipeline();
  return unit_;
}

void Follower::lock_on() {
  ++reporter_.status().calibrations;
  calibrator_.clear_black();
  Geometry geometry = finder_.survey_now(Packing::kOr, look_bias());
  // On a coloured background OR shows no text, and so neither the dot clock nor the width.
  const EdgeMap& map = finder_.surveyor().map();
  if (geometry.provisional && map.is_bright() && map.readings() == 1)
    geometry = finder_.survey_now(Packing::kGreen, look_bias());
  const bool same_screen = kept_ && kept_->sync.agrees_with(unit_.sync()) &&
                           kept_->geometry.same_pixels_as(geometry) &&
                           kept_->geometry.build == geometry.build &&
                           kept_->buffer_bytes == connection_.profile.buffer_bytes && thresholds_hold() &&
                           kept_->geometry.distance_to(geometry) <=
                               kept_->geometry.error + geometry.error + geometry.ticks_in(0.5);
  if (!same_screen) {
    start_strategy(geometry);
    return;
  }
  kept_->strategy->resume(now());
  describe();
}

void Follower::start_strategy(const Geometry& geometry) {
  if (in_flight_ == Owner::kStrategy) in_flight_ = Owner::kNobody;
  const BoardProfile& profile = connection_.profile;
  decisions_.note(
      "the mode is {}, {}x{} from line {} and tick {:.2f}, with {:.5f} ticks a pixel, give or take {:.2f}",
      geometry.timing.name, geometry.width, geometry.height, geometry.first_line, geometry.origin,
      geometry.pitch, geometry.error);
  kept_.reset();
  auto picture = std::make_unique<KeptPicture>(unit_.sync(), geometry, profile.front_end().common_curve(),
                                               fixed_bias_for(geometry), profile.buffer_bytes);
  if (settings_.sweep) {
    const uint8_t bias = Thresholds(profile.front_end(), picture->fixed_bias).bias_between(0);
    picture->strategy = std::make_unique<FixedSweep>(with_overrides(geometry), settings_.sweep->pack,
                                                     settings_.sweep->in_order, bias, profile.buffer_bytes);
  } else {
    const ScreenReader::Setup setup{
        .geometry = with_overrides(geometry),
        .front_end = profile.front_end(),
        .fixed_bias = picture->fixed_bias,
        .strip_bytes = strip_bytes(),
        .is_bright = finder_.surveyor().map().is_bright(),
        .keeps_phase = settings_.modes.override_for(geometry.timing.name).phase_ns.has_value()};
    auto reader = std::make_unique<ScreenReader>(setup, decisions_, now());
    picture->reader = reader.get();
    picture->strategy = std::move(reader);
  }
  kept_ = std::move(picture);
  publisher_.start_anew();
  survey_pace_.start_anew();
  describe();
}

void Follower::describe() {
  const BoardProfile& profile = connection_.profile;
  const bool has_no_bias = profile.bias.direction == BiasDirection::kNone;
  Status& status = reporter_.status();
  status.colour_levels = kept_->reader != nullptr ? kept_->reader->thresholds().output_levels() : 2;
  status.fixed_bias = has_no_bias ? connection_.fixed_bias : kept_->fixed_bias;
  std::string limits;
  if (has_no_bias) limits += "The board has no bias circuit, so the picture has eight colours. ";
  if (profile.front_end().scale == FrontEnd::Scale::kGuessed)
    limits += "The brightness is a guess until a screen shows several text colours. ";
  if (connection_.plain_captures)
    limits += "Double buffering fails on this board, so it gets plain captures, at half the speed.";
  publisher_.describe(kept_->reader != nullptr ? kept_->reader->geometry() : with_overrides(kept_->geometry),
                      std::string(trimmed(limits)));
}

void Follower::deliver(const std::optional<CapturedStrip>& captured) {
  if (!captured) return;
  if (in_flight_ == Owner::kSurvey) finder_.surveyor().absorb(*captured);
  if (in_flight_ == Owner::kStrategy) publisher_.note(kept_->strategy->absorb(*captured, now()));
}

void Follower::run(const Strip& strip, Owner owner) {
  if (unit_.is_failing() && !std::exchange(connection_.plain_captures, true)) {
    // It may be only a burst of faults, so the quick way is tried again soon.
    next_pipeline_check_ = now() + 2s;
    connection_.pipeline_checked = false;
    deliver(unit_.abandon());
    describe();
  }
  if (connection_.plain_captures || (settings_.sweep && settings_.sweep->in_order)) {
    in_flight_ = owner;
    deliver(unit_.capture_timed(strip));
    return;
  }
  deliver(unit_.exchange(strip));
  in_flight_ = owner;
}

void Follower::refit() {
  Geometry& present = kept_->geometry;
  const Geometry fitted = finder_.choose(present);
  const bool same_window = fitted.width == present.width && fitted.height == present.height &&
                           fitted.first_line == present.first_line;
  // A sparse screen may not show the pixel grid. The grid that an earlier survey has measured then stays.
  if (!fitted.measured && same_window && present.measured) return;
  if (!fitted.same_pixels_as(present)) {
    // A sparse screen does not show where the picture begins, and the next one often does.
    const bool has_only_moved = kept_->reader != nullptr && fitted.timing.name == present.timing.name &&
                                fitted.width == present.width && fitted.height == present.height &&
                                std::abs(fitted.pitch / present.pitch - 1) * fitted.width < 0.5;
    if (!has_only_moved) return start_strategy(fitted);
    decisions_.note("the picture begins at line {} and tick {:.2f}", fitted.first_line, fitted.origin);
    present = fitted;
    kept_->reader->move_to(with_overrides(fitted));
    return describe();
  }
  // Only a move beyond both fits' errors is real. A smaller one is followed only by a better fit.
  const double moved = fitted.distance_to(present);
  // Surveys at different thresholds place a soft edge differently.
  const double harmless_ns = std::max(2.0, 0.6 * connection_.profile.front_end().edge_ns);
  const bool misled = moved > std::max(fitted.ticks_in(harmless_ns),
                                       present.measured ? 1.5 * std::hypot(present.error, fitted.error) : 0);
  present.provisional = fitted.provisional && (present.provisional || misled);
  const bool is_better = fitted.measured && (!present.measured || fitted.error < 0.8 * present.error);
  if (!misled && !is_better && moved < 1.5 * fitted.error + fitted.ticks_in(0.15)) return;
  decisions_.note("a survey moves the pixels by up to {:.2f} ticks, give or take {:.2f}", moved,
                  fitted.error);
  present = fitted;
  kept_->strategy->adjust(with_overrides(fitted), misled);
  describe();
}

void Follower::calibrate() {
  BoardProfile& profile = connection_.profile;
  ScreenReader* reader = kept_->reader;
  const bool may_probe = publisher_.has_presented() && !connection_.link.board().is_hurried();
  const bool is_due =
      may_probe && calibrator_.is_due(*kept_->strategy, reader != nullptr && reader->has_colours(), now());
  const bool recheck_pipeline = may_probe && connection_.plain_captures && now() >= next_pipeline_check_;
  const bool has_new_bias = fixed_bias_for(kept_->geometry) != kept_->fixed_bias;
  if (!is_due && !recheck_pipeline && !has_new_bias && now() < next_profile_update_) return;
  // The picture's own findings come in small steps, and each change of the profile is a write to the disk.
  next_profile_update_ = now() + 1s;
  const auto start_anew_if_misled = [&] {
    if (thresholds_hold()) return;
    // The survey, too, was made at thresholds that were not what we took them for.
    kept_.reset();
    throw SignalChanged();
  };
  // A calibration that was broken off may have found something already.
  start_anew_if_misled();
  const bool has_first_edges =
      reader != nullptr && reader->front_end().edge_measured && !profile.front_end().edge_measured;
  if (reader != nullptr && (is_due || has_first_edges || reader->is_settled()))
    profile.set_front_end(reader->front_end(), profile.bias.direction);
  if (is_due || recheck_pipeline) {
    deliver(unit_.abandon());
    publisher_.flush(*kept_->strategy, now());
  }
  if (recheck_pipeline) check_pipeline();
  if (is_due) calibrator_.run(kept_->geometry, *kept_->strategy);
  start_anew_if_misled();
  if (reader != nullptr && is_due) reader->set_front_end(profile.front_end());
  describe();
}

void Follower::step() {
  if (unit_.poll_is_due() && finder_.note_registers(unit_.poll())) throw SignalChanged();
  calibrate();
  Surveyor& surveyor = finder_.surveyor();
  const bool was_surveying = surveyor.in_round();
  const Forecast forecast = unit_.forecast();
  const auto survey = survey_pace_.next(surveyor, forecast, *kept_->strategy, kept_->geometry,
                                        connection_.profile.front_end(), in_flight_ == Owner::kSurvey);
  survey ? run(*survey, Owner::kSurvey) : run(kept_->strategy->next(forecast), Owner::kStrategy);
  publisher_.update(*kept_->strategy, now());
  if (was_surveying && !surveyor.in_round()) refit();
}

}  // namespace vgac
