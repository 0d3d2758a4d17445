#include "data/line/memories.h"

#include "compatibility/format.h"
#include "kernels/program.h"
#include "support/quadrature.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace holistic {

namespace {

/// The numerator of Lagrange's polynomial for node q.
double product_of_gaps(double place, std::size_t q, const std::vector<double> &nodes) {
  double product = 1;
  for (std::size_t other = 0; other < nodes.size(); ++other)
    product *= other == q ? 1 : place - nodes[other];
  return product;
}

/// The exact update of a chain of convolutions with one rate, over an interval.
struct Propagator {
  Propagator(double rate, int depth, double length, const std::vector<double> &nodes)
      : weights(nodes.size()) {
    for (int n = 1; n <= depth; ++n)
      decays.push_back(impulse_response(rate, n, length));
    static const Quadrature rule = gauss_quadrature(14);
    const double reach = std::min(length, 2 * n_decay_times_remembered / rate);
    const int n_panels = 1 + static_cast<int>(rate * reach / 6);
    for (std::vector<double> &row : weights)
      row.resize(decays.size());
    for (int panel = 0; panel < n_panels; ++panel)
      for (std::size_t i = 0; i < rule.points.size(); ++i)
        add_sample(rate, (panel + rule.points[i]) * reach / n_panels, length,
                   rule.weights[i] * reach / n_panels, nodes);
    for (std::size_t q = 0; q < nodes.size(); ++q) {
      const double denominator = product_of_gaps(nodes[q], q, nodes);
      for (double &weight : weights[q])
        weight /= denominator;
    }
  }

  void add_sample(double rate, double age, double length, double weight, const std::vector<double> &nodes) {
    weight *= std::exp(-rate * age);
    const double place = 1 - age / length;
    for (std::size_t q = 0; q < nodes.size(); ++q) {
      double term = weight * product_of_gaps(place, q, nodes);
      for (std::size_t n = 0; n < decays.size(); ++n) {
        weights[q][n] += term;
        term *= age / static_cast<double>(n + 1);
      }
    }
  }

  /// From a link of the chain to the one n further on.
  std::vector<double> decays;
  /// From the input at a node to each link.
  std::vector<std::vector<double>> weights;
};

class Memories final : public ProjectedSource, private MemoryState {
public:
  Memories(std::unique_ptr<ProjectedSource> inputs, std::size_t n_inputs, Window window,
           std::vector<Memory> memories, const MemoryClock &clock)
      : inputs(std::move(inputs)), memories(std::move(memories)), clock(clock), schedule(clock.variations),
        nodes(gauss_quadrature(clock.n_nodes).points), input_values(n_inputs, window) {
    for (const auto [input, rate, depth] : this->memories)
      if (depth > 0) {
        chains[{rate, input}].depth = std::max(chains[{rate, input}].depth, static_cast<std::size_t>(depth));
        depths[rate] = std::max(depths[rate], depth);
      }
    std::size_t n_links = 0;
    for (auto &[key, chain] : chains)
      chain.first = std::exchange(n_links, n_links + chain.depth);
    links = now = Fields(n_links, window);
    whole_tick = propagators(clock.tick);
    epoch_length =
        static_cast<std::int64_t>(std::ceil(n_decay_times_remembered / (depths.begin()->first * clock.tick)));

    // Raise the revision when a change gives the inputs another meaning or order.
    std::string description = fmt::format("revision 1 {} {} {}", clock.start, clock.tick, clock.n_nodes);
    for (const auto &[key, chain] : chains)
      description += fmt::format(" {} {} {}", key.first, key.second, chain.depth);
    signature = static_cast<double>(1 + (content_hash(description) >> 12));
  }

  void list_memories(std::vector<MemoryState *> &states) override {
    inputs->list_memories(states);
    states.push_back(this);
  }

  void evaluate(double t, Fields &values) override {
    advance_to_cut(t);
    now = links;
    advance(now, cut, t);
    if (std::ranges::any_of(memories, [](const Memory &memory) { return memory.depth == 0; }))
      inputs->evaluate(t, input_values);
    for (std::size_t i = 0; i < memories.size(); ++i) {
      const auto [input, rate, depth] = memories[i];
      std::copy_n(depth == 0 ? input_values[input]
                             : now[chains[{rate, input}].first + static_cast<std::size_t>(depth - 1)],
                  now.window().size, values[i]);
    }
  }

private:
  struct Chain {
    std::size_t first = 0;
    std::size_t depth = 0;
  };
  using Propagators = std::map<double, Propagator>;

  double time_of(std::int64_t tick) const { return static_cast<double>(tick) * clock.tick; }

  Propagators propagators(double length) const {
    Propagators result;
    for (const auto &[rate, depth] : depths)
      result.try_emplace(rate, rate, depth, length, nodes);
    return result;
  }

  // Each epoch starts from nothing one epoch earlier. That skips what is forgotten between distant outputs,
  // and makes the rounding the same whichever times were asked for before.
  void advance_to_cut(double t) {
    const auto target = static_cast<std::int64_t>(std::floor(t / clock.tick));
    const std::int64_t first = target - wrap(target, epoch_length) - epoch_length;
    if (first != first_tick || target < tick_number ||
        (target == tick_number && t < cut && cut > time_of(target))) {
      for (std::size_t link = 0; link < links.n_fields(); ++link)
        std::fill_n(links[link], links.window().size, 0.);
      first_tick = tick_number = first;
      move_to(time_of(first));
    }
    while (tick_number < target || (next_cut <= t && next_cut < time_of(tick_number + 1))) {
      const bool ends_tick = next_cut == time_of(tick_number + 1);
      if (ends_tick && cut == time_of(tick_number) && cut >= clock.start)
        advance(links, cut, clock.tick, whole_tick);
      else
        advance(links, cut, next_cut);
      tick_number += ends_tick ? 1 : 0;
      move_to(next_cut);
    }
  }

  void move_to(double time) {
    constexpr double radians_per_piece = 2;
    const double end = time_of(tick_number + 1);
    cut = time;
    next_cut = cut < clock.smooth_until ? std::min(end, clock.smooth_until)
                                        : schedule.first_piece(cut, end, radians_per_piece).end;
    if (!(next_cut > cut))
      next_cut = end;
  }

  void advance(Fields &fields, double from, double to) {
    from = std::max(from, clock.start);
    if (from < to)
      advance(fields, from, to - from, propagators(to - from));
  }

  void advance(Fields &fields, double from, double length, const Propagators &by_rate) {
    const std::size_t size = fields.window().size;
    const auto add = [size](double *to, double weight, const double *values) {
      for (std::size_t i = 0; i < size; ++i)
        to[i] += weight * values[i];
    };
    for (const auto &[key, chain] : chains) {
      const std::vector<double> &decays = by_rate.at(key.first).decays;
      for (std::size_t n = chain.depth; n-- > 0;) {
        double *link = fields[chain.first + n];
        std::transform(link, link + size, link, [&](double value) { return decays[0] * value; });
        for (std::size_t earlier = 0; earlier < n; ++earlier)
          add(link, decays[n - earlier], fields[chain.first + earlier]);
      }
    }
    for (std::size_t q = 0; q < nodes.size(); ++q) {
      inputs->evaluate(from + nodes[q] * length, input_values);
      for (const auto &[key, chain] : chains)
        for (std::size_t n = 0; n < chain.depth; ++n)
          add(fields[chain.first + n], by_rate.at(key.first).weights[q][n], input_values[key.second]);
    }
  }

  std::unique_ptr<ProjectedSource> inputs;
  std::vector<Memory> memories;
  MemoryClock clock;
  Schedule schedule;
  std::vector<double> nodes;
  /// By rate and input.
  std::map<std::pair<double, std::size_t>, Chain> chains;
  std::map<double, int> depths;
  Propagators whole_tick;
  std::int64_t epoch_length = 1;
  Fields input_values;
  Fields now;
};

} // namespace

std::unique_ptr<ProjectedSource> make_memories(std::unique_ptr<ProjectedSource> inputs, std::size_t n_inputs,
                                               Window window, std::vector<Memory> memories,
                                               const MemoryClock &clock) {
  return std::make_unique<Memories>(std::move(inputs), n_inputs, window, std::move(memories), clock);
}

double impulse_response(double rate, int depth, double t) {
  double response = std::exp(-rate * t);
  for (int n = 1; n < depth; ++n)
    response *= t / n;
  return response;
}

} // namespace holistic
