#include "support/program.h"

#include <fcntl.h>
#include <mpi.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <sstream>
#include <thread>

namespace holistic::testing {

namespace {

namespace fs = std::filesystem;

/// The environment without what MPI_Init added, which would make a child take itself for one of our ranks.
std::vector<std::string> starting_environment() {
  std::istringstream text(contents_of("/proc/self/environ"));
  std::vector<std::string> entries;
  for (std::string entry; std::getline(text, entry, '\0');)
    entries.push_back(entry);
  // Open MPI would otherwise linger for two seconds after a job that fails.
  entries.emplace_back("OMPI_MCA_odls_base_sigkill_timeout=0");
  return entries;
}

std::vector<char *> pointers_to(std::vector<std::string> &words) {
  std::vector<char *> pointers(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i)
    pointers[i] = words[i].data();
  return pointers;
}

} // namespace

fs::path build_path(const std::string &relative) {
  const char *root = std::getenv("HOLISTIC_BUILD_DIR");
  return fs::absolute(root ? root : "build") / relative;
}

fs::path scratch_directory(const std::string &name) {
  int rank = 0;
  int n_ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &n_ranks);
  const std::string test = fs::read_symlink("/proc/self/exe").filename().string() + '.' + test_file + '.' +
                           std::to_string(n_ranks);
  fs::path directory = build_path("tests/scratch") / test / name;
  MPI_Barrier(MPI_COMM_WORLD);
  if (rank == 0) {
    fs::remove_all(directory);
    fs::create_directories(directory);
  }
  MPI_Barrier(MPI_COMM_WORLD);
  return directory;
}

std::string contents_of(const fs::path &file) {
  std::ostringstream text;
  text << std::ifstream(file, std::ios::binary).rdbuf();
  return text.str();
}

void write_file(const fs::path &file, const std::string &contents) {
  std::ofstream(file, std::ios::binary) << contents;
}

Process::Process(std::vector<std::string> command, int n_ranks) {
  is_launcher = n_ranks > 1;
  static int n_started = 0;
  logs = scratch_directory("process_" + std::to_string(n_started++));
  const char *launcher = std::getenv("HOLISTIC_MPIEXEC");
  if (n_ranks > 1)
    command.insert(command.begin(), {launcher ? launcher : "mpiexec", "-n", std::to_string(n_ranks)});
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, (logs / "output").c_str(), O_WRONLY | O_CREAT,
                                   0644);
  posix_spawn_file_actions_addopen(&files, STDERR_FILENO, (logs / "errors").c_str(), O_WRONLY | O_CREAT,
                                   0644);
  std::vector<std::string> environment = starting_environment();
  const int error = posix_spawnp(&id, command[0].c_str(), &files, nullptr, pointers_to(command).data(),
                                 pointers_to(environment).data());
  posix_spawn_file_actions_destroy(&files);
  if (error != 0)
    throw std::runtime_error("cannot start " + command[0]);
}

Process::~Process() {
  if (status < 0) {
    signal(SIGKILL);
    waitpid(id, nullptr, 0);
  }
}

void Process::signal(int number) const {
  if (status < 0)
    kill(id, number);
}

void Process::kill_ranks() const {
  bool has_ranks = false;
  std::error_code gone;
  for (const auto &entry : std::filesystem::directory_iterator("/proc", gone)) {
    // The parent is the second word after the name.
    std::string line, state;
    std::getline(std::ifstream(entry.path() / "stat"), line);
    if (pid_t parent = 0;
        std::istringstream(line.substr(line.rfind(')') + 1)) >> state >> parent && parent == id)
      has_ranks |= kill(std::stoi(line), SIGKILL) == 0;
  }
  if (!is_launcher || !has_ranks)
    signal(SIGKILL);
}

int Process::wait(double seconds) {
  for (const double deadline = MPI_Wtime() + seconds; status < 0;) {
    if (int report = 0; waitpid(id, &report, WNOHANG) == id)
      status = WIFEXITED(report) ? WEXITSTATUS(report) : 128 + WTERMSIG(report);
    else if (MPI_Wtime() > deadline)
      throw std::runtime_error("a process hangs, after writing:\n" + output() + errors());
    else
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return status;
}

} // namespace holistic::testing
