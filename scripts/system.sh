# shellcheck shell=bash
# Finds what a build needs from the system, installs it, or says exactly what to install.

say() { printf '%s: %s\n' "${0##*/}" "$*" >&2; }
fail() { say "$@" && exit 1; }
has() { command -v "$1" >/dev/null; }

# Prints the first interpreter that is new enough. PYTHON names one.
find_python() {
    local name names=(python3 python3.{15..10} python)
    [[ -z ${PYTHON-} ]] || names=("$PYTHON")
    for name in "${names[@]}"; do
        "$name" -c 'import sys; sys.version_info < (3, 10) and sys.exit(1); print(sys.executable)' \
            2>/dev/null && return
    done
    fail "Python 3.10 or later was not found. Install one, or name it: PYTHON=/path/to/python ./run"
}

python_can_build() {
    "$1" -c 'import ensurepip, os, sysconfig, venv
os.stat(os.path.join(sysconfig.get_path("include"), "Python.h"))' 2>/dev/null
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
    *) echo "$2" ;;
    esac
}

packages_for() {
    local need names=()
    for need in "${@:2}"; do names+=("$(package_name "$1" "$need")"); done
    echo "${names[*]}"
}

# Installs these needs as root, or where sudo asks for no password. Otherwise names the command.
install_system_packages() {
    local manager command elevate=()
    for manager in apt-get dnf zypper pacman ""; do has "$manager" && break; done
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
            say "missing: $*. To install as root:"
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

require_build_tools() {
    local needs=()
    has "${CXX:-c++}" || needs+=(compiler)
    python_can_build "$1" || needs+=(python)
    has_flint || needs+=(flint)
    ((${#needs[@]} == 0)) || install_system_packages "${needs[@]}" || {
        say "Without root, in an active conda environment:"
        say "    conda install -c conda-forge $(packages_for conda "${needs[@]}")"
        [[ ${needs[*]} != *flint* ]] ||
            say "For a FLINT (2.8 or later) that is installed under PREFIX: CMAKE_PREFIX_PATH=PREFIX ./run"
        fail "A wheel needs none of these: see docs/install.md."
    }
}
