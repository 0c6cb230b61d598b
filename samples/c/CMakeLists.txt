cmake_minimum_required(VERSION 3.20)
project(column C)

find_package(slipface REQUIRED)
add_executable(column column.c)
target_link_libraries(column PRIVATE slipface::slipface)
