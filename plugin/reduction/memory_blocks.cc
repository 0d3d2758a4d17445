#include "reduction/memory_blocks.h"

#include "parallel/messages.h"
#include "support/dense.h"

// That of the BLAS, with Fortran's hidden lengths of the two letters.
extern "C" void dgemm_(const char *turns_a, const char *turns_b, const int *m, const int *n, const int *k,
                       const double *scale, const double *a, const int *a_stride, const double *b,
                       const int *b_stride, const double *kept, double *c, const int *c_stride, std::size_t,
                       std::size_t);

namespace holistic {

namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// C += A B, or Aᵀ B.
void add_product(const MatrixXd &a, bool transposes, const MatrixXd &b, MatrixXd &c) {
  const auto m = static_cast<int>(c.rows()), n = static_cast<int>(c.cols()), k = static_cast<int>(b.rows());
  const double one = 1;
  if (c.size() > 0 && k > 0)
    dgemm_(transposes ? "T" : "N", "N", &m, &n, &k, &one, a.data(), transposes ? &k : &m, b.data(), &k, &one,
           c.data(), &m, 1, 1);
}

/// Calls `visit` with the first row of each stretch, and with the memories and the fields there, which fit
/// the cache.
template <typename Visit>
void for_each_stretch(const ReducedSpace &space, std::span<const VectorXd> fields, const Visit &visit) {
  constexpr Index stretch = 512;
  MatrixXd memories, parts;
  for (Index first = 0, size = fields.front().size(); first < size; first += stretch) {
    memories.resize(std::min(stretch, size - first), std::ssize(space.memories));
    parts.resize(memories.rows(), std::ssize(fields));
    for (Index k = 0; const auto &memory : space.memories)
      memories.col(k++) = memory->segment(first, memories.rows());
    for (Index k = 0; const VectorXd &field : fields)
      parts.col(k++) = field.segment(first, memories.rows());
    visit(first, memories, parts);
  }
}

/// Wᵀ A times each field.
MatrixXd products_with(const ReducedSpace &space, const SparseMatrix &matrix,
                       std::span<const VectorXd *const> fields) {
  std::vector<VectorXd> loads;
  for (const VectorXd *field : fields)
    matrix.multiply(entries(*field), entries(loads.emplace_back(field->size())));
  MatrixXd sums = MatrixXd::Zero(std::ssize(space.memories), std::ssize(loads));
  for_each_stretch(space, loads, [&](Index, const MatrixXd &memories, const MatrixXd &parts) {
    add_product(memories, true, parts, sums);
  });
  sum_over_ranks(entries(sums), space.fine->communicator);
  return sums;
}

/// Completes WᵀKW, once memories have been appended.
void add_stiffness(ReducedSpace &space) {
  const Index n_old = space.among_memories.rows(), count = std::ssize(space.memories);
  std::vector<const VectorXd *> added;
  for (const auto &memory : std::span(space.memories).subspan(static_cast<std::size_t>(n_old)))
    added.push_back(memory.get());
  if (added.empty())
    return;
  MatrixXd columns = products_with(space, space.fine->stiffness, added);
  if (space.is_first_conserved)
    columns.row(0).setZero();
  space.among_memories.conservativeResize(count, count);
  space.among_memories.rightCols(columns.cols()) = columns;
  space.among_memories.bottomRows(columns.cols()) = columns.transpose();
  space.from_memories.resize(0, count);
  space.to_memories.resize(0, count);
}

} // namespace

void add_memories(const ReducedSpace &space, const MatrixXd &amplitudes, std::span<VectorXd> fields) {
  if (fields.size() == 1) {
    VectorXd sum(fields.front().size());
    space.to_fine(entries(amplitudes), entries(sum));
    fields.front() += sum;
    return;
  }
  for_each_stretch(space, fields, [&](Index first, const MatrixXd &memories, MatrixXd &parts) {
    add_product(memories, false, amplitudes, parts);
    for (Index k = 0; VectorXd & field : fields)
      field.segment(first, parts.rows()) = parts.col(k++);
  });
}

std::vector<double> remember_all(ReducedSpace &space, std::vector<VectorXd> fields,
                                 std::span<const double> least) {
  if (fields.size() == 1)
    return {space.remember(std::move(fields.front()), least.front())};
  const Pencil &fine = *space.fine;
  const auto masses = as_vector(std::span(fine.mass_rows.values));
  const auto product = [&](const VectorXd &a, const VectorXd &b) {
    return sum_over_ranks(a.dot(masses.cwiseProduct(b)), fine.communicator) / space.total_mass;
  };
  std::vector<const VectorXd *> all;
  std::vector<double> sizes;
  for (VectorXd &field : fields) {
    field = (masses.array() > 0).select(field, 0);
    all.push_back(&field);
    sizes.push_back(std::sqrt(product(field, field)));
  }
  add_memories(space, -products_with(space, fine.mass, all) / space.total_mass, fields);

  const std::size_t n_old = space.memories.size();
  for (std::size_t k = 0; k < fields.size(); ++k) {
    VectorXd &field = fields[k];
    for (const auto &memory : std::span(space.memories).subspan(n_old))
      field -= product(*memory, field) * *memory;
    const double whole = std::exchange(sizes[k], std::sqrt(product(field, field)));
    if (!(sizes[k] > std::max(least[k], 1e-12 * whole)))
      continue;
    // If most of it has cancelled, what rounding has left must go too.
    if (sizes[k] > 1e-3 * whole) {
      space.memories.push_back(std::make_shared<const VectorXd>(std::move(field /= sizes[k])));
    } else {
      add_stiffness(space);
      sizes[k] = space.remember(std::move(field), least[k]);
    }
  }
  add_stiffness(space);
  return sizes;
}

} // namespace holistic
