#include "cli/loop/pager.hpp"

#include <fmt/format.h>
#include <openssl/sha.h>
#include <re2/re2.h>
#include <zlib.h>

#include "libvgac/base/error.hpp"
#include "libvgac/base/text.hpp"
#include "net/base64.hpp"

namespace vgac::cli {
namespace {

// Each character takes time to type, which is why this is so terse.
constexpr std::string_view kLine =
    // Many shells keep a line that begins with a space out of their history.
    " sh -c '"
    // Without these the result would be lost, so the command does not run.
    "type gzip base64 sha1sum||exit;"
    // What passes the limit is still read, or the command would die half way.
    "h(){{ head -c{most};cat>/dev/null;}};"
    // The result is the output, a NUL, the errors, a comma and the status.
    "o=$({{ e=$({{ sh -c \"$1\" 2>&1 >&3 3>&-;echo ,$?;}}|h);printf \"\\0%s\" \"$e\";}} 3>&1 </dev/null"
    "|h|gzip|base64|tr -d \\\\n);"
    "r={range};while clear;[ $r ];do p=$(echo $o|cut -c$r):{tag}:$r:${{#o}};echo $p:$(echo $p|sha1sum);read "
    "r;done"
    // This word becomes $0. FreeBSD's shell would take a dash here for the end of its options, and then
    // would not run the command.
    "' sh '{command}'";

const unsigned char* bytes_of(const std::string& text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}

std::string sum_of(const std::string& text) {
  std::array<unsigned char, SHA_DIGEST_LENGTH> sum{};
  SHA1(bytes_of(text), text.size(), sum.data());
  return fmt::format("{:02x}", fmt::join(sum, ""));
}

/// No more than `limit` bytes of it.
std::string gunzip(std::string packed, size_t limit) {
  constexpr int kWithGzipHeader = 16;
  std::string plain(limit, 0);
  z_stream stream{.next_in = reinterpret_cast<Bytef*>(packed.data()),
                  .avail_in = static_cast<uInt>(packed.size()),
                  .next_out = reinterpret_cast<Bytef*>(plain.data()),
                  .avail_out = static_cast<uInt>(plain.size())};
  inflateInit2(&stream, kWithGzipHeader + MAX_WBITS);
  const bool is_whole = inflate(&stream, Z_FINISH) == Z_STREAM_END;
  inflateEnd(&stream);
  if (!is_whole && stream.avail_out > 0)
    throw Error(
        "the command has run, but the PC has not packed its output rightly; check its gzip and base64");
  plain.resize(stream.total_out);
  return plain;
}

/// Without its spaces, so that it does not matter where the console wraps its lines.
std::string ink_of(const Look& look) {
  std::string ink;
  for (const char32_t cell : look.cells) {
    if (cell != ' ') ink += cell < 0x80 ? static_cast<char>(cell) : '?';
  }
  return ink;
}

}  // namespace

size_t Pager::most_bytes() const { return limit_ + sizeof("0,255"); }

size_t Pager::page_size_for(const Look& look) {
  constexpr size_t kLongestEnding = 80;
  // The last row is the cursor's.
  return std::max(look.cells.size(), look.columns + 2 * kLongestEnding) - look.columns - kLongestEnding;
}

std::string Pager::range(size_t begin, size_t size) { return fmt::format("{}-{}", begin + 1, begin + size); }

std::string Pager::line_for(const std::string& command, size_t first_page_size) const {
  std::string quoted;
  for (const char letter : command) quoted += letter == '\'' ? R"('\'')" : std::string(1, letter);
  return fmt::format(kLine, fmt::arg("most", most_bytes()), fmt::arg("range", range(0, first_page_size)),
                     fmt::arg("tag", tag_), fmt::arg("command", quoted));
}

bool Pager::is_on(const Look& look) const { return ink_of(look).find(":" + tag_ + ":") != std::string::npos; }

bool Pager::shows_a_page(const Look& look) const {
  return RE2::PartialMatch(ink_of(look), ":" + tag_ + ":\\d");
}

std::optional<Pager::Page> Pager::read(const Look& look, size_t begin, size_t size) const {
  const std::string ink = ink_of(look);
  const std::string label = fmt::format(":{}:{}:", tag_, range(begin, size));
  const size_t end = ink.rfind(label);
  Page page;
  std::string sum;
  if (end == std::string::npos ||
      !RE2::PartialMatch(ink.substr(end + label.size()), R"(^(\d{1,9}):(\w{40}))", &page.total, &sum))
    return std::nullopt;
  const size_t length = std::min(size, page.total - std::min(begin, page.total));
  if (length == 0 || length > end) return std::nullopt;
  page.characters = ink.substr(end - length, length);
  if (sum_of(fmt::format("{}{}{}\n", page.characters, label, page.total)) != sum) return std::nullopt;
  return page;
}

CommandResult Pager::unpack(const std::string& characters) const {
  const std::string result = gunzip(net::from_base64(characters), most_bytes());
  if (result.size() == most_bytes()) return {.output = result.substr(0, limit_)};
  const size_t nul = result.rfind('\0');
  const size_t comma = result.rfind(',');
  const std::optional<long> status = parse_integer(result.substr(comma + 1));
  if (nul == std::string::npos || comma == std::string::npos || comma < nul || !status)
    throw Error("the command has run, but the PC's shell has not kept its status; is that a POSIX shell?");
  if (nul > limit_) return {.output = result.substr(0, limit_)};
  return {result.substr(0, nul), result.substr(nul + 1, comma - nul - 1), static_cast<int>(*status)};
}

}  // namespace vgac::cli
