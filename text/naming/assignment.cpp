#include "text/naming/assignment.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace vgac::text {

// The Hungarian method. Rows come in one at a time, each along the cheapest chain of rows that give way to
// each other. Every column has a price, which keeps all steps of such a chain from being negative.
std::vector<size_t> cheapest_assignment(const Costs& costs) {
  const size_t width = costs.empty() ? 0 : costs[0].size();
  std::vector<size_t> chosen(costs.size());
  std::vector<std::optional<size_t>> holders(width);
  std::vector<float> prices(width);
  for (size_t newcomer = 0; newcomer < costs.size(); ++newcomer) {
    std::vector<float> distances(width, INFINITY);
    std::vector<size_t> takers(width);
    std::vector<char> is_reached(width);
    size_t column = 0;
    float so_far = 0;
    for (std::optional row = newcomer; row; row = holders[column]) {
      const float paid = row == newcomer ? 0 : costs[*row][column] + prices[column];
      float nearest = INFINITY;
      for (size_t other = 0; other < width; ++other) {
        if (is_reached[other] != 0) continue;
        if (const float distance = so_far + costs[*row][other] + prices[other] - paid;
            distance < distances[other]) {
          distances[other] = distance;
          takers[other] = *row;
        }
        if (distances[other] >= nearest) continue;
        nearest = distances[other];
        column = other;
      }
      is_reached[column] = 1;
      so_far = nearest;
    }
    for (size_t other = 0; other < width; ++other)
      prices[other] += is_reached[other] != 0 ? so_far - distances[other] : 0;
    for (bool is_done = false; !is_done;) {
      const size_t row = takers[column];
      holders[column] = row;
      std::swap(chosen[row], column);
      is_done = row == newcomer;
    }
  }
  return chosen;
}

// Any other assignment comes from rings of rows that each take the next one's column. The free columns
// together are one more member of such rings, which takes any column at no cost. Floyd's method finds the
// cheapest ring through each row.
std::vector<float> regrets_of(const Costs& costs, const std::vector<size_t>& chosen) {
  const size_t pool = costs.size();
  Costs steps(pool + 1, std::vector<float>(pool + 1));
  for (size_t row = 0; row < pool; ++row) {
    std::vector<float> free = costs[row];
    for (size_t other = 0; other < pool; ++other) {
      steps[row][other] = other == row ? INFINITY : costs[row][chosen[other]] - costs[row][chosen[row]];
      free[chosen[other]] = INFINITY;
    }
    steps[row][pool] = std::ranges::min(free) - costs[row][chosen[row]];
  }
  for (size_t via = 0; via <= pool; ++via) {
    const std::vector<float> onward = steps[via];
    for (std::vector<float>& from : steps) {
      const float there = from[via];
      for (size_t to = 0; to <= pool; ++to) from[to] = std::min(from[to], there + onward[to]);
    }
  }
  std::vector<float> regrets(pool);
  for (size_t row = 0; row < pool; ++row) regrets[row] = steps[row][row];
  return regrets;
}

}  // namespace vgac::text
