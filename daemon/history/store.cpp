#include "daemon/history/store.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "image/png.hpp"
#include "libvgac/base/error.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"
#include "text/reading/approximate.hpp"

namespace vgac::service {

namespace {

namespace fs = std::filesystem;

/// Empty if the file is missing or damaged.
std::optional<std::string> whole_text_in(const fs::path& file, size_t bytes) {
  constexpr size_t kLongestText = 1 << 20;
  if (std::error_code error; !fs::is_regular_file(file, error) || fs::file_size(file, error) > kLongestText)
    return std::nullopt;
  const std::string stored = read_regular_file(file, kLongestText);
  const std::u32string characters = text::from_utf8(stored);
  const bool is_whole = text::to_utf8(characters) == stored && stored.size() == bytes &&
                        (stored.empty() || stored.back() == '\n') &&
                        std::ranges::all_of(characters, [](char32_t one) {
                          return one == '\n' || one == text::kUnread || text::is_printable(one);
                        });
  return is_whole ? std::optional(stored) : std::nullopt;
}

}  // namespace

HistoryStore::HistoryStore(fs::path folder, size_t most_bytes)
    : folder_(std::move(folder)), most_bytes_(most_bytes) {
  make_private_folder();
  std::error_code error;
  for (const auto& file : fs::directory_iterator(folder_, error)) {
    if (file.path().extension() == ".part") fs::remove(file.path(), error);
    const auto parts = split(file.path().stem().string(), "_");
    if (parts.size() < 3) continue;
    HistoryEntry entry{static_cast<uint64_t>(parse_integer(parts[0]).value_or(0)),
                       WallTime(std::chrono::milliseconds(parse_integer(parts[1]).value_or(0))),
                       printable(parts[2]), parts.size() > 3, file.file_size(error)};
    if (error || path_of(entry) != file.path()) continue;
    if (const uintmax_t size = fs::file_size(path_of(entry, ".txt"), error); !error) entry.text_bytes = size;
    entries_.push_back(entry);
  }
  // Version 0.3 replaced a draft under its id. After a crash two may have one, and the later stays.
  std::ranges::sort(entries_, {}, [](const HistoryEntry& entry) {
    return std::tuple(entry.id, entry.time, !entry.is_unfinished);
  });
  for (auto twin = entries_.begin();
       (twin = std::ranges::adjacent_find(entries_, {}, &HistoryEntry::id)) != entries_.end();) {
    remove_files({*twin});
    entries_.erase(twin);
  }
  if (!entries_.empty()) last_id_ = entries_.back().id;
  remove_files(make_room(0, 0));
}

void HistoryStore::make_private_folder() const {
  make_folder(folder_);
  std::error_code ignored;
  fs::permissions(folder_, fs::perms::owner_all, ignored);
}

fs::path HistoryStore::path_of(const HistoryEntry& entry, std::string_view extension) const {
  return folder_ / fmt::format("{:08}_{}_{}{}{}", entry.id, entry.time.time_since_epoch().count(),
                               entry.reason, entry.is_unfinished ? "_unfinished" : "", extension);
}

void HistoryStore::remove_files(const std::vector<HistoryEntry>& entries) const {
  std::error_code ignored;
  for (const HistoryEntry& entry : entries) {
    fs::remove(path_of(entry, ".txt"), ignored);
    fs::remove(path_of(entry), ignored);
  }
}

std::vector<HistoryEntry> HistoryStore::make_room(size_t bytes, size_t entries) {
  std::vector<HistoryEntry> dropped;
  constexpr size_t kMostEntries = 2000;
  const auto is_ordinary = [](const HistoryEntry& entry) { return entry.reason == HistoryEntry::kChanged; };
  const auto size_of = [](const HistoryEntry& entry) { return entry.bytes + entry.text_bytes; };
  size_t ordinary_bytes = 0;
  size_t ordinary = 0;
  for (const HistoryEntry& entry : entries_) {
    bytes += size_of(entry);
    ordinary_bytes += is_ordinary(entry) ? size_of(entry) : 0;
    ordinary += is_ordinary(entry) ? 1 : 0;
  }
  while (!entries_.empty() && (bytes > most_bytes_ || entries_.size() + entries > kMostEntries)) {
    // A log that scrolls all night must not push out the panic before it, so events keep half of the room.
    const bool ordinary_goes =
        2 * ordinary_bytes >= bytes - std::min(bytes, most_bytes_ / 4) || 2 * ordinary > kMostEntries;
    const auto oldest =
        ordinary > 0 && ordinary_goes ? std::ranges::find_if(entries_, is_ordinary) : entries_.begin();
    bytes -= size_of(*oldest);
    ordinary_bytes -= is_ordinary(*oldest) ? size_of(*oldest) : 0;
    ordinary -= is_ordinary(*oldest) ? 1 : 0;
    dropped.push_back(*oldest);
    entries_.erase(oldest);
  }
  return dropped;
}

uint64_t HistoryStore::add(HistoryEntry entry, const image::Image& picture, const std::string& text) {
  const std::string file = image::encode_png(picture);
  entry.bytes = file.size();
  entry.text_bytes = text.size();
  if (file.size() + text.size() > most_bytes_)
    throw Error("a screen is larger than the whole history; raise history-size");
  std::error_code error;
  const bool is_folder_gone = !fs::exists(folder_, error) && !error;
  if (is_folder_gone) make_private_folder();
  std::unique_lock lock(mutex_);
  if (is_folder_gone) {
    spdlog::warn("the folder {} was deleted, and with it {} past screens; it is made anew", folder_.string(),
                 entries_.size());
    entries_.clear();
  }
  const uint64_t replaced = std::exchange(entry.id, ++last_id_);
  lock.unlock();
  // Written before anything is dropped for it, so that a full disk costs no old screen.
  replace_file(path_of(entry), file,
               entry.reason == HistoryEntry::kChanged ? Durability::kCached : Durability::kOnDisk);
  try {
    replace_file(path_of(entry, ".txt"), text, Durability::kCached);
  } catch (const Error&) {
    // It can be read from the picture again.
    entry.text_bytes = 0;
  }
  lock.lock();
  std::vector<HistoryEntry> dropped;
  if (const auto older = std::ranges::find(entries_, replaced, &HistoryEntry::id); older != entries_.end()) {
    dropped.push_back(*older);
    entries_.erase(older);
  }
  std::ranges::copy(make_room(file.size() + text.size(), 1), std::back_inserter(dropped));
  entries_.push_back(entry);
  constexpr size_t kMostDrafts = 8;
  drafts_.push_back({entry.id, file, text});
  if (drafts_.size() > kMostDrafts) drafts_.pop_front();
  for (Draft& draft : drafts_) draft.is_replaced |= draft.id == replaced;
  lock.unlock();
  remove_files(dropped);
  return entry.id;
}

uint64_t HistoryStore::newest_id() const {
  const std::scoped_lock lock(mutex_);
  return entries_.empty() ? 0 : entries_.back().id;
}

std::vector<HistoryEntry> HistoryStore::entries() const {
  const std::scoped_lock lock(mutex_);
  return {entries_.begin(), entries_.end()};
}

std::optional<HistoryEntry> HistoryStore::find_on_disk(uint64_t id) {
  std::unique_lock lock(mutex_);
  const auto listed = std::ranges::find(entries_, id, &HistoryEntry::id);
  if (listed == entries_.end()) return std::nullopt;
  HistoryEntry entry = *listed;
  lock.unlock();
  std::error_code error;
  const fs::file_status status = fs::status(path_of(entry), error);
  if (fs::is_regular_file(status)) return entry;
  if (status.type() != fs::file_type::not_found)
    throw Error(fmt::format("the past screen {} is no readable file; delete it", path_of(entry).string()));
  lock.lock();
  std::erase_if(entries_, [&](const HistoryEntry& one) { return one.id == id; });
  return std::nullopt;
}

std::optional<HistoryStore::Draft> HistoryStore::replaced_draft(uint64_t id) const {
  const std::scoped_lock lock(mutex_);
  const auto draft = std::ranges::find(drafts_, id, &Draft::id);
  return draft != drafts_.end() && draft->is_replaced ? std::optional(*draft) : std::nullopt;
}

std::optional<image::Image> HistoryStore::picture(uint64_t id) try {
  const auto entry = find_on_disk(id);
  return entry ? std::optional(image::read_png(path_of(*entry))) : std::nullopt;
} catch (const InputError&) {
  throw Error(fmt::format("the picture of past screen {} in {} is damaged; the others are not affected", id,
                          folder_.string()));
}

std::optional<std::string> HistoryStore::png(uint64_t id) try {
  // Decoding it shows whether it is whole.
  if (const auto decoded = picture(id)) return image::encode_png(*decoded);
  const std::optional<Draft> draft = replaced_draft(id);
  return draft ? std::optional(draft->png) : std::nullopt;
} catch (const Error&) {
  // It may have been replaced while it was read.
  if (const std::optional<Draft> draft = replaced_draft(id)) return draft->png;
  throw;
}

std::optional<std::string> HistoryStore::text(uint64_t id, const ReadText& read, uint64_t edition) {
  const auto entry = find_on_disk(id);
  if (const std::optional<Draft> draft = replaced_draft(id); draft || !entry)
    return draft ? std::optional(draft->text) : std::nullopt;
  const fs::path file = path_of(*entry, ".txt");
  std::optional<std::string> stored = whole_text_in(file, entry->text_bytes);
  if (stored &&
      (entry->read_with == edition || (!stored->empty() && stored->find("\ufffd") == std::string::npos)))
    return stored;
  const auto decoded = picture(id);
  if (!decoded) return std::nullopt;
  std::string fresh = read(*decoded);
  // Only the live screen gets approximate text.
  for (const std::string& line : split(stored.value_or(""), "\n"))
    fresh += line.starts_with(text::ApproximateText::kMark) ? line + "\n" : "";
  try {
    if (fresh != stored) replace_file(file, fresh, Durability::kCached);
  } catch (const Error&) {
    return fresh;
  }
  const std::scoped_lock lock(mutex_);
  if (const auto listed = std::ranges::find(entries_, id, &HistoryEntry::id); listed != entries_.end()) {
    listed->text_bytes = fresh.size();
    listed->read_with = edition;
  }
  return fresh;
}

}  // namespace vgac::service
