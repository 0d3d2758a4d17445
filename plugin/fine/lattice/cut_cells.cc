#include "fine/lattice/cut_cells.h"

#include <algorithm>
#include <cassert>
#include <cmath>

namespace holistic {

namespace {

/// Lines through a cell miss its centre by this, so that none runs along an interface of a symmetric shape.
constexpr Position off_centre{3.1e-7, 7.3e-7, 1.7e-7};
/// How far within a cell its face is looked at, in case an interface lies on that.
constexpr double inset = 1e-8;
/// In cells, how far an interface is looked for along an axis, and along a diagonal.
constexpr double axis_reach = 2.5, diagonal_reach = 1.5;
/// Values that differ by less count as one material.
constexpr double least_contrast = 1.05;

using Piece = Transect::Piece;

/// A thin barrier is well below the usual value, and below what lies to each side. The gap between two
/// fractures is only the latter.
std::optional<double> level_of_barrier(const Transect &line, double usual) {
  const std::vector<Piece> &pieces = line.pieces;
  std::optional<double> level;
  for (auto piece = pieces.begin() + 1; pieces.end() - piece > 1; ++piece)
    if (piece->mean <= piece[-1].mean && piece->mean <= piece[1].mean) {
      const double around =
          std::min({usual, std::ranges::max_element(pieces.begin(), piece, {}, &Piece::mean)->mean,
                    std::ranges::max_element(piece + 1, pieces.end(), {}, &Piece::mean)->mean});
      if (piece->mean < around / 2)
        level = std::max(level.value_or(0), around / 2);
    }
  return level;
}

/// The pieces round a place that are below a level. They are none if that place is not.
std::span<const Piece> run_below(const Transect &line, double place, double level) {
  const auto is_above = [level](const Piece &piece) { return piece.mean >= level; };
  const auto at = line.pieces.begin() + static_cast<std::ptrdiff_t>(line.index_at(place));
  if (is_above(*at))
    return {};
  return {std::find_if(std::make_reverse_iterator(at), line.pieces.rend(), is_above).base(),
          std::find_if(at, line.pieces.end(), is_above)};
}

/// From a place in such a run to its nearer end, with the sign of the way. It is 0 if the line itself ends
/// there.
double way_out(std::span<const Piece> run, double place) {
  if (run.empty())
    return 0;
  const double back = run.front().from - place, ahead = run.back().to - place;
  return ahead < -back ? (run.back().to < 1 ? ahead : 0) : (run.front().from > 0 ? back : 0);
}

/// Where an interface or a raster's edge lies on the face, its two sides are in series.
Tracer::Average over_face(const Tracer &tracer, const Position &centre, std::size_t axis, bool has_two_sides,
                          double direction) {
  const auto corners = [&](double from, double to) {
    Position low{}, high{};
    for (std::size_t a = 0; a < max_dimension; ++a) {
      low[a] = a == axis ? std::round(centre[a]) + from : std::floor(centre[a]);
      high[a] = a == axis ? std::round(centre[a]) + to : low[a] + 1;
    }
    return std::pair(low, high);
  };
  const auto side = [&](double shift) {
    const auto [low, high] = corners(shift, shift);
    return tracer.average(low, high);
  };
  Tracer::Average near = side(-direction * inset);
  if (const auto [low, high] = corners(-inset, inset);
      has_two_sides && tracer.enclose(axis, low, high).switches[x_axis])
    near.mean = 2 / (1 / near.mean + 1 / side(direction * inset).mean);
  return near;
}

bool is_cut(const Tracer::Average &face) {
  return face.range.high > least_contrast * face.range.low;
}

} // namespace

CutCells::CutCells(const Expression &diffusivity, std::vector<Axis> given) : axes(std::move(given)) {
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    varies[axis] = diffusivity.depends_on(axis);
}

GridPoint CutCells::key_of(GridPoint cell) const {
  for (std::size_t axis = 0; axis < max_dimension; ++axis)
    cell[axis] = varies[axis] ? cell[axis] : 0;
  return cell;
}

void CutCells::add(const GridPoint &first, std::shared_ptr<const Tracer> tracer) {
  const GridPoint key = key_of(first);
  const auto [entry, is_new] = cells.try_emplace(key, Cell{std::move(tracer)});
  if (!is_new)
    return;
  Cell &cell = entry->second;
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    cell.node[axis] = cell.centre[axis] = static_cast<double>(key[axis]) + 0.5 + off_centre[axis];
  // Layers across one axis need no more than the two means.
  if (std::ranges::count(varies, true) < 2)
    return;
  // The next cell of a raster is no barrier.
  const Tracer own = cell.tracer->around(cell.centre, axis_reach).with_rasters_at(cell.centre);
  look_along_diagonals(cell, own);
  cell.barrier_level ? leave_barrier(cell, own) : find_conductor(cell, own);
}

/// The ends of the line centre ± direction, and the share of the way at which it passes the centre.
std::pair<Position, Position> CutCells::within_domain(const Position &centre, const Position &direction,
                                                      double &middle) const {
  Interval shares{-1, 1};
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    if (direction[axis] != 0) {
      const Interval inside = Interval::between(
          (inset - centre[axis]) / direction[axis],
          (static_cast<double>(axes[axis].n_elements) - inset - centre[axis]) / direction[axis]);
      shares = {std::max(shares.low, inside.low), std::min(shares.high, inside.high)};
    }
  middle = -shares.low / shares.width();
  const Position end{centre[0] + direction[0], centre[1] + direction[1], centre[2] + direction[2]};
  return {lerp(centre, end, shares.low), lerp(centre, end, shares.high)};
}

// If a cell has parts on both sides of a barrier, one of its diagonals passes from one to the other.
void CutCells::look_along_diagonals(Cell &cell, const Tracer &tracer) const {
  for (unsigned signs = 0; signs < 4; ++signs) {
    Position direction{};
    unsigned n_varying = 0;
    for (std::size_t axis = 0; axis < max_dimension; ++axis)
      if (varies[axis])
        direction[axis] = (signs >> n_varying++ & 1) != 0 ? -diagonal_reach : diagonal_reach;
    if (signs >= 1U << (n_varying - 1))
      break;
    double middle = 0;
    const auto [from, to] = within_domain(cell.centre, direction, middle);
    const Transect line = tracer.trace(from, to);
    const std::size_t axis = varies[0] ? 0 : 1;
    const double half = 0.5 / std::abs(to[axis] - from[axis]);
    double mean = 0;
    for (const Piece &piece : line.pieces) {
      mean += piece.mean *
              std::max(std::min(piece.to, middle + half) - std::max(piece.from, middle - half), 0.) /
              (2 * half);
      // A piece at an end of the line goes on beyond it, but a sliver there may belong to a layer.
      const bool is_last = &piece == &line.pieces.front() || &piece == &line.pieces.back();
      if (piece.length() > (is_last ? half / 4 : half))
        cell.bulk = std::max(cell.bulk, piece.mean);
      else if (is_last)
        cell.bulk = std::max(cell.bulk, std::min(piece.mean, line.median()));
    }
    cell.mean = std::max(cell.mean, mean);
    // In a corner of the domain, too little is left of the line to show what is usual.
    if (const auto level = level_of_barrier(line, half > 0.3 ? line.range().high : line.median()))
      cell.barrier_level = std::max(*level, cell.barrier_level.value_or(0));
  }
}

// A node within a thin barrier would give the whole cell's capacity and sources to that.
void CutCells::leave_barrier(Cell &cell, const Tracer &tracer) const {
  double thinnest = 0.75;
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    double middle = 0;
    const auto [from, to] = within_domain(cell.centre, moved({}, axis, axis_reach), middle);
    const Transect line = tracer.trace(from, to);
    const std::span<const Piece> run = run_below(line, middle, cell.barrier_level.value());
    if (run.empty())
      return;
    const double length = to[axis] - from[axis], width = (run.back().to - run.front().from) * length;
    for (const Piece &piece : run)
      cell.barrier_resistance[axis] += piece.length() * length * piece.resistivity;
    if (const double way = way_out(run, middle);
        width < thinnest && run.front().from > 0 && run.back().to < 1) {
      thinnest = width;
      const Piece &beyond = way > 0 ? *(&run.back() + 1) : *(&run.front() - 1);
      cell.node = moved(cell.centre, axis,
                        way * length + std::copysign(std::min(0.05, beyond.length() * length / 2), way));
    }
  }
}

// Faces that a conductor cuts tie the cell to it. So the cell's value is the conductor's, and the links
// through the resistor must start from the interface.
void CutCells::find_conductor(Cell &cell, const Tracer &tracer) const {
  const double own = tracer.trace(cell.centre, cell.centre).mean();
  if (cell.mean <= least_contrast * own)
    return;
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    if (double middle = 0; varies[axis]) {
      const auto [from, to] = within_domain(cell.centre, moved({}, axis, axis_reach), middle);
      const Transect line = tracer.trace(from, to);
      cell.to_conductor[axis] = way_out(run_below(line, middle, cell.mean), middle) * (to[axis] - from[axis]);
    }
  // An axis that grazes an oblique interface meets it somewhere beyond the reach.
  const Position low{cell.centre[0] - 0.5, cell.centre[1] - 0.5, cell.centre[2] - 0.5};
  for (std::size_t axis = 0; axis < axes.size() && cell.to_conductor != Position{}; ++axis)
    if (cell.to_conductor[axis] == 0 && tracer.enclose(axis, low, lerp(low, cell.centre, 2)).switch_speed > 0)
      cell.further_resistance[axis] = 2 * axis_reach * (1 / own - 1 / cell.mean);
}

double CutCells::half(const GridPoint &cell, std::size_t axis, bool is_high) {
  auto own = cells.find(key_of(cell));
  assert(own != cells.end());
  GridPoint neighbour = own->first;
  neighbour[axis] += is_high ? 1 : -1;
  auto next = varies[axis] ? cells.find(neighbour) : cells.end();
  // Both cells of a link must get the very same number.
  if (next != cells.end() && !is_high) {
    std::swap(own, next);
    is_high = true;
  }
  const auto [entry, is_new] = links.try_emplace({own->first, axis, is_high});
  if (is_new)
    entry->second = link(own->second, next == cells.end() ? nullptr : &next->second, axis, is_high ? 1 : -1);
  return entry->second;
}

double CutCells::link(const Cell &own, const Cell *next, std::size_t axis, double direction) const {
  const Tracer &tracer = *own.tracer;
  const Position face = moved(own.centre, axis, direction * (0.5 - inset) - off_centre[axis]);
  const Cell far = next ? *next : Cell{.centre = face, .node = face};
  if (!varies[axis])
    return over_face(tracer, face, axis, false, direction).mean;
  if (own.barrier_level || far.barrier_level)
    return link_at_barrier(own, far, axis, face);
  if (const Tracer::Average cut = over_face(tracer, face, axis, next != nullptr, direction); is_cut(cut))
    return cut.mean;
  return 1 / resistivity_between(own, far, axis);
}

// The mean of k over a cell takes its node from the centre towards the interface, by the share that gives
// exact fluxes across a plane one: as if the way there were all of that mean.
double CutCells::resistivity_between(const Cell &own, const Cell &far, std::size_t axis) {
  const double way = far.centre[axis] - own.centre[axis];
  const double first = own.to_conductor[axis], last = far.to_conductor[axis],
               span = (way + last - first) / way;
  const Position from = moved(own.centre, axis, first), to = moved(far.centre, axis, last);
  // The ends lie on interfaces, whose wrong side may be a hole.
  double sum = (own.further_resistance[axis] + far.further_resistance[axis]) / std::abs(way);
  if (span > 1e-6)
    sum += span * own.tracer
                      ->trace(lerp(from, to, first == 0 ? 0 : 3e-7 / span),
                              lerp(to, from, last == 0 ? 0 : 3e-7 / span))
                      .resistivity();
  sum += (first == 0 ? 0 : first / own.mean / way) - (last == 0 ? 0 : last / far.mean / way);
  return first == 0 && last == 0 ? sum
                                 : std::max(sum, 0.25 / std::max({own.bulk, far.bulk, own.mean, far.mean}));
}

double CutCells::link_at_barrier(const Cell &own, const Cell &far, std::size_t axis,
                                 const Position &face) const {
  const Tracer &tracer = *own.tracer;
  const double level = std::min(own.barrier_level.value_or(far.barrier_level.value_or(0)),
                                far.barrier_level.value_or(own.barrier_level.value_or(0)));
  const double way = far.centre[axis] - own.centre[axis];
  const Transect path = tracer.trace(own.node, far.node);
  const Tracer::Average cut = over_face(tracer, face, axis, far.tracer != nullptr, way > 0 ? 1 : -1);
  const bool has_conductor = cut.range.high > 2 * std::max({own.bulk, far.bulk, 2 * level});
  const Piece lowest = std::ranges::min(path.pieces, {}, &Piece::mean);
  if (lowest.mean >= level)
    return has_conductor ? cut.mean : std::min(1 / path.resistivity(), cut.mean);
  if (has_conductor &&
      tracer.overlaid(cut.peak, lerp(own.node, far.node, (lowest.from + lowest.to) / 2)) > cut.range.high / 2)
    return cut.mean;

  const bool has_moved = own.node != own.centre || far.node != far.centre;
  if (!has_moved) {
    // Along a barrier that follows the axis, the cells' other parts conduct in parallel with it.
    Position low{}, high{};
    for (std::size_t a = 0; a < axes.size(); ++a) {
      low[a] = std::floor(std::min(own.centre[a], far.centre[a])) + inset;
      high[a] = std::ceil(std::max(own.centre[a], far.centre[a])) - inset;
    }
    if (!tracer.enclose(axis, low, high).varies[x_axis])
      return cut.mean;
    return 1 / (own.barrier_level && far.barrier_level ? path.resistivity()
                                                       : resistivity_between(own, far, axis));
  }
  // The path tells that the barrier is crossed, but meets it at another angle than the axis does.
  double outside = 0;
  for (const Piece &piece : path.pieces)
    outside += piece.mean >= level ? piece.length() * piece.resistivity : 0;
  const double barrier = (own.node != own.centre ? own : far).barrier_resistance[axis];
  return 1 / std::max(path.resistivity(), outside + barrier / std::abs(way));
}

} // namespace holistic
