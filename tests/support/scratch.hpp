#pragma once

#include <cstdlib>

#include "libvgac/base/error.hpp"
#include "libvgac/base/file.hpp"

namespace vgac::test {

/// A folder that lasts as long as one test.
class Scratch {
 public:
  Scratch() {
    std::string pattern = std::filesystem::temp_directory_path() / "vgac-test-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr) throw Error("cannot make a scratch folder");
    path_ = pattern;
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  std::filesystem::path write(const std::string& name, std::string_view content) const {
    make_folder((path_ / name).parent_path());
    replace_file(path_ / name, content, Durability::kCached);
    return path_ / name;
  }

 private:
  std::filesystem::path path_;
};

}  // namespace vgac::test
