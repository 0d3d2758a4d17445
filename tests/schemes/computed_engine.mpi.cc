// The engine of the computed closure on matrices that come from no lattice: linear elements on a graded line.

#include "parallel/ranks.h"
#include "reduction/computed/local_memories.h"

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <numeric>
#include <random>

using namespace holistic;

namespace {

constexpr int n_cells = 12;

/// Cells of growing sizes, which are dealt to the ranks in turn.
class Dealt final : public Cells {
public:
  Dealt() {
    for (int cell = 0; cell < n_cells; ++cell)
      if (owner_of(cell) == rank_of(MPI_COMM_WORLD))
        own.push_back(cell);
  }

  static int first_of(int cell) { return cell * (cell + 10); }

  const std::vector<int> &owned() const override { return own; }
  int owner_of(int cell) const override { return cell % n_ranks_of(MPI_COMM_WORLD); }
  Window unknowns_of(int cell) const override { return between(first_of(cell), first_of(cell + 1)); }
  int cell_of(int unknown) const override { return int(std::sqrt(unknown + 25.) + 1e-9) - 5; }
  std::vector<int> within(int cell, int width) const override {
    std::vector<int> near(std::min(cell + width + 1, n_cells) - std::max(cell - width, 0));
    std::iota(near.begin(), near.end(), std::max(cell - width, 0));
    return near;
  }

private:
  std::vector<int> own;
};

const int n_nodes = Dealt::first_of(n_cells);

double node(int i) {
  return std::pow(double(i) / (n_nodes - 1), 0.8);
}

/// With a consistent mass matrix, and closed ends.
std::shared_ptr<const Pencil> assembled(const Cells &cells) {
  std::mt19937 random(5);
  std::vector<double> conductivity(n_nodes);
  for (double &value : conductivity)
    value = random() % 2 == 0 ? 1 : 100;
  SparseRows mass, stiffness;
  for (const int cell : cells.owned())
    for (int i = Dealt::first_of(cell); i < Dealt::first_of(cell + 1); ++i) {
      for (const int j : {i - 1, i + 1})
        if (0 <= j && j < n_nodes) {
          const double length = std::abs(node(i) - node(j));
          mass.add(i, length / 3);
          mass.add(j, length / 6);
          stiffness.add(i, conductivity[std::min(i, j)] / length);
          stiffness.add(j, -conductivity[std::min(i, j)] / length);
        }
      mass.end_row(i);
      stiffness.end_row(i);
    }
  return std::make_shared<Pencil>(std::move(mass), std::move(stiffness), true, MPI_COMM_WORLD);
}

struct Line {
  explicit Line(bool is_direct = true)
      : closure(fine, *fine, cells, {.duration = 0.1, .factors_coarse = is_direct}, *direct_inverse(*fine)) {}

  /// The first two stimuli are never local.
  ReducedSpace space_for(const std::vector<SparseVector> &loads) const {
    const SparseVector none;
    std::vector<Stimulus> stimuli(2, {&none, 100});
    for (const SparseVector &load : loads)
      stimuli.push_back({&load, 100});
    return closure_space(closure, local_memories(closure, stimuli, 1e-3), *direct_inverse(*fine),
                         {.factors_coarse = closure.factors_coarse});
  }

  /// Of the solution of (10 M + K) u = load, over its size.
  double error_of(const Space &space, const std::vector<double> &load) const {
    std::vector<double> exact = load, amplitudes(space.size()), found(load.size());
    const auto whole = direct_inverse(*fine), coarse = space.inverse();
    BOOST_TEST((whole->factor(10, 1) && coarse->factor(10, 1)));
    whole->solve(exact);
    space.from_fine(load, amplitudes);
    coarse->solve(amplitudes);
    space.to_fine(amplitudes, found);
    double error = 0, size = 0;
    for (std::size_t i = 0; i < exact.size(); ++i) {
      error = std::max(error, std::abs(found[i] - exact[i]));
      size = std::max(size, std::abs(exact[i]));
    }
    return max_over_ranks(error, MPI_COMM_WORLD) / max_over_ranks(size, MPI_COMM_WORLD);
  }

  std::vector<double> load_of(const std::function<double(int)> &source) const {
    std::vector<double> values(fine->size()), load(fine->size());
    std::ranges::transform(fine->mass_rows.ids, values.begin(), source);
    fine->mass.multiply(values, load);
    return load;
  }

  std::shared_ptr<const Dealt> cells = std::make_shared<Dealt>();
  std::shared_ptr<const Pencil> fine = assembled(*cells);
  ComputedClosure closure;
};

} // namespace

BOOST_AUTO_TEST_CASE(the_basis_alone_holds_constants_and_follows_a_smooth_load_with_either_coarse_solver) {
  for (const bool is_direct : {true, false}) {
    const Line line(is_direct);
    const auto space = std::make_shared<ReducedSpace>(line.space_for({}));
    BOOST_TEST(space->n_memories() == 0U);
    BOOST_TEST(line.error_of(*space, line.load_of([](int) { return 1.; })) < 1e-9);
    BOOST_TEST(line.error_of(*space, line.load_of([](int i) { return std::cos(3 * node(i)); })) < 3e-3);
  }
}

BOOST_AUTO_TEST_CASE(memories_give_the_response_to_a_load_that_the_basis_misses) {
  const Line line;
  const std::vector<double> dipole = line.load_of([](int i) { return i == 100 ? 1 : i == 108 ? -1 : 0; });
  BOOST_TEST(line.error_of(line.space_for({}), dipole) > 0.05);

  BOOST_TEST(line.error_of(line.space_for({SparseVector(dipole)}), dipole) < 1e-4);
}

// More loads than a cell has unknowns, with some twice, and some across two cells.
BOOST_AUTO_TEST_CASE(local_memories_hold_each_of_many_small_loads_even_where_they_repeat_one_another) {
  const Line line;
  std::vector<SparseVector> loads;
  loads.reserve(400);
  for (int count = 0; count < 400; ++count)
    loads.emplace_back(line.load_of([at = count * 37 % n_nodes](int i) { return i == at ? 1 : 0; }));
  const ReducedSpace space = line.space_for(loads);
  BOOST_TEST(space.n_local() > 100U);
  BOOST_TEST(space.memories.empty());
  for (std::size_t k = 0; k < loads.size(); k += 9)
    BOOST_TEST(line.error_of(space, loads[k].dense(line.fine->size())) < 0.01);
}
