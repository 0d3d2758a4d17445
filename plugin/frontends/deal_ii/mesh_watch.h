#pragma once

#include <holistic/deal_ii_types.h>

#include <memory>

namespace holistic {

/// Tells whether a program's mesh or its numbering has changed. deal.II announces no renumbering, so cells
/// are compared with what they were. A DoFHandler that is gone cannot mislead anyone, and counts as
/// unchanged.
class MeshWatch {
public:
  template <int dim>
  static std::shared_ptr<const MeshWatch> over(const dealii::DoFHandler<dim, dim> &dof_handler);
  virtual ~MeshWatch() = default;

  /// On this rank. Unless it is `thorough` it looks at a few cells, which costs next to nothing.
  virtual bool has_changed(bool thorough) const = 0;
};

} // namespace holistic
