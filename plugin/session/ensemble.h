#pragma once

#include "output/checkpoint.h"
#include "output/writer.h"
#include "parallel/ranks.h"
#include "session/simulation.h"

namespace holistic {

/// The members of a run: one, or more for statistics. The ranks form as many groups as there can be,
/// which take the members in turn. Every method that is not const is collective.
class Ensemble {
public:
  /// Is shown the first member and, if there are several, the `statistics` of one field after another.
  using Viewer = std::function<void(const Frame &, const Columns &)>;
  static inline const std::vector<std::string> statistics{"mean", "variance", "mean_error", "variance_error"};

  /// Gives the task of a member, on its group of ranks.
  using TaskMaker = std::function<Task(MPI_Comm, std::uint64_t member)>;

  Ensemble(const TaskMaker &make_task, std::int64_t n_members, MPI_Comm communicator);

  /// Of this rank's members. On rank 0 it is the first of all.
  Simulation &front() const { return *members.front(); }
  /// The points that this rank shows.
  const Grid &grid() const { return *points; }

  /// As Simulation::watch_error(), for the first member.
  void watch_error();

  /// That of the first member, with the work and the seconds of all. Collective.
  Verdict verdict() const;

  /// Advances each member as Simulation::advance() does, unless it has reached `pause`.
  void advance(double pause);
  /// At the output that every member has reached: the measures, or if there are several members each of their
  /// `statistics` in turn.
  std::vector<double> measures();
  /// Shows the bare frame that every member has reached, if there is a viewer, and heads for the next.
  void pass_output(const Viewer &view);

  /// For this rank's members.
  double least_time() const;
  double greatest_time() const;
  bool at_output() const;
  double cell_reynolds() const;
  double stepping_seconds() const;

  std::vector<CheckpointPart> parts() const;
  /// Restores those parts and some others from an open checkpoint, and resumes.
  void restore(Checkpoints &checkpoints, std::vector<CheckpointPart> others);
  /// Whether any member on any rank is, as Integrator::is_doubtful() tells.
  bool is_doubtful();

private:
  std::vector<CheckpointPart> member_parts() const;
  std::vector<CheckpointPart> companion_parts() const;
  void show_statistics(const Viewer &view);
  /// Sends each group's fields to the ranks that show their points. They arrive group after group.
  std::vector<double> redistribute(std::span<const double> values, std::int64_t n_sending_groups) const;
  std::int64_t number_of(std::size_t index) const { return group + std::int64_t(index) * n_groups; }

  MPI_Comm communicator;
  std::int64_t n_members;
  std::int64_t n_groups;
  std::int64_t group;
  SubCommunicator group_ranks;
  std::vector<std::unique_ptr<Simulation>> members;
  std::optional<Grid> points;

  struct Share {
    std::int64_t group;
    Box computed;
    Box shown;
  };
  /// For each rank.
  std::vector<Share> shares;
};

} // namespace holistic
