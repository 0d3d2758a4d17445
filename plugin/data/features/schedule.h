#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <vector>

namespace holistic {

/// How some data vary along one axis, which is usually time. Switches and rates are as in Enclosure. Either
/// function may be empty, and both give the same on every rank.
struct Variation {
  /// The first switch in [from, to].
  std::function<std::optional<double>(double from, double to)> first_switch{};
  /// A bound on the rate in [from, to], where there is no switch. It need not be tightened below `enough`.
  std::function<double(double from, double to, double enough)> rate{};
  /// A rate that holds everywhere, such as a wave's frequency.
  double steady_rate = 0;
  /// Whether `rate` comes from samples, which vouch for nothing between them.
  bool is_sampled = false;
  /// Whether the switches are mere corners of a line, after which a step need not start gently.
  bool is_gentle = false;
};

/// Switches at these points, which are in ascending order.
Variation listed_switches(std::vector<double> points);

/// Cuts an axis into pieces on which some data are smooth and resolved. Its answers depend on their arguments
/// alone, so that a restart takes the same steps.
class Schedule {
public:
  struct Piece {
    double end;
    /// A switch is known only to rounding. Data at such an end belong to this piece if they are taken at
    /// these points, just inside it.
    double inner_start;
    double inner_end;
    /// Whether it starts on a switch that is not gentle.
    bool starts_abruptly = false;
  };

  explicit Schedule(std::vector<Variation> variations = {});

  /// The largest of the steady rates.
  double steady_rate() const;

  /// The first piece of [from, to]: it holds no switch, and its length times its rate is at most `radians`.
  /// Steady rates are left to the caller.
  Piece first_piece(double from, double to, double radians);
  /// Just before or after `point` if that is a switch, and otherwise the point itself. `scale` is a typical
  /// length.
  double just_before(double point, double scale) const { return point - gap_at(point, scale); }
  double just_after(double point, double scale) const { return point + gap_at(point, scale); }

private:
  struct Track {
    Variation variation;
    /// What was last found for a long stretch, which spares asking about each step in it: its first switch or
    /// else infinity, and a bound on the rate before that.
    double start = 0, end = 0, next_switch = 0, rate = 0;

    /// Moves that stretch on, unless it tells of these times.
    void look(double from, double to);
    bool has_no_switch(double from, double to) const {
      return start <= from && to <= end && to < next_switch;
    }
    double resolved_length(double from, double length, double radians) const;
  };

  static void end_at_switch(const Variation &variation, double from, double margin, Piece &piece);
  double gap_at(double point, double scale) const;

  std::vector<Track> tracks;
  double steady = 0;
};

/// How fast some data are in a run from t = 0.
struct Pace {
  /// In radians for each unit of time: of steady changes such as waves, and of all. What follows a switch
  /// counts as a sixty-fourth of the run.
  double steady_rate, rate;
  /// About how many further pieces the switches and pulses cut the run into.
  double n_pieces = 0;
};
Pace pace_of(std::vector<Variation> variations, double end);

} // namespace holistic
