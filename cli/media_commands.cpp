// The commands of the virtual drive.
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "cli/drive_words.hpp"
#include "cli/errors.hpp"
#include "host/sha256.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"
#include "text/unicode.hpp"

namespace vgac::cli {
namespace {

using nlohmann::json;

/// The API's offer takes so much of an image's start, by which the daemon tells what it is.
constexpr size_t kHead = 64 << 10;

std::string size_in_words(uint64_t bytes) {
  return bytes < 1 << 30 ? fmt::format("{:.1f} MiB", static_cast<double>(bytes) / (1 << 20))
                         : fmt::format("{:.2f} GiB", static_cast<double>(bytes) / (1 << 30));
}

/// On a terminal, for as long as it lives.
class ProgressBar {
 public:
  ProgressBar(const char* doing, uint64_t total) : doing_(doing), total_(std::max<uint64_t>(total, 1)) {}
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() {
    if (shown_percent_ != kNothing) (void)std::fputs("\r\x1b[K", stderr);
  }

  void show(uint64_t done) {
    const uint64_t percent = 100 * done / total_;
    if (!is_on_a_terminal_ || std::exchange(shown_percent_, percent) == percent) return;
    fmt::print(stderr, "\r{} [{:<25}] {} % of {} ", doing_, std::string(percent / 4, '#'), percent,
               size_in_words(total_));
  }

 private:
  static constexpr uint64_t kNothing = UINT64_MAX;

  const char* doing_;
  uint64_t total_;
  bool is_on_a_terminal_ = isatty(STDERR_FILENO) != 0;
  uint64_t shown_percent_ = kNothing;
};

class ImageFile {
 public:
  // Without O_NONBLOCK, opening a pipe would wait for its writer.
  explicit ImageFile(std::string path)
      : path_(std::move(path)), file_(open(path_.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)) {
    struct stat status{};
    if (!file_ || fstat(file_.get(), &status) != 0) fail(system_reason(errno));
    if (!S_ISREG(status.st_mode)) fail("it is no plain file; give an ISO or a disk's image");
    size_ = status.st_size;
  }

  [[nodiscard]] uint64_t size() const { return size_; }

  /// At most kHead bytes, and none only at the end.
  [[nodiscard]] std::string piece_at(uint64_t place) const {
    std::string piece(std::min<uint64_t>(kHead, size_ - place), '\0');
    const ssize_t count = pread(file_.get(), piece.data(), piece.size(), static_cast<off_t>(place));
    if (count < 0) fail(system_reason(errno));
    if (count == 0 && place < size_) fail("it has become shorter meanwhile; try again when it is complete");
    piece.resize(count);
    return piece;
  }

  [[nodiscard]] std::string sha256() const {
    ProgressBar bar("Reading", size_);
    host::Sha256 sum;
    for (uint64_t place = 0; place < size_; bar.show(place)) {
      const std::string piece = piece_at(place);
      sum.add(piece);
      place += piece.size();
    }
    return sum.finish();
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw Error(fmt::format("cannot read {}: {}", printable(path_, 300), cause));
  }

  std::string path_;
  Descriptor file_;
  uint64_t size_ = 0;
};

/// Throws unless the daemon has a drive at all.
json drive_state(Client& client) {
  json state = client.call("GET", "/api/msd");
  if (!state.contains("problem"))
    throw Error("the daemon is too old for this command; upgrade it, and restart it");
  if (state["enabled"] != true) throw Error(text::printable_line(state["problem"].get<std::string>()));
  return state;
}

struct Stored {
  std::string name;
  bool was_sent = false;
};

/// `purpose` is the part of the offer's query that says what is to become of the image.
Stored store(Client& client, const ImageToSend& given, const std::string& purpose, const json& images) {
  if (given.file.find("://") != std::string::npos)
    throw UsageError("vgaC fetches no URL; download the image, and give its file");
  const std::filesystem::path path = given.file;
  const ImageFile file(path);
  std::string query = "?image=" + escaped(path.filename().string()) + (given.replaces ? "&replace=1" : "");
  const auto offer = [&] {
    return client.call("POST", fmt::format("/api/msd/offer{}&size={}{}", query, file.size(), purpose),
                       file.piece_at(0));
  };
  // The sum of a large file takes minutes. A file that cannot be a stored image's copy is first offered
  // without it, so that a refusal comes at once.
  if (std::none_of(images.begin(), images.end(),
                   [&](const json& image) { return image["size"] == file.size(); }))
    offer();
  query += "&sha256=" + file.sha256();
  const json known = offer();
  if (known["stored_as"].is_string()) return {known["stored_as"]};
  ProgressBar bar("Sending", file.size());
  client.upload("/api/msd/write" + query, file.size(), [&](uint64_t place) {
    bar.show(place);
    return file.piece_at(place);
  });
  return {path.filename(), true};
}

std::string replacement_in_words(const ImageToSend& given, const Stored& stored, const json& images) {
  const std::string own_name = std::filesystem::path(given.file).filename();
  if (!images.contains(own_name)) return {};
  if (stored.name != own_name)
    return " The stored " + text::printable_line(own_name) + " may be another image.";
  return stored.was_sent && given.replaces ? " It has replaced the stored image of that name." : "";
}

/// An insertion and an ejection say so if they have interrupted the keyboard.
std::string warning_in(const json& result) {
  return result.contains("warning") ? " Note that " + text::printable_line(result.value("warning", "")) + "."
                                    : "";
}

}  // namespace

void insert_image(const Context& context, const ImageToSend& given) {
  Client client = client_for_input(context);
  const json images = drive_state(client)["storage"]["images"];
  const std::string wish = given.as_cd ? fmt::format("&cdrom={:d}", *given.as_cd) : "";
  std::error_code error;
  const bool names_a_stored_one = images.contains(given.file) && !std::filesystem::exists(given.file, error);
  const Stored stored = names_a_stored_one ? Stored{given.file} : store(client, given, wish, images);
  json result = client.call("POST", "/api/msd/insert?image=" + escaped(stored.name) + wish);
  result["uploaded"] = stored.was_sent;
  std::string words = stored.was_sent || names_a_stored_one ? "" : "That image was there already. ";
  words += "The drive holds " + inserted_in_words(result["inserted"]) + "." +
           replacement_in_words(given, stored, images);
  if (result["needs_restart"] == true) words += " A PC that is running sees it rightly only after a restart.";
  tell(context, words + warning_in(result), result);
}

void upload_image(const Context& context, const ImageToSend& given) {
  Client client = client_for_input(context);
  const json images = drive_state(client)["storage"]["images"];
  const Stored stored = store(client, given, "&insert=0", images);
  tell(context,
       fmt::format("{} {}.{}", stored.was_sent ? "Stored" : "There was no need to send",
                   text::printable_line(stored.name), replacement_in_words(given, stored, images)),
       {{"name", stored.name}, {"uploaded", stored.was_sent}});
}

void eject_image(const Context& context) {
  Client client = client_for_input(context);
  drive_state(client);
  const json result = client.call("POST", "/api/msd/set_connected?connected=0");
  const json& ejected = result["ejected"];
  tell(context,
       ejected.is_null()
           ? "The drive was empty."
           : "Ejected " + text::printable_line(ejected.value("name", "")) + "." + warning_in(result),
       result);
}

void list_images(const Context& context) {
  Client client = Client::require(context);
  const json state = drive_state(client);
  if (context.json) return tell(context, {}, state);
  const json& drive = state["drive"];
  for (const auto& [name, image] : state["storage"]["images"].items()) {
    const bool is_inserted = drive["connected"] == true && drive["image"]["name"] == name;
    fmt::print("{:>11}  {:<16}  {}{}\n", size_in_words(image["size"]),
               image["sha256"].is_string() ? printable(image["sha256"].get<std::string>().substr(0, 16)) : "",
               text::printable_line(name),
               !is_inserted             ? ""
               : drive["cdrom"] == true ? "  (inserted as a CD)"
                                        : "  (inserted as a disk)");
  }
  if (state["storage"]["images"].empty()) fmt::print("There are no images.\n");
  if (drive["connected"] == true && drive["image"]["in_storage"] == false)
    fmt::print("The drive still holds {}, whose file is no longer in the folder.\n",
               text::printable_line(drive["image"].value("name", "")));
  fmt::print("There is room for {} more.\n", size_in_words(state["storage"]["parts"][""]["free"]));
}

void remove_image(const Context& context, const std::string& name) {
  Client client = client_for_input(context);
  drive_state(client);
  client.call("POST", "/api/msd/remove?image=" + escaped(name));
  tell(context, "Removed " + text::printable_line(name) + ".");
}

}  // namespace vgac::cli
