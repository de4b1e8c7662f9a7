#include "cli/loop/run.hpp"

#include <fmt/core.h>

#include "cli/errors.hpp"
#include "cli/loop/echo.hpp"

namespace vgac::cli {
namespace {

constexpr Duration kTimeToPrompt = 8s;
/// A page that cannot be read by then is shown anew, and shorter, which also gives it other pixels.
constexpr Duration kTimeToReadAPage = 10s;
/// No key is typed before a page is surely there, and on a large screen that can take much longer.
constexpr Duration kTimeToFindAPage = 60s;
constexpr size_t kShortestPage = 100;
/// A change of mode is over by then.
constexpr Duration kLongestDarkness = 10s;

/// Follows a pager from the Enter that starts it.
class Run {
 public:
  Run(Pc& pc, const Pager& pager, const RunOptions& options, size_t page_size)
      : pc_(pc), pager_(pager), options_(options), page_size_(page_size) {}

  std::string read_all() {
    while (!pager_.shows_a_page(next_look())) continue;
    has_run_ = true;
    std::string characters;
    for (size_t size = page_size_;; ask_for(Pager::range(characters.size(), size))) {
      const std::optional<Pager::Page> page = await_page(characters.size(), size);
      if (!page && size < 2 * kShortestPage)
        throw Error("its output cannot be read from the screen; see 'vgactl text' and 'vgactl doctor'");
      size = page ? std::min(2 * size, page_size_) : size / 2;
      if (!page) continue;
      characters += page->characters;
      options_.on_progress(characters.size(), page->total);
      if (characters.size() >= page->total) return characters;
    }
  }

  /// Ends the pager, and the command if that still runs. Returns what to tell the user.
  std::string end(const char* key) try {
    const Look look = pc_.look();
    if (!options_.prompt.is_shown_by(look) && pager_.is_on(look)) {
      pc_.press(key, 1);
      if (options_.prompt.await(pc_, kTimeToPrompt))
        return has_run_ ? "the command has run to its end" : "the command was ended with Ctrl-C";
    }
    return has_run_ ? "the command has run to its end; look at the screen"
                    : "the command was started, and may have run or still run; look at the screen";
  } catch (const Error&) {
    return "the command was started, and the shell may not be back at its prompt";
  }

 private:
  /// Throws if there is no more to wait for.
  Look next_look() {
    pc_.clock().sleep_for(kTimeBetweenLooks);
    Look look = pc_.look();
    const Instant now = pc_.clock().now();
    if (now - began_ > options_.timeout)
      throw TimedOut(fmt::format("there was no whole result within {:g} s", to_seconds(options_.timeout)));
    if (look.is_live) live_at_ = now;
    if (now - live_at_ > kLongestDarkness) throw Error("the picture has gone");
    if (options_.prompt.is_shown_by(look) && options_.prompt.await(pc_, 1s))
      throw Error("the prompt is back without a result; the PC needs gzip, base64 and sha1sum. " +
                  look.ending());
    return look;
  }

  std::optional<Pager::Page> await_page(size_t begin, size_t size) {
    for (const Instant deadline = pc_.clock().now() + kTimeToReadAPage; pc_.clock().now() < deadline;) {
      if (auto page = pager_.read(next_look(), begin, size)) return page;
    }
    return std::nullopt;
  }

  void ask_for(const std::string& range) {
    for (const Instant deadline = pc_.clock().now() + kTimeToFindAPage; !pager_.shows_a_page(next_look());) {
      if (pc_.clock().now() > deadline) throw Error("its output has gone from the screen");
    }
    pc_.type(range + "\n");
  }

  Pc& pc_;
  const Pager& pager_;
  const RunOptions& options_;
  size_t page_size_;
  Instant began_ = pc_.clock().now();
  Instant live_at_ = began_;
  bool has_run_ = false;
};

}  // namespace

CommandResult run_at_shell(Pc& pc, const std::string& command, const RunOptions& options) {
  const std::optional<Look> at_prompt = options.prompt.await(pc, kTimeToPrompt);
  if (!at_prompt)
    throw Error(
        "nothing was typed, since the cursor does not surely follow an empty shell prompt; if it does, "
        "describe that with --prompt. " +
        pc.look().ending());
  options.before_typing();
  const Pager pager(options.tag, options.limit);
  const size_t page_size = Pager::page_size_for(*at_prompt);
  enter_checked(pc, *at_prompt, pager.line_for(command, page_size));
  Run run(pc, pager, options, page_size);
  const auto explained = [&](const Error& failure) { return run.end("ctrl-c") + ": " + failure.what(); };
  std::string characters;
  try {
    characters = run.read_all();
  } catch (const TimedOut& failure) {
    throw TimedOut(explained(failure));
  } catch (const Interrupted& failure) {
    throw Interrupted(explained(failure));
  } catch (const Error& failure) {
    throw Error(explained(failure));
  }
  run.end("enter");
  return pager.unpack(characters);
}

}  // namespace vgac::cli
