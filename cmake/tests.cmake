# One test for each folder of test/, so that `colcon test --ctest-args -R planning` picks a layer.
enable_testing()
find_package(Python3 REQUIRED COMPONENTS Interpreter)

file(GLOB test_files RELATIVE "${PROJECT_SOURCE_DIR}/test" test/test_*.py test/*/test_*.py)
list(TRANSFORM test_files REPLACE "/.*" "" OUTPUT_VARIABLE suites)
list(REMOVE_DUPLICATES suites)
foreach(suite ${suites})
  # They run in the build folder, where the installed package is found and not its sources.
  add_test(NAME ${suite} COMMAND "${Python3_EXECUTABLE}" -m pytest
    "${PROJECT_SOURCE_DIR}/test/${suite}" -p no:cacheprovider
    "--junit-xml=${PROJECT_BINARY_DIR}/test_results/${PROJECT_NAME}/${suite}.xunit.xml")
  # ROS's own plugins load only into the pytest that ROS came with.
  set_tests_properties(${suite} PROPERTIES ENVIRONMENT PYTEST_DISABLE_PLUGIN_AUTOLOAD=1)
endforeach()
