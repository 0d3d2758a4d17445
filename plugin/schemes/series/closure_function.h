#pragma once

#include "kernels/kernel.h"
#include "schemes/series/drives.h"

namespace holistic {

/// Some polynomials of the closure, as a function on the grid. Next to a boundary each point has its own.
class ClosureFunction {
public:
  /// Lowers them for an edge site, or with null for the interior.
  using Builder = std::function<LoweredClosure(const EdgeSite *)>;

  /// It can be evaluated within `window`.
  ClosureFunction(const Model &model, Window window, const Builder &build);

  /// Evaluates every output at the points. `u` is the state from the first point on, and `forcing` holds the
  /// drives or the impulse. All arrays are padded.
  void operator()(double t, Window points, const double *u, const Fields &forcing, double *const *outputs);

  std::size_t n_drives() const { return drive_count; }
  /// Fills fields on `window` with the drives, of which a point next to a boundary has its own.
  std::unique_ptr<ProjectedSource> drives(const DriveFactory &factory, bool over_step) const;

  Kernel &interior_kernel() { return interior.kernel; }
  const Kernel &interior_kernel() const { return interior.kernel; }

private:
  struct Piece {
    Piece(const EdgeSite *site, LoweredClosure lowered)
        : site(site), n_outputs(lowered.stencil.outputs.size()), kernel(lowered.stencil),
          drives(std::move(lowered.drives)) {}

    const EdgeSite *site;
    std::size_t n_outputs;
    Kernel kernel;
    std::vector<SignalSum> drives;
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
