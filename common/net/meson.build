net_needs = [common, layer['base'], boost, json, threads, dependency('openssl')]
net = declare_dependency(
  link_with: static_library('net', 'base64.cpp', 'envelope.cpp', 'host_names.cpp', 'secrets.cpp', 'token.cpp', 'transport.cpp', dependencies: net_needs),
  dependencies: net_needs,
)
