#include "output/seal.h"
#include "output/file.h"
#include "output/hdf5_file.h"
#include "support/program.h"

#include <boost/test/unit_test.hpp>

using namespace holistic;
using namespace holistic::testing;

BOOST_AUTO_TEST_CASE(a_write_that_was_lost_before_the_sealing_breaks_the_seal) {
  const auto path = scratch_directory("seal") / "file";
  const std::string block(hdf5_user_block, 0);
  for (const std::string rest : {"layoutvaluesmore", "layoutval...more", "layout"}) {
    write_file(path, block + rest);
    Seal seal;
    seal.add(std::ssize(block) + 6, "values");
    seal.put_on(path);
    BOOST_TEST(is_sealed(path, MPI_COMM_SELF) == (rest == "layoutvaluesmore"));
  }
}
