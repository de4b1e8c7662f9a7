foreach unit : ['vgacd@.service', 'vgac-plug@.service', 'vgac-camera.service']
  configure_file(
    input: unit + '.in',
    output: unit,
    configuration: {'bindir': get_option('prefix') / get_option('bindir')},
    install_dir: system_dir / 'systemd/system',
  )
endforeach
install_data('vgac.sysusers', rename: 'vgac.conf', install_dir: 'lib/sysusers.d')
