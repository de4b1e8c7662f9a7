executable(
  'trials', 'changes.cpp', 'log.cpp', 'main.cpp', 'modes.cpp', 'pages.cpp', 'speed.cpp', 'stills.cpp', 'text.cpp', 'trials.cpp',
  dependencies: [support, log_trial],
)
executable('campaign', 'campaign.cpp', dependencies: support)
executable('host', 'host.cpp', dependencies: [support, daemon, dependency('benchmark'), dependency('libswscale'), cpp.find_library('yuv')])
