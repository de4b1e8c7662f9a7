// Measures what the host spends: the pixel kernels beside their peers, and the whole driver on a still
// screen.
#include <benchmark/benchmark.h>

#include <fmt/core.h>
#include <libyuv.h>
#include <linux/videodev2.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

extern "C" {
#include <libswscale/swscale.h>
}

#include <cstring>

#include "daemon/output/camera_output.hpp"
#include "daemon/output/runner.hpp"
#include "image/frames.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"
#include "libvgac/driver/driver.hpp"
#include "libvgac/pixels/kernels.hpp"
#include "libvgac/usb/forwarding_port.hpp"
#include "tests/bench/figure.hpp"
#include "tests/support/rig.hpp"

namespace {

using namespace vgac;
using namespace vgac::test;

/// The best of several timings, in microseconds.
double time_of(const std::function<void()>& work) {
  struct Best : benchmark::BenchmarkReporter {
    bool ReportContext(const Context& /*context*/) override { return true; }
    void ReportRuns(const std::vector<Run>& runs) override {
      for (const Run& run : runs)
        microseconds = run.run_type == Run::RT_Iteration
                           ? std::min(microseconds, run.GetAdjustedRealTime() / 1e3)
                           : microseconds;
    }
    double microseconds = 1e18;
  } best;
  benchmark::RegisterBenchmark("work",
                               [&](benchmark::State& state) {
                                 while (state.KeepRunning()) {
                                   work();
                                   benchmark::ClobberMemory();
                                 }
                               })
      ->MinTime(0.05)
      ->Repetitions(5);
  benchmark::RunSpecifiedBenchmarks(&best);
  benchmark::ClearRegisteredBenchmarks();
  return best.microseconds;
}

void report(const std::string& name, double value, const char* unit,
            const std::string& target = bench::kLess) {
  bench::report({"host/" + name, value, unit, target, true});
}

/// At one and two samples a byte, input and output together outgrow a cache of 512 kB, which memset's output
/// alone does not. The daemon unpacks one line at a time.
void unpacking() {
  constexpr size_t kDots = 1068;
  constexpr size_t kStride = 1088;
  constexpr size_t kLines = 400;
  const std::vector<uint8_t> packed(kStride * kLines + kRowSlack, 0x93);
  Planes storage(kStride * kLines / 3 + kRowSlack, 1);
  uint8_t* samples = storage.row(0, 0) + -reinterpret_cast<uintptr_t>(storage.row(0, 0)) % kRowSlack;
  const double filling = time_of([&] { std::memset(samples, 7, kDots * kLines); });
  report("unpacking 720x400/memset", filling, "µs");
  for (const auto& [per_byte, kernel] :
       {std::pair{1, &Kernels::unpack_1}, {2, &Kernels::unpack_2}, {8, &Kernels::unpack_8}}) {
    const auto time_with = [&](const Kernels& kernels) {
      const size_t line = 1 + (kDots + per_byte - 1) / per_byte;
      return time_of([&] {
        for (size_t y = 0; y < kLines; ++y)
          (kernels.*kernel)(packed.data() + y * line + 1, kDots, samples + y * kStride);
      });
    };
    const double ours = time_with(simd_kernels());
    const std::string name = fmt::format("unpacking 720x400/{} a byte/", per_byte);
    report(name + "ours", ours, "µs");
    report(name + "plain loop", time_with(plain_kernels()), "µs");
    report(name + "over memset", ours / filling, "times", bench::at_most(2));
  }
}

void scaling() {
  constexpr int kWidth = 1280;
  constexpr int kHeight = 960;
  std::vector<uint8_t> scaled(size_t{4} * kWidth * kHeight);
  std::vector<uint8_t> yuyv(size_t{2} * kWidth * kHeight);
  for (const char* name : {"text-attributes", "linux-fb-640x480", "linux-fb-1024x768"}) {
    const Image picture = screen(name);
    Frame frame = image::to_frame(picture);
    frame.aspect = 4.0 / 3;
    Scaler scaler({});
    const double ours = time_of([&] {
      for (int y = 0; y < frame.height(); ++y) frame.touch(y);
      scaler.draw(frame);
    });
    // The peers get their quickest settings, which do not filter at all.
    const auto* source = reinterpret_cast<const uint8_t*>(picture.row(0).data());
    const int source_stride = 4 * picture.width();
    const double with_libyuv = time_of([&] {
      libyuv::ARGBScale(source, source_stride, picture.width(), picture.height(), scaled.data(), 4 * kWidth,
                        kWidth, kHeight, libyuv::kFilterNone);
      libyuv::ARGBToYUY2(scaled.data(), 4 * kWidth, yuyv.data(), 2 * kWidth, kWidth, kHeight);
    });
    const std::unique_ptr<SwsContext, void (*)(SwsContext*)> context(
        sws_getContext(picture.width(), picture.height(), AV_PIX_FMT_BGR0, kWidth, kHeight,
                       AV_PIX_FMT_YUYV422, SWS_POINT, nullptr, nullptr, nullptr),
        sws_freeContext);
    const double with_swscale = time_of([&] {
      sws_scale(context.get(), std::array<const uint8_t*, 4>{source}.data(),
                std::array<int, 4>{source_stride}.data(), 0, picture.height(),
                std::array<uint8_t*, 4>{yuyv.data()}.data(), std::array<int, 4>{2 * kWidth}.data());
    });
    const double copying = time_of([&] { std::memcpy(yuyv.data(), scaled.data(), yuyv.size()); });
    const std::string size = fmt::format("scaling to 1280x960/{}x{}/", picture.width(), picture.height());
    report(size + "ours", ours, "µs");
    report(size + "memcpy", copying, "µs");
    report(size + "speed over libyuv", with_libyuv / ours, "times", bench::at_least(1.5));
    report(size + "speed over libswscale", with_swscale / ours, "times", bench::at_least(1));
  }
}

double processor_seconds(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) * 1e-9;
}

/// Counts the processor time spent inside the simulator's port, which a real board would not cost.
class MeteredBus final : public usb::Bus {
 public:
  explicit MeteredBus(usb::Bus& inner) : inner_(inner) {}
  std::vector<usb::DeviceInfo> devices() override { return inner_.devices(); }
  std::unique_ptr<usb::Port> open(const usb::DeviceInfo& device) override {
    return std::make_unique<Port>(inner_.open(device), seconds);
  }

  double seconds = 0;

 private:
  struct Port final : usb::ForwardingPort {
    Port(std::unique_ptr<usb::Port> port, double& total) : ForwardingPort(std::move(port)), seconds(total) {}
    template <typename Call>
    auto metered(const Call& call) {
      const double start = processor_seconds(CLOCK_THREAD_CPUTIME_ID);
      const auto result = call();
      seconds += processor_seconds(CLOCK_THREAD_CPUTIME_ID) - start;
      return result;
    }
    std::optional<usb::Completion> wait(usb::TransferId id, Instant deadline) override {
      return metered([&] { return ForwardingPort::wait(id, deadline); });
    }

    double& seconds;
  };

  usb::Bus& inner_;
};

/// Copies each frame once, as the module's write() does.
struct CopyingNode final : v4l2::Node {
  int control(unsigned long request, void* argument) override {
    if (request == VIDIOC_QUERYCAP) std::memcpy(argument, "v4l2 loopback", 14);
    return 0;
  }
  long write(std::span<const uint8_t> bytes) override {
    buffer.assign(bytes.begin(), bytes.end());
    return std::ssize(bytes);
  }
  std::vector<uint8_t> buffer;
};

void still_screen(const char* name, Duration settling) {
  constexpr Duration kMeasured = 10s;
  struct Watcher final : Observer {
    void on_frame(const SharedFrame& frame, Instant time) override { runner->present({frame, time, true}); }
    void on_progress(Instant time) override {
      if (!before && time >= from) before = own_seconds();
    }
    [[nodiscard]] double own_seconds() const {
      return processor_seconds(CLOCK_PROCESS_CPUTIME_ID) - bus->seconds;
    }
    service::Runner* runner = nullptr;
    MeteredBus* bus = nullptr;
    Instant from;
    std::optional<double> before;
  } watcher;
  const sim::Scene shown = scene(screen(name));
  SystemClock clock;
  sim::Simulator simulator(clock, sim::scripted_source({shown}), variant("analog=typical"));
  MeteredBus bus(simulator);
  service::CameraState state;
  const auto open = [] {
    return std::make_unique<v4l2::Camera>(std::make_unique<CopyingNode>(), "a model of the module",
                                          VideoFormat{}, 30);
  };
  service::Runner runner(std::make_unique<service::CameraOutput>(open, 30, false, state), clock, false,
                         [] {});
  watcher.runner = &runner;
  watcher.bus = &bus;
  watcher.from = Instant(settling);
  Driver driver(bus, clock, {}, watcher);
  driver.run(Instant(settling + kMeasured));
  const double percent = 100 * (watcher.own_seconds() - watcher.before.value_or(0)) / to_seconds(kMeasured);
  // Less what only the measurement has: the source's pixels, twice, and the model's buffer.
  const double resident = parse_number(split(read_attribute("/proc/self/statm")).at(1)).value_or(0) *
                          static_cast<double>(sysconf(_SC_PAGESIZE));
  const double megabytes = (resident - 8.0 * shown.picture.width() * shown.picture.height() -
                            static_cast<double>(VideoFormat{}.frame_bytes())) /
                           1e6;
  report(fmt::format("still screen/{}/of a core", shown.timing.name), percent, "%", bench::at_most(2));
  report(fmt::format("still screen/{}/resident", shown.timing.name), megabytes, "MB", bench::at_most(40));
}

}  // namespace

int main() try {
  spdlog::set_level(spdlog::level::warn);
  // First, while the process holds nothing else.
  still_screen("text-attributes", 40s);
  still_screen("linux-fb-1024x768", 60s);
  unpacking();
  scaling();
} catch (const std::exception& failure) {
  std::fputs(failure.what(), stderr);
  return 2;
}
