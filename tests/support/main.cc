#include "output/hdf5_file.h"

#include <boost/test/unit_test.hpp>
#include <deal.II/base/mpi.h>

int main(int argc, char **argv) {
  holistic::start_hdf5();
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  return boost::unit_test::unit_test_main([] { return true; }, argc, argv);
}
