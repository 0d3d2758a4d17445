#include "reduction/computed/local_memories.h"

#include "reduction/computed/patch.h"
#include "support/activity.h"

#include <holistic/errors.h>

#include <numeric>

namespace holistic {

namespace {

/// A load is small if so many patches hold it, as they do a well through many layers, and if those are few
/// among all.
constexpr std::size_t most_patches = 32;

/// A local response is only a part of the whole one. It is kept if so many times the tolerance of it is new,
/// and beyond the second the response to it is tried too.
constexpr double worthwhile = 10, asks_for_more = 100;

/// The patch that takes each cell's part of a load, or nothing if it is not small. Every rank finds the same.
std::map<int, int> centres_of(const SparseVector &load, const Pencil &fine, const Basis &basis,
                              double tolerance) {
  const Cells &cells = basis.cells();
  std::vector<double> found;
  load.for_each([&](std::size_t row, double value) {
    if (const int id = fine.mass_rows.ids[row];
        found.empty() || !contains(cells.unknowns_of(static_cast<int>(found.end()[-2])), id))
      found.insert(found.end(), {double(cells.cell_of(id)), 0});
    found.back() += std::abs(value);
  });
  double total = 0;
  for (std::size_t i = 1; i < found.size(); i += 2)
    total += found[i];
  total = sum_over_ranks(total, fine.communicator);
  // The tails of a narrow peak are left to V.
  std::vector<std::pair<int, double>> strong;
  for (std::size_t i = 0; i < found.size(); i += 2)
    if (found[i + 1] > tolerance / 10 * total)
      strong.emplace_back(static_cast<int>(found[i]), found[i + 1] / total);
  if (sum_over_ranks(static_cast<double>(strong.size()), fine.communicator) > 8 * most_patches)
    return {};
  // Each cell with its share, and then those that its patch would take.
  std::vector<double> offers;
  for (const auto &[cell, share] : strong) {
    const std::vector<int> near = cells.within(cell, basis.width() - 1);
    offers.insert(offers.end(), {double(cell), share, double(near.size())});
    offers.insert(offers.end(), near.begin(), near.end());
  }
  offers = from_all_ranks(offers, fine.communicator);
  // A near tie goes to the first cell, on any ranks.
  std::map<std::pair<float, int>, std::span<const double>> by_share;
  for (std::size_t i = 0; i < offers.size(); i += 3 + static_cast<std::size_t>(offers[i + 2]))
    by_share[{static_cast<float>(-offers[i + 1]), static_cast<int>(offers[i])}] =
        std::span(offers).subspan(i + 3, static_cast<std::size_t>(offers[i + 2]));

  std::map<int, int> centres;
  std::size_t n_patches = 0;
  for (const auto &[key, near] : by_share)
    if (const int cell = key.second; !centres.contains(cell)) {
      ++n_patches;
      for (const double other : near)
        centres.try_emplace(static_cast<int>(other), cell);
    }
  return n_patches <= std::clamp<std::size_t>(static_cast<std::size_t>(basis.n_cells()) / 32, 1, most_patches)
             ? centres
             : std::map<int, int>{};
}

/// The memories of one patch, which are orthonormal in its masses.
class PatchMemories {
public:
  PatchMemories(const NearbyRows &rows, int centre, int width, PatchSolver &solver, double tolerance)
      : rows(rows), centre(centre), width(width), solver(solver), tolerance(tolerance) {}

  // The rates fall until the response is all but static, which one that is slower than its own decay is.
  void add(const std::vector<Eigen::VectorXd> &sources, double top_rate, double least_rate) {
    double rate = std::max(top_rate / 2, least_rate);
    for (bool is_static = false; !is_static; rate /= ratio_of_rates) {
      const Patch patch(rows, centre, width, rate);
      if (!solver.factor(patch))
        return;
      if (masses.size() == 0)
        masses = as_vector(std::span(patch.masses)).cwiseAbs();
      is_static = true;
      for (const Eigen::VectorXd &source : sources)
        is_static = add_moments(source) > 4 * rate && is_static;
      is_static = is_static || rate < ratio_of_rates * least_rate;
    }
  }

  std::vector<double> all;

private:
  /// Returns about the rate at which the first response decays.
  double add_moments(const Eigen::VectorXd &source) {
    constexpr int most_moments = 4;
    Eigen::VectorXd response = solver.confined_response(source);
    const double decay = response.dot(source) / response.dot(masses.cwiseProduct(response));
    for (int moment = 1; remember(response) > asks_for_more * tolerance && moment < most_moments; ++moment)
      response = solver.confined_response(masses.cwiseProduct(response));
    return std::isfinite(decay) ? std::abs(decay) : std::numeric_limits<double>::infinity();
  }

  /// Scales the response to a norm of 1, and returns how much of it was new.
  double remember(Eigen::VectorXd &response) {
    const auto norm_of = [&](const Eigen::VectorXd &field) {
      return std::sqrt(field.dot(masses.cwiseProduct(field)));
    };
    response /= response.lpNorm<Eigen::Infinity>();
    response /= norm_of(response);
    Eigen::VectorXd rest = response;
    const auto known = as_matrix(std::span(all), static_cast<std::size_t>(rest.size()));
    for (int pass = 0; pass < 2; ++pass)
      rest -= known.transpose() * (known * masses.cwiseProduct(rest));
    const double lacking = norm_of(rest);
    if (lacking > worthwhile * tolerance) {
      rest /= lacking;
      all.insert(all.end(), rest.begin(), rest.end());
    }
    return lacking;
  }

  const NearbyRows &rows;
  int centre, width;
  PatchSolver &solver;
  double tolerance;
  Eigen::VectorXd masses;
};

/// For the owner of each patch: the number of a stimulus, and then unknowns with their loads.
std::vector<Message> parts_of(std::size_t number, const SparseVector &load, const std::map<int, int> &centres,
                              const Pencil &fine, const Cells &cells) {
  std::map<int, std::vector<double>> parts;
  load.for_each([&](std::size_t row, double value) {
    const int id = fine.mass_rows.ids[row];
    if (const auto found = centres.find(cells.cell_of(id)); found != centres.end()) {
      std::vector<double> &part =
          parts.try_emplace(found->second, 1, static_cast<double>(number)).first->second;
      part.insert(part.end(), {double(id), value});
    }
  });
  std::vector<Message> messages;
  messages.reserve(parts.size());
  for (auto &[centre, part] : parts)
    messages.push_back({centre, std::move(part)});
  return messages;
}

} // namespace

LocalMemories local_memories(const ComputedClosure &closure, std::span<const Stimulus> stimuli,
                             double tolerance) {
  const Pencil &fine = *closure.fine;
  const Basis &basis = *closure.basis;
  const Cells &cells = basis.cells();
  std::vector<Stimulus> large;
  std::vector<Message> parts;
  for (std::size_t i = 0; i < stimuli.size() && stimuli.size() > few_loads; ++i)
    if (const std::map<int, int> centres =
            i < 2 ? std::map<int, int>{} : centres_of(*stimuli[i].load, fine, basis, tolerance);
        centres.empty() ||
        sum_over_ranks(std::uint64_t{stimuli[i].load_of_change.size()}, fine.communicator) > 0)
      large.push_back(stimuli[i]);
    else
      std::ranges::move(parts_of(i, *stimuli[i].load, centres, fine, cells), std::back_inserter(parts));
  if (stimuli.size() <= few_loads + large.size())
    return {{stimuli.begin(), stimuli.end()}};

  std::map<int, std::map<std::size_t, std::vector<double>>> by_centre;
  for (const auto &[centre, numbers] : deliver(parts, cells.owners(), fine.communicator))
    std::ranges::copy(std::span(numbers).subspan(1),
                      std::back_inserter(by_centre[centre][static_cast<std::size_t>(numbers[0])]));
  Activity activity("Finding the local memories", "patches", std::ssize(by_centre));
  const NearbyRows rows(fine, cells, basis.width() + 1);
  PatchSolver solver(fine.is_symmetric);
  std::vector<Message> memories;
  for (const auto &[centre, loads] : by_centre) {
    const auto [numbering, size] = unknowns_round(cells, centre, basis.width());
    std::vector<Eigen::VectorXd> sources;
    double top_rate = 0;
    for (const auto &[number, entries] : loads) {
      Eigen::VectorXd &source = sources.emplace_back(Eigen::VectorXd::Zero(static_cast<Eigen::Index>(size)));
      for (std::size_t k = 0; k < entries.size(); k += 2)
        source[numbering.place_of(static_cast<int>(entries[k])).value()] = entries[k + 1];
      source /= source.lpNorm<Eigen::Infinity>();
      top_rate = std::max(top_rate, stimuli[number].top_rate);
    }
    PatchMemories found(rows, centre, basis.width(), solver, tolerance);
    found.add(sources, top_rate, closure.shift);
    memories.push_back({centre, std::move(found.all)});
    activity.finish_part();
  }
  return {std::move(large), true, std::move(memories)};
}

} // namespace holistic
