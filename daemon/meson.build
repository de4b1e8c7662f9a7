# In the order in which they are joined: each uses only those before it.
page_scripts = []
foreach stem : [
  'parts', 'model', 'notices', 'api', 'picture', 'link', 'search', 'overlay', 'screen', 'layout', 'keylink', 'paste', 'phone',
  'keyboard', 'mouse', 'sha256', 'drive', 'history', 'log', 'panel', 'saving', 'buttons', 'page',
]
  page_scripts += 'page' / stem + '.js'
endforeach
assets = custom_target(
  input: ['../docs/openapi.yaml', 'page/index.html', 'page/page.css'] + page_scripts,
  output: 'assets.cpp',
  command: [find_program('page/embed.sh'), '@INPUT@'],
  capture: true,
)

daemon_needs = [
  layer['driver'], sim, v4l2, host, image, net, cli11, json,
  dependency('spdlog'), dependency('tomlplusplus'), dependency('libsystemd'), dependency('xkbcommon'),
]

daemon_parts = [static_library('daemon', 'daemon.cpp', 'hardware.cpp', 'log.cpp', 'supervisor.cpp', assets, dependencies: daemon_needs)]
foreach folder, stems : {
  'config': [
    'certificate', 'command_line', 'config_file', 'credentials', 'options', 'own_credentials', 'self_signed',
    'start_check',
  ],
  'console': ['cell_stream', 'console', 'display_painter', 'events', 'patches', 'picture_stream', 'scene'],
  'drive': ['drive', 'gadget_drive', 'image_folder', 'medium', 'qemu_drive'],
  'history': ['losses', 'recorder', 'store'],
  'keyboard': [
    'ch9329', 'device_file', 'gadget', 'gadget_setup', 'key_queue', 'keyboard', 'keys', 'layout', 'mouse', 'pointer',
    'qemu_keyboard', 'spellings', 'typist',
  ],
  'output': ['camera_output', 'png_output', 'runner', 'screen_feed', 'stage', 'y4m_output'],
  'routes': [
    'board_routes', 'buttons', 'documents', 'drive_desk', 'drive_routes', 'history_routes', 'host_info', 'input_routes',
    'keyboard_routes', 'listings', 'log_routes', 'mouse_routes', 'pikvm_routes', 'receipts', 'redfish', 'redfish_media',
    'redfish_routes', 'redfish_sessions', 'router', 'routes', 'screen_routes', 'socket_routes', 'text_routes', 'typing_answers',
  ],
  'server': [
    'access', 'http', 'quota', 'request_reader', 'response_writer', 'seating', 'server', 'session', 'throttle', 'tickets', 'websocket',
  ],
  'text': ['approximator', 'font_keeper', 'frame_change', 'interpreter', 'screen_log', 'waits'],
  'work': ['fault_barrier', 'threads', 'work_queue'],
}
  sources = []
  foreach stem : stems
    sources += folder / stem + '.cpp'
  endforeach
  daemon_parts += static_library('daemon-' + folder, sources, dependencies: daemon_needs)
endforeach
daemon = declare_dependency(link_with: daemon_parts, dependencies: daemon_needs)

vgacd = executable('vgacd', 'main.cpp', dependencies: daemon, install: true)
install_man('vgacd.8')
install_data('vgacd.toml', install_dir: documents / 'examples')
if get_option('prefix') in ['/usr', '/usr/local']
  meson.add_install_script('install-config.sh', files('vgacd.toml', '../systemd/gadget.conf'), '/etc/vgac')
endif
