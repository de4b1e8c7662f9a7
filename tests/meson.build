support_needs = [layer['driver'], sim, host]
support = declare_dependency(
  link_with: static_library(
    'support', 'support/activity.cpp', 'support/busy_host.cpp', 'support/campaign.cpp', 'support/latency.cpp',
    'support/pages.cpp', 'support/rig.cpp', 'support/screens.cpp', 'support/sessions.cpp', 'support/switches.cpp',
    'support/terminal.cpp', 'support/transcript.cpp',
    cpp_args: '-DVGAC_SCREENS="@0@"'.format(meson.current_source_dir() / 'screens'),
    dependencies: support_needs,
  ),
  dependencies: support_needs,
)

log_trial = declare_dependency(
  link_with: static_library('log-trial', 'support/log_trial.cpp', dependencies: [support, daemon]),
  dependencies: daemon,
)

unit_sources = ['support/keyboard_rig.cpp']
foreach name : [
  'analog', 'barrier', 'board', 'busy_host', 'camera', 'changes', 'closed_loop', 'console', 'daemon', 'discovery',
  'drive', 'faults', 'habits', 'history', 'input', 'kernels', 'keyboard', 'layout', 'lost_keys', 'modes', 'mouse',
  'noisy_board', 'picture', 'picture_colour', 'picture_detect', 'picture_estimate', 'picture_model', 'picture_targets',
  'redirector', 'relays', 'scene', 'scrollback', 'select', 'signal_parts', 'terminal', 'text',
]
  unit_sources += 'unit' / name + '_test.cpp'
endforeach
test(
  'unit',
  executable(
    'unit-tests', unit_sources,
    dependencies: [
      support, log_trial, cli, daemon, redirector, dependency('gmock', main: true), dependency('libhwy'),
    ],
    # The time goes into the libraries, so optimising the tests themselves would only slow the build.
    override_options: ['optimization=0', 'unity=off'],
    cpp_pch: 'support/precompiled.hpp',
  ),
  timeout: 900,
)

# scripts/fuzz builds this, with clang.
executable(
  'fuzz-parsers', 'fuzz/parsers.cpp', '../daemon/server/access.cpp', '../daemon/routes/buttons.cpp', '../daemon/server/http.cpp',
  '../common/net/base64.cpp', '../common/net/envelope.cpp', '../common/net/host_names.cpp', '../common/net/secrets.cpp',
  '../text/bitmap.cpp', '../text/fonts/font.cpp', '../text/fonts/font_library.cpp', '../text/unicode.cpp',
  dependencies: [layer['signal'], common, boost, dependency('spdlog'), dependency('libcrypto')],
  link_args: '-fsanitize=fuzzer',
  override_options: ['unity=off'],
  build_by_default: false,
)

# A test builds this against the installed library. Here it is for clang-tidy.
executable('own-transport', 'system/own_transport.cpp', dependencies: layer['driver'], build_by_default: false)

subdir('bench')
