#include "media/lattice_check.h"

#include "compatibility/format.h"
#include "measures/gauge.h"
#include "measures/lattice_view.h"
#include "media/set_up.h"
#include "reduction/residual_check.h"
#include "support/dense.h"

#include <utility>

namespace holistic {

namespace {

/// The longest time between two looks, and the shortest between two at frames, as shares of the run.
constexpr double longest_gap = 1. / 6, shortest_gap = 1. / 8;
/// A reaction that makes errors grow shortens them, to no less than this.
constexpr double least_gap = 1. / 48;

class LatticeCheck final : public FineCheck {
public:
  LatticeCheck(MediumScheme &run, std::span<const double> u, bool refines)
      : run(run), u(u), end(run.medium->times.high), refines(refines), fine(run.medium),
        peaks(fine->n_fields()), spreads(peaks.size()), of_measures(fine->problem.measures.size()) {
    // A closure's probes tell nothing of its error at a point.
    if (!refines && run.medium->options.is_lattice && (of_measures.empty() || !run.closure_seconds))
      return;
    std::vector<int> parents;
    if (refines) {
      MediumOptions options = run.medium->options;
      Phases &counts = options.refinement.emplace(run.medium->lattice->refinement);
      for (std::size_t axis = 0; axis < fine->dimension; ++axis)
        counts[axis] *= run.medium->resolution.is_given_along[axis] ? 1U : 2U;
      fine = make_medium(run.medium->problem, options, true);
      parents = run.medium->lattice->overlaps(counts).columns;
    }
    // On a finer lattice the steps between the run's cells swamp the residual.
    check.emplace(*run.system, u, ResidualCheck::Target{fine, refines ? 1e-7 : 1e-4, 1, std::move(parents)});
    for (std::size_t f = 0; f < peaks.size(); ++f)
      element_averages.emplace_back(*fine, f, *check->whole.spaces[f], Phases{1, 1, 1});
    own_gauge.emplace(run.field_view(), fine->problem, fine->problem.measures);
    fine_gauge.emplace(lattice_view(*fine, check->whole), fine->problem, fine->problem.measures);
    choose_gap(0);
  }

  double next_look() const override { return check ? looked + gap : infinity; }

  // Early frames are looked at more often, as the start is where most changes.
  void follow(double t, bool is_frame) override {
    const double due = is_frame ? std::min(looked + std::min(looked, shortest_gap * end), end) : next_look();
    if (!check || t <= looked || t < due * (1 - 1e-9))
      return;
    check->follow(t, u, t - std::exchange(looked, t));
    measure(t);
    choose_gap(t);
  }

  std::vector<Peak> errors() const override { return peaks; }

  std::vector<double> errors_of_measures() const override { return of_measures; }
  std::vector<Interval> ranges() const override { return spreads; }

  std::string describe() const override {
    const std::string cells = describe_elements(fine->lattice->cells.axes);
    return refines ? fmt::format("against a finer lattice, of {} cells", cells)
           : check ? fmt::format("against its lattice of {} cells", cells)
           : !run.system->reduction.is_whole
               ? fmt::format("from {} its lattice of {} cells",
                             run.closure_seconds ? "probes of its residual on" : "fewer modes of", cells)
               : fmt::format("in time alone, on its lattice of {} cells", cells);
  }

  void archive(Archive &archive) override {
    archive.shared("lattice/time", {&looked, 1});
    archive.shared("lattice/gap", {&gap, 1});
    if (!check)
      return;
    for (std::size_t f = 0; f < peaks.size(); ++f) {
      const std::string name = "lattice/fields/" + fine->problem.system.fields[f];
      archive.distributed(name + "/error", fine->lattice->elements, fine->lattice->per_element,
                          check->fields[f].errors);
      archive.shared(name + "/largest", {&peaks[f].size, 1});
      archive.shared(name + "/place", peaks[f].place);
      archive.shared(name + "/least", {&spreads[f].low, 1});
      archive.shared(name + "/greatest", {&spreads[f].high, 1});
    }
    if (archive.restores())
      check->resume();
  }

  std::unique_ptr<Scheme> twin() const override {
    return std::make_unique<MediumScheme>(run.medium,
                                          std::make_unique<ReducedSystem>(run.medium, run.system->reduction));
  }

private:
  void choose_gap(double t) {
    gap = std::clamp(0.4 / run.spectral_bounds(t, u).coefficients.growth_rate, least_gap * end,
                     longest_gap * end);
  }

  /// The averages of a closure are far better than its fine field, so the RMS error of that counts too.
  void measure(double t) {
    const StateShape shape = run.shape();
    const std::size_t size = shape.grid.owned.size();
    std::vector<double> shown(shape.frame_size()), unused(shown.size()), better(size), all_corrected;
    run.report(t, u, shown, unused);
    for (std::size_t f = 0; f < peaks.size(); ++f) {
      const auto &[unknowns, errors, spread] = check->fields[f];
      spreads[f] = spread;
      std::vector<double> corrected = unknowns;
      add_multiple(1, errors, corrected);
      element_averages[f].read(corrected, better);
      if (!of_measures.empty())
        std::ranges::copy(corrected, std::back_inserter(all_corrected));
      add_multiple(-1, std::span(shown).subspan(f * size, size), better);
      peaks[f] = largest_of(better, shape.grid);

      const std::vector<double> &material = run.medium->fields[f].matrices.material;
      std::vector<double> sums(material.size()), weights(material.size());
      for (std::size_t i = 0; i < errors.size(); ++i) {
        const std::size_t parent = refines ? static_cast<std::size_t>(check->target.parents[i]) : i;
        sums[parent] += fine->fields[f].matrices.material[i] * errors[i];
        weights[parent] += fine->fields[f].matrices.material[i];
      }
      std::array<double, 2> totals{};
      for (std::size_t i = 0; i < material.size(); ++i)
        if (weights[i] > 0)
          totals = {totals[0] + material[i] * std::pow(sums[i] / weights[i], 2), totals[1] + material[i]};
      sum_over_ranks(totals, shape.grid.communicator);
      // The finer lattice's own error is taken to be a third of the run's: between first and second order.
      peaks[f].size = (refines ? 1.5 : 1) * std::max(peaks[f].size, std::sqrt(totals[0] / totals[1]));
    }
    const std::vector<double> own = own_gauge->read(t, u), finer = fine_gauge->read(t, all_corrected);
    for (std::size_t k = 0; k < own.size(); ++k)
      of_measures[k] = std::max(of_measures[k], (refines ? 1.5 : 1) * std::abs(own[k] - finer[k]));
  }

  MediumScheme &run;
  std::span<const double> u;
  double end;
  bool refines;
  std::shared_ptr<const Medium> fine;
  /// Empty if the run is that lattice itself.
  std::optional<ResidualCheck> check;
  std::vector<PartAverages> element_averages;
  double looked = 0, gap = longest_gap * end;
  std::vector<Peak> peaks;
  std::vector<Interval> spreads;
  std::optional<Gauge> own_gauge, fine_gauge;
  std::vector<double> of_measures;
};

} // namespace

std::unique_ptr<FineCheck> lattice_check(MediumScheme &scheme, std::span<const double> u, bool refines) {
  return std::make_unique<LatticeCheck>(scheme, u, refines);
}

} // namespace holistic
