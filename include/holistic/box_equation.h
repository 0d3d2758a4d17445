#pragma once

#include <holistic/datum.h>

#include <map>
#include <string>
#include <vector>

namespace holistic {

/// What is prescribed on the sides of a box that have one boundary id.
struct BoxBoundary {
  /// The prescribed quantity.
  enum class Kind {
    value,    ///< The field.
    gradient, ///< Its derivative along the axis, which is not the outward one.
    flux,     ///< The diffusive flux into the domain, such as "5*(300 - u)".
    periodic  ///< Nothing: the side is joined to the opposite one.
  };

  /// The sides hold these values.
  static BoxBoundary value(unsigned int id, Datum datum, std::string field = {}) {
    return {id, Kind::value, std::move(datum), std::move(field)};
  }
  /// They have this derivative along the axis.
  static BoxBoundary gradient(unsigned int id, Datum datum, std::string field = {}) {
    return {id, Kind::gradient, std::move(datum), std::move(field)};
  }
  /// This flux enters through them. 0 is the natural condition of finite elements.
  static BoxBoundary flux(unsigned int id, Datum datum, std::string field = {}) {
    return {id, Kind::flux, std::move(datum), std::move(field)};
  }
  /// They are periodic. This is not needed after `Triangulation::add_periodicity()`.
  static BoxBoundary periodic(unsigned int id) { return {id, Kind::periodic}; }

  unsigned int id = 0;     ///< The boundary id.
  Kind kind = Kind::value; ///< What `datum` is.
  Datum datum{};           ///< With one component, or one for each field.
  std::string field{};     ///< The field that it is for. If empty, it is for all that have none of their own.
};

/// u_t = rhs + p φ for each field, with the conditions on the sides of a box.
struct BoxEquation {
  /// For each field, a formula in the fields, their derivatives, position and t, such as
  /// "nu*laplace(u) - (u^2/2)_x". One field at least must diffuse.
  std::vector<std::string> rhs{};
  std::vector<std::string> fields{"u"};      ///< Their names, in the order of the element's components.
  std::map<std::string, double> constants{}; ///< The values of the other names, here and in every Datum.
  std::vector<BoxBoundary> boundaries{};     ///< Each side needs one, unless the mesh is periodic there.
  Datum forcing{};                           ///< φ, with a component for each field.
  std::string forcing_factor = "1";          ///< p, a formula in the fields, position and t.
};

} // namespace holistic
