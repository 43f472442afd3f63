project('lists', 'c', default_options: ['buildtype=release'])
list = static_library('list', 'list.c')
executable('found', 'main.c', link_with: list,
           dependencies: meson.get_compiler('c').find_library('gc', has_headers: 'gc.h'))
executable('configured', 'main.c', link_with: list, dependencies: dependency('bdw-gc'))
