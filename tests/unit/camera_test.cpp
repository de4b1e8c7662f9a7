// The camera against a model of each v4l2loopback version's traps. The guest test has the real 0.12.7.
#include <gmock/gmock.h>
#include <linux/videodev2.h>

#include <cstring>

#include "daemon/output/camera_output.hpp"
#include "daemon/output/runner.hpp"
#include "daemon/output/stage.hpp"
#include "sim/virtual_clock.hpp"
#include "tests/support/scratch.hpp"
#include "v4l2/announcement.hpp"
#include "v4l2/loopback_module.hpp"

namespace vgac::service {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

struct Module {
  int minor_version = 12;
  std::optional<std::pair<uint32_t, uint32_t>> held_size;
  uint32_t held_format = V4L2_PIX_FMT_YUYV;
  bool stuck = false;
  bool gone = false;
  v4l2_pix_format format{};
  sim::VirtualClock clock;
  std::vector<std::pair<Instant, size_t>> writes;
};

class ModelNode final : public v4l2::Node {
 public:
  explicit ModelNode(Module& module) : module_(module) {}
  ~ModelNode() override { module_.stuck |= module_.minor_version == 12 && wrote_ && !streaming_; }

  int control(unsigned long request, void* argument) override {
    if (module_.gone) return -ENODEV;
    if (request == VIDIOC_QUERYCAP)
      std::memcpy(static_cast<v4l2_capability*>(argument)->driver, "v4l2 loopback", 14);
    if (request == VIDIOC_STREAMON) {
      streaming_ = module_.minor_version < 14;
      return streaming_ ? 0 : -EINVAL;
    }
    if (request != VIDIOC_S_FMT && request != VIDIOC_G_FMT) return 0;
    if (module_.stuck) return -EINVAL;
    if (module_.held_size && module_.minor_version == 13 && request == VIDIOC_S_FMT) return -EBUSY;
    v4l2_pix_format& format = static_cast<v4l2_format*>(argument)->fmt.pix;
    if (module_.held_size) std::tie(format.width, format.height) = *module_.held_size;
    format.pixelformat = module_.held_format;
    format.sizeimage = (format.width * format.height * 2 + 4095) / 4096 * 4096;
    module_.format = format;
    return 0;
  }

  long write(std::span<const uint8_t> bytes) override {
    if (module_.gone) return -ENODEV;
    wrote_ = true;
    module_.writes.emplace_back(module_.clock.now(), bytes.size());
    return std::ssize(bytes);
  }

 private:
  Module& module_;
  bool wrote_ = false;
  bool streaming_ = false;
};

std::unique_ptr<v4l2::Camera> open_camera(Module& module, VideoFormat format = {720, 400}) {
  return std::make_unique<v4l2::Camera>(std::make_unique<ModelNode>(module), "/dev/video9", format, 30);
}

/// A camera output in virtual time.
struct Feeder {
  explicit Feeder(Module& model) : module(model) { show(); }
  void show() {
    runner.present({std::make_shared<Frame>(draw_card(State::kNoSignal, "")), module.clock.now()});
  }
  void run_to(Duration end) {
    for (; module.clock.now() < Instant(end); module.clock.sleep_for(1ms)) runner.advance(module.clock.now());
  }

  Module& module;
  CameraState state;
  Runner runner{std::make_unique<CameraOutput>([this] { return open_camera(module); }, 30, true, state),
                module.clock, true, [] {}};
};

TEST(Camera, EveryVersionGetsExactFramesAndSurvivesARestart) {
  for (const int version : {12, 13, 14, 15}) {
    Module module{.minor_version = version};
    for (const Duration end : {1s, 2s}) Feeder(module).run_to(end);
    EXPECT_NEAR(static_cast<double>(module.writes.size()), 60, 3);
    EXPECT_THAT(module.writes, testing::Each(testing::Pair(testing::_, 576000)));
    EXPECT_EQ(module.format.quantization, V4L2_QUANTIZATION_LIM_RANGE);
  }
}

TEST(Camera, AdaptsToAHeldSizeAndExplainsWhatItCannotAdaptTo) {
  for (const int version : {12, 13, 14}) {
    Module module{.minor_version = version, .held_size = {{640, 480}}};
    Feeder(module).run_to(100ms);
    EXPECT_EQ(module.writes.at(0).second, 640U * 480 * 2);
    module.held_format = V4L2_PIX_FMT_RGB24;
    EXPECT_THAT([&] { open_camera(module); },
                ThrowsMessage<v4l2::CameraError>(HasSubstr("fuser -v /dev/video9")));
  }
  Module module{.stuck = true};
  EXPECT_THAT([&] { open_camera(module); },
              ThrowsMessage<v4l2::CameraError>(HasSubstr("modprobe -r v4l2loopback")));
}

TEST(Camera, AStillScreenKeepsItsRateAndAChangeWaitsForNoTick) {
  Module module;
  Feeder feeder(module);
  feeder.run_to(3010ms);
  feeder.show();
  EXPECT_EQ(module.writes.back().first, Instant(3010ms));
  feeder.run_to(10s);
  EXPECT_NEAR(static_cast<double>(module.writes.size()), 300, 1);
  for (size_t i = 1; i < module.writes.size(); ++i) {
    EXPECT_THAT(module.writes[i].first - module.writes[i - 1].first,
                testing::AllOf(testing::Gt(0ms), testing::Le(67ms)));
  }
}

TEST(Camera, IsAttachedWhenItAppearsAndAgainAfterItVanishes) {
  Module module{.gone = true};
  Feeder feeder(module);
  for (const int second : {2, 4, 6, 8}) {
    feeder.run_to(second * 1s);
    EXPECT_EQ(feeder.state.get().device.empty(), module.gone) << second;
    module.gone = !module.gone;
  }
  // The frames missed are not made up in a burst.
  EXPECT_LE(module.writes.size(), 4U * 30 + 4);
}

TEST(LoopbackModule, EachCameraGetsItsOwnFlagBehindADeviceForObs) {
  EXPECT_THAT(v4l2::module_options(v4l2::with_cameras({}, 2)),
              ElementsAre("devices=3", "video_nr=-1,-1,-1", "card_label=OBS Virtual Camera,vgaC,vgaC 2",
                          "exclusive_caps=1,1,1", "max_buffers=8"));
  const auto theirs = v4l2::configured_loopbacks(
      "options snd x=1\noptions v4l2loopback video_nr=10,4 card_label=\"OBS Cam,Other\" exclusive_caps=1\n");
  EXPECT_THAT(v4l2::module_options(v4l2::with_cameras(theirs, 1)),
              ElementsAre("devices=3", "video_nr=10,4,11", "card_label=OBS Cam,Other,vgaC",
                          "exclusive_caps=1,0,1", "max_buffers=8"));
}

TEST(Announcement, ReplugsTheCameraOnlyForAPipeWireThatHasNoViewerOfIt) {
  const test::Scratch root;
  v4l2::Loopback camera;
  camera.number = 1;
  root.write("proc/1/comm", "systemd\n");
  root.write("proc/uptime", "1.00 1.00\n");
  EXPECT_THAT(v4l2::announcing_events(camera, root.path()), ElementsAre("change"));

  root.write("proc/7/comm", "pipewire\n");
  make_folder(root.path() / "proc/7/fd");
  std::filesystem::create_symlink("/dev/video10", root.path() / "proc/7/fd/3");
  EXPECT_THAT(v4l2::announcing_events(camera, root.path()), ElementsAre("remove", "add"));

  std::filesystem::create_symlink("/dev/video1", root.path() / "proc/7/fd/4");
  EXPECT_THAT(v4l2::announcing_events(camera, root.path()), ElementsAre("change"));
}

TEST(Stage, HoldsThePictureOverAModeChangeButNeverCallsItLive) {
  const SharedFrame picture = std::make_shared<Frame>(720, 400);
  for (const NoSignalStyle style : {NoSignalStyle::kCard, NoSignalStyle::kHold, NoSignalStyle::kBlack}) {
    Stage stage(style);
    EXPECT_TRUE(stage.show_picture(picture, {}).live);
    const Shot between = stage.show_status({.state = State::kCalibrating}, Instant(1s)).value_or(Shot{});
    EXPECT_TRUE(between.frame == picture && !between.live);
    const auto lost = stage.show_status({.state = State::kNoSignal}, Instant(2s));
    EXPECT_EQ(lost.has_value(), style != NoSignalStyle::kHold);
    EXPECT_TRUE(!lost || (lost->frame->pixels.row(0, 2)[0] == 0) == (style == NoSignalStyle::kBlack));
    EXPECT_FALSE(stage.show_status({.state = State::kNoSignal}, Instant(3s)));
  }
}

}  // namespace
}  // namespace vgac::service
