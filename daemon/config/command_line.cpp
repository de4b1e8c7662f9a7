#include "daemon/config/command_line.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include "daemon/config/config_file.hpp"
#include "daemon/keyboard/layout.hpp"
#include "host/paths.hpp"
#include "libvgac/base/file.hpp"

namespace vgac::service {
namespace {

constexpr size_t kLargestConfig = 1 << 20;

void declare(CLI::App& app, const OptionSpec& spec) {
  using Kind = OptionSpec::Kind;
  if (spec.kind == Kind::kFlag) {
    app.add_flag("--" + spec.name)->description(spec.help);
    return;
  }
  CLI::Option* option = app.add_option("--" + spec.name)->description(spec.help)->type_name(spec.placeholder);
  option->expected(spec.kind == Kind::kOptionalValue ? 0 : 1, 1);
  option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

}  // namespace

std::variant<Invocation, int> read_command_line(int argc, const char* const* argv) {
  CLI::App app("Shows a PC's VGA output, sampled by a vgaC board, as a V4L2 camera.", "vgacd");
  app.get_formatter()->column_width(34);
  app.set_version_flag("--version", "vgacd " VGAC_VERSION);
  Invocation invocation;
  std::string config;
  app.add_option("--config", config, "TOML with these options' names as keys")->type_name("FILE");
  app.add_flag("--check", invocation.check_only, "Check the options and the files that they name, then exit");
  app.add_flag("--release-keys", invocation.release_keys_only,
               "Release all keys, then exit; the service does this after a crash");
  for (const OptionSpec& spec : option_specs()) declare(app, spec);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& failure) {
    return app.exit(failure) == 0 ? 0 : 2;
  }

  Options& options = invocation.options;
  std::set<std::string> given;
  for (const OptionSpec& spec : option_specs()) {
    for (const std::string& value : app.get_option("--" + spec.name)->results()) {
      given.insert(spec.name);
      try {
        spec.apply(options, value);
      } catch (const InputError& failure) {
        throw InputError(fmt::format("--{}: {}", spec.name, failure.what()));
      }
    }
  }
  if (std::error_code error;
      config.empty() && !options.sim.source && std::filesystem::exists(host::kConfigFile, error))
    config = host::kConfigFile;
  if (!config.empty()) apply_config(read_file(config, kLargestConfig), config, given, options);
  check_consistency(options);
  if (options.keyboard || options.layout != Options().layout) KeyboardLayout{options.layout};
  return invocation;
}

}  // namespace vgac::service
