#include <fmt/core.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "cli/commands.hpp"
#include "host/analog_advice.hpp"
#include "host/board_report.hpp"
#include "host/paths.hpp"
#include "host/process.hpp"
#include "host/registry.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"
#include "libvgac/board/profile_file.hpp"
#include "libvgac/usb/discovery.hpp"
#include "libvgac/usb/sysfs.hpp"
#include "v4l2/loopback_module.hpp"

namespace vgac::cli {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

std::string kernel_release() {
  utsname names{};
  uname(&names);
  return names.release;
}

bool secure_boot_is_on() {
  const std::string variable =
      read_attribute("/sys/firmware/efi/efivars/SecureBoot-8be4df61-93ca-11d2-aa0d-00e098032b8c");
  return !variable.empty() && variable.back() == 1;
}

class Doctor {
 public:
  explicit Doctor(const Context& context) : context_(context) {}

  void examine() {
    find_daemons();
    const auto wants_camera = [](const json& status) { return status["camera"].value("wanted", true); };
    if (!context_.url.empty() || (!statuses_.empty() && std::ranges::none_of(statuses_, wants_camera))) {
      note("camera", true, "no camera on this host is asked for", "", "");
    } else {
      check_module();
      check_camera();
    }
    if (statuses_.empty() && context_.url.empty()) check_bus();
    for (const json& status : statuses_) check_daemon(status);
  }

  [[nodiscard]] const json& findings() const { return findings_; }
  [[nodiscard]] const json& statuses() const { return statuses_; }

 private:
  bool note(const std::string& check, bool good, const std::string& if_good, const std::string& if_bad,
            const std::string& fix) {
    findings_.push_back({{"check", check},
                         {"ok", good},
                         {"detail", printable(good ? if_good : if_bad, 1000)},
                         {"fix", good ? "" : fix}});
    return good;
  }

  void check_module() {
    const std::string kernel = kernel_release();
    const std::string version = v4l2::loopback_version();
    const bool loaded = !version.empty();
    const bool built = loaded || host::run_program({"modinfo", "v4l2loopback"}).succeeded;
    note("module", loaded, fmt::format("v4l2loopback {} is loaded", version),
         built ? "v4l2loopback is not loaded" : "v4l2loopback is not built for Linux " + kernel,
         built ? "sudo vgactl setup-camera" : "sudo apt install v4l2loopback-dkms linux-headers-$(uname -r)");
    if (!built) {
      std::error_code error;
      note("headers", fs::exists("/lib/modules/" + kernel + "/build", error),
           "the kernel's headers are installed", "the headers of Linux " + kernel + " are missing",
           "sudo apt install linux-headers-$(uname -r)");
      const std::string dkms = host::run_program({"dkms", "status", "v4l2loopback"}).output;
      const bool known = dkms.starts_with("v4l2loopback");
      note("dkms", false, "",
           known ? "DKMS has not built it for this kernel: " + dkms : "DKMS does not have the module",
           known ? "sudo dkms autoinstall" : "sudo apt install v4l2loopback-dkms");
    }
    note("secure-boot", loaded || !secure_boot_is_on(), "Secure Boot is not in the way",
         "Secure Boot is on, and refuses a module whose key is not enrolled",
         "sudo mokutil --import /var/lib/dkms/mok.pub, then reboot and confirm");
  }

  void check_camera() {
    const auto devices = v4l2::list_loopbacks();
    const auto ours = std::ranges::find(devices, v4l2::camera_label(1), &v4l2::Loopback::label);
    const std::string node = ours == devices.end() ? "" : fmt::format("/dev/video{}", ours->number);
    if (!note("camera", !node.empty(), "the camera is " + node, "no loopback device is labelled vgaC",
              "sudo vgactl setup-camera"))
      return;
    note("permissions", access(node.c_str(), R_OK | W_OK) == 0, "you may use " + node,
         "you may not use " + node, "sudo usermod -aG video $USER, then log in again");
  }

  void find_daemons() {
    std::vector<Context> wanted;
    if (!context_.names_a_daemon() && context_.board.empty()) {
      for (const auto& entry : host::daemon_sockets()) wanted.push_back({.board = entry.first});
    }
    if (wanted.empty()) wanted.push_back(context_);
    for (const Context& one : wanted) {
      try {
        statuses_.push_back(Client::require(one).call("GET", "/api/status"));
      } catch (const Error& failure) {
        const std::string text = failure.what();
        const size_t cure = text.find("; ");
        note("service", false, "", text.substr(0, cure),
             text.starts_with("no daemon") || cure == std::string::npos
                 ? "plug the board in, or run 'sudo vgactl plug'; then see \"journalctl -u 'vgacd@*'\""
                 : text.substr(cure + 2));
      }
    }
  }

  void check_bus() {
    std::vector<usb::DeviceInfo> devices;
    try {
      devices = usb::list_storage_devices();
    } catch (const usb::OpenError& failure) {
      note("board", false, "", "the USB bus cannot be read", failure.what());
      return;
    }
    const host::Registry registry = host::Registry::load(host::kRegistryFile);
    const auto board = std::ranges::find_if(devices, [&](const auto& device) {
      return usb::is_known_board(device) || registry.identify(device, devices) != nullptr;
    });
    if (board == devices.end()) {
      note("board", false, "", "no board is on the USB bus",
           devices.empty() ? "plug it in, or try another cable"
                           : "see 'vgactl list', then 'sudo vgactl adopt'");
      return;
    }
    note("board", true, "found " + usb::describe(*board), "", "");
    const std::string node = usb::device_node(*board);
    note("permissions", access(node.c_str(), R_OK | W_OK) == 0, "you may use " + node,
         "you may not use " + node, "sudo usermod -aG vgac $USER, then log in again");
  }

  void check_daemon(const json& status) {
    const std::string name = status.value("name", "");
    const std::string detail = status.value("detail", "");
    const std::string camera_problem = status["camera"].value("problem", "");
    note(
        "service", true,
        fmt::format("vgacd {} is running{}", status.value("version", ""), name.empty() ? "" : " for " + name),
        "", "");
    if (!camera_problem.empty()) note("camera", false, "", "the daemon has no camera", camera_problem);
    if (const json keyboard = status.value("keyboard", json()); !keyboard.is_null()) {
      const std::string problem = keyboard.value("problem", "");
      const size_t cure = std::min(problem.find("; "), problem.size());
      note("keyboard", keyboard["online"],
           "the PC takes keys, with the layout " + keyboard.value("layout", ""), problem.substr(0, cure),
           problem.substr(std::min(cure + 2, problem.size())));
    }
    const bool connected = status["state"] != "no-device";
    if (!note("board", connected,
              status["relays"]["available"] ? "the board answers, and has relays"
                                            : "the board answers, and has no relays",
              "the daemon has no board", detail))
      return;
    note("signal", status["state"] != "no-signal",
         status["mode"].is_null() ? "locking on" : status["mode"].value("name", ""),
         "there is no usable signal",
         detail + " A PC that finds no monitor may need an EDID plug, or video=VGA-1:1024x768@60e.");
    const auto profile =
        status["board"].is_object() ? profile_from_json(status["board"]["profile"].dump()) : std::nullopt;
    if (!profile) return;
    // A poor signal still gives a picture, so these never fail.
    for (const auto& [check, found, advice] : host::analog_findings(*profile)) {
      note(check, true, found, "", "");
      findings_.back()["advice"] = advice;
    }
  }

  const Context& context_;
  json findings_ = json::array();
  json statuses_ = json::array();
};

void write_report(const Context& context, const Doctor& doctor, const std::string& file) {
  json report = {{"holds_screen_content", false},
                 {"versions",
                  {{"vgactl", VGAC_VERSION},
                   {"linux", kernel_release()},
                   {"v4l2loopback", v4l2::loopback_version()},
                   {"debian", read_attribute("/etc/debian_version")}}},
                 {"checks", doctor.findings()},
                 {"daemons", doctor.statuses()},
                 {"devices", json::array()}};
  try {
    for (const usb::DeviceInfo& device : usb::list_storage_devices()) {
      if (usb::objection_to(device).empty()) report["devices"].push_back(host::device_json(device));
    }
  } catch (const usb::OpenError& failure) {
    report["devices_error"] = printable(failure.what(), 1000);
  }
  try {
    report["board"] = report_on_board(context);
  } catch (const Error& failure) {
    report["board"] = {{"error", printable(failure.what(), 1000)}};
  }
  replace_file(file, report.dump(2) + "\n");
  fmt::print(stderr, "The report is in {}. It holds no screen content.\n", file);
}

}  // namespace

void doctor(const Context& context, const std::string& report_file) {
  Doctor doctor(context);
  doctor.examine();
  int problems = 0;
  for (const json& finding : doctor.findings()) {
    problems += finding["ok"] ? 0 : 1;
    if (context.json) continue;
    fmt::print("{:<5} {:<12} {}\n", finding["ok"] ? "ok" : "FAIL", finding.value("check", ""),
               finding.value("detail", ""));
    if (!finding["ok"]) fmt::print("{:<18} fix: {}\n", "", finding.value("fix", ""));
    if (const std::string advice = finding.value("advice", ""); !advice.empty())
      fmt::print("{:<18} advice: {}\n", "", advice);
  }
  if (context.json) fmt::print("{}\n", doctor.findings().dump());
  if (!report_file.empty()) write_report(context, doctor, report_file);
  if (problems > 0) throw Error(fmt::format("{} of {} checks failed", problems, doctor.findings().size()));
}

}  // namespace vgac::cli
