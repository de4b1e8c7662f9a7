#pragma once

#include <map>

#include "libvgac/picture/detect/change_test.hpp"

namespace vgac {

/// Keeps the misses that were too few or too weak for a change, until further samples have decided.
class Suspects {
 public:
  struct Suspect {
    int y = 0;
    int tile = 0;
    uint32_t pixels = 0;
    View view;
    /// For a change, in nats.
    float odds = 0;
  };

  /// Returns the pixels that have missed too often, and forgets them.
  std::vector<Suspect> note(const Findings& findings, View view, const Canvas& canvas);
  /// Null if none is worth a capture of its own.
  [[nodiscard]] const Suspect* likeliest() const;
  void clear() { suspects_.clear(); }
  /// By how many times edges are rougher than is usual, to judge by how often noise causes conflicts.
  [[nodiscard]] double roughness() const { return roughness_; }

 private:
  void follow_roughness(const Findings& findings, const Canvas& canvas);

  /// By row and tile.
  std::map<std::pair<int, int>, Suspect> suspects_;
  double roughness_ = 1;
  double least_roughness_ = 1;
};

}  // namespace vgac
