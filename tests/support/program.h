#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

namespace holistic::testing {

/// Without its folder and its extension, the file whose cases are being run.
inline std::string test_file;

/// A path in the build directory, such as "holistic".
std::filesystem::path build_path(const std::string &relative);

/// An empty directory under the build directory, for this test and rank count. Collective.
std::filesystem::path scratch_directory(const std::string &name);

std::string contents_of(const std::filesystem::path &file);
void write_file(const std::filesystem::path &file, const std::string &contents);

/// A child process, on several ranks if asked. It is killed if it outlives this object.
class Process {
public:
  explicit Process(std::vector<std::string> command, int n_ranks = 1);
  Process(const Process &) = delete;
  Process &operator=(const Process &) = delete;
  ~Process();

  void signal(int number) const;
  /// Sends SIGKILL to the process, or to each rank that its launcher has started.
  void kill_ranks() const;
  /// The exit status, or 128 plus the signal that ended it. Throws if it has not ended in time.
  int wait(double seconds = 100);
  /// What it has written so far.
  std::string output() const { return contents_of(logs / "output"); }
  std::string errors() const { return contents_of(logs / "errors"); }

private:
  std::filesystem::path logs;
  pid_t id = 0;
  int status = -1;
  bool is_launcher = false;
};

} // namespace holistic::testing
