set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Holistic project")
set(CPACK_PACKAGE_DESCRIPTION
    "A library and a program that derive, compile and run holistic closures of forced PDEs on MPI grids.")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
# dpkg-shlibdeps finds the run-time libraries. The headers need deal.II's.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libdeal.ii-dev (>= 9.4), openmpi-bin")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake, g++, gnuplot-nox, libopenblas0-serial")
include(CPack)
