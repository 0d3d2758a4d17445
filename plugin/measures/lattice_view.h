#pragma once

#include "fine/lattice/medium.h"
#include "measures/field_view.h"

namespace holistic {

/// For a medium on any spaces. Points, sums and flows are linear in the cells' values and the walls' loads.
/// They are brought to the amplitudes once, and so take no fine work. The flows are the lattice's own, and
/// balance its storage. Both arguments must outlive it.
std::unique_ptr<FieldView> lattice_view(const Medium &medium, const Amplitudes &amplitudes);

} // namespace holistic
