# shellcheck shell=bash disable=SC2154
# Finds what a build needs from the system, installs it, or says exactly what to install.

say() { printf '%s: %s\n' "${0##*/}" "$*" >&2; }
fail() { say "$@" && exit 1; }
has() { command -v "$1" >/dev/null; }

# shellcheck source=scripts/own-tools.sh
source "$root/scripts/own-tools.sh"

# Prints the first interpreter that is new enough. PYTHON names one.
find_python() {
    local name names=(python3 python3.{15..10} python)
    [[ -z ${PYTHON-} ]] || names=("$PYTHON")
    for name in "${names[@]}"; do
        "$name" -c 'import sys; sys.version_info < (3, 10) and sys.exit(1); print(sys.executable)' \
            2>/dev/null && return
    done
    say "Python 3.10 or later was not found. To name one: PYTHON=/path/to/python ./run"
    return 1
}

# Prints the interpreter of .venv, or the one to make it with.
build_python() {
    if "$root/.venv/bin/python" -m pip --version >/dev/null 2>&1; then
        echo "$root/.venv/bin/python"
    else
        find_python
    fi
}

python_can_build() {
    "$1" -c 'import os, sysconfig, venv
os.environ.get("SIRENA_PIP_WHEEL") or __import__("ensurepip")
headers = os.environ.get("SIRENA_PYTHON_HEADERS") or sysconfig.get_path("include")
os.stat(os.path.join(headers, "Python.h"))' 2>/dev/null
}

has_compiler() {
    "${CXX:-c++}" -std=c++20 -fsyntax-only -x c++ - <<<'#include <span>' 2>/dev/null
}

# The places where cpp/CMakeLists.txt looks.
has_flint() {
    local prefix prefixes
    IFS=: read -ra prefixes <<<"${CMAKE_PREFIX_PATH-}:${CONDA_PREFIX-}:/usr/local:/usr:/opt/homebrew"
    for prefix in "${prefixes[@]}"; do
        [[ -n $prefix && -f $prefix/include/flint/fmpz_poly_q.h ]] && return
    done
    return 1
}

package_name() {
    case $1:$2 in
    apt-get:compiler) echo g++ ;;
    apt-get:python) echo python3-dev python3-venv ;;
    apt-get:flint) echo libflint-dev ;;
    apt-get:pdflatex) echo texlive-latex-base ;;
    dnf:pdflatex | zypper:pdflatex | pacman:pdflatex) echo texlive-latex ;;
    dnf:compiler | zypper:compiler) echo gcc-c++ ;;
    dnf:python | zypper:python) echo python3-devel ;;
    dnf:flint | zypper:flint) echo flint-devel ;;
    pacman:compiler) echo gcc ;;
    conda:compiler) echo cxx-compiler ;;
    conda:flint) echo libflint ;;
    conda:python) echo python=3.12 pip ;;
    *) echo "$2" ;;
    esac
}

packages_for() {
    local need names=()
    for need in "${@:2}"; do names+=("$(package_name "$1" "$need")"); done
    echo "${names[*]}"
}

package_manager() {
    local manager
    for manager in apt-get dnf zypper pacman ""; do has "$manager" && break; done
    echo "$manager"
}

# Installs these needs as root, or where sudo asks for no password. Otherwise names the command.
install_system_packages() {
    local manager command elevate=()
    manager=$(package_manager)
    case $manager in
    pacman) command="pacman -S --needed --noconfirm" ;;
    "") say "missing: $*. Install them with this system's package manager." && return 1 ;;
    *) command="$manager install -y" ;;
    esac
    # TeX recommends gigabytes of documentation and fonts.
    [[ $manager != apt-get || $* != *pdflatex* ]] || command+=" --no-install-recommends"
    command+=" $(packages_for "$manager" "$@")"
    if [[ $(id -u) != 0 ]]; then
        elevate=(sudo -n)
        if ! sudo -n true 2>/dev/null; then
            say "missing: $*. An administrator could install for everybody with:"
            say "    sudo $command"
            return 1
        fi
    fi
    say "$command"
    # One unreachable source fails the update, and the others may still have the packages.
    [[ $manager != apt-get ]] || ${elevate[@]+"${elevate[@]}"} apt-get update -qq || true
    # shellcheck disable=SC2086
    ${elevate[@]+"${elevate[@]}"} env DEBIAN_FRONTEND=noninteractive $command
}

missing_build_tools() {
    has_compiler || echo compiler
    python_can_build "$(build_python 2>/dev/null)" || echo python
    has_flint || echo flint
}

# shellcheck disable=SC2086
require_build_tools() {
    local needs
    [[ -z ${PYTHON-} ]] || find_python >/dev/null || exit
    if [[ -n $(use_own_tools && missing_build_tools) ]]; then
        needs=$(missing_build_tools)
        [[ -z $needs ]] || install_system_packages $needs || true
        rm -rf "$own_tools/building"
        # An old system has no compiler or Python that is new enough, even for root.
        needs=$(missing_build_tools)
        [[ -z $needs ]] || install_own_tools building $needs || true
        # These hold the paths of the tools that they were made with.
        rm -rf "$root"/build/{cp3,checking-}*
        ! grep -qs '^export PYTHON=' "$own_tools/building/settings" || rm -rf "$root/.venv"
    fi
    use_own_tools
    needs=$(missing_build_tools)
    [[ -n $needs ]] || return 0
    say still missing: $needs
    [[ $needs != *compiler* ]] || say "For a compiler that knows C++20: CXX=/path/to/c++ ./run"
    [[ $needs != *python* ]] || say "For Python 3.10 or later, with headers: PYTHON=/path/to/python ./run"
    [[ $needs != *flint* ]] || say "For FLINT 2.8 or later under PREFIX: CMAKE_PREFIX_PATH=PREFIX ./run"
    fail "With conda, mamba or micromamba, ./run gets these itself. A wheel needs none: see docs/install.md."
}
