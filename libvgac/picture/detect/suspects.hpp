#pragma once

#include "libvgac/picture/detect/change_test.hpp"

namespace vgac {

/// Keeps the conflicts that were too few for a change, until further samples have decided.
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

  /// `acquittal` is what a sample that agrees takes from the odds.
  explicit Suspects(float acquittal) : acquittal_(acquittal) {}

  /// Returns the pixels that have conflicted too often, and forgets them.
  std::vector<Suspect> note(const Findings& findings, View view, const Canvas& canvas);
  /// Null if there is none.
  [[nodiscard]] const Suspect* likeliest() const;
  void clear() { suspects_.clear(); }
  /// By how many times edges are rougher than is usual, to judge by how often noise causes conflicts.
  [[nodiscard]] double roughness() const { return roughness_; }

 private:
  void follow_roughness(const Findings& findings, const Canvas& canvas);

  float acquittal_;
  std::vector<Suspect> suspects_;
  double roughness_ = 1;
};

}  // namespace vgac
