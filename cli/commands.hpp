#pragma once

#include "cli/client.hpp"

/// Each command prints its result, and throws Error if it fails.
namespace vgac::cli {

struct Tapping {
  std::string chord;
  std::string seconds = "20";
  std::string interval = "0.2";
  /// A pattern; empty for none.
  std::string until;
};

struct TextToType {
  /// Or - for standard input.
  std::string text;
  bool enter = false;
  std::string layout;
  std::string delay;
};

struct Click {
  /// One of these two is given: x and y, or what the text there matches.
  std::vector<int> pixel;
  std::string pattern;
  std::string button = "left";
};

struct ImageToSend {
  std::string file;
  /// Without it the daemon picks the medium.
  std::optional<bool> as_cd;
  /// It may take the name of a different image.
  bool replaces = false;
};

struct CommandToRun {
  /// The exit statuses of our own, which are those of timeout(1).
  static constexpr int kStatusAtTimeout = 124;
  static constexpr int kStatusOfOwnFailure = 125;

  /// They are joined with spaces, as ssh does it.
  std::vector<std::string> words;
  std::string prompt;
  double timeout = 600;
  size_t limit = 1 << 20;
};

// These ask a running daemon.
void show_status(const Context& context);
/// With `settled`, it waits for that, up to `timeout` seconds if given.
void save_snapshot(const Context& context, const std::string& file, bool settled, const std::string& timeout);
/// `action` is empty for a click, or long, on, off, off_hard, cycle or status. With `wait`, it then waits
/// that long for the sync to come or go.
void power(const Context& context, const std::string& action, std::optional<Duration> wait);
void reset(const Context& context);
void reset_and_tap(const Context& context, const Tapping& tapping);
/// An empty layout is the daemon's own.
void send_chords(const Context& context, const std::vector<std::string>& chords, const std::string& layout);
void type_text(const Context& context, const TextToType& given);
void type_checked(const Context& context, const TextToType& given);
void select(const Context& context, const std::string& pattern, bool enter);
/// Returns the exit status. Only the layout and the delay of `typing` count.
int run_command(const Context& context, const CommandToRun& given, const TextToType& typing);
void open_console(const Context& context, bool only_watches, const std::string& layout);
/// With port 0 the system picks one.
void serve_page(const Context& context, uint16_t port);
void click(const Context& context, const Click& given);
/// Its file may be the name of a stored image too.
void insert_image(const Context& context, const ImageToSend& given);
void upload_image(const Context& context, const ImageToSend& given);
void eject_image(const Context& context);
void list_images(const Context& context);
void remove_image(const Context& context, const std::string& name);
void hold_relay(const Context& context, const std::string& relay, const std::string& seconds);
void set_bias(const Context& context, const std::string& value);
void calibrate(const Context& context);
void list_history(const Context& context, const std::optional<std::string>& pattern,
                  const std::string& since);
void save_past_screen(const Context& context, const std::string& id, const std::string& file);
/// By the names of the parameters of /api/wait.
void wait_for(const Context& context, const std::map<std::string, std::string>& conditions);
void show_log(const Context& context, const std::string& since, bool follow,
              std::optional<unsigned> most_lines);

// These need a daemon only for its live or past screens.
struct TextWanted {
  /// Without either, the live screen.
  std::string file;
  std::string past_screen;
  std::string font_folder;
  bool settled = false;
  bool in_colour = false;
  bool only_highlight = false;
  bool joined = false;
};
void show_text(const Context& context, const TextWanted& wanted);
void learn_font(const Context& context, const std::string& picture, const std::string& true_text,
                const std::string& font_folder);

// These go through the daemon if one runs, and else straight to the board.
void self_test(const Context& context);
void update_firmware(const Context& context, const std::string& file, bool confirmed);
nlohmann::json report_on_board(const Context& context);
/// Always straight to the board. It is no failure if there is none.
void release(const Context& context);

// These concern the host.
void list_devices(const Context& context);
void adopt(const Context& context, const std::string& name);
void disown(const Context& context, const std::string& name);
/// Starts the service of the board on this port, or with an empty port of every board.
void plug(const std::string& port);
/// `wait`: keep trying until the module can be had.
void set_up_camera(bool wait);
/// Waits until the board's daemon writes to its camera, and then has udev announce that device again.
void announce_camera(const Context& context);
void doctor(const Context& context, const std::string& report_file);

// Helpers of several commands.
/// Says what was done: in words, or with --json as `result`.
void tell(const Context& context, const std::string& words,
          const nlohmann::json& result = nlohmann::json::object());
/// For a press or a key. The wrong PC must never get one just because the right one's board is unplugged.
Client client_for_input(const Context& context);
/// The same, once it has acknowledged earlier losses if the user has said so.
Client client_for_keys(const Context& context);
std::string text_to_type(const TextToType& given);
/// A number as it is, and for "last" that of the newest entry.
std::string history_id(Client& client, const std::string& id);
/// The content of a file, or for - of standard input.
std::string read_input(const std::string& file, size_t limit);
std::string since_parameter(const std::string& since);
/// A field such as "#aa0000", as 0xRRGGBB.
uint32_t colour_in(const nlohmann::json& object, const char* name);
/// Text from a daemon, without anything that a terminal would obey.
std::string terminal_text(const std::string& text);

}  // namespace vgac::cli
