#include <fmt/chrono.h>
#include <fmt/core.h>
#include <unistd.h>

#include "cli/commands.hpp"
#include "host/paths.hpp"
#include "host/tesseract.hpp"
#include "host/wall_time.hpp"
#include "image/frames.hpp"
#include "image/png.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"
#include "text/font_files.hpp"
#include "text/reader.hpp"

namespace vgac::cli {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

void warn(const std::string& text) { fmt::print(stderr, "vgactl: {}\n", text); }

std::vector<fs::path> font_folders(const std::string& given) {
  return given.empty() ? host::font_folders() : std::vector<fs::path>{given};
}

std::string text_of_file(const std::string& file, const std::string& font_folder) {
  const Frame frame = image::to_frame(image::read_png(file));
  const auto fonts = std::make_shared<text::FontLibrary>(text::load_library(font_folders(font_folder), warn));
  const text::Screen screen = text::Reader(fonts).read(frame);
  try {
    fonts->add(text::name_glyphs(text::Specimen(frame, screen), *fonts, host::run_tesseract));
  } catch (const Error& failure) {
    warn(failure.what());
  }
  return text::Reader(fonts).read(frame).text();
}

void print_line(const Context& context, const json& line) {
  const long milliseconds = line.value("unix_ms", 0L);
  if (context.json) {
    fmt::print("{}\n", line.dump());
  } else {
    fmt::print("{:%F %T}.{:03} {}\n", fmt::localtime(milliseconds / 1000), milliseconds % 1000,
               line.value("gap", false) ? "-- some lines may have been missed here --"
                                        : terminal_text(line.value("text", "")));
  }
}

}  // namespace

std::string terminal_text(const std::string& text) {
  std::u32string characters = text::from_utf8(text);
  std::ranges::replace_if(
      characters, [](char32_t one) { return one != '\n' && !text::is_printable(one); }, text::kUnread);
  return text::to_utf8(characters);
}

std::string read_input(const std::string& file, size_t limit) {
  if (file != "-") return read_file(file, limit);
  // Not as /dev/stdin, which cannot be opened if it is a socket, or another user's pipe.
  std::string content;
  if (!read_up_to(Descriptor(dup(STDIN_FILENO)), limit, content))
    throw Error("cannot read standard input: " + system_reason(errno));
  if (content.size() > limit)
    throw UsageError(fmt::format("standard input has more than {} bytes; send it in parts", limit));
  return content;
}

std::string since_parameter(const std::string& since) try {
  // Worked out here, since the daemon's host may be in another time zone.
  return "since=" +
         (since.empty() ? "@0" : escaped(host::iso_time(host::parse_time(since, host::wall_now()))));
} catch (const InputError& failure) {
  throw UsageError(failure.what());
}

void show_text(const Context& context, const std::string& file, const std::string& past_screen,
               const std::string& font_folder) {
  std::string text;
  if (!file.empty()) {
    text = text_of_file(file, font_folder);
  } else {
    Client client = Client::require(context);
    text = terminal_text(client.request(
        "GET", past_screen.empty() ? "/api/screen.txt"
                                   : "/api/history/screen.txt?id=" + history_id(client, past_screen)));
  }
  fmt::print("{}", context.json ? json{{"text", text}}.dump() + "\n" : text);
  if (text.empty() && !context.json) warn("the screen shows no text");
}

void wait_for(const Context& context, const std::map<std::string, std::string>& conditions) {
  std::string target = "/api/wait?";
  for (const auto& [name, value] : conditions) target += name + "=" + escaped(value) + "&";
  if (conditions.size() == conditions.count("timeout"))
    throw UsageError("there is nothing to wait for; give --text, --fail, --still, --signal or --no-signal");
  const json result = Client::require(context).patient().call("GET", target);
  const std::string line = terminal_text(result.value("line", ""));
  if (context.json) fmt::print("{}\n", result.dump());
  if (result["outcome"] == "timeout")
    throw TimedOut(fmt::format("it did not happen within {} s; see 'vgactl text'", conditions.at("timeout")));
  if (result["outcome"] == "failed") throw Error("the screen shows: " + line);
  if (!context.json)
    fmt::print("{}\n", conditions.contains("text")      ? line
                       : conditions.contains("still")   ? "The screen is still."
                       : conditions.at("signal") == "1" ? "There is a picture."
                                                        : "There is no signal.");
}

void show_log(const Context& context, const std::string& since, bool follow) {
  const std::string query = since_parameter(since);
  Client client = Client::require(context);
  if (!follow) {
    const json lines = client.call("GET", "/api/log?" + query)["lines"];
    for (const json& line : lines) print_line(context, line);
    if (lines.empty() && !context.json) warn("the log has no such lines");
    return;
  }
  std::string unread;
  client.request("GET", "/api/events?" + query, {}, [&](std::string_view part) {
    constexpr std::string_view kLineEvent = "event: line\ndata: ";
    unread += part;
    size_t begin = 0;
    for (size_t end = 0; (end = unread.find("\n\n", begin)) != std::string::npos; begin = end + 2) {
      const std::string_view event = std::string_view(unread).substr(begin, end - begin);
      if (event.starts_with(kLineEvent)) print_line(context, json::parse(event.substr(kLineEvent.size())));
    }
    unread.erase(0, begin);
    (void)std::fflush(stdout);
  });
  throw Error("the daemon has stopped");
}

void learn_font(const Context& context, const std::string& picture, const std::string& true_text,
                const std::string& font_folder) {
  constexpr size_t kLongestText = 1 << 20;
  const std::u32string characters = text::from_utf8(normalised_text(read_input(true_text, kLongestText)));
  const Frame frame = image::to_frame(image::read_png(picture));
  const std::vector<fs::path> folders = font_folders(font_folder);
  const text::Screen screen =
      text::Reader(std::make_shared<text::FontLibrary>(text::load_library(folders, warn))).read(frame);
  if (screen.cells.empty())
    throw Error(
        fmt::format("no grid of characters was found in {}; use a screen with several lines, as 'vgactl "
                    "snapshot --settled' saves it",
                    picture));
  const text::GlyphSize size = screen.grid.glyph;
  text::Font font = text::Specimen(frame, screen)
                        .font_for(characters, fmt::format("taught-{}x{}", size.width, size.height));
  const size_t taught = font.glyphs.size();
  const fs::path file = folders.back() / (font.name + ".psf");
  for (const text::Font& earlier : fs::exists(file) ? text::load_fonts(file) : std::vector<text::Font>()) {
    std::ranges::copy_if(earlier.glyphs, std::back_inserter(font.glyphs), [&](const text::Glyph& glyph) {
      return font.glyphs.size() < text::Font::kMostGlyphs &&
             std::ranges::count(font.glyphs, glyph.bitmap, &text::Glyph::bitmap) == 0;
    });
  }
  make_folder(folders.back());
  replace_file(file, text::encode_psf(font));
  fmt::print("Learnt {} glyphs of {}x{}. {} now has {}.\n", taught, size.width, size.height, file.string(),
             font.glyphs.size());
  if (folders.back() != host::kFontFolder)
    fmt::print("The service reads its fonts from {}, or from its font-dir.\n", host::kFontFolder);
  if (auto client = Client::find(context)) client->call("POST", "/api/fonts/reload");
}

}  // namespace vgac::cli
