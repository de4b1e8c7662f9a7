#include "libvgac/picture/model/sampler.hpp"

#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "libvgac/picture/tuning.hpp"

namespace vgac {
namespace {

constexpr double kStartsInATick = kAnyStart.size();
/// The table of arrivals runs from before any edge begins until it has died down.
constexpr double kFirstArrivalNs = -32;
constexpr double kArrivalsANanosecond = 4;
constexpr size_t kArrivals = 640;

int tiles_in(int width) { return (width + kTileWidth - 1) / kTileWidth; }

}  // namespace

Aim::Aim(const Geometry& geometry, Lattice lattice)
    : lattice_(lattice), width_(geometry.width), origin_(geometry.origin) {
  for (int x = 0; x < tiles_in(width_) * kTileWidth; ++x) {
    const double centre = geometry.origin + (std::min(x, width_ - 1) + 0.5) * geometry.pitch;
    before_.push_back(std::max(0, static_cast<int>((centre - 0.5 - lattice.phase) / lattice.divider)));
    if (x % 8 == 0) picks_.push_back({.window = static_cast<uint32_t>(before_[x])});
    Picks& picks = picks_.back();
    const auto index = static_cast<uint8_t>(std::min(before_[x] - static_cast<int>(picks.window), 31));
    picks.first[x % 8] = index < 16 ? index : 0x80;
    picks.second[x % 8] = index < 16 ? 0x80 : index - 16;
  }
}

Window Aim::window(Range tiles, Range lines) const {
  const int first = before_[static_cast<size_t>(tiles.begin) * kTileWidth];
  return {.delay = first * lattice_.divider + lattice_.phase,
          .dots = std::min(before_[tiles.end * kTileWidth - 1] + 2 - first, Window::kMostDots),
          .lines = lines.size(),
          .first_line = lines.begin};
}

Sampler::Sampler(const Geometry& geometry, const FrontEnd& front_end)
    : geometry_(geometry), front_end_(front_end) {
  const int finest =
      std::max(finest_divider(geometry.build),
               static_cast<int>(geometry.width * geometry.pitch / (Window::kMostDots - 3)) + 1);
  const int coarsest = std::max(finest, coarsest_divider(geometry.build));
  // The nearer sample of a pair is at most half their distance from the pixel's centre.
  const double slowest_clear = geometry.pitch - 2 * geometry.ticks_in(tuning::kClearOfAnEdgeNs);
  divider_ = std::clamp(static_cast<int>(slowest_clear), finest, coarsest);
  rough_divider_ = std::clamp(static_cast<int>(geometry.pitch - 0.1), finest, coarsest);
  is_fast_ = slowest_clear < finest;
  refit();
}

FrontEnd Sampler::assumed_front_end() const {
  FrontEnd assumed = front_end_;
  if (!assumed.edge_measured) assumed.edge_ns = tuning::kUsualEdgeNs;
  return assumed;
}

Sampler::Arrivals Sampler::arrivals_for(int starts) const {
  const FrontEnd assumed = assumed_front_end();
  const double phase_doubt = front_end_.edge_measured ? 0
                             : geometry_.measured     ? tuning::kSurveyedPhaseNs
                                                      : 2 * tuning::kSurveyedPhaseNs;
  const double jitter = roughness_ * tuning::kJitterNs + phase_doubt;
  const double spread = starts / kStartsInATick / geometry_.ticks_in(1);
  // The sample's time is spread evenly over its starts, and blurred by the jitter.
  const int reach = static_cast<int>((spread / 2 + 3 * jitter) * kArrivalsANanosecond);
  std::vector<double> weights;
  for (int entry = -reach; entry <= reach; ++entry) {
    const auto below = [&](double end) {
      return std::erf((end - entry / kArrivalsANanosecond) / jitter / std::numbers::sqrt2);
    };
    weights.push_back((below(spread / 2) - below(-spread / 2)) / 2 / spread / kArrivalsANanosecond);
  }
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::vector<double> response(kArrivals + weights.size());
  for (int entry = 0; entry < std::ssize(response); ++entry)
    response[entry] = assumed.step_response(kFirstArrivalNs + (entry - reach) / kArrivalsANanosecond);
  Arrivals arrivals(kArrivals);
  for (size_t entry = 0; entry < kArrivals; ++entry) {
    double mean = 0;
    double squares = 0;
    for (size_t part = 0; part < weights.size(); ++part) {
      mean += weights[part] / total * response[entry + part];
      squares += weights[part] / total * response[entry + part] * response[entry + part];
    }
    const double since = kFirstArrivalNs + static_cast<double>(entry) / kArrivalsANanosecond;
    const double left_of_ripple = mean * std::min(1.0, std::exp(1 - since / tuning::kRippleLastsNs));
    arrivals[entry] = {static_cast<float>(mean),
                       static_cast<float>(std::hypot(std::sqrt(std::max(0.0, squares - mean * mean)),
                                                     ripple_ * left_of_ripple))};
  }
  return arrivals;
}

void Sampler::refit() {
  ++version_;
  ripple_ = roughness_ * tuning::kRippleOfAnEdgeNs *
            std::max(assumed_front_end().edge_ns, tuning::kUsualEdgeNs * 3 / 4);
  for (int starts = 1; starts <= kStarts; ++starts) arrivals_[starts - 1] = arrivals_for(starts);
  std::erase_if(aims_, [&](const auto& entry) {
    return std::abs(entry.second->origin_ - geometry_.origin) > 1 / kStartsInATick;
  });
}

bool Sampler::set_roughness(double roughness) {
  if (std::abs(roughness / roughness_ - 1) < tuning::kStepOfRoughness) return false;
  roughness_ = roughness;
  refit();
  return true;
}

std::shared_ptr<const Aim> Sampler::aim(int turn, bool is_rough) const {
  const int divider = is_rough ? rough_divider_ : divider_;
  std::shared_ptr<const Aim>& aim = aims_[{divider, turn % divider}];
  if (!aim) aim = std::make_shared<Aim>(geometry_, Lattice{divider, turn % divider});
  return aim;
}

double Sampler::nanoseconds_before(const Aim& aim, int x) const {
  return (aim.tick_before(x) - geometry_.origin - (x + 0.5) * geometry_.pitch) / geometry_.ticks_in(1);
}

const Sampling& Sampler::sampling(const Aim& aim, Range starts, Slot slot) const {
  if (std::exchange(aim.version_, version_) != version_) aim.samplings_ = {};
  std::unique_ptr<Sampling>& kept = aim.samplings_[starts.begin][starts.end - 1][static_cast<size_t>(slot)];
  if (kept) return *kept;
  kept = std::make_unique<Sampling>(aim.width_);
  kept->takes_after.resize(tiles_in(aim.width_));
  kept->mixes.resize(kept->takes_after.size());
  const double tick_ns = 1 / geometry_.ticks_in(1);
  const double late_ns = (starts.begin + starts.end - kStarts) / 2.0 / kStartsInATick * tick_ns;
  const double apart_ns = nanoseconds_apart(aim);
  const double pixel = pixel_ns();
  const Arrivals& arrivals = arrivals_[starts.size() - 1];
  const auto in_units = [](float value, float unit) {
    return static_cast<int8_t>(std::clamp(std::floor(value / unit + 0.5F), -127.0F, 127.0F));
  };
  for (int x = 0; x < aim.width_; ++x) {
    const int lane = x % kTileWidth;
    const double before = nanoseconds_before(aim, x) + late_ns;
    const bool takes_after = (before < -apart_ns / 2) == (slot == Slot::kNearer);
    kept->takes_after[x / kTileWidth] |= (takes_after ? 1U : 0U) << lane;
    for (size_t channel = 0; channel < 3; ++channel) {
      const double time = before + (takes_after ? apart_ns : 0) - front_end_.channels[channel].skew_ns;
      const auto arrival = [&](double boundary) {
        const double entry = (time - boundary * pixel - kFirstArrivalNs) * kArrivalsANanosecond + 0.5;
        return arrivals[static_cast<size_t>(std::clamp(entry, 0.0, kArrivals - 1.0))];
      };
      Mix& mix = kept->mixes[x / kTileWidth][channel];
      mix.far_left[lane] = in_units(1 - arrival(-1.5).share, Mix::kShareUnit);
      mix.left[lane] = in_units(1 - arrival(-0.5).share, Mix::kShareUnit);
      mix.right[lane] = in_units(arrival(0.5).share, Mix::kShareUnit);
      mix.far_right[lane] = in_units(arrival(1.5).share, Mix::kShareUnit);
      mix.far_doubt[lane] = in_units(arrival(-1.5).doubt, Mix::kDoubtUnit);
      mix.left_doubt[lane] = in_units(arrival(-0.5).doubt, Mix::kDoubtUnit);
      mix.right_doubt[lane] = in_units(arrival(0.5).doubt, Mix::kDoubtUnit);
    }
  }
  return *kept;
}

}  // namespace vgac
