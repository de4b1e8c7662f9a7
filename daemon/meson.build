page = custom_target(
  input: ['page/index.html', 'page/page.js'],
  output: 'assets.cpp',
  command: [find_program('page/embed.sh'), '@INPUT@'],
  capture: true,
)

daemon_needs = [
  layer['driver'], sim, v4l2, host, image, boost, cli11, json, threads,
  dependency('spdlog'), dependency('tomlplusplus'), dependency('libsystemd'),
]
daemon = declare_dependency(
  link_with: static_library(
    'daemon',
    'api/access.cpp', 'api/buttons.cpp', 'api/documents.cpp', 'api/events.cpp', 'api/history_routes.cpp', 'api/http.cpp',
    'api/router.cpp', 'api/routes.cpp', 'api/text_routes.cpp',
    'api/screen_feed.cpp', 'api/server.cpp', 'api/session.cpp', 'api/throttle.cpp',
    'config/command_line.cpp', 'config/config_file.cpp', 'config/options.cpp',
    'history/losses.cpp', 'history/recorder.cpp', 'history/store.cpp',
    'text/console.cpp', 'text/font_keeper.cpp', 'text/frame_change.cpp', 'text/interpreter.cpp', 'text/screen_log.cpp',
    'text/waits.cpp',
    'output/camera_output.cpp', 'output/png_output.cpp', 'output/runner.cpp', 'output/stage.cpp',
    'output/y4m_output.cpp',
    'daemon.cpp', 'hardware.cpp', 'log.cpp', 'supervisor.cpp', 'work_queue.cpp', page,
    dependencies: daemon_needs,
  ),
  dependencies: daemon_needs,
)

vgacd = executable('vgacd', 'main.cpp', dependencies: daemon, install: true)
install_man('vgacd.8')
install_data('vgacd.toml', install_dir: documents / 'examples')
if get_option('prefix') in ['/usr', '/usr/local']
  meson.add_install_script('install-config.sh', files('vgacd.toml'), '/etc/vgac')
endif
