text_needs = [layer['pixels'], boost, dependency('zlib'), dependency('re2')]
text = declare_dependency(
  link_with: static_library(
    'text',
    'alphabet.cpp', 'approximate.cpp', 'assignment.cpp', 'bitmap.cpp', 'blots.cpp', 'cell_image.cpp',
    'common_words.cpp', 'font.cpp', 'font_files.cpp', 'font_library.cpp', 'glyph_memory.cpp', 'glyph_namer.cpp',
    'grid_finder.cpp', 'grid_guesses.cpp', 'highlight.cpp', 'layer.cpp', 'letter_votes.cpp', 'likeness.cpp',
    'line_change.cpp', 'matcher.cpp', 'panel_edges.cpp', 'pattern.cpp', 'reader.cpp', 'screen.cpp', 'scrollback.cpp',
    'snapshots.cpp', 'specimen.cpp', 'spelling.cpp', 'tape.cpp', 'unicode.cpp', 'wrapping.cpp',
    dependencies: text_needs,
  ),
  dependencies: text_needs,
)
