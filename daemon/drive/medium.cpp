#include "daemon/drive/medium.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <boost/endian/conversion.hpp>

#include "libvgac/base/text.hpp"

namespace vgac::service {
namespace {

using namespace std::string_view_literals;

constexpr uint64_t kDiskBlock = 512;
constexpr uint64_t kCdBlock = 2048;
/// Linux's gadget refuses a CD of fewer blocks, and silently leaves out the rest of one that has more.
constexpr uint64_t kFewestCdBlocks = 300;
constexpr uint64_t kMostCdBlocks = 1'151'999;

/// A kind of file that holds an image, but is none.
struct Wrapper {
  std::string_view signature;
  const char* description;
  const char* cure;
  size_t place = 0;
};

constexpr const char* kConvert = "unpack it with 'qemu-img convert -O raw'";
constexpr std::array<Wrapper, 14> kWrappers = {{
    {"\x1f\x8b\x08"sv, "compressed with gzip", "unpack it with gunzip"},
    {"\xfd\x37zXZ\0"sv, "compressed with xz", "unpack it with unxz"},
    {"\x28\xb5\x2f\xfd"sv, "compressed with zstd", "unpack it with unzstd"},
    {"\x04\x22\x4d\x18"sv, "compressed with lz4", "unpack it with unlz4"},
    {"BZh"sv, "compressed with bzip2", "unpack it with bunzip2"},
    {"PK\x03\x04"sv, "a compressed ZIP archive", "unpack it with unzip"},
    {"7z\xbc\xaf\x27\x1c"sv, "a compressed 7-Zip archive", "unpack it with '7z x'"},
    {"Rar!\x1a\x07"sv, "a compressed RAR archive", "unpack it with unar"},
    {"QFI\xfb"sv, "in the format qcow2", kConvert},
    {"KDMV"sv, "in the format VMDK", kConvert},
    {"vhdxfile"sv, "in the format VHDX", kConvert},
    {"conectix"sv, "in the format VHD", kConvert},
    {"\x7f\x10\xda\xbe"sv, "in the format VDI", kConvert, 64},
    {"ustar"sv, "a tar archive", "unpack it with 'tar xf'", 257},
}};

[[noreturn]] void refuse(const std::string& why) { throw DriveError(DriveError::Kind::kUnusableImage, why); }

bool has_at(std::string_view head, size_t place, std::string_view bytes) {
  return head.size() > place && head.substr(place).starts_with(bytes);
}

/// ISO 9660 and UDF both name themselves in a CD's seventeenth block.
bool is_iso(std::string_view head) {
  return has_at(head, 16 * kCdBlock + 1, "CD001") || has_at(head, 16 * kCdBlock + 1, "BEA01");
}

/// The size that an ISO gives for itself in its primary volume descriptor, or 0 if it has none.
uint64_t declared_size(std::string_view head) {
  if (head.size() < 17 * kCdBlock || !has_at(head, 16 * kCdBlock, "\1CD001")) return 0;
  const auto* descriptor = reinterpret_cast<const unsigned char*>(&head[16 * kCdBlock]);
  const uint64_t blocks = boost::endian::load_little_u32(descriptor + 80);
  return blocks * boost::endian::load_little_u16(descriptor + 128);
}

bool has_boot_sector(std::string_view head) { return has_at(head, kDiskBlock - 2, "\x55\xaa"); }

/// Where a disk ends by its partition table, or 0 if it has none.
uint64_t partitioned_size(std::string_view head) {
  constexpr size_t kFirstEntry = 446;
  constexpr size_t kEntrySize = 16;
  if (!has_boot_sector(head)) return 0;
  const auto* bytes = reinterpret_cast<const unsigned char*>(head.data());
  // A GPT's header names the block of its own copy, which is the disk's last.
  if (has_at(head, kDiskBlock, "EFI PART") && head.size() >= 2 * kDiskBlock)
    return (boost::endian::load_little_u48(bytes + kDiskBlock + 32) + 1) * kDiskBlock;
  uint64_t blocks = 0;
  for (const unsigned char* entry = bytes + kFirstEntry; entry < bytes + kDiskBlock - 2;
       entry += kEntrySize) {
    // An entry begins with 0, or 0x80 if it boots.
    // Anything else is a floppy's boot code in the table's place.
    if ((entry[0] & 0x7f) != 0) return 0;
    const uint64_t first = boost::endian::load_little_u32(entry + 8);
    if (entry[4] != 0) blocks = std::max(blocks, first + boost::endian::load_little_u32(entry + 12));
  }
  return blocks * kDiskBlock;
}

/// What a server sends in place of a file that it lacks.
bool is_a_web_page(std::string_view head) {
  const std::string start = lower_case(trimmed(normalised_text(head.substr(0, kDiskBlock))));
  return start.starts_with("<!doctype") || start.starts_with("<html") || start.starts_with("<?xml");
}

/// Empty if there is none.
std::string obstacle_to(Medium medium, std::string_view head, uint64_t size) {
  const uint64_t block = medium == Medium::kCd ? kCdBlock : kDiskBlock;
  if (medium == Medium::kCd && size > kMostCdBlocks * kCdBlock)
    return fmt::format("as a CD the image would be cut short at 2.2 GiB; {}",
                       has_boot_sector(head) ? "insert it as a disk"
                                             : "it has no partition table either, so make a USB image of it");
  if (size % block != 0)
    return fmt::format(
        "the image's last {} bytes are no whole block, and would be cut off; check that its download is "
        "complete, and pad it with 'truncate -s %{} FILE'",
        size % block, block);
  if (medium == Medium::kCd && size < kFewestCdBlocks * kCdBlock)
    return "the image is too small for a CD; pad it with 'truncate -s 600K FILE'";
  return {};
}

/// Throws if the file that starts so only holds an image, as a compressed one does.
void require_unpacked(std::string_view head) {
  for (const Wrapper& wrapper : kWrappers) {
    if (has_at(head, wrapper.place, wrapper.signature))
      refuse(fmt::format("the image is {}; {} first", wrapper.description, wrapper.cure));
  }
  if (is_a_web_page(head)) refuse("the image is a web page; download the image itself first");
}

}  // namespace

Medium medium_for(std::string_view head, uint64_t size, std::optional<Medium> wish) {
  if (size == 0) refuse("the image is empty; download it again");
  require_unpacked(head);
  if (size < declared_size(head))
    refuse(fmt::format("the ISO has only {} of its {} bytes; download it again", size, declared_size(head)));
  // Most Linux ISOs have a partition table too, and boot from a disk just as well.
  const bool suits_a_cd =
      is_iso(head) && (!has_boot_sector(head) || obstacle_to(Medium::kCd, head, size).empty());
  const Medium medium = wish.value_or(suits_a_cd ? Medium::kCd : Medium::kDisk);
  if (const std::string obstacle = obstacle_to(medium, head, size); !obstacle.empty()) refuse(obstacle);
  return medium;
}

void require_fit_to_replace(std::string_view head, std::string_view stored_head) {
  const auto is_blank_or_text = [](char byte) { return byte == 0 || (byte >= '\t' && byte <= '~'); };
  if (!is_iso(head) && std::ranges::all_of(head, is_blank_or_text) &&
      (is_iso(stored_head) || has_boot_sector(stored_head)))
    refuse(
        "the image begins with nothing but zeros or text, so the stored one was kept; download it again, or "
        "remove that first");
}

void require_storable(std::string_view head, uint64_t size) {
  // Whatever will do as a CD will do as a disk too.
  medium_for(head, size, Medium::kDisk);
  if (const uint64_t whole = is_iso(head) ? 0 : partitioned_size(head); size < whole)
    refuse(fmt::format(
        "the disk has only {0} of the {1} bytes that its partition table names; download it again, or if it "
        "is meant to end early, pad it with 'truncate -s {1} FILE'",
        size, whole));
}

}  // namespace vgac::service
