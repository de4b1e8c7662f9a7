host_needs = [layer['board'], json]
host = declare_dependency(
  link_with: static_library(
    'host', 'analog_advice.cpp', 'board_report.cpp', 'paths.cpp', 'registry.cpp', dependencies: host_needs,
  ),
  dependencies: host_needs,
)
