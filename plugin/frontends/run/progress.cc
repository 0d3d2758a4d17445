#include "frontends/run/progress.h"

#include "compatibility/format.h"

#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <utility>

namespace holistic {

std::string describe_seconds(double seconds) {
  return seconds < 100    ? fmt::format("{:.2g} s", seconds < 99 ? seconds : 99)
         : seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60)
                          : fmt::format("{:.1f} h", seconds / 3600);
}

std::string describe_bytes(double bytes) {
  for (const char *unit : {"B", "kB", "MB", "GB", "TB"}) {
    if (bytes < 999)
      return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.3g} PB", bytes);
}

// mpirun gives its ranks a terminal even when its own output goes to a file.
ProgressLine::ProgressLine(double start_time, double end_time)
    : end_time(end_time), wall_start(MPI_Wtime()),
      on_terminal(isatty(STDOUT_FILENO) != 0 && !std::getenv("OMPI_COMM_WORLD_SIZE")),
      next_report(on_terminal ? 0.25 : 2), marks{{start_time, 0}} {}

// The first steps are short and dear, and error control lengthens them for a good while.
std::optional<double> ProgressLine::forecast(double time, double elapsed) {
  if (elapsed > std::max(1.5 * marks.back().elapsed, 0.25))
    marks.push_back({time, elapsed});
  if (marks.size() < 4 || time - marks.front().time < 0.01 * (end_time - marks.front().time))
    return std::nullopt;
  const auto pace = [](Mark from, Mark to) { return (to.time - from.time) / (to.elapsed - from.elapsed); };
  const double earlier = pace(marks.end()[-3], marks.end()[-2]),
               latest = pace(marks.end()[-2], {time, elapsed});
  if (!(latest < 1.3 * earlier && earlier < 1.3 * latest))
    return std::nullopt;
  return std::max(end_time - time, 0.) / latest;
}

void ProgressLine::update(double time, long n_steps) {
  const double elapsed = MPI_Wtime() - wall_start;
  const std::optional<double> left = forecast(time, elapsed);
  if (elapsed < next_report || time <= marks.front().time)
    return;
  next_report = elapsed + (on_terminal ? 0.25 : std::min(elapsed, 300.));
  clear();
  std::cout << fmt::format("t = {:<10.5g} {:3.0f}%  step {}{}{}", time, 100 * time / end_time, n_steps,
                           left ? fmt::format("  {} left", describe_seconds(*left)) : "",
                           on_terminal ? "" : "\n")
            << std::flush;
  is_showing = on_terminal;
}

void ProgressLine::clear() {
  if (std::exchange(is_showing, false))
    std::cout << "\r\033[K" << std::flush;
}

} // namespace holistic
