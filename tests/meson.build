support_needs = [layer['driver'], sim]
support = declare_dependency(
  link_with: static_library(
    'support', 'support/latency.cpp', 'support/rig.cpp', 'support/screens.cpp',
    cpp_args: '-DVGAC_SCREENS="@0@"'.format(meson.current_source_dir() / 'screens'),
    dependencies: support_needs,
  ),
  dependencies: support_needs,
)
