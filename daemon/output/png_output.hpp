#pragma once

#include <filesystem>

#include "daemon/output/output.hpp"
#include "image/image.hpp"

namespace vgac::service {

/// A PNG for each change of the live picture, named by the millisecond.
class PngOutput final : public Output {
 public:
  /// `persistent`: a failed write is reported once and costs that picture, but does not end the output.
  PngOutput(std::filesystem::path folder, bool persistent);

  void present(const Shot& shot) override;
  Instant advance(Instant /*now*/) override { return Instant::max(); }
  [[nodiscard]] bool has_lost_pictures() const override { return has_lost_pictures_; }

 private:
  std::filesystem::path folder_;
  bool persistent_;
  image::Image last_{0, 0};
  bool failing_ = false;
  bool has_lost_pictures_ = false;
};

}  // namespace vgac::service
