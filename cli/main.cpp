#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <csignal>

#include "cli/commands.hpp"
#include "cli/environment.hpp"
#include "host/out_of_memory.hpp"
#include "libvgac/base/text.hpp"

namespace {

using namespace vgac::cli;

/// What the commands' arguments are read into. Only one command runs, so they share.
struct Arguments {
  Context context;
  std::string file;
  std::string since;
  std::string timeout;
  bool waits = false;

  // The screen and its text.
  bool settled = false;
  std::string past_screen;
  std::optional<std::string> pattern;
  uint16_t page_port = 0;
  std::string bias;
  TextWanted read;
  std::map<std::string, std::string> conditions;
  bool follows = false;
  std::optional<unsigned> most_lines;
  std::string true_text;
  std::string font_folder;

  // The buttons.
  std::string power_action;
  bool is_long_press = false;
  double wait_seconds = 60;
  Tapping tapping;
  std::string relay;
  std::string hold_seconds;

  // The keyboard, the mouse and the drive.
  std::vector<std::string> chords;
  TextToType typed;
  bool checks_echo = false;
  std::string entry;
  bool enters = false;
  CommandToRun to_run;
  Click clicked;
  bool only_watches = false;
  ImageToSend image;
  std::string image_name;

  // The board.
  std::string board_name;
  bool undoes = false;
  bool is_confirmed = false;
  std::string usb_port;

  int exit_status = 0;
};

constexpr const char* kServiceGroup = "Run by the service";
constexpr const char* kTimeHelp = "From then on, such as 10m, 14:30, yesterday or '2026-01-31 14:30'";

CLI::App* command(CLI::App& app, const char* name, const char* help, std::function<void()> run) {
  return app.add_subcommand(name, help)->callback(std::move(run));
}

void add_screen_commands(CLI::App& app, Arguments& given) {
  command(app, "status", "Show whether there is a picture, and whether the buttons and the keyboard work",
          [&] { show_status(given.context); });
  auto* snapshot = command(app, "snapshot", "Save the live screen",
                           [&] { save_snapshot(given.context, given.file, given.settled, given.timeout); });
  snapshot->add_option("FILE", given.file, "A .png or .jpg, or - for PNG on standard output")->required();
  auto* settled = snapshot->add_flag("--settled", given.settled, "Wait until the picture is fully measured");
  snapshot->add_option("--timeout", given.timeout, "Give up after this long (120)")
      ->type_name("SECONDS")
      ->needs(settled);
  auto* history = command(app, "history", "List or search past screens, or save one", [&] {
    given.past_screen.empty() ? list_history(given.context, given.pattern, given.since)
                              : save_past_screen(given.context, given.past_screen, given.file);
  });
  auto* id = history->add_option("ID", given.past_screen, "The screen to save, or last");
  history->add_option("FILE", given.file, "Where to (screen-ID.png)");
  history
      ->add_option_function<std::string>(
          "--grep", [&](const std::string& value) { given.pattern = value; }, "Only those whose text matches")
      ->type_name("REGEX")
      ->excludes(id);
  history->add_option("--since", given.since, kTimeHelp)->type_name("TIME")->excludes(id);
  command(app, "page", "Serve the web page on the loopback address, under a secret path, while this runs",
          [&] { serve_page(given.context, given.page_port); })
      ->add_option("--port", given.page_port, "The port, as ssh's -L names it; by default any free one")
      ->type_name("PORT");
  command(app, "bias", "Show the bias, or fix it until the daemon restarts", [&] {
    set_bias(given.context, given.bias);
  })->add_option("VALUE", given.bias, "0 to 255, or auto");
  command(app, "calibrate", "Measure the signal and the picture anew", [&] { calibrate(given.context); });
}

void add_text_commands(CLI::App& app, Arguments& given) {
  auto* text =
      command(app, "text", "Print the screen as text", [&] { show_text(given.context, given.read); });
  auto* file = text->add_option("FILE", given.read.file,
                                "A PNG to read in place of the live screen; this needs no daemon");
  auto* past = text->add_option("--history", given.read.past_screen, "A past screen, or last")
                   ->type_name("ID")
                   ->excludes(file);
  text->add_option("--font-dir", given.read.font_folder, "A folder of your own fonts")
      ->type_name("DIR")
      ->needs(file);
  text->add_flag("--settled", given.read.settled, "Wait until the text is sure")
      ->excludes(file)
      ->excludes(past);
  auto* colour = text->add_flag("--color", given.read.in_colour, "With the screen's colours")->excludes(past);
  auto* highlight = text->add_flag("--highlight", given.read.only_highlight, "Only the highlighted entry")
                        ->excludes(past)
                        ->excludes(colour);
  text->add_flag("--join", given.read.joined, "With wrapped lines joined")->excludes(highlight);

  auto* wait = command(app, "wait", "Wait for text, stillness or a signal",
                       [&] { wait_for(given.context, given.conditions); });
  const auto add_condition = [&](const std::string& name, const char* type, const char* help) {
    wait->add_option_function<std::string>(
            "--" + name, [&given, name](const std::string& value) { given.conditions[name] = value; }, help)
        ->type_name(type);
  };
  add_condition("text", "REGEX", "Until the screen shows this");
  add_condition("fail", "REGEX", "Fail, with exit status 1, if it shows this");
  add_condition("highlight", "REGEX", "Until the highlighted entry matches this");
  for (const auto& [name, help] :
       {std::pair<std::string, const char*>{"new",
                                            "Only text that has appeared since the last key or press counts"},
        {"settled", "Until the picture is fully measured"},
        {"approximate", "Text that Tesseract has read counts too"}})
    wait->add_flag_callback("--" + name, [&given, key = name] { given.conditions[key] = "1"; }, help);
  add_condition("still", "SECONDS", "Until it has not changed for this long");
  auto* signal = wait->add_flag_callback(
      "--signal", [&] { given.conditions["signal"] = "1"; }, "Until there is a picture");
  wait->add_flag_callback(
          "--no-signal", [&] { given.conditions["signal"] = "0"; }, "Until the PC sends no sync")
      ->excludes(signal);
  add_condition("timeout", "SECONDS", "Give up after this long, with exit status 3");

  auto* log = command(app, "log", "Print the lines that have passed over the screen",
                      [&] { show_log(given.context, given.since, given.follows, given.most_lines); });
  log->add_flag("-f,--follow", given.follows, "Go on as new ones come");
  log->add_option_function<unsigned>(
         "-n,--lines", [&](unsigned count) { given.most_lines = count; }, "Only the last so many")
      ->type_name("N")
      ->check(CLI::Range(0, 100'000'000));
  log->add_option("--since", given.since, kTimeHelp)->type_name("TIME");

  auto* font = app.add_subcommand("font", "Teach vgaC a font")->require_subcommand(1);
  auto* learn = command(*font, "learn", "Learn the font of a screen from its true text",
                        [&] { learn_font(given.context, given.file, given.true_text, given.font_folder); });
  learn->add_option("SCREEN", given.file, "A PNG of the screen")->required();
  learn->add_option("TEXT", given.true_text, "A file with its text, or - for standard input")->required();
  learn->add_option("--font-dir", given.font_folder, "Where to keep the font")->type_name("DIR");
}

void add_button_commands(CLI::App& app, Arguments& given) {
  auto* button = command(app, "power", "Press the power button, or show the power state", [&] {
    power(given.context, given.is_long_press ? "long" : given.power_action,
          given.waits ? std::optional(vgac::from_seconds(given.wait_seconds)) : std::nullopt);
  });
  auto* action = button
                     ->add_option("ACTION", given.power_action,
                                  "on, off and off_hard press only if the sync shows a need; cycle forces "
                                  "the PC off, and then turns it on")
                     ->check(CLI::IsMember({"on", "off", "off_hard", "cycle", "status"}));
  button
      ->add_flag("--long", given.is_long_press,
                 "Hold it for long-press-time (5.5 s), which forces most PCs off")
      ->excludes(action);
  auto* wait = button->add_flag("--wait", given.waits, "Then wait for the sync to come or go");
  button
      ->add_option("--timeout", given.wait_seconds,
                   "Give up waiting after this long (60), with exit status 3")
      ->type_name("SECONDS")
      ->check(CLI::Range(0.0, 1e7).description(""))
      ->needs(wait);
  auto* restart = command(app, "reset", "Press the reset button", [&] {
    given.tapping.chord.empty() ? reset(given.context) : reset_and_tap(given.context, given.tapping);
  });
  auto* tap = restart
                  ->add_option("--tap", given.tapping.chord,
                               "Then tap this key through the boot, as F2 or del to enter the BIOS")
                  ->type_name("CHORD");
  restart->add_option("--for", given.tapping.seconds, "Stop tapping after this long (20)")
      ->type_name("SECONDS")
      ->needs(tap);
  restart->add_option("--every", given.tapping.interval, "The time from one tap to the next (0.2)")
      ->type_name("SECONDS")
      ->needs(tap);
  restart
      ->add_option("--until", given.tapping.until,
                   "Stop as soon as the screen shows this; exit status 3 if it never does")
      ->type_name("REGEX")
      ->needs(tap);
  auto* relay = command(app, "relay", "Show the relays, or hold one closed while this command runs",
                        [&] { hold_relay(given.context, given.relay, given.hold_seconds); });
  relay->add_option("RELAY", given.relay, "power, reset, 0 or 1");
  relay->add_option("SECONDS", given.hold_seconds, "How long; 30 at most");
}

void add_keyboard_commands(CLI::App& app, Arguments& given) {
  auto* key = command(app, "key", "Press keys on the PC",
                      [&] { send_chords(given.context, given.chords, given.typed.layout); });
  key->add_option("CHORD", given.chords, "Such as F2, enter or ctrl-alt-del, one after another")->required();
  auto* type = command(app, "type", "Type text on the PC",
                       [&] { (given.checks_echo ? type_checked : type_text)(given.context, given.typed); });
  type->add_option("TEXT", given.typed.text,
                   "Or - for standard input, which keeps a password out of the list of processes")
      ->required();
  type->add_flag("--enter", given.typed.enter, "Then press Enter");
  type->add_flag("--check", given.checks_echo,
                 "Then press Enter, but only if the screen has echoed the line exactly; otherwise erase it");
  auto* choose = command(app, "select", "Move a menu's highlight to an entry",
                         [&] { select(given.context, given.entry, given.enters); });
  choose->add_option("REGEX", given.entry, "What the entry matches")->required();
  choose->add_flag("--enter", given.enters, "Then press Enter, if that entry is surely highlighted");
  auto* run = command(app, "run", "Run a command at the PC's shell, and return its output and status",
                      [&] { given.exit_status = run_command(given.context, given.to_run, given.typed); });
  // All that follows the command's first word is the command's, as with ssh.
  run->positionals_at_end()->add_option("COMMAND", given.to_run.words, "One line of shell")->required();
  run->add_option("--prompt", given.to_run.prompt, "What the shell's empty prompt matches, if it is unusual")
      ->type_name("REGEX");
  run->add_option("--timeout", given.to_run.timeout, "Give up after this long (600), with exit status 124")
      ->type_name("SECONDS")
      ->check(CLI::Range(0.0, 1e7).description(""));
  run->add_option("--limit", given.to_run.limit, "The most output to return (1048576)")
      ->type_name("BYTES")
      ->check(CLI::Range(1, 16 << 20).description(""));
  auto* mouse = command(app, "click", "Click at a pixel of the screen, or on a text",
                        [&] { click(given.context, given.clicked); });
  mouse->add_option("X_Y", given.clicked.pixel, "From 0 0 at the top left")->expected(2);
  mouse->add_option("--text", given.clicked.pattern, "Click on this, if exactly one place surely matches")
      ->type_name("REGEX");
  mouse->add_option("--button", given.clicked.button, "Which button (left)")
      ->check(CLI::IsMember({"left", "right", "middle"}));
  auto* console =
      command(app, "console", "Show the PC in this terminal, and type into it; Ctrl-] opens a menu",
              [&] { open_console(given.context, given.only_watches, given.typed.layout); });
  console->add_flag("--view", given.only_watches, "Only watch");
  for (CLI::App* each : {type, run})
    each->add_option("--delay", given.typed.delay, "The pause after each key (0.01)")->type_name("SECONDS");
  for (CLI::App* each : {key, type, choose, run, mouse, app.get_subcommand("reset")})
    each->add_flag("--resume", given.context.resume, "Send keys although earlier ones were lost");
  for (CLI::App* each : {key, type, run, console})
    each->add_option("--layout", given.typed.layout, "The layout that the PC is set to, if not the daemon's")
        ->type_name("NAME");
}

void add_media_commands(CLI::App& app, Arguments& given) {
  auto* media =
      app.add_subcommand("media", "Give the PC a CD or a disk from an image")->require_subcommand(1);
  auto* insert =
      command(*media, "insert", "Upload an image unless it is there already, and put it in the drive",
              [&] { insert_image(given.context, given.image); });
  insert->add_option("FILE", given.image.file, "An ISO or a disk's image, or the name of a stored one")
      ->required();
  auto* cd = insert->add_flag_callback("--cd", [&] { given.image.as_cd = true; }, "As a CD");
  insert->add_flag_callback("--disk", [&] { given.image.as_cd = false; }, "As a disk")->excludes(cd);
  auto* upload = command(*media, "upload", "Store an image for later, and leave the drive as it is",
                         [&] { upload_image(given.context, given.image); });
  upload->add_option("FILE", given.image.file, "An ISO or a disk's image")->required();
  for (CLI::App* each : {insert, upload})
    each->add_flag("--replace", given.image.replaces, "Replace a different image that has this name");
  command(*media, "eject", "Empty the drive, even if the PC has locked it",
          [&] { eject_image(given.context); });
  command(*media, "list", "Show the stored images", [&] { list_images(given.context); });
  command(*media, "remove", "Delete a stored image", [&] { remove_image(given.context, given.image_name); })
      ->add_option("NAME", given.image_name, "As 'vgactl media list' shows it")
      ->required();
}

void add_board_commands(CLI::App& app, Arguments& given) {
  command(app, "list", "Show each mass-storage device, and whether it can be a board",
          [&] { list_devices(given.context); });
  auto* adoption = command(app, "adopt", "Take a device as a board whatever its strings, or rename a board",
                           [&] { (given.undoes ? disown : adopt)(given.context, given.board_name); });
  adoption->add_option("DEVICE", given.context.device,
                       "Its port, VID:PID or serial number; by default the only candidate");
  adoption->add_option("--name", given.board_name, "What to call it");
  adoption->add_flag("--undo", given.undoes, "Forget it instead");
  command(app, "doctor", "Check module, camera, permissions, board and signal",
          [&] { doctor(given.context, given.file); })
      ->add_option("--report", given.file, "Also write a file for a bug report")
      ->type_name("FILE");
  command(app, "selftest", "Write and read back the board's buffer, and time the link",
          [&] { self_test(given.context); });
  auto* firmware = command(app, "firmware", "Update the board's firmware. This has not met real hardware",
                           [&] { update_firmware(given.context, given.file, given.is_confirmed); });
  firmware->add_option("FILE", given.file, "A raw or Intel HEX image")->required();
  firmware->add_flag("-y,--yes", given.is_confirmed, "Do not ask");
}

void add_service_commands(CLI::App& app, Arguments& given) {
  command(app, "setup-camera", "Give each board a loopback device", [&] { set_up_camera(given.waits); })
      ->group(kServiceGroup)
      ->add_flag("--wait", given.waits, "Keep trying until the module can be loaded");
  command(app, "announce-camera", "Tell PipeWire of the camera once it has a picture", [&] {
    announce_camera(given.context);
  })->group(kServiceGroup);
  command(app, "plug", "Start the service of each board that is plugged in", [&] { plug(given.usb_port); })
      ->group(kServiceGroup)
      ->add_option("PORT", given.usb_port, "Only the one on this port");
  command(app, "release", "Open the relays while no daemon runs", [&] {
    release(given.context);
  })->group(kServiceGroup);
}

void refuse_an_unknown_command(CLI::App& app) {
  const std::vector<std::string> unknown = app.remaining();
  if (!app.get_subcommands().empty() || unknown.empty() || unknown[0].starts_with('-')) return;
  std::vector<std::string> names;
  for (const CLI::App* known : app.get_subcommands({})) names.push_back(known->get_name());
  const std::string word = vgac::printable(unknown[0], 40);
  throw UsageError(fmt::format("there is no command '{}'; did you mean '{}'? 'vgactl --help' lists them",
                               word, vgac::nearest_word(vgac::lower_case(word), names)));
}

void settle_the_target(const CLI::App& app, Context& context) {
  // A unit's or udev's environment is not meant for us.
  if (app.get_subcommands().front()->get_group() != kServiceGroup) take_defaults_from_environment(context);
  if (context.url.empty() && !(context.token_file.empty() && context.ca_file.empty()))
    throw UsageError("--token-file and --ca-file are for a daemon on another host; name that with --url");
}

}  // namespace

int main(int argc, char** argv) try {
  vgac::host::explain_lack_of_memory();
  Arguments given;
  CLI::App app("Controls a vgaC board and its daemon.", "vgactl");
  app.set_version_flag("--version", "vgactl " VGAC_VERSION);
  app.require_subcommand(1)->fallthrough();
  auto* socket = app.add_option("--socket", given.context.socket, "The daemon's socket")->type_name("PATH");
  app.add_option("--url", given.context.url, "A daemon on another host, such as https://kvm.example:8443")
      ->type_name("URL")
      ->excludes(socket);
  app.add_option("--token-file", given.context.token_file, "Holds that daemon's token")->type_name("FILE");
  app.add_option("--ca-file", given.context.ca_file,
                 "Trust this certificate in place of the system's authorities")
      ->type_name("FILE");
  app.add_option("--board", given.context.board, "The board, if there are several")->type_name("NAME");
  app.add_option("--device", given.context.device,
                 "A port, VID:PID or serial number, to use without a daemon")
      ->type_name("SPEC");
  app.add_flag("--force", given.context.force,
               "Use the device even if it says that it is not ready, as an empty card reader does");
  app.add_flag("--json", given.context.json, "Print JSON");
  add_screen_commands(app, given);
  add_text_commands(app, given);
  add_button_commands(app, given);
  add_keyboard_commands(app, given);
  add_media_commands(app, given);
  add_board_commands(app, given);
  add_service_commands(app, given);
  app.parse_complete_callback([&] { settle_the_target(app, given.context); });
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& failure) {
    if (failure.get_exit_code() != 0) refuse_an_unknown_command(app);
    return app.exit(failure) == 0 ? 0 : 2;
  }
  return given.exit_status;
} catch (const UsageError& failure) {
  return complain(failure, 2);
} catch (const Interrupted& failure) {
  complain(failure, 1);
  (void)std::signal(SIGINT, SIG_DFL);
  return std::raise(SIGINT);
} catch (const TimedOut& failure) {
  return complain(failure, 3);
} catch (const std::exception& failure) {
  return complain(failure, 1);
}
