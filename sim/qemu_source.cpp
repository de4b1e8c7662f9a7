#include <fmt/core.h>
#include <sys/socket.h>
#include <unistd.h>

#include <atomic>
#include <fstream>
#include <mutex>
#include <nlohmann/json.hpp>
#include <thread>

#include "libvgac/base/error.hpp"
#include "libvgac/base/file.hpp"
#include "sim/source.hpp"
#include "sim/timings.hpp"

namespace vgac::sim {
namespace {

/// A connection to QEMU's machine protocol. Its methods throw InputError.
class Monitor {
 public:
  explicit Monitor(const std::string& path) : path_(path), socket_(connect_to_socket(path)) {
    if (!socket_) fail(system_reason(errno));
    const timeval patience{.tv_sec = 5, .tv_usec = 0};
    setsockopt(socket_.get(), SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    call({{"execute", "qmp_capabilities"}});
  }

  void call(const nlohmann::json& request) {
    const std::string text = request.dump() + "\n";
    if (send(socket_.get(), text.data(), text.size(), MSG_NOSIGNAL) < 0) fail(system_reason(errno));
    while (true) {
      const auto reply = nlohmann::json::parse(read_line(), nullptr, false);
      if (reply.contains("return")) return;
      if (reply.is_discarded() || reply.contains("error")) fail("it refused " + request["execute"].dump());
    }
  }

  void hang_up() { shutdown(socket_.get(), SHUT_RDWR); }

 private:
  std::string read_line() {
    std::string line;
    for (char letter = 0; letter != '\n' && line.size() < 65536; line += letter) {
      if (recv(socket_.get(), &letter, 1, 0) != 1) fail("it does not answer");
    }
    return line;
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(fmt::format(
        "cannot use QEMU at {0}: {1}; start QEMU with -qmp unix:{0},server=on,wait=off", path_, cause));
  }

  std::string path_;
  Descriptor socket_;
};

image::Image read_ppm(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  std::string magic;
  int width = 0;
  int height = 0;
  int depth = 0;
  file >> magic >> width >> height >> depth;
  if (magic != "P6" || std::min(width, height) < 1 || std::max(width, height) > Timing::kLargestSide) {
    throw InputError("cannot read QEMU's screen dump; run QEMU on this host as the same user");
  }
  file.ignore();
  image::Image picture(width, height);
  std::vector<uint8_t> row(size_t{3} * width);
  for (int y = 0; y < height; ++y) {
    file.read(reinterpret_cast<char*>(row.data()), static_cast<std::streamsize>(row.size()));
    for (size_t x = 0; x < row.size() / 3; ++x)
      picture.row(y)[x] = image::rgb(row[3 * x], row[3 * x + 1], row[3 * x + 2]);
  }
  return picture;
}

class ScratchFolder {
 public:
  ScratchFolder() : path_((std::filesystem::temp_directory_path() / "vgac-XXXXXX").string()) {
    if (mkdtemp(path_.data()) == nullptr)
      throw InputError("cannot make a temporary folder: " + system_reason(errno));
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
};

/// A dump takes milliseconds, which the board's time cannot wait for, so a thread fetches them.
class QemuSource final : public Source {
 public:
  QemuSource(const std::string& socket, std::optional<Timing> timing)
      : monitor_(socket), chosen_(std::move(timing)) {
    fetch();
    fetcher_ = std::jthread([this](const std::stop_token& stop) {
      try {
        for (; !stop.stop_requested(); std::this_thread::sleep_for(50ms)) fetch();
      } catch (const InputError&) {
        offer(std::nullopt);  // The machine was switched off.
      }
    });
  }
  ~QemuSource() override { monitor_.hang_up(); }

  const Scene* scene_at(Instant time) override {
    if (fresh_) {
      const std::scoped_lock lock(mutex_);
      fresh_ = false;
      scene_ = std::move(offered_);
      if (scene_) scene_->since = time;
    }
    return scene_ ? &*scene_ : nullptr;
  }

 private:
  void fetch() {
    const std::string dump = folder_.path() + "/screen.ppm";
    monitor_.call({{"execute", "screendump"}, {"arguments", {{"filename", dump}}}});
    image::Image picture = read_ppm(dump);
    if (picture == last_) return;
    const bool fits = chosen_ && chosen_->horizontal.active == picture.width() &&
                      chosen_->vertical.active == picture.height();
    const auto timing = fits ? chosen_ : timing_for_size(picture.width(), picture.height());
    offer(Scene(picture, timing.value_or(timing_from_text("1024x768@60"))));
    last_ = std::move(picture);
  }

  void offer(std::optional<Scene> scene) {
    const std::scoped_lock lock(mutex_);
    offered_ = std::move(scene);
    fresh_ = true;
  }

  Monitor monitor_;
  std::optional<Timing> chosen_;
  ScratchFolder folder_;
  image::Image last_{0, 0};
  std::mutex mutex_;
  std::atomic<bool> fresh_ = false;
  std::optional<Scene> offered_;
  std::optional<Scene> scene_;
  std::jthread fetcher_;
};

}  // namespace

std::unique_ptr<Source> qemu_source(const std::string& socket, const std::optional<Timing>& timing) {
  return std::make_unique<QemuSource>(socket, timing);
}

}  // namespace vgac::sim
