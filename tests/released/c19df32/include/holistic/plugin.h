// The declarations that a plugin of version 1 was compiled with, and so the layouts that it expects.

#pragma once

#include <mpi.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <limits>
#include <map>
#include <numbers>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace holistic {

class InputError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

class RunError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

struct BoundaryCondition {
  enum class Kind { value, gradient };

  Kind kind = Kind::value;
  std::function<double(double)> data = [](double) { return 0.; };
};

struct Boundaries {
  BoundaryCondition left{};
  BoundaryCondition right{};
};

struct Domain {
  double left = 0;
  double right = 2 * std::numbers::pi;
  std::int64_t n_elements = 16;
  std::optional<Boundaries> boundaries{};

  double spacing() const { return (right - left) / static_cast<double>(n_elements); }
  bool periodic() const { return !boundaries; }
};

struct Frame {
  std::int64_t index = 0;
  double time = 0;
  std::span<const double> x{};
  std::span<const double> u{};
  std::span<const double> amplitude{};
};

using Observer = std::function<void(const Frame &)>;

struct ObserverContext {
  Domain domain{};
  MPI_Comm communicator = MPI_COMM_WORLD;
  std::filesystem::path directory{};
  std::int64_t first_frame = 0;
};

using ObserverRecipe = std::function<Observer(const ObserverContext &)>;

struct Range {
  double least = -std::numeric_limits<double>::infinity();
  double most = std::numeric_limits<double>::infinity();
  bool excludes_least = false;

  static Range positive() { return {.least = 0, .excludes_least = true}; }
};

inline constexpr std::nullopt_t required = std::nullopt;

class Parameters {
public:
  double number(const std::string &key, std::optional<double> fallback, const std::string &help,
                Range range = {});
  std::optional<double> optional_number(const std::string &key, const std::string &word,
                                        const std::string &help, Range range = {});
  std::int64_t integer(const std::string &key, std::optional<std::int64_t> fallback, const std::string &help,
                       Range range = {});
  std::optional<std::int64_t> optional_integer(const std::string &key, const std::string &word,
                                               const std::string &help, Range range = {});
  bool flag(const std::string &key, bool fallback, const std::string &help);
  std::string text(const std::string &key, const std::optional<std::string> &fallback,
                   const std::string &help);
  std::filesystem::path file(const std::string &key, bool is_required, const std::string &help);

  std::string choice(const std::string &key, const std::optional<std::string> &fallback,
                     const std::vector<std::string> &names, const std::string &help);
  template <typename Value>
  Value choice(const std::string &key, const std::vector<std::pair<std::string, Value>> &options,
               const std::string &help) {
    std::vector<std::string> names;
    names.reserve(options.size());
    for (const auto &option : options)
      names.push_back(option.first);
    const std::string chosen = choice(key, names.front(), names, help);
    return std::map<std::string, Value>(options.begin(), options.end()).at(chosen);
  }

  std::vector<double> numbers(const std::string &key, const std::vector<double> &fallback,
                              const std::string &help, Range range = {});
  std::vector<std::int64_t> integers(const std::string &key, const std::vector<std::int64_t> &fallback,
                                     const std::string &help, Range range = {});
  std::vector<std::string> choices(const std::string &key, const std::vector<std::string> &fallback,
                                   const std::vector<std::string> &names, const std::string &help);
  std::vector<std::filesystem::path> files(const std::string &key, const std::string &help);
  std::map<std::string, double> named_numbers(const std::string &key, const std::string &help);

  Parameters section(const std::string &key, const std::string &help);
  std::vector<Parameters> sections(const std::string &key, const std::string &help);

  bool has(const std::string &key) const;
  void refuse(const std::string &key, const std::string &cause);
  void check(const std::string &key, const std::function<void()> &action);

  struct Record;
  explicit Parameters(Record &record) : state(&record) {}
  Record &record() const { return *state; }

private:
  Record *state;
};

struct PluginContext {
  Domain domain{};
  double end_time = 1;
  std::uint64_t member = 0;
};

using ForcingFunction = std::function<double(double x, double t)>;

using InitialFunction = std::function<double(double x)>;

class Registry {
public:
  using ForcingMaker = std::function<ForcingFunction(const PluginContext &)>;
  using InitialMaker = std::function<InitialFunction(const Domain &)>;

  void add_forcing(const std::string &name, const std::string &help,
                   const std::function<ForcingMaker(Parameters &)> &read);
  void add_initial_field(const std::string &name, const std::string &help,
                         const std::function<InitialMaker(Parameters &)> &read);
  void add_observer(const std::string &name, const std::string &help,
                    const std::function<ObserverRecipe(Parameters &)> &read);
};

} // namespace holistic

extern "C" [[gnu::visibility("default")]] void holistic_plugin_v1(holistic::Registry &registry);
