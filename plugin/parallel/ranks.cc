#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <chrono>
#include <cstdint>
#include <exception>
#include <thread>
#include <utility>

namespace holistic {

int rank_of(MPI_Comm communicator) {
  int rank = 0;
  MPI_Comm_rank(communicator, &rank);
  return rank;
}

int n_ranks_of(MPI_Comm communicator) {
  int n_ranks = 0;
  MPI_Comm_size(communicator, &n_ranks);
  return n_ranks;
}

double max_over_ranks(double value, MPI_Comm communicator) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, communicator);
  return value;
}

bool is_same_on_all_ranks(double value, MPI_Comm communicator) {
  const double greatest = max_over_ranks(value, communicator);
  return greatest == -max_over_ranks(-value, communicator);
}

void broadcast(std::string &text, MPI_Comm communicator, int root) {
  int size = mpi_count(text.size());
  MPI_Bcast(&size, 1, MPI_INT, root, communicator);
  text.resize(static_cast<std::size_t>(size));
  MPI_Bcast(text.data(), size, MPI_CHAR, root, communicator);
}

void on_all_ranks(MPI_Comm communicator, const std::function<void()> &action) {
  // The first letter tells the kind of error.
  std::string failure;
  try {
    action();
  } catch (const InputError &error) {
    failure = std::string("I") + error.what();
  } catch (const std::bad_alloc &) {
    failure = "Rout of memory; use fewer elements or more nodes";
  } catch (const std::exception &error) {
    failure = std::string("R") + error.what();
  }
  int first = failure.empty() ? n_ranks_of(communicator) : rank_of(communicator);
  MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, communicator);
  if (first == n_ranks_of(communicator))
    return;
  broadcast(failure, communicator, first);
  if (failure[0] == 'I')
    throw InputError(failure.substr(1));
  throw RunError(failure.substr(1));
}

void on_first_rank(MPI_Comm communicator, const std::function<void()> &action) {
  on_all_ranks(communicator, [&] {
    if (rank_of(communicator) == 0)
      action();
  });
}

void sleep_until_all_arrive(MPI_Comm communicator) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(communicator, &request);
  for (int arrived = 0; MPI_Test(&request, &arrived, MPI_STATUS_IGNORE), arrived == 0;)
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
}

int mpi_count(std::size_t size) {
  if (!std::in_range<int>(size))
    throw RunError("a message has more than the 2^31 entries that MPI can count; use more ranks");
  return static_cast<int>(size);
}

void send_text(std::string_view text, int to, MPI_Comm communicator) {
  MPI_Send(text.data(), mpi_count(text.size()), MPI_CHAR, to, text_tag, communicator);
}

std::string receive_text(int from, MPI_Comm communicator) {
  MPI_Status status;
  int size = 0;
  MPI_Probe(from, text_tag, communicator, &status);
  MPI_Get_count(&status, MPI_CHAR, &size);
  std::string text(static_cast<std::size_t>(size), 0);
  MPI_Recv(text.data(), size, MPI_CHAR, from, text_tag, communicator, MPI_STATUS_IGNORE);
  return text;
}

void DeferredError::attempt(const std::function<void()> &action) {
  try {
    if (!error)
      action();
  } catch (const std::exception &) {
    error = std::current_exception();
  }
}

void DeferredError::throw_on_all(MPI_Comm communicator) const {
  on_all_ranks(communicator, [&] {
    if (error)
      std::rethrow_exception(error);
  });
}

SubCommunicator::~SubCommunicator() {
  // Freeing is collective, and after an exception the other ranks may never come.
  if (communicator != MPI_COMM_NULL && std::uncaught_exceptions() == 0)
    MPI_Comm_free(&communicator);
}

void require_mpi() {
  int is_started = 0;
  MPI_Initialized(&is_started);
  if (is_started == 0)
    throw InputError("Holistic needs MPI, even on one rank: call MPI_Init(), or construct a "
                     "dealii::Utilities::MPI::MPI_InitFinalize at the start of main()");
}

void require_on_all(bool condition, MPI_Comm communicator, const std::string &cause) {
  on_all_ranks(communicator, [&] {
    if (!condition)
      throw InputError(cause);
  });
}

} // namespace holistic
