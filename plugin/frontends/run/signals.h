#pragma once

#include <functional>
#include <string>

namespace holistic {

/// Prepares for exit_on_failure(). Collective over all ranks.
void prepare_for_failure();

/// Ends every rank because of the exception that is being handled, whether one rank caught it or all. One
/// rank prints its message and then passes it to `last_words`. The status is 2 for an InputError, 3 for an
/// AccuracyError, and otherwise 1. `time` tells when it happened, for a message that does not.
[[noreturn]] void exit_on_failure(const std::function<void(const std::string &)> &last_words = {},
                                  const std::string &time = "");

/// From now on SIGTERM, SIGINT and SIGUSR1 end the process at once, and rank 0 says so. That is for a run's
/// set-up, which has nothing to save.
void end_on_stop_signals();
/// From now on SIGTERM, SIGINT and SIGUSR1 set stop_signal(). They end the process only if
/// note_step_taken() has not been called four seconds later. A second SIGINT still does so at once.
void catch_stop_signals();
void note_step_taken();
/// The last such signal on this rank, or zero.
int stop_signal();
const char *name_of_signal(int number);

} // namespace holistic
