#pragma once

#include <cstddef>
#include <vector>

namespace vgac::text {

/// By row, and then by column.
using Costs = std::vector<std::vector<float>>;

/// A column of its own for each row, at the least cost in all. There must be as many columns as rows, or
/// more.
std::vector<size_t> cheapest_assignment(const Costs& costs);

/// For each row, by how much the cheapest assignment costs more if that row may not have the column that
/// `chosen` gives it. `chosen` must be the cheapest.
std::vector<float> regrets_of(const Costs& costs, const std::vector<size_t>& chosen);

}  // namespace vgac::text
