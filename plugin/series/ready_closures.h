#pragma once

#include "series/lowering/lowering.h"
#include "series/signal_plan.h"

#include <mutex>

namespace holistic {

/// Some polynomials of a closure, lowered and factored.
struct ReadyClosure {
  Kernel kernel;
  std::size_t n_outputs;
  DriveSums drives;
};

/// Which polynomials they are. Only the latest variant of a name is kept.
struct Purpose {
  std::string name;
  double variant = 0;
};

/// Lowering is most of the work of setting a scheme up. So the members of an ensemble do it once between
/// them.
class ReadyClosures {
public:
  /// Those of the latest call on this thread, if it had the same arguments and they are still in use.
  /// `numbers` are all that a lowering depends on.
  static std::shared_ptr<ReadyClosures> shared_for(std::shared_ptr<const Closure> closure,
                                                   std::vector<double> numbers);

  /// For an edge site's point, or −1 for the interior. It calls `build` if they are new.
  std::shared_ptr<const ReadyClosure> find(const Purpose &purpose, std::int64_t point,
                                           const std::function<ReadyClosure()> &build);

private:
  std::shared_ptr<const Closure> closure;
  std::vector<double> numbers;
  /// A program may give operators that were made on one thread to several.
  std::mutex mutex;
  std::map<std::pair<std::string, std::int64_t>, std::pair<double, std::shared_ptr<const ReadyClosure>>>
      known;
};

} // namespace holistic
