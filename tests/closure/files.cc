#include "series/closure/closure_file.h"
#include "series/closure/printing.h"
#include "support/closures.h"
#include "support/data.h"
#include "support/refusals.h"
#include "support/text_file.h"

#include <holistic/errors.h>

#include <boost/test/unit_test.hpp>

#include <cmath>

using namespace holistic;
using namespace holistic::testing;

namespace {

const Domain bounded{.boundaries = Boundaries{.right = {BoundaryCondition::Kind::gradient}}};

bool agree(const Series &a, const Series &b) {
  return std::ranges::equal(a, b, [](const auto &x, const auto &y) {
    return x.first == y.first && std::ranges::equal(x.second, y.second, [](const Term &s, const Term &t) {
             return s.monomial == t.monomial &&
                    std::abs(s.coefficient - t.coefficient) < 1e-11 * (1 + std::abs(s.coefficient));
           });
  });
}

bool agree(const ElementClosure &a, const ElementClosure &b) {
  return agree(a.evolution, b.evolution) && agree(a.field, b.field);
}

void check_derives_again(const std::filesystem::path &file) {
  BOOST_TEST_INFO_SCOPE(file);
  const Closure stored = read_closure(file);
  const Closure derived = derive(stored.specification);
  BOOST_TEST(agree(stored.interior, derived.interior));
  for (const std::size_t side : {0, 1})
    BOOST_TEST(std::ranges::equal(stored.edges[side], derived.edges[side],
                                  [](auto &a, auto &b) { return agree(a, b); }));
}

std::string complaint(std::string text, const std::string &from, const std::string &to) {
  BOOST_TEST_REQUIRE(text.find(from) != std::string::npos);
  text.replace(text.find(from), from.size(), to);
  return testing::refusal_from([&] { parse_closure(text, "my.yaml"); });
}

void check_has(const std::string &text, const std::string &part) {
  BOOST_TEST(text.find(part) != std::string::npos, "'" << part << "' is not in: " << text.substr(0, 600));
}

} // namespace

BOOST_AUTO_TEST_CASE(files_round_trip_exactly) {
  for (const Closure &closure :
       {derive_for(Burgers{}, {.width = 2, .forcing_order = 2}),
        derive_for(Burgers{}, {.preset = Preset::paper_single_mode}),
        derive_for(Burgers{}, {.form = Form::finite_volume, .width = 2}, bounded),
        derive_for(LatticeBurgers{}, {.width = 1, .refinement = 3}),
        derive_for(ConservationLaw{"u^3 - (1 + u^2)*u_x"}, {.form = Form::finite_volume, .width = 2},
                   bounded),
        derive_for(GeneralEquation{"(1 + u)*u_xx + 1 - u^2", {}, "u"}, {.width = 2}, bounded)}) {
    BOOST_TEST((parse_closure(closure_text(closure), "file") == closure));
    BOOST_TEST((unpack_terms(closure.specification, pack_terms(closure)) == closure));
  }
}

BOOST_AUTO_TEST_CASE(precomputed_files_derive_again) {
  int n_files = 0;
  for (const auto &entry : std::filesystem::directory_iterator(source_path("plugin/series/precomputed")))
    if (entry.path().extension() == ".yaml") {
      check_derives_again(entry.path());
      ++n_files;
    }
  BOOST_TEST(n_files >= 6);
}

BOOST_AUTO_TEST_CASE(version_1_opens) {
  const std::filesystem::path file = source_path("tests/data/closure_version_1.yaml");
  const Closure closure = read_closure(file);
  BOOST_TEST(agree(closure.interior, derive(closure.specification).interior));
  BOOST_TEST(closure_text(closure) == read_bytes(file, max_closure_bytes));
}

BOOST_AUTO_TEST_CASE(mistakes_are_named_with_their_line) {
  const std::string text = closure_text(derive_for(Burgers{}, {.width = 1}));
  check_has(complaint(text, "version: 1", "version: 2"), "my.yaml:3: version: this release reads version 1");
  check_has(complaint(text, "format: holistic-closure", "format: other"), "not a closure file");
  check_has(complaint(text, "highest_mode: 2", "highest_mode: 2.5"), "my.yaml:12: highest_mode");
  check_has(complaint(text, "0 0 1 1 c0 phi0[+0]", "0 0 1 1 c0 phi9[+0]"),
            "my.yaml:19: evolution: a factor is beyond");
  check_has(complaint(text, "1 0 0 1 U[-1]", "1 0 0 1 U[-2]"), "beyond the width");
  check_has(complaint(text, "1 0 0 1 U[-1]", "1 0 0 1 U[-1]^-1"), "beyond the width");
  check_has(complaint(text, "1 0 0 1 U[-1]", "1 0 0 nan U[-1]"), "not finite");
  check_has(complaint(text, "1 0 0 1 U[-1]", "1 0 0 1 U[+1]"), "twice");
  check_has(complaint(text, "1 0 0 1 U[-1]", "1 0 0 1 U[-1];system(\"id\")"), "not a factor");
  check_has(complaint(text, text.substr(text.rfind('\n', text.size() / 2)), "\n"), "cut short");
}

BOOST_AUTO_TEST_CASE(printing_restores_the_units) {
  const Closure closure = derive_for(Burgers{}, {.preset = Preset::paper_strong});
  const std::string text = print_evolution(closure, Notation::text);
  for (const char *term :
       {"+ γ H^-2 ν δ²U\n", "- 1/12 γ^2 H^-2 ν δ⁴U\n", "- γ α H^-1 U μδU\n", "- 1/24 γ ε δ²φ0\n",
        "- 0.20264237 ε α H ν^-1 U φ1\n", "- 0.20264237 ε^2 α H ν^-1 φ0 Z1 φ1\n"})
    check_has(text, term);
  check_has(print_evolution(closure, Notation::latex),
            R"(- \tfrac{1}{12} {\gamma}^{2} {H}^{-2} \nu \delta^{4}U_j)");
  check_has(print_evolution(derive_for(Burgers{}, {.form = Form::finite_volume, .width = 1}), Notation::text),
            "+ 1/2 α (μU)^2\n");
}

BOOST_AUTO_TEST_CASE(term_counts_are_the_papers) {
  const std::string table = print_term_counts(
      derive_for(Burgers{}, {.forcing_order = 2, .projection = Projection::half_element, .total_order = 5}));
  // With partial fractions, the paper's 42, 238 and 156 are 37, 191 and 135.
  for (const char *row :
       {"α^2       0       3      14", "α^1       0       2       8", "α^0       0       3       5       7",
        "α^3       1      13", "α^2       1      16      82", "α^1       1      11      45      93",
        "α^0       1       6      10      14", "α^3       9", "α^2       6     135",
        "α^1       3      37     191"})
    check_has(table, row);
}

BOOST_AUTO_TEST_CASE(an_oversized_request_is_refused_with_its_size) {
  BOOST_CHECK_EXCEPTION(
      derive_for(Burgers{}, {.width = 8, .nonlinear_order = 8, .forcing_order = 2, .highest_mode = 32}),
      InputError, [](const InputError &error) {
        return std::string(error.what()).find("GB to derive") != std::string::npos;
      });
}
