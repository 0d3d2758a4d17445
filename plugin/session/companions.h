#pragma once

#include "session/error_measure.h"
#include "session/trajectory.h"

namespace holistic {

/// Finds a run's error from *companions*: the same task on other grids, with steps to match.
///
/// A companion with twice the elements is the better judge, and costs eight runs or more. So it runs only
/// while its work is not noticed, and then one with half the elements takes over. A large difference from
/// either may be the companion's own error. That starts a second one, with four times or three quarters of
/// the elements, and the two show how the errors converge.
///
/// With a FineCheck there is no other grid, and one companion judges the steps alone. In a chaotic task the
/// first is set back to the run from time to time, and a second like it goes its own way.
///
/// Every method that is not const is collective.
class Companions {
public:
  /// The run, its loop and the check must outlive this. Without a loop the finer companion stays, whatever it
  /// costs.
  Companions(Task task, const Discretisation &run, const Integrator *loop, const FineCheck *check);

  /// Advances them to about time t, but not past the next output.
  void keep_up(double t);

  struct Findings {
    /// For each field. There are none if it has no companion.
    std::vector<Peak> errors{};
    /// That of the worst field's convergence, if two companions show it.
    std::optional<double> order{};
    /// How much finer the companion is that told most.
    double ratio = 1;
  };

  /// At time t, which is the run's next output unless the task is chaotic. `bearable` is a difference for
  /// each field.
  Findings judge(Snapshot &fields, double t, const std::vector<double> &bearable,
                 const std::vector<bool> &may_jump);

  /// The errors of the run's measures at its next output, which is at time t. A difference beyond what is
  /// bearable asks for the second companion.
  std::vector<double> judge_measures(std::span<const double> values, double t,
                                     std::span<const double> bearable, bool is_frame);
  /// The grid that one of this ratio solves on.
  std::vector<Axis> axes_at(double ratio) const;

  /// Sets the first back to the run.
  void renew(Snapshot &fields);

  /// Why none is left, if that is so. It casts doubt on the run too.
  bool has_failed() const { return stage == failed; }
  std::string failure;

  double latest_judged() const { return judged; }
  /// Whether the checkpoint had none.
  bool is_lost() const { return stage == lost; }

  /// In a chaotic task, the latest time until which the second agreed with the run.
  double agreed_until = 0;

  /// To restore, call lose() and archive(), then revive(), and restore and resume all().
  void archive(Archive &archive);
  void lose();
  void revive();
  std::vector<std::pair<std::string, Trajectory *>> all() const;

private:
  enum Stage { finer, coarser, failed, lost };
  enum Second { unneeded, running, given_up };

  struct Companion {
    /// Its grid's fineness over the run's, or 0 if there is to be none.
    double ratio = 0;
    std::unique_ptr<Trajectory> course{};
  };

  /// It is null if the scheme cannot take so coarse a grid.
  std::unique_ptr<Trajectory> make(double ratio) const;
  bool needs_check_of_steps() const;
  void hand_over_to_coarser(double ratio);
  bool is_too_costly(const Companion &companion) const;
  void bring_to(Companion &companion, double t);
  void keep_first_up(double t);
  void keep_second_up(double t);
  void drop_second();
  void ask_second(double t);
  /// What a difference from a companion with this lead is to the run's error, if errors fall at this order.
  double share_at(double lead, double order) const;
  /// The run's error from its differences from the first and, if there is one, the second. `order` becomes
  /// that which the two show.
  double error_from(double difference, std::optional<double> from_second, double bearable,
                    std::optional<double> &order) const;
  /// How much finer the run is.
  double lead_over(const Companion &companion) const;

  Task task;
  const Discretisation &run;
  const Integrator *loop;
  const FineCheck *check;
  bool keeps_finer;
  Stage stage = finer;
  Second opinion = unneeded;
  /// The latest output that was judged.
  double judged;
  Companion first, second;
};

} // namespace holistic
