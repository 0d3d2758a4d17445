# Shared by the scripts and by CI. Everything here prints to standard error, which leaves standard output to
# the program.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build

build_packages=(g++ cmake make ninja-build openmpi-bin libdeal.ii-dev libboost-filesystem-dev libboost-test-dev
  libcli11-dev libeigen3-dev libfftw3-dev libfmt-dev libhypre-dev libicu-dev libmumps-dev libopenblas0-serial
  libpng-dev librandom123-dev libtiff-dev libyaml-cpp-dev nlohmann-json3-dev)
test_packages=(gnuplot-nox python3-scipy)

# Installs those of the named Debian packages that are missing.
install_packages() {
  if [[ -n ${DEAL_II_DIR:-} ]]; then
    return
  fi
  if ! command -v apt-get >/dev/null; then
    echo "This system has no apt-get. Install the libraries in docs/installing.md, and set DEAL_II_DIR." >&2
    exit 1
  fi

  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  if ((${#missing[@]} == 0)); then
    return
  fi
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "There is no sudo. As root, run: apt-get install --no-install-recommends ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# One job for each core, as far as memory allows: a file with deal.II's headers takes up to 1.5 GB.
n_jobs() {
  local cores by_memory
  cores=$(nproc)
  by_memory=$(awk '/^MemAvailable/ { print int($2 / 1500000) }' /proc/meminfo)
  echo "${CMAKE_BUILD_PARALLEL_LEVEL:-$((by_memory < 1 ? 1 : by_memory < cores ? by_memory : cores))}"
}

# Configures build/ with the given CMake options.
configure() {
  local generator=()
  if [[ ! -f $build/CMakeCache.txt && -z ${CMAKE_GENERATOR:-} ]] && command -v ninja >/dev/null; then
    generator=(-G Ninja)
  fi
  cmake -S "$root" -B "$build" --log-level=WARNING "${generator[@]}" "$@" >&2
}

# Builds one target.
build_target() {
  cmake --build "$build" --parallel "$(n_jobs)" --target "$1" >&2
}

run_tests() {
  ctest --test-dir "$build" --parallel "$(n_jobs)" --output-on-failure --no-tests=error "$@"
}
