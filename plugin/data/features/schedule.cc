#include "data/features/schedule.h"

#include "support/infinity.h"

#include <algorithm>
#include <cmath>
#include <memory>

namespace holistic {

namespace {

/// A switch this near to a point counts as on it. That is more than a clock forgives, and far more than the
/// uncertainty of a switch's place.
double margin_at(double point, double length) {
  return std::max(2e-12 * std::abs(point), 1e-13 * length);
}

} // namespace

Variation listed_switches(std::vector<double> points) {
  return {.first_switch = [points = std::make_shared<const std::vector<double>>(std::move(points))](
                              double from, double to) -> std::optional<double> {
    const auto next = std::ranges::lower_bound(*points, from);
    return next != points->end() && *next <= to ? std::optional(*next) : std::nullopt;
  }};
}

Schedule::Schedule(std::vector<Variation> variations) {
  for (Variation &variation : variations) {
    steady = std::max(steady, variation.steady_rate);
    if (variation.first_switch || variation.rate)
      tracks.push_back({std::move(variation)});
  }
}

double Schedule::steady_rate() const {
  return steady;
}

void Schedule::Track::look(double from, double to) {
  if (variation.is_sampled || (start <= from && from <= next_switch && to <= end))
    return;
  constexpr double steps_in_stretch = 64;
  start = from;
  end = from + steps_in_stretch * (to - from);
  next_switch =
      (variation.first_switch ? variation.first_switch(start, end) : std::nullopt).value_or(infinity);
  const double last = std::isinf(next_switch) ? end : next_switch - margin_at(next_switch, end - start);
  rate = !variation.rate ? 0 : last > start ? variation.rate(start, last, infinity) : infinity;
}

double Schedule::Track::resolved_length(double from, double length, double radians) const {
  const double shortest = 4 * margin_at(from + length, length);
  const auto rate_over = [&](double start, double size) {
    const double margin = margin_at(start + size, size);
    return variation.rate(start + margin, start + size - margin, radians / size);
  };
  const auto is_hopeless_at = [&](double share) {
    return !(rate_over(from + share * length, shortest) * shortest <= radians);
  };
  double size = length;
  while (size > shortest) {
    const double rate = rate_over(from, size);
    if (rate * size <= radians)
      return size;
    // A singularity that moves, say, is unbounded on every piece. Cutting would never end, and not help.
    if (size == length && !std::isfinite(rate) && is_hopeless_at(0.382) && is_hopeless_at(0.618))
      return length;
    if (rate * size < 2 * radians && !variation.is_sampled)
      return radians / rate;
    size /= rate * size > 16 * radians ? 4 : 2;
  }
  return std::min(length, shortest);
}

void Schedule::end_at_switch(const Variation &variation, double from, double margin, Piece &piece) {
  const double end_margin = margin_at(piece.end, piece.end - from);
  auto next = variation.first_switch(from - margin, piece.end + end_margin);
  if (next && *next <= from + margin) {
    piece.inner_start = from + 2 * margin;
    piece.starts_abruptly |= !variation.is_gentle;
    next = variation.first_switch(piece.inner_start, piece.end + end_margin);
  }
  if (next) {
    piece.end = *next < piece.end - end_margin ? *next : piece.end;
    piece.inner_end = piece.end - 2 * margin_at(piece.end, piece.end - from);
  }
}

// Of many signals, only those are searched that switch at the start, or soonest after it.
Schedule::Piece Schedule::first_piece(double from, double to, double radians) {
  Piece piece{to, from, to};
  if (!(to > from))
    return piece;
  const double margin = margin_at(from, to - from), slack = 100 * margin_at(to, to - from);
  double soonest = to;
  for (Track &track : tracks) {
    track.look(from - margin - slack, to + 2 * slack);
    if (!track.variation.is_sampled && track.next_switch > from + slack)
      soonest = std::min(soonest, track.next_switch);
  }
  for (const Track &track : tracks)
    if (track.variation.first_switch && !track.has_no_switch(from - margin, soonest + slack))
      end_at_switch(track.variation, from, margin, piece);
  for (const Track &track : tracks)
    if (const double whole = piece.end - from;
        track.variation.rate &&
        !(track.has_no_switch(from, piece.end + slack) && track.rate * whole <= radians))
      if (const double part = track.resolved_length(from, whole, radians); part < whole)
        piece.inner_end = piece.end = from + whole / std::ceil(whole / part);
  piece.inner_start = std::min(piece.inner_start, from / 2 + piece.end / 2);
  piece.inner_end = std::max(piece.inner_end, piece.inner_start);
  return piece;
}

double Schedule::gap_at(double point, double scale) const {
  const double margin = margin_at(point, scale);
  const bool switches = std::ranges::any_of(tracks, [&](const Track &track) {
    return track.variation.first_switch && !track.has_no_switch(point - margin, point + 100 * margin) &&
           track.variation.first_switch(point - margin, point + margin);
  });
  return switches ? 2 * margin : 0;
}

Pace pace_of(std::vector<Variation> variations, double end) {
  // A wave has the same bound on a moment as on the whole run, and needs no pieces.
  for (Variation &variation : variations)
    if (variation.rate && !variation.is_sampled &&
        !(variation.first_switch && variation.first_switch(0, end)))
      if (const double whole = variation.rate(0, end, infinity);
          std::isfinite(whole) && whole <= 1.01 * variation.rate(0.382 * end, 0.383 * end, infinity))
        variation = {.steady_rate = std::max(variation.steady_rate, whole)};
  Schedule schedule(std::move(variations));
  Pace pace{schedule.steady_rate(), schedule.steady_rate()};
  double t = 0;
  while (pace.n_pieces < 256 && t < end) {
    const double next = schedule.first_piece(t, end, 1).end;
    if (next < end) {
      pace.rate = std::max({pace.rate, 1 / (next - t), 64 / end});
      ++pace.n_pieces;
    }
    t = next;
  }
  pace.n_pieces *= std::min(end / t, 1e4);
  return pace;
}

} // namespace holistic
