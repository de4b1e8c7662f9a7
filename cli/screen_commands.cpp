#include <fmt/chrono.h>
#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/page/gate.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::cli {
namespace {

using nlohmann::json;

void save(const std::string& file, const std::string& bytes) {
  std::error_code error;
  const auto kind = std::filesystem::status(file, error);
  if (file != "-" && !std::filesystem::is_other(kind) && !std::filesystem::is_symlink(file, error)) {
    replace_file(file, bytes);
    return;
  }
  // A device, a pipe or a link is written to, not replaced.
  const std::unique_ptr<FILE, int (*)(FILE*)> stream(file == "-" ? stdout : std::fopen(file.c_str(), "wb"),
                                                     file == "-" ? std::fflush : std::fclose);
  if (!stream || std::fwrite(bytes.data(), 1, bytes.size(), stream.get()) != bytes.size() ||
      std::fflush(stream.get()) != 0) {
    throw Error(fmt::format("cannot write {}: {}", file, system_reason(errno)));
  }
}

}  // namespace

void save_snapshot(const Context& context, const std::string& file, bool settled,
                   const std::string& timeout) {
  const std::string extension = lower_case(std::filesystem::path(file).extension().string());
  const bool jpeg = extension == ".jpg" || extension == ".jpeg";
  if (!jpeg && !extension.empty() && extension != ".png")
    throw UsageError("a snapshot is PNG or JPEG; end the name in .png or .jpg");
  Client client = Client::require(context);
  if (settled) client.patient();
  save(file,
       client.request("GET", fmt::format("/api/snapshot.{}?settled={:d}{}", jpeg ? "jpg" : "png", settled,
                                         timeout.empty() ? "" : "&timeout=" + escaped(timeout))));
  if (file != "-" && std::filesystem::is_regular_file(file)) fmt::print(stderr, "Saved as {}.\n", file);
}

void serve_page(const Context& context, uint16_t port) {
  Client client = client_for_input(context);
  // A wrong address or token is then explained here, and not in the browser.
  client.call("GET", "/api/status");
  Gate gate(client.address(), port);
  tell(context, gate.url(), {{"url", gate.url()}});
  (void)std::fflush(stdout);
  fmt::print(stderr, "Open that address. Whoever knows it can type on the PC, until Ctrl-C ends this.\n");
  gate.serve();
}

void set_bias(const Context& context, const std::string& value) {
  Client client = Client::require(context);
  if (!value.empty()) {
    client.call("POST", "/api/bias?value=" + escaped(value));
    tell(context, lower_case(value) == "auto"
                      ? "The bias is automatic again."
                      : "The bias is fixed at " + printable(value) + " until the daemon restarts.");
    return;
  }
  const json colour = client.call("GET", "/api/status")["colour"];
  fmt::print("{}\n", context.json                     ? colour.dump()
                     : colour["fixed_bias"].is_null() ? "auto"
                                                      : colour["fixed_bias"].dump());
}

void calibrate(const Context& context) {
  Client::require(context).call("POST", "/api/calibrate");
  tell(context, "The signal and the picture are being measured anew.");
}

std::string history_id(Client& client, const std::string& id) {
  if (id != "last") return escaped(id);
  const json entries = client.call("GET", "/api/history")["entries"];
  return entries.empty() ? "0" : entries.back()["id"].dump();
}

void save_past_screen(const Context& context, const std::string& id, const std::string& file) {
  Client client = Client::require(context);
  const std::string number = history_id(client, id);
  const std::string name = file.empty() ? "screen-" + number + ".png" : file;
  save(name, client.request("GET", "/api/history/screen.png?id=" + number));
  if (name != "-") fmt::print(file.empty() ? stdout : stderr, "Saved as {}.\n", name);
}

void list_history(const Context& context, const std::optional<std::string>& pattern,
                  const std::string& since) {
  const std::string query = since_parameter(since) + (pattern ? "&grep=" + escaped(*pattern) : "");
  const json history = Client::require(context).patient().call("GET", "/api/history?" + query);
  const json& entries = history["entries"];
  for (const json& problem : history.value("problems", json::array()))
    fmt::print(stderr, "vgactl: {}\n", terminal_text(problem));
  if (context.json) fmt::print("{}\n", entries.dump());
  const std::string is_off = "history is off; it needs state-dir, and a history-size above 0";
  if (pattern && entries.empty())
    throw Error(history["enabled"] == true ? "no past screen matches" : "the " + is_off);
  if (context.json) return;
  if (entries.empty()) {
    fmt::print("{}\n", !history["enabled"] ? "The " + is_off + "."
                       : !since.empty()    ? "No past screen matches."
                                           : "No past screens yet.");
  } else {
    for (const json& entry : entries) {
      fmt::print("{:>6}  {:%F %T %Z}  {}{}{}\n", entry.value("id", 0L),
                 fmt::localtime(entry.value("unix_ms", 0L) / 1000), printable(entry.value("reason", "")),
                 entry.value("unfinished", false) ? " (unfinished)" : "",
                 pattern ? "  " + terminal_text(entry.value("match", "")) : "");
    }
    fmt::print("Read one with 'vgactl text --history ID', or save it with 'vgactl history ID [FILE]'.\n");
  }
}

}  // namespace vgac::cli
