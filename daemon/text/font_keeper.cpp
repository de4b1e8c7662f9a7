#include "daemon/text/font_keeper.hpp"

#include <spdlog/spdlog.h>

#include <utility>

#include "libvgac/base/error.hpp"
#include "libvgac/base/file.hpp"
#include "text/fonts/font_files.hpp"

namespace vgac::service {
namespace {

void complain(const std::string& text) { spdlog::warn("{}", text); }

}  // namespace

FontKeeper::Fonts FontKeeper::fonts() {
  const std::scoped_lock lock(mutex_);
  if (!fonts_.memory) {
    text::GlyphMemory memory;
    for (const text::Font& font : text::load_folder(learnt_folder_, complain)) {
      // Version 0.3 called its files learnt-WxH. It named glyphs without a test of doubt, so those are only
      // hints.
      for (const text::Glyph& glyph : font.glyphs)
        memory.note(font.size, glyph, !font.name.starts_with("learnt-"));
    }
    fonts_.memory = std::make_shared<text::GlyphMemory>(std::move(memory));
  }
  if (!fonts_.library) {
    fonts_.library = std::make_shared<text::FontLibrary>(text::load_library(own_folders_, complain));
    ++fonts_.edition;
  }
  return fonts_;
}

void FontKeeper::forget() {
  const std::scoped_lock lock(mutex_);
  fonts_.library.reset();
}

void FontKeeper::remember(const text::GlyphMemory& memory) {
  std::unique_lock lock(mutex_);
  if (fonts_.memory && fonts_.memory->version() == memory.version()) return;
  fonts_.memory = std::make_shared<text::GlyphMemory>(memory);
  ++fonts_.edition;
  if (learnt_folder_.empty() || std::exchange(is_to_be_saved_, true)) return;
  lock.unlock();
  defer_([this] { save(); });
}

void FontKeeper::save() try {
  std::unique_lock lock(mutex_);
  is_to_be_saved_ = false;
  const std::vector<text::Font> named = fonts_.memory->fonts();
  lock.unlock();
  make_folder(learnt_folder_);
  for (const text::Font& font : named)
    replace_file(learnt_folder_ / (font.name + ".psf"), text::encode_psf(font), Durability::kCached);
} catch (const Error& failure) {
  if (std::exchange(complaint_, failure.what()) != failure.what()) complain(complaint_);
}

}  // namespace vgac::service
