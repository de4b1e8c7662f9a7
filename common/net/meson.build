net_needs = [common, layer['base'], boost, threads, dependency('openssl')]
net = declare_dependency(
  link_with: static_library('net', 'secrets.cpp', 'token.cpp', 'transport.cpp', dependencies: net_needs),
  dependencies: net_needs,
)
