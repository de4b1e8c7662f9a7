#include "libvgac/board/firmware.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "libvgac/base/text.hpp"

namespace vgac {
namespace {

constexpr size_t kVectorBytes = 32;

class HexReader {
 public:
  std::vector<uint8_t> read(std::string_view text) {
    while (!text.empty()) {
      const size_t end = std::min(text.find('\n'), text.size());
      ++line_number_;
      if (const auto line = trimmed(text.substr(0, end)); !line.empty()) apply(decode(line));
      text.remove_prefix(std::min(end + 1, text.size()));
    }
    if (!ended_) reject("the end record is missing, so the file is cut short");
    if (written_.size() < kVectorBytes ||
        std::count(written_.begin(), written_.begin() + kVectorBytes, false) > 0) {
      throw InputError("the image has no vector table at address 0; link the firmware for address 0");
    }
    return std::move(image_);
  }

 private:
  [[noreturn]] void reject(const std::string& cause) const {
    throw InputError(
        fmt::format("Intel HEX line {}: {}; build or fetch the file again", line_number_, cause));
  }

  [[nodiscard]] std::vector<uint8_t> decode(std::string_view line) const {
    if (line[0] != ':' || line.size() < 11 || line.size() % 2 == 0 ||
        line.find_first_not_of("0123456789abcdefABCDEF", 1) != std::string_view::npos) {
      reject("it is not a colon and pairs of hexadecimal digits");
    }
    std::vector<uint8_t> record;
    for (size_t at = 1; at < line.size(); at += 2)
      record.push_back(static_cast<uint8_t>(parse_integer(line.substr(at, 2), 16).value_or(0)));
    if (record.size() != record[0] + 5U) reject("its length is not the one it states");
    if (std::accumulate(record.begin(), record.end(), 0) % 256 != 0) reject("its checksum is wrong");
    return record;
  }

  void apply(const std::vector<uint8_t>& record) {
    if (ended_) reject("it comes after the end record");
    const auto data = std::span(record).subspan(4, record[0]);
    const uint8_t type = record[3];
    if (type == 0) {
      store(base_ + (record[1] << 8 | record[2]), data);
    } else if (type == 1) {
      ended_ = true;
    } else if ((type == 2 || type == 4) && data.size() == 2) {
      base_ = static_cast<uint64_t>(data[0] << 8 | data[1]) << (type == 2 ? 4 : 16);
    } else if (type != 3 && type != 5) {  // A start address means nothing to the boot loader.
      reject(fmt::format("record type {} is unknown", type));
    }
  }

  void store(uint64_t address, std::span<const uint8_t> data) {
    if (address + data.size() > FirmwareImage::kLargestImage)
      reject(fmt::format("address {:#x} is past the 128 KiB flash area", address));
    image_.resize(std::max<size_t>(image_.size(), address + data.size()), 0xff);
    written_.resize(image_.size());
    for (const uint8_t byte : data) {
      if (written_[address] && image_[address] != byte)
        reject(fmt::format("it gives address {:#x} a second value", address));
      written_[address] = true;
      image_[address++] = byte;
    }
  }

  std::vector<uint8_t> image_;
  std::vector<bool> written_;
  uint64_t base_ = 0;
  int line_number_ = 0;
  bool ended_ = false;
};

}  // namespace

FirmwareImage FirmwareImage::parse(std::string_view file) {
  const std::string text = normalised_text(file);
  // An ARM vector is an instruction whose last byte is 0xE5 or 0xEA, so no raw image begins as text.
  const std::string_view start = trimmed(text).substr(0, 8);
  if (start.starts_with(':') && printable(start) == start) return FirmwareImage(HexReader().read(text));
  if (file.starts_with("\177ELF")) throw InputError("this is an ELF file; convert it with 'objcopy -O ihex'");
  return FirmwareImage({file.begin(), file.end()});
}

FirmwareImage::FirmwareImage(std::vector<uint8_t> bytes) : bytes_(std::move(bytes)) {
  if (bytes_.size() < kVectorBytes || bytes_.size() > kLargestImage) {
    throw InputError(
        fmt::format("the image has {} bytes, but must have {} to {}; check that it is the board's firmware",
                    bytes_.size(), kVectorBytes, kLargestImage));
  }
  std::array<uint32_t, kVectorBytes / 4> vectors{};
  for (size_t i = 0; i < kVectorBytes; ++i) vectors[i / 4] |= static_cast<uint32_t>(bytes_[i]) << (i % 4 * 8);
  if (vectors[0] == 0)
    throw InputError("the image has an empty reset vector; check that it is the board's firmware");
  if (const uint32_t sum = std::accumulate(vectors.begin(), vectors.end(), 0U); sum != 0) {
    throw InputError(
        fmt::format("the vector checksum is wrong, so the board would never start again; set the word at "
                    "0x14 to {:#010x}",
                    vectors[5] - sum));
  }
}

void flash_firmware(Link& link, const FirmwareImage& image, const FlashProgress& progress) {
  const auto bytes = image.bytes();
  link.insist([](Board& board) { board.erase_flash(); });
  for (size_t written = 0; written < bytes.size(); written += Board::kFlashBlock) {
    // The LPC2148 programs whole blocks. A write appends, so one that may have happened cannot be repeated.
    std::array<uint8_t, Board::kFlashBlock> block{};
    block.fill(0xff);
    const auto part = bytes.subspan(written, std::min(block.size(), bytes.size() - written));
    std::ranges::copy(part, block.begin());
    if (!link.try_once([&](Board& board) { board.write_flash(block); })) {
      throw Error(fmt::format(
          "the write at byte {} was not acknowledged; the board keeps its old firmware, so try again",
          written));
    }
    progress(written + part.size(), bytes.size());
  }
  try {
    link.board().reboot_into_flash();
  } catch (const usb::Disconnected&) {
    return;  // It may leave the bus before its status is out.
  } catch (const usb::TransportError& failure) {
    throw Error(fmt::format(
        "the image is written, but the reboot was not acknowledged ({}); replug the board", failure.what()));
  }
}

}  // namespace vgac
