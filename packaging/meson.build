system_dir = get_option('system_dir')
foreach unit : ['vgacd@.service', 'vgac-plug@.service', 'vgac-camera.service']
  configure_file(
    input: '../systemd' / unit + '.in',
    output: unit,
    configuration: {'bindir': get_option('prefix') / get_option('bindir')},
    install_dir: system_dir / 'systemd/system',
  )
endforeach
install_data('../udev/60-vgac.rules', install_dir: system_dir / 'udev/rules.d')
install_data('../systemd/vgac.sysusers', rename: 'vgac.conf', install_dir: 'lib/sysusers.d')
install_man('vgacd.8', 'vgactl.1', 'vgac-sim.1')

foreach program : ['vgactl', 'vgacd', 'vgac-sim']
  install_data('vgactl.bash', rename: program, install_dir: get_option('datadir') / 'bash-completion/completions')
endforeach

documents = get_option('datadir') / 'doc/vgac'
install_data('../README.md', install_dir: documents)
install_subdir('../docs', install_dir: documents)
install_data('vgacd.toml', '../examples/snapshot.cpp', install_dir: documents / 'examples')
if get_option('prefix') in ['/usr', '/usr/local']
  meson.add_install_script('install-config.sh', files('vgacd.toml'), '/etc/vgac')
endif
