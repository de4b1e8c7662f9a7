#include <fmt/chrono.h>
#include <fmt/format.h>
#include <unistd.h>

#include "cli/commands.hpp"
#include "host/paths.hpp"
#include "host/screen_document.hpp"
#include "host/tesseract.hpp"
#include "host/wall_time.hpp"
#include "image/frames.hpp"
#include "image/png.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"
#include "text/fonts/font_files.hpp"
#include "text/reading/reader.hpp"
#include "text/reading/specimen.hpp"
#include "text/wrapping.hpp"

namespace vgac::cli {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

void warn(const std::string& text) { fmt::print(stderr, "vgactl: {}\n", text); }

std::vector<fs::path> font_folders(const std::string& given) {
  return given.empty() ? host::font_folders() : std::vector<fs::path>{given};
}

json document_of_file(const TextWanted& wanted) {
  const Frame frame = image::to_frame(image::read_png(wanted.file));
  text::Reader reader(
      std::make_shared<text::FontLibrary>(text::load_library(font_folders(wanted.font_folder), warn)));
  const text::Screen& screen = reader.read(frame);
  text::ApproximateText approximate;
  try {
    if (text::has_unread_ink(frame, screen))
      approximate = text::read_approximately(frame, screen, host::run_tesseract);
  } catch (const Error& failure) {
    warn(failure.what());
  }
  json document = host::screen_document(screen, text::find_marks(screen), screen.cursor, approximate);
  document["font"] = reader.font_name();
  document["cells"] = host::cells_document(screen);
  return document;
}

json document_of_daemon(const Context& context, const TextWanted& wanted) {
  Client client = Client::require(context);
  if (!wanted.past_screen.empty()) {
    const std::string text =
        client.request("GET", "/api/history/screen.txt?id=" + history_id(client, wanted.past_screen));
    return {{"text", text}, {"whole_text", text}};
  }
  if (wanted.settled) {
    const json waited = Client::require(context).patient().call("GET", "/api/wait?settled=1&timeout=120");
    if (waited["outcome"] == "timeout")
      throw TimedOut("the picture did not settle within 120 s. " +
                     terminal_text(waited.value("instead", "")));
  }
  json document = client.call("GET", "/api/screen.json?cells=1");
  // That route says why there is no picture, or no text.
  if (!document.value("live", false) || document.value("failed", false))
    document["whole_text"] = client.request("GET", "/api/screen.txt");
  return document;
}

/// With ANSI's sequences for 24-bit colours. What is unsure is underlined.
std::string coloured_text(const json& document, bool joins) {
  std::string all;
  size_t used = 0;
  for (const json& row : document.value("cells", json::array())) {
    std::string plain;
    for (const json& run : row) {
      const auto channels = [&](const char* name) {
        const uint32_t colour = colour_in(run, name);
        return fmt::format("{};{};{}", colour >> 16 & 255, colour >> 8 & 255, colour & 255);
      };
      plain += run.value("text", "");
      all += fmt::format("\033[0;{}38;2;{};48;2;{}m{}", run.value("sure", true) ? "" : "4;", channels("ink"),
                         channels("paper"), terminal_text(run.value("text", "")));
    }
    const std::u32string line = text::from_utf8(plain);
    const bool runs_over = joins && !line.empty() && line.back() != ' ' && !text::is_drawing(line.back());
    all += runs_over ? "\033[0m" : "\033[0m\n";
    if (!trimmed(plain).empty()) used = all.size();
  }
  all.resize(used);
  for (const json& line : document.value("approximate", json::array()))
    all += fmt::format("{}{}\n", text::ApproximateText::kMark, terminal_text(line.value("text", "")));
  return all;
}

std::string highlighted_entry(const json& document) {
  std::vector<std::string> entries;
  for (const json& one : document.value("highlights", json::array()))
    entries.push_back(terminal_text(one.value("text", "")));
  if (entries.empty())
    throw Error("no entry is highlighted, or none that can be told; see 'vgactl text --color'");
  if (entries.size() > 1)
    throw Error(fmt::format("several entries may be the highlighted one: '{}'; see 'vgactl text --color'",
                            fmt::join(entries, "', '")));
  if (!document["highlight"].value("sure", false)) warn("this is not sure yet; --settled waits until it is");
  return entries[0] + "\n";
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

/// It asks for a page at a time, so that it needs little memory, and a pager may take as long as it likes.
void print_log(const Context& context, Client& client, const std::string& since, const std::string& query) {
  constexpr const char* kRoute = "/api/log?first=2000&";
  json page = client.call("GET", kRoute + query);
  if (page["lines"].empty() && !context.json) warn("the log has no such lines");
  for (const json run = page["run"]; page["run"] == run;) {
    for (const json& line : page["lines"]) print_line(context, line);
    const json next = page["next"];
    if (next.is_null()) return;
    page = client.call("GET", fmt::format("{}{}&after={}&before={}", kRoute, since, next["after"].dump(),
                                          next["before"].dump()));
  }
  throw Error("the daemon has restarted, so the rest of the log is not printed; try again");
}

}  // namespace

uint32_t colour_in(const json& object, const char* name) {
  return static_cast<uint32_t>(std::stoul(object.value(name, "#0").substr(1), nullptr, 16));
}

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

void show_text(const Context& context, const TextWanted& wanted) {
  json document = wanted.file.empty() ? document_of_daemon(context, wanted) : document_of_file(wanted);
  std::string text = terminal_text(document.value("whole_text", ""));
  if (wanted.joined) {
    const int columns = document.value("grid", json()).is_object() ? document["grid"].value("columns", 0) : 0;
    text = text::with_wraps_joined(text, columns);
    document["text"] = text::with_wraps_joined(document.value("text", ""), columns);
  }
  if (context.json) return fmt::print("{}\n", document.dump());
  if (wanted.only_highlight) return fmt::print("{}", highlighted_entry(document));
  fmt::print("{}", wanted.in_colour ? coloured_text(document, wanted.joined) : text);
  if (document.value("scaled", false)) {
    warn(
        "this picture seems to have been scaled, so it cannot be read exactly; use it at its own size, as "
        "'vgactl snapshot' saves it");
  } else if (!document.value("approximate", json::array()).empty()) {
    warn("lines that begin with ≈ are in no bitmap font, and may have wrong characters");
  } else if (text.empty()) {
    warn("the screen shows no text");
  } else if (text.find("\ufffd") != std::string::npos) {
    warn("each \ufffd stands for a character that could not be read");
  } else if (!document.value("sure", true)) {
    warn("the picture is not finished, so some of this is a guess; --settled waits until it is");
  }
}

void wait_for(const Context& context, const std::map<std::string, std::string>& conditions) {
  std::string target = "/api/wait?";
  for (const auto& [name, value] : conditions) target += name + "=" + escaped(value) + "&";
  const bool has_a_pattern = conditions.contains("text") || conditions.contains("highlight");
  if (!has_a_pattern && !conditions.contains("fail") &&
      (conditions.contains("new") || conditions.contains("approximate")))
    throw UsageError("--new and --approximate say which text counts; give --text too");
  if (conditions.size() == conditions.count("timeout"))
    throw UsageError(
        "there is nothing to wait for; give --text, --fail, --highlight, --still, --settled, --signal or "
        "--no-signal");
  const json result = Client::require(context).patient().call("GET", target);
  const std::string line = terminal_text(result.value("line", ""));
  if (context.json) fmt::print("{}\n", result.dump());
  if (result["outcome"] == "timeout")
    throw TimedOut(fmt::format("it did not happen within {} s. {}", conditions.at("timeout"),
                               terminal_text(result.value("instead", ""))));
  if (result["outcome"] == "failed") throw Error("the screen shows: " + line);
  if (!context.json)
    fmt::print("{}\n", has_a_pattern                    ? line
                       : conditions.contains("still")   ? "The screen is still."
                       : conditions.contains("settled") ? "The picture is settled."
                       : conditions.at("signal") == "1" ? "There is a picture."
                                                        : "There is no signal.");
}

void show_log(const Context& context, const std::string& since, bool follow,
              std::optional<unsigned> most_lines) {
  const std::string from_then = since_parameter(since);
  const std::string query = from_then + (most_lines ? fmt::format("&last={}", *most_lines) : "");
  Client client = Client::require(context);
  if (!follow) return print_log(context, client, from_then, query);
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
