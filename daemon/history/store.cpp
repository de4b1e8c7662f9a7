#include "daemon/history/store.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "image/png.hpp"
#include "libvgac/base/error.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::service {

namespace fs = std::filesystem;

HistoryStore::HistoryStore(fs::path folder, size_t most_bytes)
    : folder_(std::move(folder)), most_bytes_(most_bytes) {
  make_folder(folder_);
  std::error_code error;
  fs::permissions(folder_, fs::perms::owner_all, error);
  for (const auto& file : fs::directory_iterator(folder_, error)) {
    if (file.path().extension() == ".part") fs::remove(file.path(), error);
    const auto parts = split(file.path().stem().string(), "_");
    if (parts.size() != 3) continue;
    const HistoryEntry entry{static_cast<uint64_t>(parse_integer(parts[0]).value_or(0)),
                             WallTime(std::chrono::milliseconds(parse_integer(parts[1]).value_or(0))),
                             printable(parts[2]), file.file_size(error)};
    if (!error && path_of(entry) == file.path()) entries_.push_back(entry);
  }
  std::ranges::sort(entries_, {}, &HistoryEntry::id);
  if (!entries_.empty()) last_id_ = entries_.back().id;
  remove_files(make_room(0, 0));
}

fs::path HistoryStore::path_of(const HistoryEntry& entry) const {
  return folder_ /
         fmt::format("{:08}_{}_{}.png", entry.id, entry.time.time_since_epoch().count(), entry.reason);
}

void HistoryStore::remove_files(const std::vector<HistoryEntry>& entries) const {
  std::error_code ignored;
  for (const HistoryEntry& entry : entries) fs::remove(path_of(entry), ignored);
}

std::vector<HistoryEntry> HistoryStore::make_room(size_t bytes, size_t entries) {
  std::vector<HistoryEntry> dropped;
  constexpr size_t kMostEntries = 2000;
  const auto is_ordinary = [](const HistoryEntry& entry) { return entry.reason == HistoryEntry::kChanged; };
  size_t ordinary_bytes = 0;
  size_t ordinary = 0;
  for (const HistoryEntry& entry : entries_) {
    bytes += entry.bytes;
    ordinary_bytes += is_ordinary(entry) ? entry.bytes : 0;
    ordinary += is_ordinary(entry) ? 1 : 0;
  }
  while (!entries_.empty() && (bytes > most_bytes_ || entries_.size() + entries > kMostEntries)) {
    // A log that scrolls all night must not push out the panic before it, so events keep half of the room.
    const bool ordinary_goes =
        2 * ordinary_bytes >= bytes - std::min(bytes, most_bytes_ / 4) || 2 * ordinary > kMostEntries;
    const auto oldest =
        ordinary > 0 && ordinary_goes ? std::ranges::find_if(entries_, is_ordinary) : entries_.begin();
    bytes -= oldest->bytes;
    ordinary_bytes -= is_ordinary(*oldest) ? oldest->bytes : 0;
    ordinary -= is_ordinary(*oldest) ? 1 : 0;
    dropped.push_back(*oldest);
    entries_.erase(oldest);
  }
  return dropped;
}

void HistoryStore::add(const image::Image& picture, WallTime time, std::string_view reason) {
  const std::string file = image::encode_png(picture);
  if (file.size() > most_bytes_) throw Error("a screen is larger than the whole history; raise history-size");
  std::unique_lock lock(mutex_);
  const HistoryEntry entry{++last_id_, time, std::string(reason), file.size()};
  lock.unlock();
  // Written before anything is dropped for it, so that a full disk costs no old screen.
  replace_file(path_of(entry), file,
               reason == HistoryEntry::kChanged ? Durability::kCached : Durability::kOnDisk);
  lock.lock();
  const std::vector<HistoryEntry> dropped = make_room(file.size(), 1);
  entries_.push_back(entry);
  lock.unlock();
  remove_files(dropped);
}

std::vector<HistoryEntry> HistoryStore::entries() const {
  const std::scoped_lock lock(mutex_);
  return {entries_.begin(), entries_.end()};
}

std::optional<std::string> HistoryStore::png(uint64_t id) const {
  const std::vector<HistoryEntry> all = entries();
  const auto entry = std::ranges::find(all, id, &HistoryEntry::id);
  if (entry == all.end()) return std::nullopt;
  return read_regular_file(path_of(*entry), entry->bytes);
}

}  // namespace vgac::service
