# The parts that need neither a terminal nor a daemon, which the unit tests drive in virtual time.
cli_needs = [host, net, json, dependency('re2'), dependency('libcrypto'), dependency('zlib')]
cli = declare_dependency(
  link_with: static_library(
    'cli',
    'console/colours.cpp', 'console/key_decoder.cpp', 'console/link.cpp', 'console/menu.cpp', 'console/view.cpp',
    'console/viewport.cpp', 'drive_words.cpp', 'loop/aim.cpp', 'loop/echo.cpp', 'loop/movement.cpp', 'loop/pager.cpp',
    'loop/pc.cpp', 'loop/prompt.cpp', 'loop/run.cpp', 'loop/select.cpp',
    dependencies: cli_needs,
  ),
  dependencies: cli_needs,
)
vgactl = executable(
  'vgactl',
  'address.cpp', 'board_commands.cpp', 'button_commands.cpp', 'camera_setup.cpp', 'client.cpp', 'connection.cpp',
  'console/socket.cpp', 'console/terminal.cpp', 'console_command.cpp', 'doctor.cpp', 'environment.cpp',
  'host_commands.cpp', 'keyboard_commands.cpp', 'loop_commands.cpp', 'main.cpp', 'media_commands.cpp',
  'page/gate.cpp', 'page/relay.cpp', 'screen_commands.cpp', 'status_command.cpp', 'text_commands.cpp',
  dependencies: [cli, image, net, v4l2, cli11, threads, dependency('ncursesw')],
  install: true,
)
install_man('vgactl.1')
foreach program : ['vgactl', 'vgacd', 'vgac-sim']
  install_data('vgactl.bash', rename: program, install_dir: get_option('datadir') / 'bash-completion/completions')
endforeach
