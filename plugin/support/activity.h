#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <thread>

namespace holistic {

/// Names some work for as long as it lives. Nothing is shown unless a program has an ActivityReporter.
class Activity {
public:
  /// `what` is such as "Deriving the closure". If it has parts, they are `n_parts` of `unit`.
  explicit Activity(std::string what, std::string unit = "", std::int64_t n_parts = 0);
  Activity(const Activity &) = delete;
  Activity &operator=(const Activity &) = delete;
  ~Activity();

  void finish_part() { ++n_finished; }
  std::string describe() const;

private:
  std::string what;
  std::string unit;
  std::int64_t n_parts;
  std::atomic<std::int64_t> n_finished = 0;
};

/// While work goes on for more than two seconds, tells standard error what it is, ever more rarely. It has a
/// thread of its own, as one step of a derivation or a compiler can take a minute.
class ActivityReporter {
public:
  ActivityReporter();

private:
  std::jthread thread;
};

} // namespace holistic
