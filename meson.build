project(
  'vgac', 'cpp',
  version: '0.5.2',
  license: 'MIT',
  meson_version: '>= 1.0',
  default_options: [
    'cpp_std=c++20', 'buildtype=release', 'warning_level=2', 'sysconfdir=/etc',
    # Most of the compiler's time goes into the templates of JSON, Asio and fmt. With each library's files compiled as
    # one, it does that work once for each. So two files of one library cannot use the same name for private things.
    'unity=on', 'unity_size=40',
  ],
)

cpp = meson.get_compiler('cpp')
add_project_arguments(
  '-Wshadow',
  # Designated initialisers leave the other members at their defaults on purpose.
  '-Wno-missing-field-initializers',
  # Only what libvgac's installed headers declare is exported.
  '-fvisibility=hidden',
  '-fvisibility-inlines-hidden',
  '-DVGAC_VERSION="@0@"'.format(meson.project_version()),
  language: 'cpp',
)
if cpp.get_id() == 'gcc'
  # g++ takes a source for a header once another file includes it, and warns about its private types.
  add_project_arguments('-Wno-subobject-linkage', language: 'cpp')
endif
if cpp.get_id() == 'gcc' and cpp.version().version_compare('< 13')
  # g++ 12 sees overlaps and overflows in the standard library's own string and vector code.
  add_project_arguments('-Wno-restrict', '-Wno-stringop-overflow', '-Wno-array-bounds', language: 'cpp')
endif

root = include_directories('.')
system_dir = get_option('system_dir')
documents = get_option('datadir') / 'doc/vgac'
fmt = dependency('fmt')
json = dependency('nlohmann_json')
boost = dependency('boost', version: '>= 1.81', modules: ['url'])
cli11 = dependency('CLI11')
threads = dependency('threads')

subdir('libvgac')
subdir('text')
subdir('common')
subdir('sim')
subdir('v4l2')
# vgactl is the longest single job, so it starts before the daemon's, and no processor idles at the end.
subdir('cli')
subdir('daemon')
subdir('systemd')
install_data('udev/60-vgac.rules', install_dir: system_dir / 'udev/rules.d')
install_data('README.md', install_dir: documents)
install_subdir('docs', install_dir: documents)
install_data('libvgac/examples/snapshot.cpp', install_dir: documents / 'examples')
if get_option('tests')
  subdir('tests')
  executable('example-snapshot', 'libvgac/examples/snapshot.cpp', include_directories: root, link_with: libvgac)
endif
