#include "cli/console/key_decoder.hpp"

#include <fmt/core.h>
#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <utility>

#include "libvgac/base/text.hpp"
#include "text/unicode.hpp"

namespace vgac::cli {
namespace {

using Kind = Input::Kind;

constexpr char kEscape = '\x1b';
constexpr std::string_view kPasteStart = "\x1b[200~";
constexpr std::string_view kPasteEnd = "\x1b[201~";
constexpr size_t kLongestPaste = 60'000;
/// How long the rest of a sequence is awaited after its Esc, and after more of it.
constexpr Duration kTimeAfterEscape = 120ms;
constexpr Duration kTimeWithinASequence = 2s;

/// The first input in some bytes. A length of 0 says that it is not whole yet.
struct Decoded {
  size_t length = 0;
  Input input;
};

Input unknown_key() { return {Kind::kLost, "The terminal has sent a key that vgactl does not know."}; }

std::string chord_of_control(char code) {
  static const std::map<char, std::string> names = {
      {'\0', "ctrl-space"}, {'\b', "backspace"},     {'\t', "tab"},      {'\r', "enter"},
      {kEscape, "esc"},     {'\x1e', "ctrl-digit6"}, {'\x1f', "ctrl-_"}, {'\x1d', "ctrl-]"},
      {'\x1c', "ctrl-\\"},  {'\x7f', "backspace"}};
  return names.contains(code) ? names.at(code) : fmt::format("ctrl-{:c}", 'a' + code - 1);
}

Decoded decode_character(std::string_view bytes) {
  const auto first = static_cast<unsigned char>(bytes[0]);
  if (first < ' ' || first == 0x7f) return {1, {Kind::kChord, chord_of_control(bytes[0])}};
  const size_t length = std::countl_one(first) > 4 ? 1 : std::max(1, std::countl_one(first));
  if (bytes.size() < length) return {};
  const std::string character(bytes.substr(0, length));
  if (text::to_utf8(text::from_utf8(character)) == character) return {length, {Kind::kText, character}};
  return {1, {Kind::kLost, "The terminal has sent a character that is not UTF-8; set it to that."}};
}

Decoded decode_with_alt(std::string_view bytes) {
  auto [length, input] = decode_character(bytes.substr(1));
  if (length == 0 || input.kind == Kind::kLost) return {length, input};
  if (input.value == " ") input.value = "space";
  const bool has_shift = input.value != lower_case(input.value);
  return {1 + length, {Kind::kChord, (has_shift ? "alt-shift-" : "alt-") + lower_case(input.value)}};
}

/// With the modifiers as xterm numbers them, less one.
Input chord_with(int held, const std::string& key) {
  return {Kind::kChord, fmt::format("{}{}{}{}", (held & 4) != 0 ? "ctrl-" : "", (held & 2) != 0 ? "alt-" : "",
                                    (held & 1) != 0 ? "shift-" : "", key)};
}

/// Empty if there is none. Past F12 the numbers go on with Shift, and Linux's console begins that at F1 where
/// the others begin at F3.
std::string key_numbered(long number, bool is_linux_console) {
  static const std::map<long, std::string> editing_keys = {{1, "home"}, {2, "ins"},  {3, "del"},  {4, "end"},
                                                           {5, "pgup"}, {6, "pgdn"}, {7, "home"}, {8, "end"}};
  constexpr std::array kFunctionKeys = {11, 12, 13, 14, 15, 17, 18, 19, 20, 21,
                                        23, 24, 25, 26, 28, 29, 31, 32, 33, 34};
  if (editing_keys.contains(number)) return editing_keys.at(number);
  const size_t place = std::ranges::find(kFunctionKeys, number) - kFunctionKeys.begin() + 1;
  return place > kFunctionKeys.size() ? ""
         : place <= 12                ? fmt::format("f{}", place)
                                      : fmt::format("shift-f{}", place - (is_linux_console ? 12 : 10));
}

/// Empty if there is none.
std::string key_lettered(char introducer, const std::string& ending) {
  using Names = std::map<std::string, std::string>;
  static const Names after_either = {{"A", "up"},   {"B", "down"}, {"C", "right"}, {"D", "left"},
                                     {"H", "home"}, {"F", "end"},  {"P", "f1"},    {"Q", "f2"},
                                     {"R", "f3"},   {"S", "f4"}};
  static const Names after_a_bracket = {
      {"Z", "shift-tab"}, {"[A", "f1"},      {"[B", "f2"},        {"[C", "f3"},         {"[D", "f4"},
      {"[E", "f5"},       {"a", "shift-up"}, {"b", "shift-down"}, {"c", "shift-right"}, {"d", "shift-left"}};
  static const Names after_an_o = {
      {"T", "f5"},        {"U", "f6"},         {"V", "f7"},       {"W", "f8"},    {"X", "f9"},
      {"Y", "f10"},       {"Z", "f11"},        {"[", "f12"},      {"M", "enter"}, {"a", "ctrl-up"},
      {"b", "ctrl-down"}, {"c", "ctrl-right"}, {"d", "ctrl-left"}};
  const Names& names = after_either.contains(ending) ? after_either
                       : introducer == '['           ? after_a_bracket
                                                     : after_an_o;
  return names.contains(ending) ? names.at(ending) : "";
}

/// The sequences of xterm, which nearly all terminals follow, and those of Linux's console, PuTTY and rxvt.
Input key_of_sequence(char introducer, const std::string& parameters, const std::string& ending,
                      bool is_linux_console) {
  if (parameters + ending == "0n") return {Kind::kTerminalReady};
  // The number pad's characters are moved up by 64. Terminals differ on what the comma stands for.
  if (introducer == 'O' && parameters.empty() && ending >= "j" && ending <= "y" && ending != "l")
    return {Kind::kText, std::string(1, static_cast<char>(ending[0] - 64))};
  // rxvt gives a numbered key's modifiers by its ending.
  static const std::map<std::string, int> numbered_endings = {{"~", 0}, {"$", 1}, {"^", 4}, {"@", 5}};
  const bool is_numbered = introducer == '[' && numbered_endings.contains(ending);
  std::string number;
  std::string modifiers;
  if (!RE2::FullMatch(parameters, is_numbered ? R"((\d{1,2})(?:;([1-8]))?)" : R"((1;)?([1-8])?)", &number,
                      &modifiers))
    return unknown_key();
  const std::string key =
      is_numbered ? key_numbered(std::stol(number), is_linux_console) : key_lettered(introducer, ending);
  // After a bracket, a lone number is a count and no modifier.
  const bool is_a_count = introducer == '[' && number.empty() && !modifiers.empty() && modifiers != "1";
  if (key.empty() || is_a_count) return unknown_key();
  return chord_with(
      (modifiers.empty() ? 0 : modifiers[0] - '1') | (is_numbered ? numbered_endings.at(ending) : 0), key);
}

/// From just after the Esc.
Decoded decode_sequence(std::string_view bytes, bool is_linux_console) {
  static const RE2 after_a_bracket(R"(\[([0-?]*)(\[.|[^\[0-?]))", RE2::Latin1);
  static const RE2 after_an_o(R"(O([0-?]*)([^0-?]))", RE2::Latin1);
  re2::StringPiece rest(bytes.data(), bytes.size());
  std::string parameters;
  std::string ending;
  if (!RE2::Consume(&rest, bytes[0] == 'O' ? after_an_o : after_a_bracket, &parameters, &ending)) return {};
  return {bytes.size() - rest.size(), key_of_sequence(bytes[0], parameters, ending, is_linux_console)};
}

/// Esc and one of these is Alt with that key if no more comes, and else begins a terminal's own message.
bool may_begin_a_message(char letter) {
  return std::string_view("P]_").find(letter) != std::string_view::npos;
}

Decoded decode(std::string_view bytes, bool is_linux_console);

/// PuTTY and rxvt send Alt as an Esc before the key's own sequence.
Decoded decode_after_two_escapes(std::string_view bytes, bool is_linux_console) {
  const size_t escapes = std::min(bytes.find_first_not_of(kEscape), bytes.size());
  // No sequence begins with so many, so the key is being held, and must not wait until it is let go.
  constexpr size_t kEscapesOfAHeldKey = 8;
  if (escapes >= kEscapesOfAHeldKey) return {1, {Kind::kChord, "esc"}};
  if (escapes == bytes.size()) return {};
  const auto [length, input] = decode(bytes.substr(1), is_linux_console);
  if (length == 0) return {};
  const bool takes_alt = input.kind == Kind::kChord && input.value.find("alt-") == std::string::npos;
  return {1 + length, takes_alt ? Input{Kind::kChord, "alt-" + input.value} : unknown_key()};
}

Decoded decode(std::string_view bytes, bool is_linux_console) {
  if (bytes[0] != kEscape) return decode_character(bytes);
  if (bytes.size() == 1) return {};
  if (bytes[1] == kEscape) return decode_after_two_escapes(bytes, is_linux_console);
  if (bytes.starts_with(kPasteStart)) {
    const size_t end = bytes.find(kPasteEnd);
    if (end == std::string_view::npos) return {};
    return {end + kPasteEnd.size(),
            {Kind::kPaste, std::string(bytes.substr(kPasteStart.size(), end - kPasteStart.size()))}};
  }
  if (may_begin_a_message(bytes[1]))
    return bytes.size() == 2 ? Decoded() : Decoded{bytes.size(), unknown_key()};
  if (bytes[1] != '[' && bytes[1] != 'O') return decode_with_alt(bytes);
  const Decoded sequence = decode_sequence(bytes.substr(1), is_linux_console);
  return {sequence.length > 0 ? 1 + sequence.length : 0, sequence.input};
}

bool is_only_escapes(std::string_view bytes) {
  return bytes.find_first_not_of(kEscape) == std::string_view::npos;
}

/// Whether these bytes are keys by themselves, although they may also be the start of another.
bool may_be_whole(std::string_view bytes) {
  return is_only_escapes(bytes) ||
         (bytes.size() == 2 && bytes[0] == kEscape && may_begin_a_message(bytes[1]));
}

/// What some bytes were, to which no more has come.
std::vector<Input> decode_unfinished(std::string_view bytes) {
  // Two are Alt-Esc.
  if (is_only_escapes(bytes) && bytes.size() != 2)
    return std::vector(bytes.size(), Input{Kind::kChord, "esc"});
  if (may_be_whole(bytes) || bytes == "\x1bO") return {decode_with_alt(bytes).input};
  return {{Kind::kLost, "The terminal has sent only the start of a key or of a paste."}};
}

}  // namespace

std::vector<Input> KeyDecoder::take(std::string_view bytes, Instant now) {
  std::vector<Input> inputs;
  // A slow link can part a sequence from its Esc, which has then gone to the PC. The rest is no text.
  if (now - lone_escape_at_ < kTimeWithinASequence && (bytes.starts_with('[') || bytes.starts_with('O'))) {
    if (const Decoded rest = decode_sequence(bytes, is_linux_console_); rest.length > 0) {
      inputs.push_back({Kind::kLost, "A key came in two pieces, and the PC has got the first as Esc."});
      bytes.remove_prefix(rest.length);
    }
  }
  if (!bytes.empty()) {
    last_byte_at_ = now;
    lone_escape_at_ = Instant(-1h);
  }
  unread_ += bytes;
  while (!unread_.empty()) {
    auto [length, input] = decode(unread_, is_linux_console_);
    if (length == 0) break;
    unread_.erase(0, length);
    if (input.kind == Kind::kPaste && (std::exchange(has_cut_a_paste_, false) || length > kLongestPaste))
      input = {Kind::kLost,
               fmt::format("The paste was not typed, since it has over {} bytes.", kLongestPaste)};
    if (input.kind == Kind::kText && !inputs.empty() && inputs.back().kind == Kind::kText) {
      inputs.back().value += input.value;
    } else {
      inputs.push_back(std::move(input));
    }
  }
  if (unread_.size() > kLongestPaste) {
    has_cut_a_paste_ = true;
    unread_.erase(kPasteStart.size(), unread_.size() - kPasteStart.size() - kPasteEnd.size());
  }
  if (unread_.empty() ||
      now - last_byte_at_ < (may_be_whole(unread_) ? kTimeAfterEscape : kTimeWithinASequence))
    return inputs;
  if (unread_.back() == kEscape) lone_escape_at_ = now;
  std::ranges::copy(decode_unfinished(std::exchange(unread_, {})), std::back_inserter(inputs));
  has_cut_a_paste_ = false;
  return inputs;
}

}  // namespace vgac::cli
