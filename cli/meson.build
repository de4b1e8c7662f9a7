vgactl = executable(
  'vgactl',
  'board_commands.cpp', 'camera_setup.cpp', 'client.cpp', 'daemon_commands.cpp', 'doctor.cpp', 'host_commands.cpp',
  'main.cpp', 'text_commands.cpp',
  dependencies: [host, image, v4l2, boost, cli11, json, threads],
  install: true,
)
