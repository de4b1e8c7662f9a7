#include "sim/source.hpp"

#include "sim/qemu_pc.hpp"

namespace vgac::sim {
namespace {

class ScriptedSource final : public Source {
 public:
  explicit ScriptedSource(std::vector<Scene> scenes) : scenes_(std::move(scenes)) {}

  const Scene* scene_at(Instant time) override {
    while (begun_ < scenes_.size() && scenes_[begun_].since <= time) ++begun_;
    return begun_ == 0 ? nullptr : &scenes_[begun_ - 1];
  }

 private:
  std::vector<Scene> scenes_;
  size_t begun_ = 0;
};

}  // namespace

Scene::Scene(const image::Image& shown, Timing mode, Instant start)
    : picture(shown.width() == mode.horizontal.active && shown.height() == mode.vertical.active
                  ? shown
                  : shown.stretched(mode.horizontal.active, mode.vertical.active)),
      timing(std::move(mode)),
      since(start) {}

std::unique_ptr<Source> scripted_source(std::vector<Scene> scenes) {
  return std::make_unique<ScriptedSource>(std::move(scenes));
}

std::unique_ptr<Source> open_source(std::string_view name, const std::optional<Timing>& timing) {
  constexpr std::string_view kBuiltin = "builtin:";
  if (name.empty()) return builtin_source("moving", timing);
  if (const auto socket = qemu_socket_in(name)) return display_of(std::make_shared<QemuPc>(*socket, timing));
  if (name.starts_with(kBuiltin)) return builtin_source(name.substr(kBuiltin.size()), timing);
  return png_source(name, timing);
}

}  // namespace vgac::sim
