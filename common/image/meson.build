image_needs = [common, layer['pixels'], dependency('spng'), dependency('libturbojpeg')]
image = declare_dependency(
  link_with: static_library('image', 'font.cpp', 'frames.cpp', 'image.cpp', 'jpeg.cpp', 'png.cpp', dependencies: image_needs),
  dependencies: image_needs,
)
