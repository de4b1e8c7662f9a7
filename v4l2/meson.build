v4l2 = declare_dependency(
  link_with: static_library(
    'v4l2', 'announcement.cpp', 'camera.cpp', 'loopback_module.cpp', dependencies: layer['pixels'],
  ),
  dependencies: layer['pixels'],
)
