#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include "sim/redirector.hpp"
#include "sim/timings.hpp"

int main(int argc, char** argv) try {
  using namespace vgac;
  std::string socket;
  std::string source;
  std::string timing;
  std::vector<std::string> assignments;
  std::vector<std::string> faults;
  CLI::App app("Plugs the simulated vgaC board into a QEMU guest, and prints what its relays do.",
               "vgac-sim");
  app.add_option("SOCKET", socket, "The socket of the guest's usb-redir device")->required();
  app.add_option("SOURCE", source, "As for vgacd --sim");
  app.add_option("--sim-timing", timing, "As for vgacd");
  app.add_option("--sim-board", assignments, "As for vgacd")->allow_extra_args(false);
  app.add_option("--sim-fault", faults, "As for vgacd")->allow_extra_args(false);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& failure) {
    return app.exit(failure) == 0 ? 0 : 2;
  }

  sim::Variant variant;
  for (const std::string& assignment : assignments) variant.set(assignment);
  auto scenes =
      sim::open_source(source, timing.empty() ? std::nullopt : std::optional(sim::timing_from_text(timing)));
  SystemClock clock;
  sim::Simulator simulator(clock, std::move(scenes), variant);
  for (const std::string& fault : faults) simulator.inject(sim::Fault::parse(fault));
  simulator.processor().on_relay([](int relay, bool closed, Instant time) {
    fmt::print("relay {} {} at {:.3f}\n", relay, closed ? "closed" : "opened", to_seconds(time));
    (void)std::fflush(stdout);
  });
  Descriptor connection = connect_to_socket(socket);
  if (!connection)
    throw Error(fmt::format("cannot connect to {}: {}, or start QEMU first", socket, system_reason(errno)));
  sim::Redirector(simulator, clock, std::move(connection)).run();
  return 0;
} catch (const std::exception& failure) {
  (void)std::fprintf(stderr, "vgac-sim: %s\n", failure.what());
  return 1;
}
