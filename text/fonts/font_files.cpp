#include "text/fonts/font_files.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <memory>

#include "libvgac/base/error.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::text {
namespace {

namespace fs = std::filesystem;

/// zlib passes a file that is not compressed through as it is.
std::string read_unzipped(const fs::path& path) {
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(), "rbe"), gzclose);
  if (!file) throw InputError(system_reason(errno));
  std::string content;
  std::array<char, 16384> chunk{};
  for (int count = 0;
       content.size() <= Font::kLargestFile && (count = gzread(file.get(), chunk.data(), chunk.size())) > 0;)
    content.append(chunk.data(), count);
  return content;
}

/// Pipes and devices are left out, since reading one could block for ever.
std::vector<fs::path> files_in(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(folder, error)) {
    if (entry.is_regular_file(error) && !entry.path().filename().string().starts_with('.'))
      files.push_back(entry.path());
  }
  std::ranges::sort(files);
  return files;
}

}  // namespace

std::vector<Font> load_fonts(const fs::path& file) try {
  const std::string name = file.filename().string();
  return parse_fonts(read_unzipped(file), printable(name.substr(0, name.find('.'))));
} catch (const InputError& failure) {
  throw InputError(
      fmt::format("the font {} cannot be used: {}", printable(file.string(), 300), failure.what()));
}

std::vector<Font> load_folder(const fs::path& folder, const Complain& complain) {
  std::vector<Font> fonts;
  for (const fs::path& file : files_in(folder)) {
    try {
      std::ranges::move(load_fonts(file), std::back_inserter(fonts));
    } catch (const InputError& failure) {
      complain(failure.what());
    }
  }
  return fonts;
}

FontLibrary load_library(const std::vector<fs::path>& own_folders, const Complain& complain) {
  constexpr size_t kMostOwnFaces = 200;
  FontLibrary library;
  for (const fs::path& folder : own_folders) {
    for (const Font& font : load_folder(folder, complain)) {
      if (library.faces().size() < kMostOwnFaces) {
        library.add(font, true);
      } else {
        complain(fmt::format("the font {} is left out, since there are {} others; remove some", font.name,
                             kMostOwnFaces));
      }
    }
  }
  const auto add = [&](const fs::path& file) {
    // A package may be missing, or have fonts that are too large for us. Neither is the user's fault.
    try {
      for (const Font& font : load_fonts(file)) library.add(font);
    } catch (const InputError&) {  // NOLINT(bugprone-empty-catch)
    }
  };
  add("/usr/share/seabios/vgabios-stdvga.bin");
  add("/usr/share/grub/unicode.pf2");
  // A font for one script lends some of its glyphs to characters that it lacks. Those for all scripts do so
  // least.
  std::vector<fs::path> console_fonts = files_in("/usr/share/consolefonts");
  std::ranges::sort(console_fonts, {}, [](const fs::path& file) {
    return std::pair(!file.filename().string().starts_with("Uni"), file);
  });
  for (const fs::path& file : console_fonts) add(file);
  return library;
}

}  // namespace vgac::text
