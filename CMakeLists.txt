cmake_minimum_required(VERSION 3.20)
project(damped_consensus_ros)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(action_msgs REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(std_msgs REQUIRED)

# Messages
include(cmake/wheels.cmake)
drop_missing_includes(action_msgs builtin_interfaces service_msgs std_msgs unique_identifier_msgs)
file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
  msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces}
  DEPENDENCIES action_msgs builtin_interfaces std_msgs)
keep_source_includes_private(${PROJECT_NAME}__rosidl_generator_py)
# CMAKE_UNITY_BUILD halves the time of a build. The files of these two cannot be joined.
set_target_properties(${PROJECT_NAME}__rosidl_generator_c
  ${PROJECT_NAME}__rosidl_typesupport_introspection_cpp PROPERTIES UNITY_BUILD OFF)

# Python. The generator has already installed the top-level package, so the layers are added to it.
set(python_package "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}")
foreach(layer algebra analysis cli control core manoeuvre nodes planning protocol scenario simulation transport)
  install(DIRECTORY ${PROJECT_NAME}/${layer} DESTINATION "${python_package}"
    PATTERN "*.pyc" EXCLUDE PATTERN "__pycache__" EXCLUDE)
endforeach()
install(FILES ${PROJECT_NAME}/version.py DESTINATION "${python_package}")
install(DIRECTORY config msg DESTINATION "${python_package}")

# Executables
function(install_main name module destination)
  configure_file(cmake/main.py.in scripts/${name} @ONLY)
  install(PROGRAMS "${PROJECT_BINARY_DIR}/scripts/${name}" DESTINATION ${destination})
endfunction()
foreach(node agent coordinator guard recorder simulator viewer)
  install_main(${node} nodes.${node} lib/${PROJECT_NAME})
endforeach()
install_main(damped-consensus cli bin)
install_main(damped-consensus cli lib/${PROJECT_NAME})  # for `ros2 run`

install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME}
  PATTERN "*.pyc" EXCLUDE PATTERN "__pycache__" EXCLUDE)

option(BUILD_TESTING "Give `colcon test` the tests" ON)
if(BUILD_TESTING)
  include(cmake/tests.cmake)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
