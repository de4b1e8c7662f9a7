#pragma once

#include <cstdint>
#include <optional>
#include <span>

namespace vgac {

/// The level that pixel `x` most likely has, when its measured `value` may be off by one standard deviation
/// of `doubt`. `nearest` holds the flat level nearest to each pixel's value, and `before` is what an earlier
/// look made of this one.
///
/// Text has two colours in any one place, so a level that no pixel nearby has is more likely the blur of an
/// edge than a colour of its own. The more exact the value, the less that counts.
uint8_t likeliest_level(std::span<const uint8_t> nearest, int x, int value, float doubt,
                        std::optional<uint8_t> before);

}  // namespace vgac
