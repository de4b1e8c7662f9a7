text_sources = ['bitmap.cpp', 'pattern.cpp', 'screen.cpp', 'unicode.cpp', 'wrapping.cpp']
foreach folder, stems : {
  'fonts': ['font', 'font_files', 'font_library', 'glyph_memory', 'matcher'],
  'grid': ['blots', 'cell_image', 'grid_finder', 'grid_guesses', 'letter_votes', 'panel_edges'],
  'log': ['line_change', 'scrollback', 'snapshots', 'tape'],
  'naming': ['alphabet', 'assignment', 'common_words', 'glyph_namer', 'likeness', 'spelling'],
  'reading': ['approximate', 'highlight', 'layer', 'reader', 'specimen'],
}
  foreach stem : stems
    text_sources += folder / stem + '.cpp'
  endforeach
endforeach

text_needs = [layer['pixels'], boost, dependency('zlib'), dependency('re2')]
text = declare_dependency(
  link_with: static_library('text', text_sources, dependencies: text_needs),
  dependencies: text_needs,
)
