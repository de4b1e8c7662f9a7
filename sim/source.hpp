#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "image/image.hpp"
#include "libvgac/base/clock.hpp"
#include "libvgac/base/timing.hpp"

namespace vgac::sim {

/// What a video card sends.
struct Scene {
  /// Stretches the picture to the timing's active size.
  Scene(const image::Image& shown, Timing mode, Instant start = {});

  image::Image picture;
  Timing timing;
  Instant since;
};

class Source {
 public:
  virtual ~Source() = default;
  /// Null while there is no signal. Time never goes back; the scene is valid until the next call.
  virtual const Scene* scene_at(Instant time) = 0;
};

/// Scenes in the order of their times.
std::unique_ptr<Source> scripted_source(std::vector<Scene> scenes);
/// A PNG, or a folder of PNGs named by the millisecond at which each appears.
std::unique_ptr<Source> png_source(const std::filesystem::path& path, const std::optional<Timing>& timing);
/// moving, homebuilt, pattern, colour[=RRGGBB] or plasma.
std::unique_ptr<Source> builtin_source(std::string_view name, const std::optional<Timing>& timing);

/// The source that the argument of --sim names. All of these throw InputError.
std::unique_ptr<Source> open_source(std::string_view name, const std::optional<Timing>& timing);

}  // namespace vgac::sim
