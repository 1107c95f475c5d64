cmake_minimum_required(VERSION 3.16)
project(two_patients C)

# Give the folder of capi/build.sh as CMAKE_PREFIX_PATH, or when cross-compiling its
# lib/cmake/precoord as precoord_DIR.
find_package(precoord REQUIRED)
add_executable(two_patients ../two_patients.c)
target_link_libraries(two_patients precoord::precoord)
