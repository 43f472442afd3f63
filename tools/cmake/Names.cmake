# The names of the functions that the runtime's headers declare, for the pass and for the linker.

file(GLOB_RECURSE public_headers CONFIGURE_DEPENDS runtime/include/*.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${public_headers})
set(public_names "")
foreach(header IN LISTS public_headers)
  file(READ "${header}" text)
  string(REGEX MATCHALL "(GC|tri)_[a-z][a-z0-9_]*\\(" names "${text}")
  list(APPEND public_names ${names})
endforeach()
list(REMOVE_DUPLICATES public_names)
list(TRANSFORM public_names REPLACE "\\(" "")

list(JOIN public_names "\",\n\"" text)
file(CONFIGURE OUTPUT generated/public_names.inc CONTENT "\"@text@\"\n" @ONLY)

# What a program exports. gold would warn of each hidden symbol that a plain tri_* matched.
list(FILTER public_names INCLUDE REGEX "^tri_")
list(JOIN public_names ";\n" text)
file(CONFIGURE OUTPUT generated/exports.list @ONLY
     CONTENT "{\nGC_*;\ntri_rt_*;\ntri_wrap_*;\ntri_inner_*;\n@text@;\n};\n")
