#include "tensor/factor.h"

#include "kernels/line_sums.h"

#include <algorithm>
#include <cmath>

namespace holistic {
namespace {

double largest_weight(const Factor::Row &row) {
  double largest = 0;
  for (const Factor::Tap &tap : row)
    largest = std::max(largest, std::abs(tap.weight));
  return largest;
}

bool agree(const Factor::Row &a, const Factor::Row &b, double tolerance) {
  const double allowed = tolerance * largest_weight(b);
  return std::ranges::equal(a, b, [&](const Factor::Tap &p, const Factor::Tap &q) {
    return p.distance == q.distance && p.phase == q.phase && std::abs(p.weight - q.weight) <= allowed;
  });
}

} // namespace

int Factor::n_model_elements(const Axis &axis) {
  constexpr std::int64_t most = 64;
  return static_cast<int>(axis.periodic ? most : std::min(axis.n_elements, most));
}

Factor::Factor(const Axis &axis, std::size_t n_phases, const std::function<Row(int, std::size_t)> &make_row,
               double negligible)
    : phases(n_phases) {
  const int n = n_model_elements(axis);
  const int middle = n / 2;
  std::vector<std::vector<Row>> elements;
  for (int element = axis.periodic ? middle : 0; element <= (axis.periodic ? middle : n); ++element) {
    std::vector<Row> &own = elements.emplace_back();
    for (std::size_t phase = 0; phase < phases; ++phase) {
      Row &made = own.emplace_back(make_row(element, phase));
      std::erase_if(made, [least = negligible * largest_weight(made)](const Tap &tap) {
        return std::abs(tap.weight) <= least;
      });
    }
  }
  const std::size_t centre = axis.periodic ? 0 : static_cast<std::size_t>(middle);
  const auto is_interior = [&](std::size_t element) {
    return std::ranges::equal(elements[element], elements[centre],
                              [&](const Row &a, const Row &b) { return agree(a, b, negligible); });
  };
  std::size_t end = centre + 1;
  for (n_low = centre; n_low > 0 && is_interior(n_low - 1);)
    --n_low;
  while (end < elements.size() && is_interior(end))
    ++end;
  constexpr std::int64_t far = std::int64_t{1} << 60;
  interior = axis.periodic ? between(-far, far)
                           : between(static_cast<std::int64_t>(n_low),
                                     axis.n_elements - n + static_cast<std::int64_t>(end));
  for (std::size_t element = 0; element < elements.size(); ++element) {
    if (element >= n_low && element < end && element != centre)
      continue;
    Box reach;
    for (Row &own : elements[element])
      for (const Tap &tap : rows.emplace_back(std::move(own)))
        reach = hull(reach, Box({tap.distance, 1}));
    reaches.push_back(reach[0]);
  }
}

template <typename Visit>
void Factor::for_each_run(Window elements, const Visit &visit) const {
  for (std::int64_t element = elements.first; element < elements.end();) {
    const bool is_interior = contains(interior, element);
    const Window run = between(element, is_interior ? std::min(interior.end(), elements.end()) : element + 1);
    const std::size_t kind = is_interior ? n_low
                             : element < interior.first
                                 ? static_cast<std::size_t>(element)
                                 : n_low + 1 + static_cast<std::size_t>(element - interior.end());
    assert(kind < reaches.size());
    visit(run, kind);
    element = run.end();
  }
}

const Factor::Row &Factor::row(std::int64_t element, std::size_t phase) const {
  std::size_t index = 0;
  for_each_run({element, 1}, [&](Window, std::size_t kind) { index = kind * phases + phase; });
  return rows[index];
}

std::complex<double> Factor::symbol(double radians, const std::vector<double> &fractions) const {
  std::complex<double> sum;
  for (const Tap &tap : interior_row())
    sum += tap.weight * std::polar(1., radians * (tap.distance + fractions[tap.phase]));
  return sum;
}

Window Factor::needs(Window elements) const {
  Box needed;
  for_each_run(elements, [&](Window run, std::size_t kind) {
    if (const Window reach = reaches[kind]; reach.size > 0)
      needed = hull(needed, Box({run.first + reach.first, run.size + reach.size - 1}));
  });
  return needed[0];
}

void Factor::apply(std::size_t axis, const Block &in, Block &out, const Box &where, double scale,
                   bool adds) const {
  assert(out.phases()[axis] == phases && overlap(where, out.elements()).size() == where.size());
  assert(overlap(needs(where[axis]), in.elements()[axis]).size == needs(where[axis]).size);
  thread_local std::vector<LineTerm> terms;
  static const auto sum = HOLISTIC_DISPATCH(active_isa(), sum_lines);
  // Along the factor's axis lines follow element by element, and along the others point by point.
  const auto stride = [axis](const Block &block, std::size_t a) {
    return a == axis ? block.element_stride(a) : block.phase_stride(a);
  };
  for_each_run(where[axis], [&](Window run, std::size_t kind) {
    Box box = where;
    box[axis] = run;
    Phases counts = out.phases();
    counts[axis] = 1;
    for (Phases phase{}; phase[axis] < phases; ++phase[axis]) {
      const Row &taps = rows[kind * phases + phase[axis]];
      terms.resize(taps.size());
      for (std::ptrdiff_t z = 0; z < static_cast<std::ptrdiff_t>(box[2].size * counts[2]); ++z)
        for (std::ptrdiff_t x = 0; x < static_cast<std::ptrdiff_t>(counts[0]); ++x) {
          const std::ptrdiff_t first = in.offset_of(box.first()) + z * stride(in, 2) + x * in.phase_stride(0);
          for (std::size_t k = 0; k < taps.size(); ++k)
            terms[k] = {in.values().data() + (first + taps[k].offset_in(in, axis)), stride(in, 1),
                        scale * taps[k].weight};
          sum({terms.data(), terms.size(), box[0].size, box[1].size * counts[1], stride(out, 1)},
              out.at(box.first(), phase) + z * stride(out, 2) + x * out.phase_stride(0), adds);
        }
    }
  });
}

Box TensorProduct::needs(Box elements) const {
  for (std::size_t axis = 0; axis < max_dimension; ++axis)
    if (factors[axis])
      elements[axis] = factors[axis]->needs(elements[axis]);
  return elements;
}

void TensorProduct::apply(const Block &in, Block &out, const Box &where, double scale, bool adds) const {
  thread_local std::array<Block, 2> between_axes;
  if (where.size() == 0)
    return;
  // Lines along x are the slowest to combine, so that is done where there are fewest.
  std::array<std::size_t, max_dimension> order{0, 1, 2};
  if (out.phases()[0] <= in.phases()[0])
    std::ranges::reverse(order);
  auto n_left = static_cast<std::size_t>(std::ranges::count_if(factors, std::identity{}));
  if (n_left == 0) {
    static const auto sum = HOLISTIC_DISPATCH(active_isa(), sum_lines);
    return for_each_line(where, out.phases(), [&](const GridPoint &first, const Phases &phase) {
      const LineTerm term{in.at(first, phase), 0, scale};
      sum({&term, 1, where[0].size, 1, 0}, out.at(first, phase), adds);
    });
  }
  const Block *from = &in;
  Box box = needs(where);
  for (const std::size_t axis : order) {
    if (!factors[axis])
      continue;
    if (--n_left == 0)
      return factors[axis]->apply(axis, *from, out, where, scale, adds);
    box[axis] = where[axis];
    Phases phases = from->phases();
    phases[axis] = factors[axis]->n_phases();
    Block &next = between_axes[n_left - 1];
    next.reshape(box, phases);
    factors[axis]->apply(axis, *from, next, box);
    from = &next;
  }
}

} // namespace holistic
