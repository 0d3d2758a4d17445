#pragma once

#include <mpi.h>

#include <exception>
#include <functional>
#include <string>

namespace holistic {

int rank_of(MPI_Comm communicator);
int n_ranks_of(MPI_Comm communicator);

double max_over_ranks(double value, MPI_Comm communicator);
bool is_same_on_all_ranks(double value, MPI_Comm communicator);
void broadcast(std::string &text, MPI_Comm communicator, int root = 0);
/// A barrier that leaves the cores to those still working.
void sleep_until_all_arrive(MPI_Comm communicator);

/// Of our messages. A user's program may share the communicator, so they are far from deal.II's and from
/// zero.
inline constexpr int transfer_tag = 30517;
inline constexpr int text_tag = 30518;
inline constexpr int message_tag = 30519;
inline constexpr int ghost_tag = 30520;

/// A size as MPI counts it. Throws RunError if it is too large for that.
int mpi_count(std::size_t size);

void send_text(std::string_view text, int to, MPI_Comm communicator);
std::string receive_text(int from, MPI_Comm communicator);

/// Runs `action`, which must not communicate, on every rank. If it throws on any, every rank throws the error
/// of the first such: an InputError as it is, and anything else as a RunError.
void on_all_ranks(MPI_Comm communicator, const std::function<void()> &action);
/// Likewise, but only rank 0 runs it.
void on_first_rank(MPI_Comm communicator, const std::function<void()> &action);

/// Throws InputError unless MPI has been started.
void require_mpi();

/// Throws InputError with this cause on every rank, unless the condition holds on all.
void require_on_all(bool condition, MPI_Comm communicator, const std::string &cause);

/// Keeps a rank's first error for later, so that it can still take part in the messages that the others
/// await.
class DeferredError {
public:
  /// Runs `action`, unless an earlier one has failed.
  void attempt(const std::function<void()> &action);
  /// As on_all_ranks(). Collective.
  void throw_on_all(MPI_Comm communicator) const;

private:
  std::exception_ptr error;
};

/// The ranks of `parent` that give the same colour. MPI_UNDEFINED gives MPI_COMM_NULL.
class SubCommunicator {
public:
  SubCommunicator(MPI_Comm parent, int colour) { MPI_Comm_split(parent, colour, 0, &communicator); }
  SubCommunicator(const SubCommunicator &) = delete;
  SubCommunicator &operator=(const SubCommunicator &) = delete;
  ~SubCommunicator();

  MPI_Comm get() const { return communicator; }

private:
  MPI_Comm communicator = MPI_COMM_NULL;
};

} // namespace holistic
