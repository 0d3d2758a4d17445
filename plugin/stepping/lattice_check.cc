#include "stepping/lattice_check.h"

#include "compatibility/format.h"
#include "parallel/ranks.h"

#include <utility>

namespace holistic {

namespace {

/// The longest time between two looks, and the shortest between two at frames, as shares of the run.
constexpr double longest_gap = 1. / 6, shortest_gap = 1. / 8;
/// A reaction that makes errors grow shortens them, to no less than this.
constexpr double least_gap = 1. / 48;

class LatticeCheck final : public FineCheck {
public:
  LatticeCheck(MediumScheme &run, const MediumOptions &options, std::span<const double> u, double end,
               bool refines)
      : run(run), u(u), end(end), refines(refines), peaks(run.medium->fields.size()), spreads(peaks.size()) {
    if (!refines && !run.construction)
      return;
    const Lattice &own = *run.medium->lattice;
    Phases counts = own.refinement;
    for (std::size_t axis = 0; refines && axis < own.dimension(); ++axis)
      counts[axis] *= 2;
    const auto medium =
        refines ? std::make_shared<const Medium>(run.medium->problem, counts, true) : run.medium;
    // On a finer lattice the steps between the run's cells swamp the residual.
    fine.emplace(medium, MediumSpaces{lattice_spaces(*medium, options, refines ? 1e-7 : 1e-4)}, counts);
    parents = own.overlaps(counts).columns;
    for (const auto &space : fine->amplitudes.spaces)
      inverses.push_back(space->inverse());
    error.resize(fine->shape().size());
    fine->initialize(error);
    std::ranges::transform(error, on_fine(u, true), error.begin(), std::minus{});
    choose_gap(0);
  }

  double next_look() const override { return fine ? looked + gap : std::numeric_limits<double>::infinity(); }

  // Early frames are looked at more often, as the start is where most changes.
  void follow(double t, bool is_frame) override {
    const double due = is_frame ? std::min(looked + std::min(looked, shortest_gap * end), end) : next_look();
    if (!fine || t <= looked || t < due * (1 - 1e-9))
      return;
    std::vector<double> rate(u.size()), residual(error.size()), held(error.size());
    run.evaluate(t, u, rate);
    const std::vector<double> fields = on_fine(u, true);
    rate = on_fine(rate, false);
    fine->load_of(t, fields, residual);
    const double step = t - std::exchange(looked, t);
    for (std::size_t f = 0; f < peaks.size(); ++f) {
      const auto part = [&](std::vector<double> &values) {
        return fine->amplitudes.of(f, std::span(values));
      };
      const std::vector<double> growth =
          fine->reactions ? fine->reactions->growth_rates(t, fields, f) : std::vector(parents.size(), 0.);
      // A growth rate holds only for a while, as the field that it belongs to moves on.
      for (std::size_t i = 0; i < parents.size(); ++i)
        part(rate)[i] = part(error)[i] * std::exp(std::min(growth[i] * step, 1.)) / step - part(rate)[i];
      fine->amplitudes.spaces[f]->mass_times(part(rate), part(held));
      std::ranges::transform(part(held), part(residual), part(error).begin(), std::plus{});
      inverses[f]->factor(1 / step, 1);
      inverses[f]->solve(part(error));
    }
    measure(t, fields);
    measure_spreads(fields);
    choose_gap(t);
  }

  std::vector<Peak> errors() const override { return peaks; }

  std::vector<Interval> ranges() const override { return spreads; }

  std::string describe() const override {
    const std::string cells = describe_elements((fine ? *fine->medium : *run.medium).lattice->cells.axes);
    return refines ? fmt::format("against a finer lattice, of {} cells", cells)
           : fine  ? fmt::format("against its lattice of {} cells", cells)
                   : fmt::format("in time alone, on its lattice of {} cells", cells);
  }

  void archive(Archive &archive) override {
    archive.shared("lattice/time", {&looked, 1});
    archive.shared("lattice/gap", {&gap, 1});
    if (!fine)
      return;
    const StateShape shape = fine->shape();
    for (std::size_t f = 0; f < peaks.size(); ++f) {
      const std::string name = "lattice/fields/" + shape.fields[f];
      archive.distributed(name + "/error", shape.grid, shape.per_point, shape.field(f, std::span(error)));
      archive.shared(name + "/largest", {&peaks[f].size, 1});
      archive.shared(name + "/place", peaks[f].place);
      archive.shared(name + "/least", {&spreads[f].low, 1});
      archive.shared(name + "/greatest", {&spreads[f].high, 1});
    }
  }

private:
  /// That of evenly spread values with the same mean and variance, so that a spike hides no error.
  void measure_spreads(std::span<const double> fields) {
    for (std::size_t f = 0; f < spreads.size(); ++f) {
      const Medium::Field &field = fine->medium->fields[f];
      std::array<double, 3> moments{};
      for (std::size_t i = 0; const double value : fine->amplitudes.of(f, fields)) {
        const double weight = field.matrices.material[i++];
        moments = {moments[0] + weight, moments[1] + weight * value, moments[2] + weight * value * value};
      }
      sum_over_ranks(moments, fine->medium->problem.communicator);
      const double mean = moments[1] / moments[0];
      const double half = std::sqrt(3 * std::max(moments[2] / moments[0] - mean * mean, 0.));
      spreads[f] = {field.loads.offset + mean - half, field.loads.offset + mean + half};
    }
  }

  void choose_gap(double t) {
    gap = std::clamp(0.4 / run.spectral_bounds(t, u).coefficients.growth_rate, least_gap * end,
                     longest_gap * end);
  }

  /// Each fine cell takes the value of the run's cell that it lies in.
  std::vector<double> on_fine(std::span<const double> state, bool has_offset) const {
    std::vector<double> values, own(run.medium->lattice->cells.size());
    for (std::size_t f = 0; f < peaks.size(); ++f) {
      run.amplitudes.spaces[f]->to_fine(run.amplitudes.of(f, state), own);
      const double shift =
          has_offset ? run.medium->fields[f].loads.offset - fine->medium->fields[f].loads.offset : 0;
      for (const int parent : parents)
        values.push_back(own[static_cast<std::size_t>(parent)] + shift);
    }
    return values;
  }

  /// The averages of a closure are far better than its fine field, so the RMS error of that counts too.
  void measure(double t, std::vector<double> fields) {
    const StateShape shape = run.shape();
    std::vector<double> ours(shape.frame_size()), better(ours.size()), unused(ours.size());
    std::ranges::transform(fields, error, fields.begin(), std::plus{});
    run.report(t, u, ours, unused);
    fine->report(t, fields, better, unused);
    std::ranges::transform(ours, better, ours.begin(), std::minus{});
    for (std::size_t f = 0; f < peaks.size(); ++f) {
      peaks[f] = largest_of(std::span(ours).subspan(f * shape.grid.owned.size(), shape.grid.owned.size()),
                            shape.grid);
      const std::vector<double> &material = run.medium->fields[f].matrices.material;
      std::vector<double> sums(material.size()), weights(material.size());
      for (std::size_t i = 0; i < parents.size(); ++i) {
        const double weight = fine->medium->fields[f].matrices.material[i];
        sums[static_cast<std::size_t>(parents[i])] += weight * error[f * parents.size() + i];
        weights[static_cast<std::size_t>(parents[i])] += weight;
      }
      std::array<double, 2> totals{};
      for (std::size_t i = 0; i < material.size(); ++i)
        if (weights[i] > 0)
          totals = {totals[0] + material[i] * std::pow(sums[i] / weights[i], 2), totals[1] + material[i]};
      sum_over_ranks(totals, shape.grid.communicator);
      // The finer lattice's own error is taken to be a third of the run's: between first and second order.
      peaks[f].size = (refines ? 1.5 : 1) * std::max(peaks[f].size, std::sqrt(totals[0] / totals[1]));
    }
  }

  MediumScheme &run;
  std::span<const double> u;
  double end;
  bool refines;
  /// Empty if the run is that lattice itself.
  std::optional<MediumScheme> fine;
  std::vector<int> parents;
  std::vector<std::unique_ptr<Inverse>> inverses;
  std::vector<double> error;
  double looked = 0, gap = longest_gap * end;
  std::vector<Peak> peaks;
  std::vector<Interval> spreads;
};

} // namespace

std::unique_ptr<FineCheck> lattice_check(MediumScheme &scheme, const MediumOptions &options,
                                         std::span<const double> u, double end, bool refines) {
  return std::make_unique<LatticeCheck>(scheme, options, u, end, refines);
}

} // namespace holistic
