#include "libvgac/picture/model/sighting.hpp"

#include "libvgac/picture/model/views.hpp"
#include "libvgac/pixels/frame.hpp"

namespace vgac {

void Sighting::load(const Job& job, const CapturedStrip& captured, int channel) {
  const CaptureReply& data = captured.data.value();
  job_ = job;
  view_ = job.view.in_colour() ? View{kOneBitPackings[channel], job.view.step} : job.view;
  swept_at_ = captured.swept_at;
  line_time_ = captured.line_time;
  is_timed_ = captured.is_timed;
  const int dots = job.strip.window.dots;
  // Picks count from the end of HSYNC, so the samples are unpacked to where they lie in the line.
  const int first = job.aim->sample_before(job.tiles.begin * kTileWidth);
  const size_t tiles = job.tiles.size();
  packed_.resize(dots + kRowSlack);
  samples_.resize(job.aim->sample_before(job.tiles.end * kTileWidth - 1) + 2 * kRowSlack);
  picked_.resize(tiles * kTileWidth + kRowSlack);
  words_.resize(tiles);
  pairs_.assign(tiles * job.rows.size(), {});
  const Kernels& kernels = simd_kernels();
  const auto unpack = job.view.in_colour() ? kernels.unpack_2 : kernels.unpack_8;
  for (int line = 0; line < job.rows.size(); ++line) {
    const std::span<const uint8_t> bytes = data.line(line);
    if (std::ranges::all_of(bytes, [](uint8_t byte) { return byte == 0; })) continue;
    // Copied, because the kernels read past the end.
    std::ranges::copy(bytes, packed_.begin());
    unpack(packed_.data(), dots, &samples_[first]);
    for (const auto& [skipped, slot] : {std::pair{0, &SamplePairs::before}, {1, &SamplePairs::after}}) {
      kernels.pick(&samples_[skipped], job.aim->picks_from(job.tiles.begin), tiles * kTileWidth,
                   picked_.data());
      kernels.to_bits(picked_.data(), view_.channel_bits(), tiles * kTileWidth, words_.data());
      for (size_t tile = 0; tile < tiles; ++tile) pairs_[line * tiles + tile].*slot = words_[tile];
    }
  }
}

}  // namespace vgac
