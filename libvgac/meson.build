# All that a program can include. Each makes its own names visible, and the library exports no others.
foreach folder, stems : {
  '': ['vgac'],
  'base': ['clock', 'error', 'timing'],
  'board': ['front_end', 'profile', 'relays', 'variant'],
  'driver': ['driver', 'settings', 'status'],
  'pixels': ['frame', 'scaler'],
  'usb': ['libusb_bus', 'port'],
}
  foreach stem : stems
    install_headers(folder / stem + '.hpp', subdir: 'libvgac' / folder)
  endforeach
endforeach

# One library for each folder, each given only the folders below it.
layers = {
  'base': {'sources': ['clock', 'file', 'text', 'timing'], 'uses': [], 'needs': [fmt]},
  'pixels': {
    'sources': ['frame', 'plain_chance', 'plain_kernels', 'scaler', 'simd_chance', 'simd_kernels'],
    'uses': ['base'],
    'needs': [dependency('libhwy')],
    # Highway includes the kernels' files again for each instruction set.
    'options': ['unity=off'],
  },
  'usb': {
    'sources': ['bulk_only', 'discovery', 'libusb_bus', 'sysfs', 'trace'],
    'uses': ['base'],
    'needs': [dependency('libusb-1.0')],
  },
  'board': {
    'sources': [
      'board', 'capture_reply', 'firmware', 'front_end', 'link', 'probe', 'profile', 'profile_file', 'registers',
      'relay_timer',
    ],
    'uses': ['usb'],
    'needs': [json],
  },
  'signal': {
    'sources': [
      'bias_scale', 'edge_map', 'edge_meter', 'geometry', 'line_numbering',
      'mode_choice', 'modes', 'pixel_grid', 'placement', 'sync', 'thresholds', 'vesa',
    ],
    'uses': ['board', 'pixels'],
  },
  'capture': {
    'sources': [
      'beam_clock', 'bias_probe', 'black_probe', 'capture_unit', 'fixed_sweep', 'forecast', 'hot_spots', 'level_scan',
      'line_probes', 'pipeline_probe', 'sampling', 'surveyor', 'view',
    ],
    'uses': ['signal'],
  },
  'picture': {
    'sources': [
      'model/canvas', 'model/contrasts', 'model/palette', 'model/row', 'model/sampler', 'model/sighting', 'model/views',
      'model/start_fit',
      'detect/change_test', 'detect/redraw', 'detect/suspects',
      'estimate/census', 'estimate/even_out', 'estimate/free_levels', 'estimate/gauge', 'estimate/needs',
      'estimate/tile_decoder',
      'plan/agenda', 'plan/patrol', 'plan/scheduler',
      'show/renderer', 'show/tones',
      'changes', 'estimator', 'film', 'reopening', 'screen_reader',
    ],
    'uses': ['capture'],
    # Nothing reads errno or traps after arithmetic, and without them the compiler can vectorise roots and choices.
    'flags': ['-fno-math-errno', '-fno-trapping-math'],
  },
  'driver': {
    'sources': ['calibrator', 'driver', 'driver_core', 'follower', 'mode_finder', 'publisher', 'reporter', 'survey_pace'],
    'uses': ['picture'],
  },
}

layer = {}
archives = []
outside = []
foreach name, parts : layers
  sources = []
  foreach stem : parts['sources']
    sources += name / stem + '.cpp'
  endforeach
  needs = parts.get('needs', [])
  outside += needs
  foreach used : parts['uses']
    needs += layer[used]
  endforeach
  archive = static_library(
    'vgac-' + name, sources, include_directories: root, dependencies: needs, override_options: parts.get('options', []),
    cpp_args: parts.get('flags', []),
  )
  archives += archive
  layer += {name: declare_dependency(link_with: archive, include_directories: root, dependencies: needs)}
endforeach

# The headers hold the layouts of the settings, the status and frames, so the first number, and the Debian package's,
# rise when one changes. Programs that are already built then keep the library that they were built with.
libvgac = shared_library(
  'vgac',
  link_whole: archives,
  dependencies: outside,
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
  link_depends: 'exports.map',
  version: '4.0.0',
  install: true,
)
import('pkgconfig').generate(
  name: 'libvgac',
  filebase: 'libvgac',
  description: 'Driver for the vgaC VGA capture board',
  libraries: ['-L${libdir}', '-lvgac'],
)
