#include "daemon/keyboard/layout.hpp"

#include <fmt/core.h>
#include <xkbcommon/xkbcommon-compose.h>
#include <xkbcommon/xkbcommon.h>

#include <algorithm>
#include <memory>

#include "libvgac/base/error.hpp"
#include "libvgac/base/text.hpp"
#include "text/unicode.hpp"

namespace vgac::service {
namespace {

template <typename T>
std::unique_ptr<T, void (*)(T*)> owned(T* object, void (*release)(T*)) {
  return {object, release};
}

struct Stroke {
  Chord chord;
  xkb_keysym_t symbol;
};

xkb_keycode_t xkb_code(Usage usage) {
  constexpr int kOffsetFromLinux = 8;
  return std::ranges::find(all_keys(), usage, &Key::usage)->evdev + kOffsetFromLinux;
}

/// All that the keys of the main block give, the plainest ways first.
std::vector<Stroke> strokes_of(xkb_keymap* keymap) {
  constexpr Usage kIntlBackslash = 0x64;
  std::vector<Stroke> strokes;
  std::vector<Stroke> on_the_extra_key;
  for (const Chord& modifiers :
       {Chord{}, Chord{kLeftShift}, Chord{kRightAlt}, Chord{kRightAlt, kLeftShift}}) {
    const auto state = owned(xkb_state_new(keymap), xkb_state_unref);
    for (const Usage modifier : modifiers)
      xkb_state_update_key(state.get(), xkb_code(modifier), XKB_KEY_DOWN);
    // In some layouts the right Alt is only Alt.
    if (xkb_state_mod_name_is_active(state.get(), XKB_MOD_NAME_ALT, XKB_STATE_MODS_EFFECTIVE) > 0) continue;
    for (const Key& key : all_keys()) {
      if (key.usage >= kCapsLock && key.usage != kIntlBackslash) continue;
      Stroke stroke{modifiers, xkb_state_key_get_one_sym(state.get(), xkb_code(key.usage))};
      stroke.chord.push_back(key.usage);
      (key.usage == kIntlBackslash ? on_the_extra_key : strokes).push_back(stroke);
    }
    // US keyboards lack the key beside the left Shift, so Shift and another key is the better way.
    if (modifiers.empty()) continue;
    strokes.insert(strokes.end(), on_the_extra_key.begin(), on_the_extra_key.end());
    on_the_extra_key.clear();
  }
  return strokes;
}

void add_dead_keys(xkb_context* context, const std::vector<Stroke>& strokes,
                   std::map<char32_t, Spelling>& spellings) {
  const auto table =
      owned(xkb_compose_table_new_from_locale(context, "en_US.UTF-8", XKB_COMPOSE_COMPILE_NO_FLAGS),
            xkb_compose_table_unref);
  if (!table) throw InputError("the table of dead keys is missing; install the package libx11-data");
  const auto state =
      owned(xkb_compose_state_new(table.get(), XKB_COMPOSE_STATE_NO_FLAGS), xkb_compose_state_unref);
  for (const Stroke& accent : strokes) {
    if (accent.symbol < XKB_KEY_dead_grave || accent.symbol > XKB_KEY_dead_cedilla) continue;
    for (const Stroke& letter : strokes) {
      // Only on these, and only within Latin-1, do X, Linux's console and Windows agree.
      if (std::u32string_view(U" aceinouyACEINOUY").find(xkb_keysym_to_utf32(letter.symbol)) ==
          std::u32string_view::npos)
        continue;
      xkb_compose_state_reset(state.get());
      xkb_compose_state_feed(state.get(), accent.symbol);
      xkb_compose_state_feed(state.get(), letter.symbol);
      const char32_t character = xkb_keysym_to_utf32(xkb_compose_state_get_one_sym(state.get()));
      if (character < 0x100 && text::is_printable(character))
        spellings.try_emplace(character, Spelling{accent.chord, letter.chord});
    }
  }
}

}  // namespace

KeyboardLayout::KeyboardLayout(std::string_view name) : name_(printable(lower_case(trimmed(name)), 40)) {
  const std::vector<std::string> parts = split(name_.starts_with("en-") ? name_.substr(3) : name_, "():");
  const bool is_plain =
      name_.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_():") == std::string::npos;
  const auto context = owned(xkb_context_new(XKB_CONTEXT_NO_ENVIRONMENT_NAMES), xkb_context_unref);
  if (!context) throw InputError("the keyboard layouts are missing; install the package xkb-data");
  xkb_context_set_log_fn(context.get(), [](xkb_context*, xkb_log_level, const char*, va_list) {});
  const xkb_rule_names names{.rules = "evdev",
                             .model = "pc105",
                             .layout = parts.empty() ? "" : parts[0].c_str(),
                             .variant = parts.size() > 1 ? parts[1].c_str() : "",
                             .options = ""};
  const auto keymap =
      owned(is_plain && !parts.empty()
                ? xkb_keymap_new_from_names(context.get(), &names, XKB_KEYMAP_COMPILE_NO_FLAGS)
                : nullptr,
            xkb_keymap_unref);
  if (!keymap)
    throw InputError(
        fmt::format("there is no keyboard layout named '{}'; give one such as us, de or fr", name_));
  const std::vector<Stroke> strokes = strokes_of(keymap.get());
  spellings_ = {{'\n', {{kEnter}}}, {'\t', {{kTab}}}};
  for (const Stroke& stroke : strokes) {
    if (const char32_t character = xkb_keysym_to_utf32(stroke.symbol); text::is_printable(character))
      spellings_.try_emplace(character, Spelling{stroke.chord});
  }
  add_dead_keys(context.get(), strokes, spellings_);
}

std::vector<Spelling> KeyboardLayout::spell(std::string_view text) const {
  const std::string plain = normalised_text(text);
  const std::u32string characters = text::from_utf8(plain);
  if (text::to_utf8(characters) != plain)
    throw InputError("nothing was typed, since the text is not UTF-8; save it as UTF-8");
  if (characters.size() > kLongestText)
    throw InputError(fmt::format(
        "nothing was typed, since the text has more than {} characters; send it in parts", kLongestText));
  std::vector<Spelling> spelt;
  for (const char32_t character : characters) {
    const auto found = spellings_.find(character);
    if (found == spellings_.end()) {
      throw InputError(
          fmt::format("nothing was typed, since the layout '{}' has no key for '{}' (U+{:04X}), which is "
                      "character {}; remove it, or name the PC's layout",
                      name_, text::printable_line(text::to_utf8({&character, 1})),
                      static_cast<uint32_t>(character), spelt.size() + 1));
    }
    spelt.push_back(found->second);
  }
  return spelt;
}

Chord KeyboardLayout::chord(std::string_view names) const {
  Chord keys;
  for (bool has_more = true; has_more;) {
    // The search starts at the second character, since the first may itself be the key - or +.
    const size_t end = std::min(names.find_first_of("-+", 1), names.size());
    const std::string name = lower_case(names.substr(0, end));
    has_more = end < names.size();
    names.remove_prefix(std::min(end + 1, names.size()));
    const Chord more = text::from_utf8(name).size() == 1 ? spell(name).at(0).front() : Chord{key_named(name)};
    keys.insert(keys.end(), more.begin(), more.end());
    if (keys.size() > kMostKeysDown)
      throw InputError(fmt::format("a chord has at most {} keys; put a space between chords", kMostKeysDown));
  }
  return keys;
}

}  // namespace vgac::service
