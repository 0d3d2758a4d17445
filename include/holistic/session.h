#pragma once

#include <holistic/error_estimate.h>
#include <holistic/time_options.h>
#include <mpi.h>

#include <filesystem>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace holistic {

/// One rank's part of a field at one time.
struct FieldValues {
  /// Along each axis, the coordinates of this rank's points. It may have none.
  std::vector<std::vector<double>> coordinates;

  /// At each of those points, with x changing fastest.
  std::vector<double> values;

  /// Whether the points are the centres of cells, and the values are averages over those.
  bool are_averages = false;
};

/// A solution at one time, as its Session holds it. A copy goes its own way.
class State {
public:
  /// The time that it has reached.
  double time() const { return now; }

  /// This rank's unknowns. Only the session can tell what they stand for.
  std::span<const double> unknowns() const { return values; }

private:
  friend class Session;
  struct Steps;

  State() = default;

  double now = 0;
  std::vector<double> values;
  std::shared_ptr<Steps> steps;
};

/// A parameter file's problem with its scheme, to be solved in memory. It writes no output and prints
/// nothing, and needs no header of deal.II. MPI must have been started.
///
/// A method that takes or gives a State is collective, and throws on every rank: InputError for a mistake,
/// and RunError if the solution fails. Copies share their work space, and only one thread may use them at a
/// time.
class Session {
public:
  /// Reads a file, with overrides of the form `key.path=value`, and chooses and builds the scheme.
  /// Collective.
  static Session from_file(const std::filesystem::path &file, const std::vector<std::string> &overrides = {},
                           MPI_Comm communicator = MPI_COMM_WORLD);

  /// Likewise from the text of a file. Its paths are relative to the working directory.
  static Session from_text(const std::string &text, const std::vector<std::string> &overrides = {},
                           MPI_Comm communicator = MPI_COMM_WORLD);

  /// The construction that was chosen, such as "tensor".
  const std::string &construction() const;

  /// The names of the fields.
  const std::vector<std::string> &fields() const;

  /// The file's `time.end`, beyond which no state can go.
  double end_time() const;

  /// The state at t = 0.
  State start() const;

  /// The steady state of a file with `time: steady`. Its time is end_time(), which for such a file is far
  /// longer than diffusion takes.
  State steady_state() const;

  /// Integrates a state to a later time, as the file's `time` section says. If this throws, the state stays
  /// as it was.
  void advance(State &state, double to) const;

  /// Likewise by a method of your choice.
  void advance_with(State &state, double to, const TimeOptions &options) const;

  /// A field on the grid, as a frame shows it; or with `n_parts` points along each side of an element.
  FieldValues field(const State &state, const std::string &name, int n_parts = 1) const;

  /// The file's `measures` of a state, by their names. They are the same on every rank.
  std::map<std::string, double> measures(const State &state) const;

  /// How wrong the state's fields are. This solves the problem again, more finely.
  ErrorEstimate estimate_error(const State &state) const;

  /// All that the program would have warned of so far. They are the same on every rank.
  const std::vector<std::string> &warnings() const;

  /// The library's record of a session.
  struct Implementation;

private:
  explicit Session(std::shared_ptr<Implementation> implementation)
      : implementation(std::move(implementation)) {}
  void require_own(const State &state) const;

  std::shared_ptr<Implementation> implementation;
};

} // namespace holistic
