#pragma once

#include "tests/support/rig.hpp"

namespace vgac::test {

using Bytes = std::vector<uint8_t>;

inline Bytes copy(std::span<const uint8_t> bytes) { return {bytes.begin(), bytes.end()}; }

/// A simulated board to send single commands to, with no driver.
struct Bench {
  explicit Bench(std::string_view assignments = {}, const Image& picture = Image(640, 480, 0xaa5500))
      : simulator(clock, sim::scripted_source({scene(picture)}), variant(assignments)) {}

  Bytes capture(const Window& window, Buffering buffering = Buffering::kNormal) {
    return copy(board.capture(window, buffering, 30000));
  }

  sim::VirtualClock clock;
  sim::Simulator simulator;
  Link link{simulator.open({}), clock};
  Board& board = link.board();
};

}  // namespace vgac::test
