#include "session/ensemble.h"

#include "compatibility/format.h"
#include "parallel/messages.h"
#include "support/activity.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// The mean and the sums of powers of deviations from it, updated one sample at a time.
struct Moments {
  double mean = 0, second = 0, third = 0, fourth = 0;

  /// Adds the nth sample.
  void add(double value, double n) {
    const double shift = (value - mean) / n;
    const double square = shift * shift * n * (n - 1);
    mean += shift;
    fourth += shift * shift * (square * (n * n - 3 * n + 3) + 6 * second) - 4 * shift * third;
    third += shift * (square * (n - 2) - 3 * second);
    second += square;
  }

  /// In the order of Ensemble::statistics. The variance's error assumes no particular distribution.
  std::array<double, 4> estimates(double n) const {
    const double variance = second / (n - 1);
    const double spread = fourth / n - (n - 3) / (n - 1) * variance * variance;
    return {mean, variance, std::sqrt(variance / n), std::sqrt(std::max(spread, 0.) / n)};
  }
};

double largest(const std::vector<std::unique_ptr<Simulation>> &members,
               double (*measure)(const Simulation &)) {
  double most = measure(*members.front());
  for (const auto &member : members)
    most = std::max(most, measure(*member));
  return most;
}

} // namespace

Ensemble::Ensemble(const TaskMaker &make_task, std::int64_t n_members, MPI_Comm communicator)
    : communicator(communicator), n_members(n_members),
      n_groups(std::min<std::int64_t>(n_members, n_ranks_of(communicator))),
      group(rank_of(communicator) * n_groups / n_ranks_of(communicator)),
      group_ranks(communicator, static_cast<int>(group)) {

  Activity activity("Setting up the run", "members", (n_members - group + n_groups - 1) / n_groups);
  while (number_of(members.size()) < n_members) {
    members.push_back(std::make_unique<Simulation>(
        make_task(group_ranks.get(), static_cast<std::uint64_t>(number_of(members.size())))));
    activity.finish_part();
  }
  const Grid computed = front().shown();
  points = n_members == 1 ? computed : Grid(computed.axes, computed.form, communicator);
  if (n_members > 1) {
    const Share own{group, computed.owned, points->owned};
    shares.resize(static_cast<std::size_t>(n_ranks_of(communicator)));
    MPI_Allgather(&own, sizeof own, MPI_BYTE, shares.data(), sizeof own, MPI_BYTE, communicator);
  }
}

void Ensemble::watch_error() {
  if (group == 0)
    front().watch_error();
}

void Ensemble::advance(double pause) {
  for (std::size_t i = 0; i < members.size(); ++i)
    try {
      if (!members[i]->clock().reached(pause))
        members[i]->advance(pause);
    } catch (const RunError &error) {
      if (n_members == 1)
        throw;
      throw RunError(fmt::format("in member {} of the ensemble, {}", number_of(i), error.what()));
    }
}

// The members count in their order, so the sums do not depend on the ranks.
std::vector<double> Ensemble::measures() {
  if (n_members == 1)
    return front().measures();
  const std::size_t count = front().problem().measures.size();
  std::vector<double> all(count * static_cast<std::size_t>(n_members)), found(count * statistics.size());
  for (std::size_t i = 0; i < members.size(); ++i)
    if (const std::vector<double> &own = members[i]->measures(); rank_of(group_ranks.get()) == 0)
      std::ranges::copy(own, &all[count * static_cast<std::size_t>(number_of(i))]);
  sum_over_ranks(all, communicator);
  for (std::size_t k = 0; k < count; ++k) {
    Moments moments;
    for (std::int64_t member = 0; member < n_members; ++member)
      moments.add(all[count * static_cast<std::size_t>(member) + k], static_cast<double>(member + 1));
    for (std::size_t place = k; const double estimate : moments.estimates(static_cast<double>(n_members)))
      found[std::exchange(place, place + count)] = estimate;
  }
  return found;
}

void Ensemble::pass_output(const Viewer &view) {
  if (view && n_members > 1)
    show_statistics(view);
  else if (view)
    front().show([&](const Frame &frame) { view(frame, {}); });
  for (const auto &member : members)
    member->pass_output();
}

std::vector<double> Ensemble::redistribute(std::span<const double> values,
                                           std::int64_t n_sending_groups) const {
  const Share &own = shares[static_cast<std::size_t>(rank_of(communicator))];
  const std::size_t n_fields = front().scheme().shape().fields.size();
  // Calls `visit` with the offset in the box's fields, and the length, of each row that two ranks share.
  const auto for_each_shared_row = [&](const Share &from, const Share &to, const Box &box,
                                       const auto &visit) {
    const Box shared = from.group < n_sending_groups ? overlap(from.computed, to.shown) : Box();
    for (std::size_t field = 0; field < n_fields; ++field)
      for_each_row(shared, [&](const GridPoint &first) {
        visit(field * box.size() + box.offset_of(first), shared[0].size);
      });
  };
  std::vector<double> sent;
  std::vector<int> send_counts, send_offsets, receive_counts, receive_offsets{0};
  for (const Share &other : shares) {
    send_offsets.push_back(mpi_count(sent.size()));
    for_each_shared_row(own, other, own.computed, [&](std::size_t offset, std::size_t size) {
      std::ranges::copy(values.subspan(offset, size), std::back_inserter(sent));
    });
    send_counts.push_back(mpi_count(sent.size()) - send_offsets.back());
    auto end = static_cast<std::size_t>(receive_offsets.back());
    for_each_shared_row(other, own, own.shown, [&](std::size_t, std::size_t size) { end += size; });
    receive_counts.push_back(mpi_count(end) - receive_offsets.back());
    receive_offsets.push_back(mpi_count(end));
  }
  std::vector<double> received(std::size_t(receive_offsets.back())), arrived(received.size());
  MPI_Alltoallv(sent.data(), send_counts.data(), send_offsets.data(), MPI_DOUBLE, received.data(),
                receive_counts.data(), receive_offsets.data(), MPI_DOUBLE, communicator);
  const double *next = received.data();
  for (const Share &other : shares)
    for_each_shared_row(other, own, own.shown, [&](std::size_t offset, std::size_t size) {
      std::copy_n(next, size, &arrived[std::size_t(other.group) * n_fields * own.shown.size() + offset]);
      next += size;
    });
  return arrived;
}

// Each point takes the members in their order, so the sums do not depend on the ranks.
void Ensemble::show_statistics(const Viewer &view) {
  const std::size_t n_fields = front().scheme().shape().fields.size();
  const std::size_t n_points = n_fields * points->owned.size();
  std::vector<Moments> moments(n_points);
  std::vector<double> first_u, first_amplitude;
  for (std::int64_t done = 0; done < n_members; done += n_groups) {
    const std::int64_t n_new = std::min(n_groups, n_members - done);
    std::vector<double> fields;
    const auto collect = [&](const Frame &frame) {
      fields = redistribute(frame.fields, n_new);
      if (done == 0) {
        first_u.assign(fields.data(), fields.data() + n_points);
        first_amplitude = redistribute(frame.amplitudes, 1);
      }
    };
    if (group < n_new)
      members[static_cast<std::size_t>(done / n_groups)]->show(collect);
    else
      collect({});
    for (std::size_t i = 0; i < fields.size(); ++i) {
      const std::size_t member = std::size_t(done) + i / n_points;
      moments[i % n_points].add(fields[i], double(member + 1));
    }
  }

  std::vector<std::vector<double>> columns(n_fields * statistics.size());
  for (std::size_t i = 0; i < n_points; ++i)
    for (std::size_t c = i / points->owned.size() * statistics.size();
         const double estimate : moments[i].estimates(double(n_members)))
      columns[c++].push_back(estimate);
  view({.index = front().n_frames(),
        .time = front().output_time(),
        .fields = first_u,
        .amplitudes = first_amplitude},
       Columns(columns.begin(), columns.end()));
}

double Ensemble::least_time() const {
  return -largest(members, [](const Simulation &member) { return -member.clock().time(); });
}

double Ensemble::greatest_time() const {
  return largest(members, [](const Simulation &member) { return member.clock().time(); });
}

bool Ensemble::at_output() const {
  return std::all_of(members.begin(), members.end(),
                     [](const auto &member) { return member->clock().at_output(); });
}

double Ensemble::cell_reynolds() const {
  return largest(members, [](const Simulation &member) { return member.diagnostics().cell_reynolds; });
}

double Ensemble::stepping_seconds() const {
  double sum = 0;
  for (const auto &member : members)
    sum += member->timings().stepping();
  return sum;
}

std::vector<CheckpointPart> Ensemble::member_parts() const {
  std::vector<CheckpointPart> all;
  for (std::size_t i = 0; i < members.size(); ++i) {
    Simulation &member = *members[i];
    all.push_back({"state", group_ranks.get(), [&](Archive &archive) { member.archive(archive); },
                   number_of(i), n_members});
    all.push_back({fmt::format("stepper/{}", member.method().name), group_ranks.get(),
                   [&](Archive &archive) { member.stepper().archive(archive); }, number_of(i), n_members,
                   true});
    all.push_back({"loop", group_ranks.get(),
                   [&](Archive &archive) { member.trajectory().archive_extras(archive); }, number_of(i),
                   n_members, true});
    if (member.problem().is_forced())
      all.push_back({"forcing", group_ranks.get(),
                     [&](Archive &archive) { member.scheme().archive_data(archive); }, number_of(i),
                     n_members, true});
  }
  if (ErrorEstimator *estimator = front().estimator())
    all.push_back({"estimate", group_ranks.get(),
                   [estimator](Archive &archive) { estimator->archive(archive); }, 0, 1, true});
  return all;
}

std::vector<CheckpointPart> Ensemble::companion_parts() const {
  std::vector<CheckpointPart> all;
  if (const ErrorEstimator *estimator = front().estimator())
    for (const auto &[name, companion] : estimator->companions.all()) {
      Trajectory &loop = *companion;
      all.push_back(
          {"estimate/" + name, group_ranks.get(), [&loop](Archive &archive) { loop.archive(archive); }});
      all.push_back({"estimate/" + name, group_ranks.get(),
                     [&loop](Archive &archive) { loop.archive_extras(archive); }, 0, 1, true});
      all.push_back({fmt::format("estimate/{}/{}", name, loop.integrator->stepper().method().name),
                     group_ranks.get(),
                     [&loop](Archive &archive) { loop.integrator->stepper().archive(archive); }, 0, 1, true});
    }
  return all;
}

std::vector<CheckpointPart> Ensemble::parts() const {
  std::vector<CheckpointPart> all = member_parts();
  std::ranges::move(companion_parts(), std::back_inserter(all));
  return all;
}

// The estimate's findings tell which companions the checkpoint has.
void Ensemble::restore(Checkpoints &checkpoints, std::vector<CheckpointPart> others) {
  ErrorEstimator *estimator = front().estimator();
  if (estimator)
    estimator->lose_findings();
  std::ranges::move(member_parts(), std::back_inserter(others));
  checkpoints.restore(others);
  for (const auto &member : members)
    member->trajectory().resume();
  if (estimator)
    estimator->companions.revive();
  checkpoints.restore(companion_parts());
  if (estimator)
    for (const auto &[name, companion] : estimator->companions.all())
      companion->resume();
}

Verdict Ensemble::verdict() const {
  Verdict found = front().verdict();
  MPI_Bcast(&found, sizeof found, MPI_BYTE, 0, communicator);
  found.work *= static_cast<double>(n_members);
  found.seconds *= std::ceil(static_cast<double>(n_members) / static_cast<double>(n_groups));
  return found;
}

bool Ensemble::is_doubtful() {
  bool any = false;
  for (const auto &member : members)
    any = member->integrator().is_doubtful() || any;
  return max_over_ranks(any ? 1 : 0, communicator) > 0;
}

} // namespace holistic
