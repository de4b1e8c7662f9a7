vgactl = executable(
  'vgactl',
  'board_commands.cpp', 'camera_setup.cpp', 'client.cpp', 'daemon_commands.cpp', 'doctor.cpp', 'host_commands.cpp',
  'main.cpp', 'text_commands.cpp',
  dependencies: [host, image, v4l2, boost, cli11, json, threads],
  install: true,
)
install_man('vgactl.1')
foreach program : ['vgactl', 'vgacd', 'vgac-sim']
  install_data('vgactl.bash', rename: program, install_dir: get_option('datadir') / 'bash-completion/completions')
endforeach
