#include "support/activity.h"

#include "compatibility/format.h"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <mutex>
#include <vector>

namespace holistic {

namespace {

using Clock = std::chrono::steady_clock;
constexpr double first_report = 2;

struct Ongoing {
  std::mutex mutex;
  /// The outermost first.
  std::vector<const Activity *> activities;
  Clock::time_point start;
  double next_report = first_report;
};

Ongoing &ongoing() {
  static Ongoing all;
  return all;
}

void report_if_due(Ongoing &now) {
  const double elapsed = std::chrono::duration<double>(Clock::now() - now.start).count();
  if (now.activities.empty() || elapsed < now.next_report)
    return;
  now.next_report = elapsed + std::min(elapsed, 30.);
  std::string line;
  for (const Activity *activity : now.activities)
    line += activity->describe() + ". ";
  std::fputs(fmt::format("{}{:.0f} s so far.\n", line, elapsed).c_str(), stderr);
}

} // namespace

Activity::Activity(std::string what, std::string unit, std::int64_t n_parts)
    : what(std::move(what)), unit(std::move(unit)), n_parts(n_parts) {
  Ongoing &now = ongoing();
  const std::lock_guard lock(now.mutex);
  if (now.activities.empty()) {
    now.start = Clock::now();
    now.next_report = first_report;
  }
  now.activities.push_back(this);
}

Activity::~Activity() {
  const std::lock_guard lock(ongoing().mutex);
  std::erase(ongoing().activities, this);
}

std::string Activity::describe() const {
  return n_parts < 2 ? what : fmt::format("{}: {} of {} {} done", what, n_finished.load(), n_parts, unit);
}

ActivityReporter::ActivityReporter()
    : thread([&now = ongoing()](const std::stop_token &stop) {
        std::condition_variable_any sleeper;
        std::unique_lock lock(now.mutex);
        while (!sleeper.wait_for(lock, stop, std::chrono::milliseconds(500),
                                 [&] { return stop.stop_requested(); }))
          report_if_due(now);
      }) {}

} // namespace holistic
