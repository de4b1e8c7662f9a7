# One library for each folder, each given only the folders below it. The headers of `sources`, and `headers`, are
# installed, and their public names are promised to programs.
layers = {
  'base': {'sources': ['clock', 'file', 'text', 'timing'], 'headers': ['decisions', 'error', 'range'], 'uses': [], 'needs': [fmt]},
  'pixels': {
    'sources': ['frame', 'scaler'],
    'hidden': ['plain_kernels', 'simd_kernels'],
    'headers': ['kernels'],
    'uses': ['base'],
    'needs': [dependency('libhwy')],
  },
  'usb': {
    'sources': ['bulk_only', 'discovery', 'libusb_bus', 'sysfs', 'trace'],
    'headers': ['port', 'transcript'],
    'uses': ['base'],
    'needs': [dependency('libusb-1.0')],
  },
  'board': {
    'sources': ['board', 'capture_reply', 'firmware', 'front_end', 'link', 'probe', 'profile', 'registers', 'relays'],
    'uses': ['usb'],
    'needs': [json],
  },
  'signal': {
    'sources': ['geometry', 'modes', 'pixel_grid', 'sync', 'vesa'],
    'hidden': [
      'bias_scale', 'edge_map', 'edge_meter', 'equaliser', 'likeliest_level', 'line_numbering', 'mode_choice',
      'placement', 'thresholds',
    ],
    'uses': ['board'],
  },
  'capture': {
    'sources': [
      'beam_clock', 'bias_probe', 'capture_unit', 'fixed_sweep', 'forecast', 'hot_spots', 'line_probes', 'sampling', 'view',
    ],
    'hidden': ['black_probe', 'level_scan', 'pipeline_probe', 'surveyor'],
    'headers': ['bands', 'strategy', 'strip'],
    'uses': ['signal', 'pixels'],
  },
  'picture': {
    'sources': [],
    'hidden': [
      'model/canvas', 'model/layout', 'model/row', 'model/sighting',
      'detect/change_test', 'detect/extent', 'detect/motion', 'detect/redraw', 'detect/scroll', 'detect/suspects',
      'estimate/colour_map', 'estimate/even_out', 'estimate/levels', 'estimate/look_style', 'estimate/palette',
      'estimate/probes', 'estimate/shapes', 'estimate/sketch', 'estimate/sweep_yield', 'estimate/vote_weigher',
      'plan/scheduler', 'plan/sketch_plan',
      'show/renderer',
      'changes', 'looks', 'new_screen', 'screen_reader', 'sweeps',
    ],
    'uses': ['capture'],
  },
  'driver': {
    'sources': ['driver', 'reporter'],
    'hidden': ['calibrator', 'follower', 'mode_finder', 'publisher', 'survey_pace'],
    'headers': ['connection', 'settings', 'status'],
    'uses': ['picture'],
  },
}
install_headers('vgac.hpp', subdir: 'libvgac')

layer = {}
archives = []
outside = []
foreach name, parts : layers
  sources = []
  foreach stem : parts['sources'] + parts.get('hidden', [])
    sources += name / stem + '.cpp'
  endforeach
  foreach stem : parts['sources'] + parts.get('headers', [])
    install_headers(name / stem + '.hpp', subdir: 'libvgac' / name)
  endforeach
  needs = parts.get('needs', [])
  outside += needs
  foreach used : parts['uses']
    needs += layer[used]
  endforeach
  archive = static_library('vgac-' + name, sources, include_directories: root, dependencies: needs, pic: true)
  archives += archive
  layer += {name: declare_dependency(link_with: archive, include_directories: root, dependencies: needs)}
endforeach

# The headers hold the classes' layouts, so the first number, and the Debian package's, rise when one changes.
# Programs that are already built then keep the library that they were built with.
libvgac = shared_library('vgac', link_whole: archives, dependencies: outside, version: '3.0.0', install: true)
import('pkgconfig').generate(
  name: 'libvgac',
  filebase: 'libvgac',
  description: 'Driver for the vgaC VGA capture board',
  libraries: ['-L${libdir}', '-lvgac'],
  # base/decisions.hpp formats its notes in the header.
  requires: ['fmt'],
)
