# Two repairs for building against ROS from wheels. On a ROS installation they change nothing.

# Takes a folder off those that a target passes on to its users.
function(unexport_include target folder)
  get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
  list(REMOVE_ITEM folders "${folder}")
  set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${folders}")
endfunction()

# Sets `result` to the folders that a target passes on: none, if it has none or does not exist.
function(exported_includes result target)
  set(${result} "" PARENT_SCOPE)
  if(TARGET ${target})
    get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
    if(folders)
      set(${result} "${folders}" PARENT_SCOPE)
    endif()
  endif()
endfunction()

# The wheels export include folders of the machine that built them, which CMake refuses.
function(drop_missing_includes)
  foreach(package ${ARGN})
    set(target ${package}::${package}__rosidl_generator_py)
    exported_includes(folders ${target})
    foreach(folder ${folders})
      if(IS_ABSOLUTE "${folder}" AND NOT EXISTS "${folder}")
        unexport_include(${target} "${folder}")
      endif()
    endforeach()
  endforeach()
endfunction()

# The wheels' generator exports NumPy's include folder, which CMake refuses to do from a virtual
# environment inside the source tree.
function(keep_source_includes_private target)
  exported_includes(folders ${target})
  foreach(folder ${folders})
    cmake_path(IS_PREFIX PROJECT_SOURCE_DIR "${folder}" in_source)
    if(in_source)
      unexport_include(${target} "${folder}")
    endif()
  endforeach()
endfunction()
