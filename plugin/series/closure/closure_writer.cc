#include "compatibility/format.h"
#include "series/closure/closure_file.h"
#include "series/closure/file_vocabulary.h"
#include "series/closure/term_text.h"

#include <cstring>

namespace holistic {

namespace {

template <std::size_t n, typename Enumeration>
std::string_view word(const std::array<std::string_view, n> &words, Enumeration value) {
  return words.at(static_cast<std::size_t>(value));
}

std::string orders_text(const std::string &key, const std::set<Order> &orders) {
  std::string list;
  for (const auto [coupling, nonlinear, forcing] : orders)
    list += fmt::format("{}[{}, {}, {}]",
                        list.empty()               ? ""
                        : nonlinear + forcing == 0 ? ",\n           "
                                                   : ", ",
                        coupling, nonlinear, forcing);
  return fmt::format("  {}: [{}]\n", key, list);
}

/// A block of text loads a hundred times faster than a YAML node for each number would.
std::string element_text(const ElementClosure &element, const std::string &lead, const std::string &indent) {
  std::string text =
      fmt::format("{}n_terms: {}\n", lead, n_terms(element.evolution) + n_terms(element.field));
  for (const auto &[key, series] : {std::pair{"evolution", &element.evolution}, {"field", &element.field}}) {
    text += fmt::format("{}{}: |\n", indent, key);
    for (const auto &[order, polynomial] : *series)
      for (const auto &[monomial, coefficient] : polynomial)
        text += fmt::format("{}  {} {} {} {}{}{}\n", indent, order.coupling, order.nonlinear, order.forcing,
                            coefficient, monomial == Monomial() ? "" : " ", to_text(monomial));
  }
  return text;
}

/// Calls `visit` for each series of a closure, which may be const.
void for_each_series(auto &closure, const auto &visit) {
  visit(closure.interior.evolution);
  visit(closure.interior.field);
  for (auto &edge : closure.edges)
    for (auto &element : edge) {
      visit(element.evolution);
      visit(element.field);
    }
}

} // namespace

std::string specification_text(const Specification &specification) {
  std::string text = fmt::format(
      "derived_for:\n  form: {}\n  terms:  # besides the diffusion, with the constants c0, c1, ...\n",
      word(vocabulary::forms, specification.form));
  for (const auto &[powers, forced] : specification.terms)
    text += fmt::format("    - {{u: {}, u_x: {}, u_xx: {}, phi: {:d}}}\n", powers[0], powers[1], powers[2],
                        forced);
  text += fmt::format(
      "  diffusivity_degree: {}\n  refinement: {}\n  projection: {}\n  highest_mode: {}\n  quadratic: {}\n",
      specification.diffusivity_degree, specification.refinement,
      word(vocabulary::projections, specification.projection), specification.highest_mode,
      word(vocabulary::quadratic_models, specification.quadratic));
  if (specification.forced_mode)
    text += fmt::format("  forced_mode: {}\n", *specification.forced_mode);
  if (const auto &kinds = specification.boundaries)
    text += fmt::format("  boundaries: [{}, {}]\n", word(vocabulary::boundary_kinds, kinds->front()),
                        word(vocabulary::boundary_kinds, kinds->back()));
  text += orders_text("orders", specification.orders);
  return specification.field_orders.empty() ? text
                                            : text + orders_text("field_orders", specification.field_orders);
}

std::string closure_text(const Closure &closure) {
  std::string text = fmt::format(
      "# A term's line holds its powers of gamma, alpha and epsilon, its coefficient, and its factors.\n"
      "format: {}\nversion: {}\n{}interior:\n{}",
      vocabulary::format, closure_format_version, specification_text(closure.specification),
      element_text(closure.interior, "  ", "  "));
  for (std::size_t side = 0; side < 2 && closure.specification.boundaries; ++side) {
    text += fmt::format("{}:\n", vocabulary::sides[side]);
    for (const ElementClosure &element : closure.edges[side])
      text += element_text(element, "  - ", "    ");
  }
  return text;
}

std::string pack_terms(const Closure &closure) {
  std::string bytes;
  const auto put = [&](const auto &value) {
    bytes.append(reinterpret_cast<const char *>(&value), sizeof value);
  };
  for_each_series(closure, [&](const Series &series) {
    put(series.size());
    for (const auto &[order, polynomial] : series) {
      put(order);
      put(polynomial.size());
      for (const Term &term : polynomial) {
        put(term.monomial);
        put(term.coefficient);
      }
    }
  });
  return bytes;
}

Closure unpack_terms(const Specification &specification, std::string_view bytes) {
  const auto take = [&](auto value) {
    std::memcpy(&value, bytes.data(), sizeof value);
    bytes.remove_prefix(sizeof value);
    return value;
  };
  Closure closure{specification};
  for (std::vector<ElementClosure> &edge : closure.edges)
    edge.resize(static_cast<std::size_t>(specification.n_edge_elements()));
  for_each_series(closure, [&](Series &series) {
    for (std::size_t n_orders = take(std::size_t()); n_orders > 0; --n_orders) {
      Polynomial &polynomial = series[take(Order())];
      polynomial.resize(take(std::size_t()));
      for (Term &term : polynomial)
        term = {take(Monomial()), take(0.)};
    }
  });
  return closure;
}

} // namespace holistic
