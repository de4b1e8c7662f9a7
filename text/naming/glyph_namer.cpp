// Two different glyphs of one font are two different characters, so all are named together, as an assignment
// of names to glyphs. A name's cost comes from the glyph's shape and from the words that it stands in. The
// words depend on the names in turn, so that is done a few times over.
#include "text/naming/glyph_namer.hpp"

#include <algorithm>
#include <cmath>

#include "text/naming/assignment.hpp"
#include "text/naming/spelling.hpp"

namespace vgac::text {
namespace {

using NameCosts = std::map<char32_t, float>;

constexpr int kRounds = 3;
constexpr float kImpossible = 1000;
/// A glyph may be no character that we know.
constexpr float kCostOfNoName = 19;

/// Adds how well each name would spell the words.
std::vector<NameCosts> with_spelling(std::span<const Dossier> dossiers, std::span<const GlyphWord> words) {
  constexpr int kEnoughPlaces = 40;
  std::vector<NameCosts> spelling(dossiers.size());
  std::vector<int> places(dossiers.size());
  for (const GlyphWord& word : words) {
    std::u32string spelt;
    for (const char16_t glyph : word) spelt += dossiers[glyph].name;
    for (size_t at = 0; at < word.size(); ++at) {
      const Dossier& dossier = dossiers[word[at]];
      if (dossier.count == 0 || dossier.costs.size() < 2 || places[word[at]] == kEnoughPlaces) continue;
      ++places[word[at]];
      const PlaceInAWord place(spelt, at);
      for (const auto& [name, cost] : dossier.costs) spelling[word[at]][name] += place.cost_of(name);
    }
  }
  std::vector<NameCosts> all;
  for (size_t index = 0; index < dossiers.size(); ++index) {
    NameCosts& costs = all.emplace_back(dossiers[index].costs);
    if (spelling[index].empty()) continue;
    // What we expect of words is only roughly true, and its errors do not average out over many of them.
    const float weight = 1.25F / std::sqrt(static_cast<float>(places[index]));
    const char32_t likest = std::ranges::min_element(costs, {}, &NameCosts::value_type::second)->first;
    for (auto& [name, cost] : costs) {
      // Programs put any sign anywhere, so between two signs the words have little to say.
      const bool are_signs =
          std::max(name, likest) < 0x80 && !is_alphanumeric(name) && !is_alphanumeric(likest);
      cost += (are_signs ? 0.4F : 1) * weight * (spelling[index][name] - spelling[index][likest]);
    }
  }
  return all;
}

/// What it costs for the glyph to share its name with another: much, unless it could be a damaged copy.
float cost_of_sharing(const Dossier& dossier, std::span<const Dossier> dossiers) {
  const bool is_nearly_another = std::ranges::any_of(dossiers, [&](const Dossier& other) {
    return other.count > 3 * dossier.count && other.bitmap.distance_to(dossier.bitmap) <= 2;
  });
  // A speck is like a full stop, but is none if the screen has one that differs.
  constexpr int kMoreThanASpeck = 8;
  return dossier.bitmap.ink() < kMoreThanASpeck ? kImpossible : is_nearly_another ? 4 : 9;
}

/// The assignment. It has a column for each name, and a further one for each glyph, in which that shares a
/// name or has none.
class Election {
 public:
  Election(std::span<Dossier> dossiers, std::vector<NameCosts> costs)
      : dossiers_(dossiers), costs_(std::move(costs)) {
    for (size_t index = 0; index < dossiers.size(); ++index) {
      if (dossiers[index].count == 0) continue;
      voters_.push_back(index);
      for (const auto& [name, cost] : costs_[index]) {
        if (names_.find(name) == std::u32string::npos) names_ += name;
      }
    }
    for (size_t row = 0; row < voters_.size(); ++row) {
      std::vector<float>& line = table_.emplace_back(names_.size() + voters_.size(), kImpossible);
      for (const auto& [name, cost] : costs_[voters_[row]]) line[names_.find(name)] = cost;
      line[names_.size() + row] = fallback(row, 0).first;
    }
    chosen_ = cheapest_assignment(table_);
    for (size_t row = 0; row < voters_.size(); ++row)
      dossiers_[voters_[row]].name =
          chosen_[row] < names_.size() ? names_[chosen_[row]] : fallback(row, 0).second;
  }

  void drop_doubtful_names() {
    // A glyph that moves between a name's column and sharing that name has not changed its name.
    for (size_t row = 0; row < voters_.size(); ++row) {
      const char32_t name = dossiers_[voters_[row]].name;
      if (chosen_[row] < names_.size()) {
        table_[row][names_.size() + row] = fallback(row, name).first;
      } else if (name != kUnread) {
        table_[row][names_.find(name)] = kImpossible;
      }
    }
    const std::vector<float> regrets = regrets_of(table_, chosen_);
    for (size_t row = 0; row < voters_.size(); ++row) {
      char32_t& name = dossiers_[voters_[row]].name;
      const float otherwise = fallback(row, name).first - table_[row][chosen_[row]];
      if (std::min(regrets[row], otherwise) < kClearlyWorse) name = kUnread;
    }
  }

 private:
  /// The cheapest that a glyph can do without a column of the names, but for one name.
  [[nodiscard]] std::pair<float, char32_t> fallback(size_t row, char32_t excepted) const {
    const float sharing = cost_of_sharing(dossiers_[voters_[row]], dossiers_);
    std::pair<float, char32_t> best{kCostOfNoName, kUnread};
    for (const auto& [name, cost] : costs_[voters_[row]]) {
      if (name != excepted) best = std::min(best, {cost + sharing, name});
    }
    return best;
  }

  std::span<Dossier> dossiers_;
  std::vector<NameCosts> costs_;
  std::vector<size_t> voters_;
  std::u32string names_;
  Costs table_;
  std::vector<size_t> chosen_;
};

}  // namespace

void name_glyphs(std::span<Dossier> dossiers, std::span<const GlyphWord> words) {
  for (int round = 0; round < kRounds; ++round) {
    Election election(dossiers, with_spelling(dossiers, round == 0 ? words.first(0) : words));
    if (round + 1 == kRounds) election.drop_doubtful_names();
  }
}

}  // namespace vgac::text
