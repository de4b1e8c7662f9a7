#pragma once

#include <chrono>
#include <deque>
#include <filesystem>
#include <mutex>
#include <optional>
#include <vector>

#include "image/image.hpp"

namespace vgac::service {

using WallTime = std::chrono::sys_time<std::chrono::milliseconds>;

struct HistoryEntry {
  /// An ordinary new screen. Every other reason marks the last screen before an event.
  static constexpr std::string_view kChanged = "changed";

  /// Rises with each entry, whatever the wall clock does.
  uint64_t id = 0;
  WallTime time;
  std::string reason;
  size_t bytes = 0;
};

/// Past screens in a folder of bounded size. A file's name is all the index there is, so no crash can make
/// the two disagree. Its methods may be called from any thread, and throw Error.
class HistoryStore {
 public:
  HistoryStore(std::filesystem::path folder, size_t most_bytes);

  void add(const image::Image& picture, WallTime time, std::string_view reason);
  /// The oldest first. It never waits for the disk.
  [[nodiscard]] std::vector<HistoryEntry> entries() const;
  [[nodiscard]] std::optional<std::string> png(uint64_t id) const;

 private:
  [[nodiscard]] std::filesystem::path path_of(const HistoryEntry& entry) const;
  /// Returns the entries whose files are to be deleted, which is left until the lock is free again.
  std::vector<HistoryEntry> make_room(size_t bytes, size_t entries);
  void remove_files(const std::vector<HistoryEntry>& entries) const;

  std::filesystem::path folder_;
  size_t most_bytes_;
  mutable std::mutex mutex_;
  std::deque<HistoryEntry> entries_;
  uint64_t last_id_ = 0;
};

}  // namespace vgac::service
