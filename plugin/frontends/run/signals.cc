#include "frontends/run/signals.h"

#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <unistd.h>

#include <array>
#include <atomic>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <iostream>
#include <thread>

namespace holistic {

namespace {

/// Nothing else uses it, so ranks can meet here whatever they were doing.
MPI_Comm meeting_place = MPI_COMM_NULL;

std::atomic<int> last_signal = 0;
std::atomic<bool> has_work_to_save = false;
/// Whether this rank leaves it to another to say why the process ends. Any thread may take a signal.
std::atomic<bool> is_silent = false;

/// Whether every rank has failed. If only some have, the lowest of them gives up first, and ends the rest.
bool all_ranks_arrive() {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(meeting_place, &request);
  const double deadline = MPI_Wtime() + 1 + std::log2(1 + rank_of(meeting_place)) / 2;
  for (int arrived = 0; MPI_Wtime() < deadline; std::this_thread::sleep_for(std::chrono::milliseconds(1)))
    if (MPI_Test(&request, &arrived, MPI_STATUS_IGNORE); arrived != 0)
      return true;
  return false;
}

std::pair<int, std::string> describe_exception() {
  try {
    throw;
  } catch (const InputError &error) {
    return {2, error.what()};
  } catch (const AccuracyError &error) {
    return {3, error.what()};
  } catch (const std::bad_alloc &) {
    return {1, "out of memory; use fewer elements or more nodes"};
  } catch (const std::exception &error) {
    return {1, error.what()};
  } catch (...) {
    return {1, "an exception that is no std::exception"};
  }
}

void on_signal(int number, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = static_cast<int>(SA_RESTART | (number == SIGINT ? SA_RESETHAND : 0));
  sigaction(number, &action, nullptr);
}

void on_stop_signals(void (*handler)(int)) {
  for (const int number : {SIGTERM, SIGINT, SIGUSR1})
    on_signal(number, handler);
}

void end_by(int number, std::string_view explanation) {
  if (!is_silent.exchange(true))
    for (const std::string_view part :
         std::array<std::string_view, 3>{"Stopped by ", name_of_signal(number), explanation})
      if (write(STDERR_FILENO, part.data(), part.size()) < 0)
        break;
  std::signal(number, SIG_DFL);
  std::raise(number);
}

} // namespace

void prepare_for_failure() {
  MPI_Comm_dup(MPI_COMM_WORLD, &meeting_place);
  // A file-size limit then shows as a failed write, as a full disk does.
  std::signal(SIGXFSZ, SIG_IGN);
}

void exit_on_failure(const std::function<void(const std::string &)> &last_words, const std::string &time) {
  auto [status, message] = describe_exception();
  if (status == 1 && !time.empty() && message.find("t = ") == std::string::npos)
    message += " (at t = " + time + ")";
  const bool together = all_ranks_arrive();
  const int rank = rank_of(meeting_place);
  std::cout.flush();
  if (rank == 0 || !together) {
    std::cerr << (together ? "error: " : "error on rank " + std::to_string(rank) + ": ") + message + '\n';
    try {
      if (last_words)
        last_words(message);
    } catch (const std::exception &) {
      // The disk may be what failed, and the message is out.
    }
  }
  if (!together)
    MPI_Abort(MPI_COMM_WORLD, status);
  // No destructor runs, as one might wait for another rank.
  MPI_Barrier(meeting_place);
  MPI_Finalize();
  std::_Exit(status);
}

void end_on_stop_signals() {
  is_silent = rank_of(MPI_COMM_WORLD) != 0;
  on_stop_signals([](int caught) {
    if (last_signal.exchange(caught) == 0)
      end_by(caught, " during set-up. The run had not begun, and no results were changed.\n");
  });
}

// Loads and the estimate's own run are set up in the first step, which may therefore take minutes.
void catch_stop_signals() {
  on_signal(SIGALRM, [](int) {
    if (!has_work_to_save)
      end_by(last_signal, " within its first step. Continue with --restart.\n");
  });
  on_stop_signals([](int caught) {
    constexpr unsigned seconds_for_first_step = 4;
    if (last_signal.exchange(caught) == 0 && !has_work_to_save)
      alarm(seconds_for_first_step);
  });
}

void note_step_taken() {
  has_work_to_save = true;
}

const char *name_of_signal(int number) {
  return number == SIGTERM ? "SIGTERM" : number == SIGINT ? "SIGINT" : "SIGUSR1";
}

int stop_signal() {
  return last_signal;
}

} // namespace holistic
