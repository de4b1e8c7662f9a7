#pragma once

#include <filesystem>
#include <mutex>

#include "daemon/work/work_queue.hpp"
#include "text/fonts/font_library.hpp"
#include "text/fonts/glyph_memory.hpp"

namespace vgac::service {

/// Has the fonts, and keeps the names of glyphs that they lack on the disk. Any thread may call it.
class FontKeeper {
 public:
  struct Fonts {
    std::shared_ptr<const text::FontLibrary> library;
    std::shared_ptr<const text::GlyphMemory> memory;
    /// Rises with each change of either.
    uint64_t edition = 0;
  };

  /// `learnt_folder` may be empty. `defer` does the writing.
  FontKeeper(std::vector<std::filesystem::path> own_folders, std::filesystem::path learnt_folder, Defer defer)
      : own_folders_(std::move(own_folders)),
        learnt_folder_(std::move(learnt_folder)),
        defer_(std::move(defer)) {}

  /// The first call, and the first after forget(), loads them.
  Fonts fonts();
  void forget();
  /// `memory` has grown out of the one that fonts() gave.
  void remember(const text::GlyphMemory& memory);

 private:
  void save();

  std::vector<std::filesystem::path> own_folders_;
  std::filesystem::path learnt_folder_;
  Defer defer_;

  std::mutex mutex_;
  Fonts fonts_;
  bool is_to_be_saved_ = false;
  /// Only deferred jobs use it.
  std::string complaint_;
};

}  // namespace vgac::service
