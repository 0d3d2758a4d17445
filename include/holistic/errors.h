#pragma once

#include <stdexcept>

namespace holistic {

/// A request that cannot be met as stated. The message names the cause. The program exits with status 2.
class InputError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A failure during a run, such as a non-finite value. The program exits with status 1.
class RunError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A solution cannot be brought within the accuracy that was asked for. The message says what stands in the
/// way. The program exits with status 3.
class AccuracyError : public RunError {
public:
  using RunError::RunError;
};

} // namespace holistic
