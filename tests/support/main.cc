// A folder's program runs the cases of the file that its first argument names. Further arguments are
// Boost.Test's.

#include "output/hdf5_file.h"
#include "support/program.h"

#include <boost/test/tree/traverse.hpp>
#include <boost/test/tree/visitor.hpp>
#include <boost/test/unit_test.hpp>
#include <deal.II/base/mpi.h>

#include <iostream>

namespace {

namespace unit_test = boost::unit_test;

struct OtherCases final : unit_test::test_tree_visitor {
  void visit(const unit_test::test_case &one) override {
    const std::string file(one.p_file_name.begin(), one.p_file_name.end());
    if (!std::filesystem::path(file).filename().string().starts_with(holistic::testing::test_file + '.'))
      ids.push_back(one.p_id);
  }

  std::vector<unit_test::test_unit_id> ids;
};

bool keep_one_file() {
  OtherCases others;
  unit_test::traverse_test_tree(unit_test::framework::master_test_suite(), others, true);
  for (const unit_test::test_unit_id id : others.ids)
    unit_test::framework::master_test_suite().remove(id);
  return true;
}

} // namespace

int main(int argc, char **argv) {
  if (argc < 2) {
    std::cerr << "usage: " << argv[0] << " NAME, for the tests in NAME.cc\n";
    return 2;
  }
  holistic::testing::test_file = argv[1];
  holistic::start_hdf5();
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  return unit_test::unit_test_main(keep_one_file, argc - 1, argv + 1);
}
