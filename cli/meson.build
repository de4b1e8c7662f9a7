vgactl = executable(
  'vgactl',
  'address.cpp', 'board_commands.cpp', 'button_commands.cpp', 'camera_setup.cpp', 'client.cpp', 'doctor.cpp',
  'host_commands.cpp', 'keyboard_commands.cpp', 'main.cpp', 'screen_commands.cpp', 'status_command.cpp',
  'text_commands.cpp',
  dependencies: [host, image, net, v4l2, cli11, json, dependency('re2')],
  install: true,
)
install_man('vgactl.1')
foreach program : ['vgactl', 'vgacd', 'vgac-sim']
  install_data('vgactl.bash', rename: program, install_dir: get_option('datadir') / 'bash-completion/completions')
endforeach
