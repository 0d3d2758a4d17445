#include "simulation/failure.h"

#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <unistd.h>

#include <cmath>
#include <csignal>
#include <cstdlib>
#include <iostream>
#include <thread>

namespace holistic {

namespace {

/// Nothing else uses it, so ranks can meet here whatever they were doing.
MPI_Comm meeting_place = MPI_COMM_NULL;

volatile std::sig_atomic_t last_signal = 0;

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
  } catch (const std::bad_alloc &) {
    return {1, "out of memory; use fewer elements or more nodes"};
  } catch (const std::exception &error) {
    return {1, error.what()};
  } catch (...) {
    return {1, "an exception that is no std::exception"};
  }
}

void on_stop_signals(void (*handler)(int), bool only_once) {
  for (const int number : {SIGTERM, SIGINT, SIGUSR1}) {
    struct sigaction action {};
    action.sa_handler = handler;
    action.sa_flags = static_cast<int>(SA_RESTART | (only_once || number == SIGINT ? SA_RESETHAND : 0));
    sigaction(number, &action, nullptr);
  }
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
  if (rank_of(MPI_COMM_WORLD) != 0)
    return on_stop_signals(SIG_DFL, false);
  on_stop_signals(
      [](int caught) {
        for (const std::string_view part :
             {"Stopped by ", name_of_signal(caught),
              " during set-up. The run had not begun, and no results were changed.\n"})
          if (write(STDERR_FILENO, part.data(), part.size()) < 0)
            break;
        std::raise(caught);
      },
      true);
}

void catch_stop_signals() {
  on_stop_signals([](int caught) { last_signal = caught; }, false);
}

const char *name_of_signal(int number) {
  return number == SIGTERM ? "SIGTERM" : number == SIGINT ? "SIGINT" : "SIGUSR1";
}

int stop_signal() {
  return last_signal;
}

} // namespace holistic
