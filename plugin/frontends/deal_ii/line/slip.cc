// A scheme's start in the form that a program stores.

#include "compatibility/format.h"
#include "frontends/deal_ii/line/implementation.h"
#include "grid/halo.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

bool has_extra_face(const Layout &layout) {
  return layout.form == Form::finite_volume && !layout.domain.periodic();
}

std::size_t n_amplitudes_of(const LineScheme &scheme) {
  return scheme.offers().memory ? scheme.offers().memory->n_remainder_amplitudes() : 0;
}

void require_fit(const Slip &slip, const Operator::Implementation &self) {
  const auto is_sound = [](const std::vector<double> &values, std::size_t size) {
    return values.size() == size &&
           std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
  };
  if (slip.format != Slip{}.format)
    throw InputError(
        fmt::format("the slip has format {}, and this library reads format {}", slip.format, Slip{}.format));
  const std::size_t n = slip.amplitudes.size();
  if (!std::isfinite(slip.time) || (!slip.scale.empty() && !is_sound(slip.scale, 2)) ||
      (n != 0 && n != n_amplitudes_of(*self.scheme)) ||
      !is_sound(slip.right_end, has_extra_face(self.scheme->layout()) ? n : 0) ||
      !std::ranges::all_of(slip.amplitudes,
                           [&](const auto &values) { return is_sound(values, self.n_local_entries()); }))
    throw InputError(
        "the slip is damaged, or is from an operator with another grid, partition or highest_mode");
}

} // namespace

Slip Operator::slip_of(InputVector u) const {
  Implementation &self = *implementation;
  self.require_fit(true, {u});
  const Start start = self.starts.of(u);
  const Layout &layout = self.scheme->layout();
  Slip slip{.time = start.time};
  if (const auto &range = self.core->problem.initial_range)
    slip.scale = {range->low, range->high};
  if (max_over_ranks(start.remainder ? 1 : 0, layout.communicator) == 0)
    return slip;

  Fields values(n_amplitudes_of(*self.scheme), {layout.owned.first, layout.owned.size + 1});
  if (start.remainder)
    start.remainder->copy_to(values);
  const bool has_end = layout.owned.size > 0 && layout.owned.end() == layout.n_points();
  for (std::size_t m = 0; m < values.n_fields(); ++m) {
    self.write(slip.amplitudes.emplace_back(self.n_local_entries()),
               [&](std::span<double> to) { std::copy_n(values[m], to.size(), to.begin()); });
    if (has_extra_face(layout))
      slip.right_end.push_back(
          max_over_ranks(has_end ? values[m][layout.owned.size] : -std::numeric_limits<double>::infinity(),
                         layout.communicator));
  }
  return slip;
}

void Operator::restore_slip(InputVector u, const Slip &slip) const {
  Implementation &self = *implementation;
  self.require_fit(true, {u});
  on_all_ranks(grid().communicator(), [&] { require_fit(slip, self); });
  if (!is_same_on_all_ranks(static_cast<double>(slip.amplitudes.size()), grid().communicator()))
    throw InputError("the ranks were given parts of different slips");
  if (!slip.scale.empty())
    self.take_scale([&] { return Interval{slip.scale[0], slip.scale[1]}; });

  const Layout &layout = self.scheme->layout();
  const BandedDerivatives *derivatives = self.scheme->offers().derivatives;
  const int reach = (derivatives ? derivatives->bandwidth() : 0) + 2;
  Halo halo(layout, reach);
  Fields values(slip.amplitudes.size(), layout.owned.widened(reach));
  for (std::size_t m = 0; m < values.n_fields(); ++m) {
    const std::span<const double> own = self.read(slip.amplitudes[m]);
    halo.exchange(own);
    if (own.empty())
      continue;
    halo.gather(own, -reach, values.window().size, values[m]);
    if (has_extra_face(layout) && layout.n_points() < values.window().end())
      *values.at(m, layout.n_points()) = slip.right_end[m];
  }
  Remainder remainder{values.n_fields()};
  remainder.append(values, values.window());
  self.starts.tie(u, {slip.time, remainder.patches.empty()
                                     ? nullptr
                                     : std::make_shared<const Remainder>(std::move(remainder))});
}

} // namespace holistic
