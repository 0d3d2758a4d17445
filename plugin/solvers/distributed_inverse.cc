#include "compatibility/format.h"
#include "parallel/messages.h"
#include "parallel/ranks.h"
#include "solvers/pencil.h"

#include <holistic/errors.h>

#include <dmumps_c.h>

#include <utility>

namespace holistic {

namespace {

/// MUMPS, with its matrix, right sides and solutions all distributed. It counts from 1.
class DistributedInverse final : public Inverse {
public:
  explicit DistributedInverse(const Pencil &pencil) : pencil(pencil) {
    mumps.comm_fortran = MPI_Comm_c2f(pencil.communicator);
    mumps.par = 1;
    mumps.sym = pencil.is_symmetric ? 1 : 0;
    call(start);
    control(output_of_errors) = control(output_of_warnings) = control(output_of_figures) = 0;
    control(matrix_layout) = 3;
    control(right_side_layout) = 10;
    control(solution_layout) = 1;
    mumps.n = static_cast<int>(sum_over_ranks(std::uint64_t{pencil.size()}, pencil.communicator));
  }
  DistributedInverse(const DistributedInverse &) = delete;
  DistributedInverse &operator=(const DistributedInverse &) = delete;

  // A program may keep a model until after MPI has ended.
  ~DistributedInverse() override {
    int has_ended = 0;
    MPI_Finalized(&has_ended);
    if (has_ended == 0)
      call(end);
  }

  bool factor(double a, double b) override {
    take(in_rank_order(pencil, a, b));
    if (std::exchange(has_stiffness, b != 0) != (b != 0))
      require(call(analyse));
    // Its guess of the work space may fall short.
    int status = call(decompose);
    for (; (status == -8 || status == -9) && control(spare_percent) < 1000; status = call(decompose))
      control(spare_percent) *= 2;
    if (status == singular)
      return false;
    require(status);
    solved_ids.resize(static_cast<std::size_t>(std::max(mumps.info[22], 1)));
    solution.resize(solved_ids.size());
    ghosts.reset();
    return true;
  }

  void solve(std::span<double> values) override {
    double none = 0;
    mumps.nrhs = 1;
    mumps.nloc_rhs = static_cast<int>(ids.size());
    mumps.lrhs_loc = std::max(mumps.nloc_rhs, 1);
    mumps.irhs_loc = ids.empty() ? solved_ids.data() : ids.data();
    mumps.rhs_loc = values.empty() ? &none : values.data();
    mumps.lsol_loc = static_cast<int>(solution.size());
    mumps.isol_loc = solved_ids.data();
    mumps.sol_loc = solution.data();
    require(call(substitute));
    if (!ghosts)
      ghosts.emplace(std::span(solved_ids).first(static_cast<std::size_t>(mumps.info[22])), ids,
                     pencil.communicator);
    ghosts->fetch(solution, values);
  }

private:
  enum Job { end = -2, start = -1, analyse = 1, decompose = 2, substitute = 3 };
  enum Control {
    output_of_errors = 1,
    output_of_warnings = 2,
    output_of_figures = 3,
    spare_percent = 14,
    matrix_layout = 18,
    right_side_layout = 20,
    solution_layout = 21
  };
  static constexpr int singular = -10, out_of_memory = -13;

  int &control(Control which) { return mumps.icntl[which - 1]; }

  /// Returns a status that is the same on every rank.
  int call(Job job) {
    mumps.job = job;
    dmumps_c(&mumps);
    return mumps.infog[0];
  }

  void require(int status) const {
    if (status < 0)
      throw RunError(fmt::format(
          "a matrix with {} rows cannot be factored, as MUMPS {}; use more nodes, or "
          "scheme.solver: multigrid",
          mumps.n, status == out_of_memory ? "is out of memory" : fmt::format("gave the error {}", status)));
  }

  void take(const SparseRows &matrix) {
    ids.clear();
    rows.clear();
    columns.clear();
    entries.clear();
    for (std::size_t row = 0; row < matrix.size(); ++row) {
      ids.push_back(matrix.ids[row] + 1);
      for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
        if (!pencil.is_symmetric || matrix.columns[k] <= matrix.ids[row]) {
          rows.push_back(ids.back());
          columns.push_back(matrix.columns[k] + 1);
          entries.push_back(matrix.values[k]);
        }
    }
    mumps.nnz_loc = std::ssize(entries);
    mumps.irn_loc = rows.data();
    mumps.jcn_loc = columns.data();
    mumps.a_loc = entries.data();
  }

  const Pencil &pencil;
  DMUMPS_STRUC_C mumps{};
  std::optional<bool> has_stiffness;
  std::vector<int> ids, rows, columns, solved_ids;
  std::vector<double> entries, solution;
  std::optional<Ghosts> ghosts;
};

} // namespace

std::unique_ptr<Inverse> distributed_inverse(const Pencil &pencil) {
  return std::make_unique<DistributedInverse>(pencil);
}

} // namespace holistic
