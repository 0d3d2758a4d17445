#include "compatibility/format.h"
#include "frontends/plots/chart.h"
#include "output/file.h"

#include <holistic/errors.h>

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstring>
#include <memory>

namespace holistic {

namespace {

/// A file without a name, for one of gnuplot's standard streams.
class Stream {
public:
  explicit Stream(std::string_view text = "")
      : file(std::tmpfile(), [](std::FILE *open) { std::fclose(open); }) {
    if (!file || std::fwrite(text.data(), 1, text.size(), file.get()) != text.size() ||
        std::fseek(file.get(), 0, SEEK_SET) != 0)
      throw RunError(fmt::format("cannot write a temporary file for gnuplot: {}", std::strerror(errno)));
  }

  int descriptor() const { return fileno(file.get()); }

  std::string contents() const {
    std::string text;
    std::array<char, 4096> buffer{};
    for (ssize_t n = 0; (n = pread(descriptor(), buffer.data(), buffer.size(), std::ssize(text))) > 0;)
      text.append(buffer.data(), static_cast<std::size_t>(n));
    return text;
  }

private:
  std::unique_ptr<std::FILE, void (*)(std::FILE *)> file;
};

/// Runs without a shell, and returns whether it succeeded.
bool run_gnuplot(const std::array<Stream, 3> &streams) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int standard = 0; const Stream &stream : streams)
    posix_spawn_file_actions_adddup2(&actions, stream.descriptor(), standard++);
  std::string program = "gnuplot";
  std::string no_start_up_file = "--default-settings";
  // gnuplot reads its standard input a byte at a time, unless it is named as a file.
  std::string script = "/dev/stdin";
  std::array<char *, 4> arguments{program.data(), no_start_up_file.data(), script.data(), nullptr};
  pid_t child = 0;
  const int error = posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0)
    throw RunError(fmt::format("pictures need gnuplot, which cannot be started: {}. On Debian or Ubuntu, "
                               "run: sudo apt-get install gnuplot-nox",
                               std::strerror(error)));
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

} // namespace

void draw(const std::vector<Chart> &panels, const std::filesystem::path &png) {
  const std::array streams{Stream(gnuplot_script(panels)), Stream(), Stream()};
  const bool succeeded = run_gnuplot(streams);
  const std::string picture = streams[1].contents();
  if (!succeeded || picture.empty())
    throw RunError(fmt::format("gnuplot could not draw {}:\n{:.2000}", png.string(), streams[2].contents()));
  replace_file(png, picture);
}

} // namespace holistic
