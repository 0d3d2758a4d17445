#pragma once

#include "frontends/deal_ii/box/box_mesh.h"
#include "frontends/deal_ii/redistribution.h"
#include "grid/state.h"

namespace holistic {

/// The way between a program's vectors and the states of a scheme on its box. Every method is collective.
class BoxVectors {
public:
  BoxVectors(const BoxMesh &mesh, const StateShape &shape);

  std::vector<double> read(std::span<const double> vector);
  void write(std::span<const double> state, std::span<double> vector) {
    redistribution->to_vector(state, vector);
  }
  /// Likewise, but it throws InputError on every rank if the DoFs of one point differ.
  std::vector<double> read_state(std::span<const double> vector);

private:
  StateShape shape;
  std::unique_ptr<Redistribution> redistribution;
};

} // namespace holistic
