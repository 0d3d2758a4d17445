#include "parallel/ghosts.h"

#include "parallel/ranks.h"
#include "support/hash.h"

#include <boost/test/unit_test.hpp>

#include <algorithm>
#include <random>

using namespace holistic;

// Runs of owned numbers cross the directory's pages, and come in any order.
BOOST_AUTO_TEST_CASE(any_numbers_are_fetched_from_their_owners_and_summed_there) {
  const int rank = rank_of(MPI_COMM_WORLD), n_ranks = n_ranks_of(MPI_COMM_WORLD);
  const auto wants = [](int who, int id) { return mixed(who, id) % 5 == 0; };
  for (const int run : {1, 7, 5000, 30000}) {
    std::vector<int> owned, wanted;
    for (int id = 0; id < 20000; ++id) {
      if (int(mixed(99, id / run) % n_ranks) == rank)
        owned.push_back(id);
      if (wants(rank, id))
        wanted.push_back(id);
    }
    std::mt19937 random(rank);
    std::ranges::shuffle(wanted, random);
    std::rotate(owned.begin(), owned.begin() + std::ssize(owned) / 3, owned.end());
    const Ghosts ghosts(owned, wanted, MPI_COMM_WORLD);
    std::vector<double> values(owned.begin(), owned.end()), fetched(wanted.size());
    ghosts.fetch(values, fetched);
    BOOST_TEST(std::ranges::equal(fetched, wanted));
    ghosts.collect(fetched, values);
    BOOST_TEST(std::ranges::equal(values, owned, [&](double sum, int id) {
      for (int who = 0; who < n_ranks; ++who)
        sum -= wants(who, id) ? id : 0;
      return sum == 0;
    }));
  }
}
