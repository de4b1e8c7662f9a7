foreach name : ['picture', 'speed', 'try']
  executable(name, name + '.cpp', dependencies: support)
endforeach
