text_needs = [layer['pixels'], boost, dependency('zlib'), dependency('re2')]
text = declare_dependency(
  link_with: static_library(
    'text',
    'bitmap.cpp', 'blots.cpp', 'cell_image.cpp', 'font.cpp', 'font_files.cpp', 'font_library.cpp', 'glyph_namer.cpp',
    'grid_finder.cpp', 'likeness.cpp', 'line_change.cpp', 'matcher.cpp', 'pattern.cpp', 'reader.cpp', 'screen.cpp',
    'scrollback.cpp', 'specimen.cpp', 'unicode.cpp',
    dependencies: text_needs,
  ),
  dependencies: text_needs,
)
