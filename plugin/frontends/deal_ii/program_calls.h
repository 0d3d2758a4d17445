#pragma once

#include "parallel/ranks.h"

#include <holistic/errors.h>
#include <holistic/features.h>

#include <limits>
#include <utility>

namespace holistic {

/// Calls a program's own functions. One that throws on a single rank would leave the others waiting, so it
/// gives NaN instead, and its error is thrown on every rank when the work has ended.
class ProgramCalls {
public:
  explicit ProgramCalls(MPI_Comm communicator) : communicator(communicator) {}

  template <typename Call>
  double value_of(const Call &call) {
    try {
      return call();
    } catch (const std::exception &) {
      error = error ? error : std::current_exception();
    } catch (...) {
      error = error ? error : std::make_exception_ptr(RunError("a function of the program threw"));
    }
    return std::numeric_limits<double>::quiet_NaN();
  }

  /// The same signal with its named events, called through this, and with its time counted from `start`. This
  /// must outlive it.
  std::function<double(double)> guarded(const std::function<double(double)> &signal, double start = 0) {
    const auto *named = signal.target<FeaturedFunction<double>>();
    Features features = named ? named->features : Features{};
    for (double &time : features.times)
      time -= start;
    return with_features(std::function([this, signal, start](double t) {
                           return value_of([&] { return signal(start + t); });
                         }),
                         std::move(features));
  }

  /// Runs some collective work that fails if a NaN reaches its result, and then gives the program's error in
  /// place of its own. It may try times past the end of the run, where a function is free to throw.
  template <typename Work>
  void looking_ahead(const Work &work) {
    run(work);
    forget();
  }

  /// Likewise for work that needs every value.
  template <typename Work>
  void during(const Work &work) {
    run(work);
    throw_on_all();
  }

  void forget() { error = nullptr; }

  /// Collective.
  void throw_on_all() {
    on_all_ranks(communicator, [&] {
      if (error)
        std::rethrow_exception(std::exchange(error, nullptr));
    });
  }

private:
  template <typename Work>
  void run(const Work &work) {
    try {
      work();
    } catch (const InputError &) {
      throw_on_all();
      throw;
    } catch (const RunError &) {
      throw_on_all();
      throw;
    }
  }

  MPI_Comm communicator;
  std::exception_ptr error;
};

} // namespace holistic
