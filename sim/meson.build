sim_needs = [layer['base'], image, json, threads]
sim = declare_dependency(
  link_with: static_library(
    'sim',
    'analog.cpp', 'builtin_source.cpp', 'cable.cpp', 'faults.cpp', 'fpga.cpp', 'png_source.cpp', 'processor.cpp',
    'qemu_monitor.cpp', 'qemu_pc.cpp', 'simulator.cpp', 'source.cpp', 'specimen.cpp', 'timings.cpp', 'usb_device.cpp',
    'variant.cpp',
    dependencies: sim_needs,
  ),
  dependencies: sim_needs,
)

redirector_needs = [sim, dependency('libusbredirparser-0.5')]
redirector = declare_dependency(
  link_with: static_library('redirector', 'redirector.cpp', dependencies: redirector_needs),
  dependencies: redirector_needs,
)

vgac_sim = executable('vgac-sim', 'main.cpp', dependencies: [redirector, cli11], install: true)
install_man('vgac-sim.1')
