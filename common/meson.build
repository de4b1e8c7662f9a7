# What the programs share. Its headers are included as "image/png.hpp" and "host/paths.hpp".
common = declare_dependency(include_directories: include_directories('.'))
subdir('image')
subdir('host')
subdir('net')
