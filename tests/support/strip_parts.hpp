#pragma once

#include "libvgac/picture/changes.hpp"
#include "libvgac/picture/estimate/gauge.hpp"
#include "libvgac/picture/estimator.hpp"
#include "libvgac/picture/plan/patrol.hpp"
#include "libvgac/pixels/kernels.hpp"
#include "tests/support/pages.hpp"

namespace vgac::test {

/// The parts through which a strip passes, in front of a small screen. Its samples are ideal, with no noise
/// and no edges, so that a test can say exactly what each part is told.
struct StripParts {
  static constexpr int kWidth = 320;
  static constexpr int kHeight = 96;

  [[nodiscard]] View look_view() const { return views[views.plain()]; }

  /// Captures whole rows of `source`. The result is valid until the next call.
  const Sighting& see(View view, Work work, Range rows = {0, kHeight}, int channel = 0) {
    const std::shared_ptr<const Aim> aim = sampler.aim(++turn);
    const Strip strip{{aim->lattice().divider, view.packing, static_cast<uint8_t>(view.step)},
                      sampler.window(*aim, canvas.all_tiles(), rows)};
    std::vector<uint8_t> bytes;
    for (int y = rows.begin; y < rows.end; ++y) {
      const size_t header = bytes.size();
      bytes.resize(header + line_bytes(strip.window.dots, view.packing));
      bytes[header] = 0xff;
      for (int dot = 0; dot < strip.window.dots; ++dot) {
        const unsigned lit = lit_channels(view, strip.window.delay + dot * strip.setting.divider, y);
        const bool is_lit = view.packing == Packing::kAnd ? lit == 7 : (lit & view.channel_bits()) != 0;
        if (view.in_colour()) {
          bytes[header + 1 + dot / 2] |= lit << (dot % 2 == 0 ? 4 : 0);
        } else if (is_lit) {
          bytes[header + 1 + dot / 8] |= 0x80U >> dot % 8;
        }
      }
    }
    now += 10ms;
    sighting.load({work, rows, canvas.all_tiles(), view, aim, strip},
                  {strip, CaptureReply(bytes, strip.window, view.packing), now, {}, is_timed}, channel);
    return sighting;
  }

  /// Takes one capture through the steps, as the screen reader does.
  void take(View view, Work work) {
    for (int channel = 0; channel < (view.in_colour() ? 3 : 1); ++channel) {
      see(view, work, canvas.all_rows(), channel);
      const bool is_a_look = view == look_view();
      const Findings& findings = changes.take(sighting, look_view(), now);
      estimator.keep(sighting, findings, is_a_look);
      estimator.estimate(canvas.all_rows(), now);
      if (is_a_look) changes.confirm(sighting, findings, now);
    }
    census.update();
  }

  void gauge_colours() {
    census.update();
    gauge.review(false);
    while (const std::optional<Gauge::Request> request = gauge.next_level({})) {
      for (int channel = 0; channel < 3; ++channel)
        gauge.take(see({Packing::kTwoPerByte, request->bias}, Work::kGauge, request->rows, channel), channel);
      gauge.review(false);
    }
    contrasts.update();
    canvas.follow_palette();
    for (int y = 0; y < kHeight; ++y) canvas.reconsider(y);
    estimator.estimate(canvas.all_rows(), now);
  }

  void open_all() {
    for (int y = 0; y < kHeight; ++y) {
      for (int tile = 0; tile < canvas.all_tiles().end; ++tile)
        canvas.open(y, tile, kWholeTile, Opening::kChanged);
    }
  }
  [[nodiscard]] Pass wanted_pass() const {
    return best_pass(canvas, views, 100, [](int) { return 1.0F; });
  }

  /// Reads this screen, until nothing more is wanted of it.
  void read(const Image& screen) {
    source = screen;
    open_all();
    take(look_view(), Work::kLook);
    for (int round = 0; round < 100 && open_tiles() > 0; ++round) {
      if (const Pass pass = wanted_pass(); !pass.is_done()) take(pass.view, Work::kMeasure);
      gauge_colours();
    }
    take(look_view(), Work::kConfirm);
    now += 10s;
  }

  [[nodiscard]] int open_tiles() const {
    int tiles = 0;
    for (int y = 0; y < kHeight; ++y) tiles += canvas.row(y).open_tiles;
    return tiles;
  }
  /// The pixels of the canvas that are further than this from those of `source`.
  [[nodiscard]] int pixels_off_by(int levels) const {
    int off = 0;
    for (int y = 0; y < kHeight; ++y) {
      for (int x = 0; x < kWidth; ++x) {
        Shade sent;
        for (int channel = 0; channel < 3; ++channel)
          sent.levels[channel] = image::channel_of(source.at(x, y), channel);
        off += distance_between(canvas.row(y).pixels.shade(x), sent) > levels ? 1 : 0;
      }
    }
    return off;
  }

  Image source{kWidth, kHeight};
  bool is_timed = true;
  Instant now{1h};
  int turn = 0;

  Decisions decisions;
  Geometry geometry{.width = kWidth, .height = kHeight, .origin = 200, .pitch = 5, .measured = true};
  FrontEnd front_end = FrontEnd::usual_for(BiasDirection::kRising);
  Views views{front_end, Thresholds(front_end, std::nullopt)};
  Sampler sampler{geometry, front_end};
  Palette palette{views};
  Contrasts contrasts{views, palette};
  Canvas canvas{kWidth, kHeight, palette};
  Census census{canvas, sampler.pixel_ns()};
  Changes changes{canvas, sampler, views, decisions};
  Estimator estimator{canvas, palette, contrasts, sampler, views, census, decisions};
  Gauge gauge{canvas, palette, sampler, views, census};
  Sighting sighting;

 private:
  [[nodiscard]] unsigned lit_channels(View view, int tick, int y) const {
    const auto x = static_cast<int>(std::floor((tick + 0.5 - geometry.origin) / geometry.pitch));
    unsigned lit = 0;
    for (int channel = 0; channel < 3 && x >= 0 && x < kWidth; ++channel) {
      if (static_cast<float>(image::channel_of(source.at(x, y), channel)) >
          views.threshold(channel, view.step))
        lit |= kChannelBits[channel];
    }
    return lit;
  }
};

}  // namespace vgac::test
