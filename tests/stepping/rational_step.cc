#include "reduction/rational_step.h"

#include <boost/test/unit_test.hpp>

#include <cmath>

using namespace holistic;

// For a′ = −λa + 1 from rest, a step gives (1 − e^(−λh))/λ.
BOOST_AUTO_TEST_CASE(the_series_has_its_tolerance_at_every_rate_for_any_length_of_step) {
  for (const double tolerance : {1e-3, 1e-6, 1e-9}) {
    double scale = 0;
    int n_factorisations = 0;
    for (const double step : {1., 0.7, 1.3, 0.4, 1e-7, 3e5}) {
      const RationalStep found(step, scale, tolerance);
      n_factorisations += found.scale != scale ? 1 : 0;
      scale = found.scale;
      BOOST_TEST_REQUIRE(!found.coefficients.empty());
      for (int power = -60; power < 60; ++power) {
        const double rate = std::pow(1.4, power) / step, z = 1 / (1 + scale * rate);
        double sum = 0;
        for (std::size_t k = 0; k < found.coefficients.size(); ++k)
          sum += found.coefficients[k][0] * std::cos(double(k) * std::acos(2 * z - 1)) * z;
        BOOST_TEST(sum == -std::expm1(-rate * step) / rate,
                   boost::test_tools::tolerance(2 * tolerance + 1e-9));
      }
    }
    BOOST_TEST(n_factorisations == 3);
  }
}
