#include <fmt/core.h>

#include <algorithm>

#include "image/png.hpp"
#include "libvgac/base/error.hpp"
#include "libvgac/base/text.hpp"
#include "sim/source.hpp"
#include "sim/timings.hpp"

namespace vgac::sim {
namespace {

namespace fs = std::filesystem;

struct Slide {
  Instant since;
  fs::path path;
  image::Size size;
  Timing timing;
};

std::vector<Slide> slides_in(const fs::path& folder) {
  std::vector<Slide> slides;
  for (const auto& entry : fs::directory_iterator(folder)) {
    const fs::path& path = entry.path();
    if (lower_case(path.extension().string()) != ".png" || path.filename().string().starts_with('.'))
      continue;
    const long milliseconds = parse_integer(path.stem().string()).value_or(-1);
    if (milliseconds < 0 || milliseconds > 100'000'000'000) {
      throw InputError(fmt::format(
          "{} is not named by a time; name it by the millisecond at which it appears, like 001250.png",
          path.string()));
    }
    slides.push_back({Instant(milliseconds * 1ms), path, image::read_png_size(path), {}});
  }
  if (slides.empty())
    throw InputError(fmt::format("{} holds no PNG; add files named like 000000.png", folder.string()));
  std::ranges::sort(slides, {}, [](const Slide& slide) { return std::tie(slide.since, slide.path); });
  return slides;
}

/// Holds one picture at a time, so a recording may be of any length.
class SlideShow final : public Source {
 public:
  SlideShow(std::vector<Slide> slides, const std::optional<Timing>& chosen) : slides_(std::move(slides)) {
    const bool one_size =
        std::ranges::all_of(slides_, [&](const Slide& slide) { return slide.size == slides_[0].size; });
    for (Slide& slide : slides_) {
      const auto [width, height] = slide.size;
      const bool fits = chosen && chosen->horizontal.active == width && chosen->vertical.active == height;
      const auto timing = chosen && (one_size || fits) ? chosen : timing_for_size(width, height);
      if (!timing) {
        throw InputError(
            fmt::format("{} is {}x{}, which no standard timing has; give a modeline with --sim-timing",
                        slide.path.string(), width, height));
      }
      slide.timing = *timing;
    }
    scene_at(Instant());
  }

  const Scene* scene_at(Instant time) override {
    const size_t before = begun_;
    while (begun_ < slides_.size() && slides_[begun_].since <= time) ++begun_;
    if (begun_ != before) {
      const Slide& slide = slides_[begun_ - 1];
      scene_.emplace(image::read_png(slide.path), slide.timing, slide.since);
    }
    return scene_ ? &*scene_ : nullptr;
  }

 private:
  std::vector<Slide> slides_;
  size_t begun_ = 0;
  std::optional<Scene> scene_;
};

}  // namespace

std::unique_ptr<Source> png_source(const fs::path& path, const std::optional<Timing>& timing) {
  std::error_code error;
  if (fs::is_directory(path, error)) return std::make_unique<SlideShow>(slides_in(path), timing);
  return std::make_unique<SlideShow>(std::vector<Slide>{{Instant(), path, image::read_png_size(path), {}}},
                                     timing);
}

}  // namespace vgac::sim
