# shellcheck shell=bash disable=SC2154
# Without root, what the system lacks goes into the checkout: from conda-forge, or from the
# distribution's own packages, unpacked. Each folder in build/tools has a file `settings`, which
# sets the variables that bring it into use. That is written last, so a broken download leaves none.

own_tools=$root/build/tools

use_own_tools() {
    local settings
    for settings in "$own_tools"/*/settings; do
        # They hold absolute paths, so those of a checkout that has moved are of no use.
        # shellcheck disable=SC1090
        [[ ! -f $settings || $(head -n 1 "$settings") != "# $root" ]] || source "$settings"
    done
}

# Usage: install_own_tools NAME NEEDS...
install_own_tools() {
    local place=$own_tools/$1 source
    for source in conda distribution; do
        rm -rf "$place"
        mkdir -p "$place/bin" || return
        printf '# %s\nexport PATH=%q:$PATH\n' "$root" "$place/bin" >"$place/draft"
        if "from_$source" "$place" "${@:2}"; then
            rm -rf "$place/downloads"
            mv "$place/draft" "$place/settings"
            return
        fi
    done
    rm -rf "$place"
    return 1
}

# Usage: setting PLACE NAME VALUE
setting() { printf 'export %s=%q\n' "$2" "$3" >>"$1/draft"; }

# A command that runs these words with its own arguments after them. Usage: wrap PLACE NAME WORDS...
wrap() {
    printf '#!/usr/bin/env bash\nexec %s"$@"\n' "$(printf '%q ' "${@:3}")" >"$1/bin/$2"
    chmod +x "$1/bin/$2"
}

search_for_flint_in() {
    printf 'export CMAKE_PREFIX_PATH=%q${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}\n' "$2" >>"$1/draft"
}

from_conda() {
    local place=$1 prefix=$1/conda needs=("${@:2}") conda need
    # conda-forge has TeX's programs, but not LaTeX.
    [[ ${needs[*]} != pdflatex ]] || return
    # In a login shell these are often functions, whose programs the two variables name.
    for conda in micromamba mamba conda "${MAMBA_EXE-}" "${CONDA_EXE-}" ""; do has "$conda" && break; done
    [[ -n $conda ]] || return
    # Its compiler needs its C++ library, which the system's Python might not load first.
    [[ ${needs[*]} != *compiler* || ${needs[*]} == *python* ]] || needs+=(python)
    say "getting ${needs[*]} from conda-forge, into $place"
    # shellcheck disable=SC2046
    CONDA_PKGS_DIRS=$place/downloads MAMBA_ROOT_PREFIX=$place/downloads CONDA_REGISTER_ENVS=false \
        "$conda" create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge \
        $(packages_for conda "${needs[@]}") || return
    for need in "${needs[@]}"; do
        case $need in
        compiler) setting "$place" CXX "$prefix/bin/c++" ;;
        python) setting "$place" PYTHON "$prefix/bin/python" ;;
        flint) search_for_flint_in "$place" "$prefix" ;;
        form) wrap "$place" form "$prefix/bin/form" ;;
        esac
    done
}

from_distribution() {
    local place=$1 tree=$1/unpacked manager need
    manager=$(package_manager)
    [[ $manager == apt-get || $manager == dnf ]] || return
    say "unpacking the packages for ${*:2}, into $place"
    mkdir -p "$tree" "$place/downloads"
    # shellcheck disable=SC2046
    "unpack_with_$manager" "$place/downloads" "$tree" $(packages_for "$manager" "${@:2}") || return
    mend_links "$tree"
    local libraries=$tree/usr/lib/$HOSTTYPE-linux-gnu
    [[ $manager == apt-get ]] || libraries=$tree/usr/lib64
    for need in "${@:2}"; do
        case $need in
        form) wrap "$place" form env "LD_LIBRARY_PATH=$libraries" "$tree/usr/bin/form" ;;
        pdflatex) set_up_latex "$place" "$tree" "$libraries" || return ;;
        python) set_up_python "$place" "$tree" || return ;;
        flint) search_for_flint_in "$place" "$tree/usr" ;;
        esac
    done
    [[ $place != */building ]] || set_up_compiler "$place" "$tree" "$libraries"
}

# apt fetches these and whatever else they need that is not installed. It keeps lists of its own,
# since the system's may be out of date, and runs none of the administrator's hooks.
unpack_with_apt-get() {
    local downloads=$1 tree=$2 package
    mkdir -p "$downloads"/{lists,archives}/partial
    printf '#clear %s;\n' APT::Update::{Pre-Invoke,Post-Invoke,Post-Invoke-Success} >"$downloads/conf"
    local apt=(apt-get -qq -c "$downloads/conf" -o Debug::NoLocking=true
        -o "Dir::State::Lists=$downloads/lists" -o "Dir::Cache=$downloads")
    "${apt[@]}" update || true
    apt+=(install --download-only --reinstall --no-install-recommends --yes)
    "${apt[@]}" "${@:3}" || return
    # FLINT comes with all its libraries: a cluster's nodes may lack some that this machine has.
    [[ ${*:3} != *libflint* ]] || "${apt[@]}" -o Dir::State::status=/dev/null libflint-dev || return
    for package in "$downloads"/archives/*.deb; do
        # An update of the C library works only with its own loader.
        [[ ${package##*/} == libc6_* ]] || dpkg-deb --extract "$package" "$tree" || return
    done
}

unpack_with_dnf() {
    local downloads=$1 tree=$2 package
    dnf download --quiet --resolve --arch "$HOSTTYPE,noarch" --destdir "$downloads" "${@:3}" || return
    for package in "$downloads"/*.rpm; do
        [[ ${package##*/} != glibc-[0-9]* ]] || continue
        rpm2cpio "$package" | (cd "$tree" && cpio -idmu --quiet) || return
    done
}

# A package's link may lead to a file that was unpacked beside it, or to one that the system has.
mend_links() {
    local tree=$1 link target
    while IFS= read -r -d '' link; do
        target=$(readlink "$link")
        if [[ $target == /* ]]; then
            [[ ! -e $tree$target ]] || ln -sfn "$tree$target" "$link"
        elif [[ ! -e $link ]]; then
            target=${link%/*}/$target
            ln -sfn "$(realpath -ms "${target#"$tree"}")" "$link"
        fi
    done < <(find "$tree" -type l -print0)
}

# The compiler, ours or the system's, also looks among the unpacked headers and libraries.
set_up_compiler() {
    local place=$1 tree=$2 libraries=$3 compiler=$2/usr/bin/g++
    [[ -x $compiler ]] || compiler=$(command -v "${CXX:-c++}") || return
    # This script for the linker names a static library by its installed path.
    [[ ! -f $libraries/libc.so ]] || sed -i -E 's|/[^ ]*/(libc_nonshared\.a)|\1|' "$libraries/libc.so"
    # Unlike the newer kind of run path, this one also serves the libraries that FLINT loads.
    wrap "$place" c++ env "LD_LIBRARY_PATH=$libraries" "$compiler" -B "$tree/usr/bin" -B "$libraries" \
        -idirafter "$tree/usr/include/$HOSTTYPE-linux-gnu" -idirafter "$tree/usr/include" \
        -Wl,--disable-new-dtags "-Wl,-rpath,$libraries" -Wno-unused-command-line-argument
    setting "$place" CXX "$place/bin/c++"
    setting "$place" CMAKE_LIBRARY_PATH "$libraries"
}

# The packages hold the headers and pip for the system's own interpreter.
set_up_python() {
    local place=$1 tree=$2 python=/usr/bin/python3 file
    PYTHON=$python find_python >/dev/null || return
    setting "$place" PYTHON "$python"
    for file in "$tree"/usr/include/python3*/Python.h; do
        [[ ! -f $file ]] || setting "$place" SIRENA_PYTHON_HEADERS "${file%/*}"
    done
    for file in {,"$tree"}/usr/share/python-wheels/pip-*.whl; do
        [[ ! -f $file ]] || setting "$place" SIRENA_PIP_WHEEL "$file"
    done
}

# Installing would compile LaTeX's format and list the fonts, so that is done here.
set_up_latex() {
    local place=$1 tree=$2 made=$1/texmf
    local shipped=("$tree/usr/share/texlive/texmf-dist" "$tree/usr/share/texmf")
    local pdftex=(env "LD_LIBRARY_PATH=$3" "TEXMFCNF=${shipped[0]}/web2c"
        "TEXMF={$made,${shipped[0]},${shipped[1]}}" "$tree/usr/bin/pdftex" -progname=pdflatex)
    mkdir -p "$made/web2c" "$made/fonts/map"
    cat "${shipped[0]}"/fonts/map/dvips/amsfonts/*.map >"$made/fonts/map/pdftex.map" || return
    (cd "$made/web2c" && "${pdftex[@]}" -ini -etex -interaction=batchmode pdflatex.ini >/dev/null) || return
    wrap "$place" pdflatex "${pdftex[@]}" -fmt=pdflatex
}
