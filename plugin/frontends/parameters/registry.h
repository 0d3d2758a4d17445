#pragma once

#include "formulas/expression.h"

#include <holistic/plugin_parameters.h>

#include <any>
#include <typeindex>

namespace holistic {

/// One choice of a section's `type`, with the function that reads its keys.
struct Kind {
  std::string name;
  std::string help;
  std::function<std::any(Parameters &)> read;
};

/// Adds a kind to the family of those that give `product`. Throws InputError if its name is taken.
void register_kind(std::type_index product, Kind kind);

/// As a constant at namespace scope, registers a built-in kind. See catalogue/ for the products.
template <typename Product>
struct Registration {
  Registration(const std::string &name, const std::string &help, std::function<Product(Parameters &)> read) {
    register_kind(typeid(Product), {name, help, std::move(read)});
  }
};

/// Reads `type`, and then that kind's keys. Empty if the type is a mistake, or while describing.
std::any read_kind(Parameters &parameters, std::type_index product,
                   const std::optional<std::string> &fallback);

template <typename Product>
Product read_kind(Parameters &parameters, const std::optional<std::string> &fallback) {
  const std::any product = read_kind(parameters, typeid(Product), fallback);
  return product.has_value() ? std::any_cast<Product>(product) : Product{};
}

/// Adds a top-level section that a command reads into `settings`. Every command validates it.
void register_section(std::type_index settings, Kind section);

/// As a constant at namespace scope, registers a section. Setup::section<Settings>() then has it.
template <typename Settings>
struct SectionRegistration {
  SectionRegistration(const std::string &key, const std::string &help,
                      std::function<Settings(Parameters &)> read) {
    register_section(typeid(Settings), {key, help, std::move(read)});
  }
};

std::map<std::type_index, std::any> read_registered_sections(Parameters &root);

/// A formula that may use the `variables`: "x", "t" or "xt", where x stands for every axis. After a mistake
/// it is 0.
Expression read_expression(Parameters &parameters, const std::string &key,
                           const std::optional<std::string> &fallback, const std::string &help,
                           std::string_view variables = "xt");

/// One for each field: from a map by their names, or the same for all.
std::vector<Expression> read_field_formulas(Parameters &parameters, const std::string &key,
                                            const std::optional<std::string> &fallback,
                                            const std::string &help);

/// A number for each axis, which is required. With one axis it need not be in a list.
Position read_vector(Parameters &parameters, const std::string &key, const std::string &help);

} // namespace holistic
