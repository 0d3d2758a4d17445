#pragma once

// Finds each scheme's cheapest grid and step for an error on one period of a problem, and then times that
// choice on many periods side by side.

#include "compatibility/format.h"
#include "peers/matrix_free_burgers.h"
#include "simulation/simulation.h"
#include "timing.h"

#include <holistic/errors.h>

#include <cmath>
#include <complex>
#include <numeric>

namespace holistic::benchmarks {

using Frames = std::vector<std::vector<double>>;

struct Choice {
  int n_points = 0;
  /// Zero for the automatic one.
  double step = 0;
  double error = 0;
  double work = std::numeric_limits<double>::infinity();
};

struct Timed {
  std::string scheme;
  Choice choice;
  /// For one period: for the steps and the frames, and also with the set-up and the initial projection.
  double seconds;
  double seconds_with_setup;
};

class AccuracyRace {
public:
  /// With `relative` the error is the RMS one over the truth's RMS deviation, and else the mean absolute one.
  AccuracyRace(const std::filesystem::path &file, double target, bool relative, int n_tiles)
      : file(file), target(target), relative(relative), n_tiles(n_tiles),
        setup(setup_for("{type: weno5}", {16})) {
    for (const std::vector<double> &values : run("{type: finite-difference, order: 6}", {n_resolved}).first) {
      std::vector<std::complex<double>> &modes = truth.emplace_back(n_resolved / 2);
      for (std::size_t k = 0; k < modes.size(); ++k)
        for (std::size_t j = 0; j < values.size(); ++j)
          modes[k] += values[j] * std::polar((k == 0 ? 1. : 2.) / n_resolved,
                                             -two_pi * static_cast<double>(j * k) / n_resolved);
    }
  }

  /// `scheme` is a parameter file's map, or the degree of deal.II's matrix-free elements.
  Timed time(const std::string &scheme, bool averages, const std::vector<int> &grids) const {
    const Choice choice = cheapest(scheme, averages, grids);
    Timed timed{scheme, choice, choice.work, choice.work};
    // A slow scheme gets fewer periods, or it would take minutes. They fit its cache better, which favours
    // it.
    const int tiles = scheme.front() == '{' ? std::clamp(static_cast<int>(5e8 / choice.work), 1, n_tiles) : 1;
    for (int repeat = 0; repeat < 2 && choice.n_points > 0; ++repeat) {
      double running = 0;
      const double total = seconds_for([&] { run(scheme, choice, tiles, &running); }) / tiles;
      running /= tiles;
      timed.seconds = repeat == 0 ? running : std::min(timed.seconds, running);
      timed.seconds_with_setup = repeat == 0 ? total : std::min(timed.seconds_with_setup, total);
    }
    return timed;
  }

private:
  static constexpr int n_resolved = 1024;
  static constexpr double two_pi = 2 * std::numbers::pi;

  Setup setup_for(const std::string &scheme, const Choice &choice, int tiles = 1) const {
    return read_setup(file,
                      {"scheme=" + scheme,
                       fmt::format("domain={{right: 2*pi*{}, elements: {}}}", tiles, choice.n_points * tiles),
                       choice.step > 0 ? fmt::format("time.step={}", choice.step) : "time.step=auto",
                       scheme == "{type: spectral}" ? "time.method=auto" : "time.method=rk4"},
                      MPI_COMM_SELF);
  }

  /// The frames after the first, and the number of steps.
  std::pair<Frames, double> run(const std::string &scheme, const Choice &choice, int tiles = 1,
                                double *seconds = nullptr) const {
    if (scheme.front() != '{')
      return run_matrix_free(std::stoi(scheme), choice, tiles, seconds);
    Simulation simulation(setup_for(scheme, choice, tiles), MPI_COMM_SELF);
    Frames frames;
    const double elapsed = seconds_for([&] {
      simulation.run([&](const Frame &frame) {
        if (frame.index > 0 && !seconds)
          frames.emplace_back(frame.u.begin(), frame.u.end());
      });
    });
    if (seconds)
      *seconds = elapsed;
    return {frames, simulation.n_steps()};
  }

  std::pair<Frames, double> run_matrix_free(int degree, const Choice &choice, int tiles,
                                            double *seconds) const {
    const Domain domain{.right = two_pi * tiles, .n_elements = choice.n_points / degree * tiles};
    const auto initial = [field = setup.initial.on_line(domain)](double x) {
      double value = 0;
      field({&x, 1}, 0, {&value, 1});
      return value;
    };
    peers::MatrixFreeBurgers solver(degree, std::get<Burgers>(setup.equation), domain,
                                    *make_problem(setup, MPI_COMM_SELF).forcing->waves(), initial,
                                    MPI_COMM_SELF);
    Frames frames;
    double n_steps = 0;
    const double interval = *setup.output.interval;
    const double elapsed = seconds_for([&] {
      for (std::size_t frame = 1; frame <= truth.size(); ++frame) {
        const double end = static_cast<double>(frame) * interval;
        for (double t = end - interval; t < end - 1e-9 * interval && n_steps < 1e5; ++n_steps) {
          const double step =
              (end - t) /
              std::ceil((end - t) / (choice.step > 0 ? choice.step : solver.stable_step()) - 1e-9);
          solver.advance(t, step);
          t += step;
        }
        if (!seconds)
          frames.push_back(solver.cell_averages(static_cast<std::size_t>(choice.n_points)));
      }
    });
    if (seconds)
      *seconds = elapsed;
    return {frames, n_steps};
  }

  double error(const Frames &frames, bool averages) const {
    double sum = 0;
    double scale = 0;
    for (std::size_t frame = 0; frame < frames.size(); ++frame)
      for (std::size_t j = 0; j < frames[frame].size(); ++j) {
        const double spacing = two_pi / static_cast<double>(frames[frame].size());
        const std::complex<double> turn =
            std::polar(1., (static_cast<double>(j) + (averages ? 0.5 : 0)) * spacing);
        std::complex<double> phase = 1;
        double deviation = 0;
        for (std::size_t k = 1; k < truth[frame].size(); ++k) {
          const double half = static_cast<double>(k) * spacing / 2;
          deviation += (truth[frame][k] * (phase *= turn)).real() * (averages ? std::sin(half) / half : 1);
        }
        const double difference = frames[frame][j] - truth[frame][0].real() - deviation;
        sum += relative ? difference * difference : std::abs(difference);
        scale += relative ? deviation * deviation : 1;
      }
    return relative ? std::sqrt(sum / scale) : sum / scale;
  }

  /// On the first grid that meets the target, tries ever longer fixed steps than the automatic one.
  Choice cheapest(const std::string &scheme, bool averages, const std::vector<int> &grids) const {
    Choice best;
    const auto attempt = [&](int n_points, double step) {
      try {
        const auto [frames, n_steps] = run(scheme, {n_points, step});
        const Choice choice{n_points, step, error(frames, averages), n_points * n_steps};
        if (choice.error <= target && choice.work < best.work)
          best = choice;
        return choice.error <= target;
      } catch (const RunError &) {
        return false;
      }
    };
    for (auto grid = grids.begin(); grid != grids.end() && best.n_points == 0; ++grid)
      attempt(*grid, 0);
    const auto n_frames = static_cast<double>(truth.size());
    while (best.n_points > 0) {
      const double n_steps = std::floor(0.97 * best.work / best.n_points / n_frames);
      if (n_steps < 1 || !attempt(best.n_points, *setup.output.interval / n_steps))
        break;
    }
    return best;
  }

  std::filesystem::path file;
  double target;
  bool relative;
  int n_tiles;
  Setup setup;
  /// The Fourier coefficients of each frame of a resolved run.
  std::vector<std::vector<std::complex<double>>> truth;
};

} // namespace holistic::benchmarks
