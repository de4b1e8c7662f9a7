#pragma once

#include "cli/client.hpp"

/// Each command prints its result, and throws Error if it fails.
namespace vgac::cli {

// These ask a running daemon.
void show_status(const Context& context);
/// With `settled`, it waits for that, up to `timeout` seconds if given.
void save_snapshot(const Context& context, const std::string& file, bool settled, const std::string& timeout);
/// `action` is empty for a click, or long, on, off, off_hard or reset.
void press(const Context& context, const std::string& action);
void hold_relay(const Context& context, const std::string& relay, const std::string& seconds);
void set_bias(const Context& context, const std::string& value);
void calibrate(const Context& context);
void list_history(const Context& context, const std::optional<std::string>& pattern,
                  const std::string& since);
void save_past_screen(const Context& context, const std::string& id, const std::string& file);
/// By the names of the parameters of /api/wait.
void wait_for(const Context& context, const std::map<std::string, std::string>& conditions);
void show_log(const Context& context, const std::string& since, bool follow);

// These need a daemon only for its live or past screens.
void show_text(const Context& context, const std::string& file, const std::string& past_screen,
               const std::string& font_folder);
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
void doctor(const Context& context, const std::string& report_file);

// Helpers of several commands.
/// A number as it is, and for "last" that of the newest entry.
std::string history_id(Client& client, const std::string& id);
std::string since_parameter(const std::string& since);
/// Text from a daemon, without anything that a terminal would obey.
std::string terminal_text(const std::string& text);

}  // namespace vgac::cli
