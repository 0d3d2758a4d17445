#include "kernels/native.h"

#include "compatibility/format.h"
#include "kernels/code_generation.h"
#include "support/activity.h"
#include "support/text_file.h"

#include <holistic/errors.h>

#include <dlfcn.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

namespace holistic {

namespace {

namespace fs = std::filesystem;

constexpr const char *entry_point = "holistic_kernel";

class ScratchDirectory {
public:
  ScratchDirectory() {
    std::string name = fs::temp_directory_path() / "holistic-XXXXXX";
    if (!mkdtemp(name.data()))
      throw RunError(fmt::format("cannot make the temporary directory {}", name));
    path = name;
  }
  ScratchDirectory(const ScratchDirectory &) = delete;
  ~ScratchDirectory() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
  }

  fs::path path;
};

/// Runs a program without a shell, so that no path is read as a command.
bool succeeds(std::vector<std::string> words, const fs::path &log) {
  std::vector<char *> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string &word) { return word.data(); });
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, log.c_str(), O_WRONLY | O_CREAT, 0600);
  pid_t child = 0;
  int status = 1;
  if (posix_spawn(&child, arguments[0], &actions, nullptr, arguments.data(), environ) == 0)
    waitpid(child, &status, 0);
  posix_spawn_file_actions_destroy(&actions);
  return status == 0;
}

struct LoadedLibrary {
  LoadedLibrary() = default;
  LoadedLibrary(const LoadedLibrary &) = delete;
  ~LoadedLibrary() {
    if (handle)
      dlclose(handle);
    close(descriptor);
  }

  /// Open for as long as the library is, so that no other library gets its name.
  int descriptor = memfd_create(entry_point, MFD_CLOEXEC);
  void *handle = nullptr;
  KernelFunction *function = nullptr;
};

} // namespace

fs::path find_compiler() {
  const char *chosen = std::getenv("CXX");
  const char *search_path = std::getenv("PATH");
  for (const fs::path &name :
       chosen &&*chosen ? std::vector<fs::path>{chosen} : std::vector<fs::path>{"c++", "g++", "clang++"}) {
    std::istringstream directories(name.has_parent_path() ? "." : search_path ? search_path : "");
    for (std::string directory; std::getline(directories, directory, ':');)
      if (!directory.empty() && access((directory / name).c_str(), X_OK) == 0)
        return directory / name;
  }
  return {};
}

CacheEntry native_kernel_entry(const Program &program, Isa isa) {
  return {"kernel", fmt::format("{} {:016x}", name(isa), program.fingerprint())};
}

std::string compile_kernel(const Program &program, Isa isa, const fs::path &compiler) {
  const Activity activity("Compiling the kernel");
  const ScratchDirectory scratch;
  const fs::path source = scratch.path / "kernel.cc";
  const fs::path library = scratch.path / "kernel.so";
  const fs::path log = scratch.path / "log";
  std::ofstream(source) << kernel_prelude() << "extern \"C\" " << kernel_source(program, entry_point);

  std::vector<std::string> command{compiler,
                                   "-std=c++17",
                                   "-O2",
                                   "-ffp-contract=fast",
                                   "-fno-tree-vectorize",
                                   "-fPIC",
                                   "-shared",
                                   source,
                                   "-o",
                                   library,
                                   fmt::format("-DHOLISTIC_LANES={}", select_for(isa, 1, 2, 4, 8))};
  if (isa >= Isa::avx2)
    command.insert(command.end(), {"-mfma", isa == Isa::avx512 ? "-mavx512f" : "-mavx2"});
  if (!succeeds(command, log))
    throw RunError(
        fmt::format("{} could not compile the kernel\n{:.2000}", compiler.string(), read_bytes(log)));
  return read_bytes(library);
}

std::optional<std::string> cached_kernel(const Program &program, Isa isa) {
  const CacheEntry entry = native_kernel_entry(program, isa);
  std::optional<std::string> library = entry.read();
  if (library || !entry.exists() || find_compiler().empty())
    return library;
  try {
    library = compile_kernel(program, isa, find_compiler());
    entry.write(*library);
  } catch (const std::runtime_error &) {
    return std::nullopt; // The interpreter gives the same result, and the log names it.
  }
  return library;
}

// The library is loaded from memory: what was checked is what runs, and ranks need not share a file system.
std::shared_ptr<KernelFunction *const> load_kernel(const std::string &library) {
  const auto loaded = std::make_shared<LoadedLibrary>();
  if (write(loaded->descriptor, library.data(), library.size()) == std::ssize(library))
    loaded->handle = dlopen(fmt::format("/proc/self/fd/{}", loaded->descriptor).c_str(), RTLD_NOW);
  if (loaded->handle)
    loaded->function = reinterpret_cast<KernelFunction *>(dlsym(loaded->handle, entry_point));
  if (!loaded->function)
    return nullptr;
  return {loaded, &loaded->function};
}

} // namespace holistic
