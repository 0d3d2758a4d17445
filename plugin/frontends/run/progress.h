#pragma once

#include <optional>
#include <string>
#include <vector>

namespace holistic {

/// Such as "4.2 s", "12 min" or "3.5 h".
std::string describe_seconds(double seconds);
/// Such as "12 kB" or "3.5 GB".
std::string describe_bytes(double bytes);

/// Tells how far a run has come. On a terminal it rewrites one line; in a log it adds lines, ever more
/// rarely.
class ProgressLine {
public:
  ProgressLine(double start_time, double end_time);
  ProgressLine(const ProgressLine &) = delete;
  ProgressLine &operator=(const ProgressLine &) = delete;
  ~ProgressLine() { clear(); }

  void update(double time, long n_steps);
  /// Makes way for another message.
  void clear();

  /// The seconds that are left, once the pace has held steady for long enough to tell.
  std::optional<double> forecast(double time, double elapsed);

private:
  struct Mark {
    double time, elapsed;
  };

  double end_time;
  double wall_start;
  bool on_terminal;
  double next_report;
  bool is_showing = false;
  /// The start, and then a mark each time that the elapsed time has grown by half.
  std::vector<Mark> marks;
};

} // namespace holistic
