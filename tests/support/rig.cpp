#include "tests/support/rig.hpp"

#include <utility>

#include "image/frames.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::test {

sim::Variant variant(std::string_view assignments) {
  sim::Variant result;
  for (const std::string& assignment : split(assignments)) result.set(assignment);
  return result;
}

Rig::Rig(std::unique_ptr<sim::Source> source, std::string_view board, DriverSettings settings, Instant start)
    : clock(start),
      simulator(clock, std::move(source), variant(board)),
      driver(host, host, std::move(settings), *this),
      last_progress_(start) {
  simulator.processor().on_relay(
      [this](int relay, bool closed, Instant time) { relay_edges.push_back({relay, closed, time}); });
}

Image Rig::picture() const { return frame ? image::to_image(*frame) : Image(0, 0); }

void Rig::on_frame(const SharedFrame& published, Instant time) {
  if (listener != nullptr) listener->on_frame(published, time);
  frame = published;
  frame_times.push_back(time);
  if (after_frame) after_frame(time);
}

void Rig::on_status(const Status& reported, Instant time) {
  if (listener != nullptr) listener->on_status(reported, time);
  status = reported;
  if (states.empty() || states.back().first != reported.state) states.emplace_back(reported.state, time);
}

void Rig::on_progress(Instant time) {
  longest_silence = std::max(longest_silence, time - std::exchange(last_progress_, time));
  while (!actions_.empty() && Instant(actions_.begin()->first) <= time)
    actions_.extract(actions_.begin()).mapped()();
}

long wrong_after(const sim::Scene& shown, Duration time, std::string_view board,
                 const DriverSettings& settings, Match match) {
  Rig rig(shown, board, settings);
  rig.run(time);
  return wrong_pixels(rig.picture(), shown.picture, match);
}

long unclean_after(const sim::Scene& shown, Duration time, std::string_view board) {
  Rig rig(shown, board);
  rig.run(time);
  return unclean_pixels(rig.picture(), shown);
}

}  // namespace vgac::test
