#pragma once

#include "kernels/kernel.h"
#include "series/drives.h"

namespace holistic {

/// The drives of a ClosureFunction. A point next to a boundary has its own.
struct PiecewiseDrives {
  void evaluate(double t, Fields &values);
  bool evaluates_parts() const { return edges.empty() && interior->evaluates_parts(); }
  /// Saves or restores their memories. Collective.
  void archive(Archive &archive, const std::string &name, const Model &model, const Layout &layout);

  std::unique_ptr<ProjectedSource> interior;
  std::vector<std::pair<std::unique_ptr<ProjectedSource>, Fields>> edges;
};

/// Some polynomials of the closure, as a function on the grid. Next to a boundary each point has its own.
class ClosureFunction {
public:
  /// Lowers them for an edge site, or with null for the interior.
  using Builder = std::function<LoweredClosure(const EdgeSite *)>;

  /// It can be evaluated within `window`. `purpose` must tell all that `build` depends on beside the model,
  /// since models that are alike share what it gives.
  ClosureFunction(const Model &model, Window window, const Purpose &purpose, const Builder &build);

  /// Evaluates every output at the points. `u` is the state from the first point on, and `forcing` holds the
  /// drives or the impulse. All arrays are padded.
  void operator()(double t, Window points, const double *u, const Fields &forcing, double *const *outputs);

  std::size_t n_drives() const { return drive_count; }
  /// Fills fields on `window` with the drives.
  std::unique_ptr<PiecewiseDrives> drives(const DriveFactory &factory, bool over_step) const;

  Kernel &interior_kernel() { return interior.kernel; }
  const Kernel &interior_kernel() const { return interior.kernel; }

private:
  struct Piece {
    Piece(const Model &model, const EdgeSite *site, const Purpose &purpose, const Builder &build);

    const EdgeSite *site;
    std::shared_ptr<const ReadyClosure> ready;
    /// A copy, which may be given other code.
    Kernel kernel;
  };

  void point_inputs_at(std::int64_t point, const double *u, const Fields &forcing);

  const Model &model;
  Window window;
  Piece interior;
  std::vector<Piece> edges;
  std::size_t drive_count;
  std::vector<const double *> inputs;
  Fields edge_values;
  std::vector<double *> edge_outputs;
};

/// A pointer to each field from `point` on.
std::vector<double *> pointers_at(Fields &fields, std::int64_t point);

} // namespace holistic
