#include "parallel/messages.h"

#include "parallel/ranks.h"

#include <algorithm>
#include <numeric>

namespace holistic {

namespace {

/// For each rank, its messages one after another: the subject, the count, and the numbers.
using Buffers = std::vector<std::vector<double>>;

void put(std::vector<double> &buffer, int subject, std::span<const double> numbers) {
  buffer.insert(buffer.end(), {static_cast<double>(subject), static_cast<double>(numbers.size())});
  buffer.insert(buffer.end(), numbers.begin(), numbers.end());
}

/// MPI counts in `int`, so a large buffer goes in pieces. They arrive in order.
Buffers exchanged(const Buffers &outgoing, MPI_Comm communicator) {
  constexpr std::size_t piece = 1 << 20;
  std::vector<std::uint64_t> sent(outgoing.size()), expected(outgoing.size());
  std::ranges::transform(outgoing, sent.begin(), [](const auto &buffer) { return buffer.size(); });
  MPI_Alltoall(sent.data(), 1, MPI_UINT64_T, expected.data(), 1, MPI_UINT64_T, communicator);
  Buffers incoming(outgoing.size());
  std::vector<MPI_Request> requests;
  for (std::size_t rank = 0; rank < outgoing.size(); ++rank) {
    incoming[rank].resize(expected[rank]);
    for (std::size_t first = 0; first < expected[rank]; first += piece)
      MPI_Irecv(&incoming[rank][first], mpi_count(std::min<std::size_t>(piece, expected[rank] - first)),
                MPI_DOUBLE, static_cast<int>(rank), message_tag, communicator, &requests.emplace_back());
    for (std::size_t first = 0; first < sent[rank]; first += piece)
      MPI_Isend(&outgoing[rank][first], mpi_count(std::min<std::size_t>(piece, sent[rank] - first)),
                MPI_DOUBLE, static_cast<int>(rank), message_tag, communicator, &requests.emplace_back());
  }
  MPI_Waitall(mpi_count(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  return incoming;
}

std::vector<Message> opened(Buffers buffers) {
  std::vector<Message> messages;
  for (std::vector<double> &buffer : buffers) {
    for (auto next = buffer.begin(); next != buffer.end();) {
      const auto end = next + 2 + static_cast<std::ptrdiff_t>(next[1]);
      messages.push_back({static_cast<int>(next[0]), {next + 2, end}});
      next = end;
    }
    buffer = std::vector<double>();
  }
  return messages;
}

} // namespace

std::vector<Message> deliver(const std::vector<Message> &messages, const Owners &owner_of,
                             MPI_Comm communicator) {
  Buffers buffers(static_cast<std::size_t>(n_ranks_of(communicator)));
  for (const Message &message : messages)
    put(buffers[static_cast<std::size_t>(owner_of(message.subject))], message.subject, message.numbers);
  return opened(exchanged(buffers, communicator));
}

std::vector<Message> ask(std::span<const int> subjects, const Owners &owner_of,
                         const std::function<std::vector<double>(int)> &answer, MPI_Comm communicator) {
  Buffers questions(static_cast<std::size_t>(n_ranks_of(communicator))), answers(questions.size());
  for (const int subject : subjects)
    questions[static_cast<std::size_t>(owner_of(subject))].push_back(subject);
  questions = exchanged(questions, communicator);
  for (std::size_t rank = 0; rank < questions.size(); ++rank)
    for (const double subject : questions[rank])
      put(answers[rank], static_cast<int>(subject), answer(static_cast<int>(subject)));
  return opened(exchanged(answers, communicator));
}

std::vector<double> from_all_ranks(std::span<const double> own, MPI_Comm communicator) {
  const std::uint64_t size = own.size();
  std::vector<std::uint64_t> wide(static_cast<std::size_t>(n_ranks_of(communicator)));
  MPI_Allgather(&size, 1, MPI_UINT64_T, wide.data(), 1, MPI_UINT64_T, communicator);
  std::vector<double> all(static_cast<std::size_t>(mpi_count(std::reduce(wide.begin(), wide.end()))));
  std::vector<int> sizes(wide.size()), starts(wide.size());
  std::ranges::transform(wide, sizes.begin(), mpi_count);
  std::exclusive_scan(sizes.begin(), sizes.end(), starts.begin(), 0);
  MPI_Allgatherv(own.data(), mpi_count(size), MPI_DOUBLE, all.data(), sizes.data(), starts.data(), MPI_DOUBLE,
                 communicator);
  return all;
}

void sum_over_ranks(std::span<double> values, MPI_Comm communicator) {
  if (!values.empty())
    MPI_Allreduce(MPI_IN_PLACE, values.data(), mpi_count(values.size()), MPI_DOUBLE, MPI_SUM, communicator);
}

int sum_before(int value, MPI_Comm communicator) {
  int sum = 0;
  MPI_Scan(&value, &sum, 1, MPI_INT, MPI_SUM, communicator);
  return sum - value;
}

double sum_over_ranks(double value, MPI_Comm communicator) {
  sum_over_ranks(std::span(&value, 1), communicator);
  return value;
}

std::uint64_t sum_over_ranks(std::uint64_t value, MPI_Comm communicator) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_UINT64_T, MPI_SUM, communicator);
  return value;
}

} // namespace holistic
