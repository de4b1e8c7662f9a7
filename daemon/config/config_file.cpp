#include "daemon/config/config_file.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>

#include "libvgac/base/text.hpp"
#include "libvgac/signal/modes.hpp"

namespace vgac::service {
namespace {

std::string plain_key(const toml::key& key) {
  std::string plain = lower_case(key.str());
  std::ranges::replace(plain, '_', '-');
  return plain;
}

class Reader {
 public:
  explicit Reader(std::string name) : name_(std::move(name)) {}

  void read_options(const toml::table& table, const std::set<std::string>& skipped, Options& options) const {
    std::vector<std::string> known = {"override", "boards"};
    for (const OptionSpec& spec : option_specs()) known.push_back(spec.name);
    std::set<std::string> seen;
    for (const auto& [key, node] : table) {
      const std::string name = checked_key(key, known);
      if (!seen.insert(name).second) reject(node, fmt::format("'{}' is given twice; keep one", name));
      if (name == "override") read_overrides(node, options);
      const auto spec = std::ranges::find(option_specs(), name, &OptionSpec::name);
      if (spec == option_specs().end()) continue;
      Options scratch;
      Options& target = skipped.contains(name) ? scratch : options;
      const auto apply = [&](const toml::node& one) {
        attempt(one, name, [&](const std::string& value) { spec->apply(target, value); });
      };
      if (node.is_array() && spec->kind == OptionSpec::Kind::kList) {
        for (const toml::node& element : *node.as_array()) apply(element);
      } else {
        apply(node);
      }
    }
  }

  [[nodiscard]] const toml::table& table_at(const toml::node& node, const char* example) const {
    if (!node.is_table()) reject(node, fmt::format("this must be a table, like {}", example));
    return *node.as_table();
  }

 private:
  template <typename Place>
  [[noreturn]] void reject(const Place& place, const std::string& cause) const {
    throw InputError(fmt::format("{} line {}: {}", name_, place.source().begin.line, cause));
  }

  [[nodiscard]] std::string checked_key(const toml::key& key, const std::vector<std::string>& known) const {
    std::string name = plain_key(key);
    if (std::ranges::count(known, name) == 0)
      reject(key, fmt::format("unknown key '{}'; did you mean '{}'?", printable(key.str()),
                              nearest_word(name, known)));
    return name;
  }

  void attempt(const toml::node& node, const std::string& key,
               const std::function<void(const std::string&)>& apply) const {
    try {
      if (const auto* text = node.as_string()) {
        apply(text->get());
      } else if (const auto* whole = node.as_integer()) {
        apply(std::to_string(whole->get()));
      } else if (const auto* real = node.as_floating_point()) {
        apply(fmt::format("{}", real->get()));
      } else if (const auto* truth = node.as_boolean()) {
        apply(truth->get() ? "true" : "false");
      } else {
        throw InputError("give one number, or one text in quotes");
      }
    } catch (const InputError& failure) {
      reject(node, fmt::format("{}: {}", key, failure.what()));
    }
  }

  void read_overrides(const toml::node& node, Options& options) const {
    const char* const example = R"([override."720x400@70"])";
    for (const auto& [mode, wishes] : table_at(node, example)) {
      ModeOverride& target = options.driver.modes.overrides[lower_case(mode.str())];
      for (const auto& [key, value] : table_at(wishes, example)) {
        const std::string name = checked_key(key, override_keys());
        attempt(value, name, [&](const std::string& text) { apply_override(target, name, text); });
      }
    }
  }

  std::string name_;
};

toml::table parse(std::string_view text, const std::string& name) {
  // Each dot of a key nests a table, and toml++ walks those by recursion, without a limit.
  constexpr long kMostDots = 10000;
  if (std::ranges::count(text, '.') > kMostDots)
    throw InputError(
        fmt::format("{} has more than {} dots, which no configuration needs; check that it is the right file",
                    name, kMostDots));
  try {
    return toml::parse(normalised_text(text));
  } catch (const toml::parse_error& failure) {
    throw InputError(
        fmt::format(R"({} line {}: {}; write lines like fps = 30 or size = "1280x960", in UTF-8)", name,
                    failure.source().begin.line, printable(failure.description(), 200)));
  }
}

}  // namespace

void apply_config(std::string_view text, const std::string& name, const std::set<std::string>& given,
                  Options& options) {
  const toml::table top = parse(text, name);
  const Reader reader(name);
  const std::string board_name = options.board.empty() ? top["board"].value_or("") : options.board;
  const toml::table* own = nullptr;
  std::set<std::string> superseded = given;
  for (const auto& [key, node] : top) {
    if (plain_key(key) != "boards") continue;
    for (const auto& [board, keys] : reader.table_at(node, "[boards.nas]")) {
      const toml::table& table = reader.table_at(keys, "[boards.nas]");
      // Other boards' tables are checked too, so that a slip shows now and not when that board is needed.
      Options scratch;
      reader.read_options(table, {}, scratch);
      if (lower_case(board.str()) != board_name) continue;
      own = &table;
      for (const auto& entry : table) superseded.insert(plain_key(entry.first));
    }
  }
  reader.read_options(top, superseded, options);
  if (own != nullptr) reader.read_options(*own, given, options);
}

void check_consistency(const Options& options) {
  const SimOptions& sim = options.sim;
  if (!sim.source && (sim.fast || sim.timing || !sim.faults.empty() || sim.variant != sim::Variant{})) {
    throw InputError("the --sim-* options need the simulated board; add --sim");
  }
  if (options.keyboard && options.keyboard->kind == KeyboardSpec::Kind::kQemu &&
      !sim.source.value_or("").starts_with("qemu:"))
    throw InputError("the keyboard 'qemu' belongs to a simulated PC; add --sim qemu:SOCKET");
  if (options.tls_certificate.empty() != options.tls_key.empty())
    throw InputError("TLS needs both 'tls-cert' and 'tls-key'; give the other too");
  if (options.device && !options.board.empty())
    throw InputError("both 'device' and 'board' choose the board; give only one");
  std::vector<std::string> names;
  for (const Timing& timing : options.driver.modes.custom) names.push_back(lower_case(timing.name));
  for (const Timing& timing : known_timings()) names.push_back(timing.name);
  std::vector<std::string> used = options.driver.modes.preferred;
  for (const auto& entry : options.driver.modes.overrides) used.push_back(entry.first);
  for (const std::string& name : used) {
    // Estimated modes are in no list, but are all named like this.
    const auto parts = split(name, "x@");
    const bool well_formed = parts.size() == 3 && std::ranges::all_of(parts, [](const auto& part) {
                               return parse_integer(part).has_value();
                             });
    if (!well_formed && std::ranges::count(names, name) == 0) {
      throw InputError(fmt::format("there is no mode named '{}'; did you mean '{}'?", printable(name),
                                   nearest_word(name, names)));
    }
  }
}

}  // namespace vgac::service
