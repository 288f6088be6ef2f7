# shellcheck shell=bash disable=SC2154
# The slow half of ./run, which sets root, bin and stamp: the environment and the extension.

# shellcheck source=scripts/system.sh
source "$root/scripts/system.sh"

pip_install() { "$bin/python" -m pip install --quiet --disable-pip-version-check "$@"; }

make_environment() {
    local python
    # An environment and a CMake cache hold absolute paths, so a checkout that moved needs new ones.
    if [[ -f $stamp && $(head -n 1 "$stamp") != "$root" ]]; then
        rm -rf "$root/.venv" "$root"/build/{cp3,checking-}*
    fi
    require_build_tools
    python=$(build_python)
    [[ $python != "$bin/python" ]] || return 0
    say "making .venv with $python"
    if [[ -n ${SIRENA_PIP_WHEEL-} ]]; then
        "$python" -m venv --clear --without-pip "$root/.venv"
        "$bin/python" "$SIRENA_PIP_WHEEL/pip" install --quiet --no-index "$SIRENA_PIP_WHEEL"
    else
        "$python" -m venv --clear "$root/.venv"
    fi
}

set_up() {
    local purpose=$1 target=$root strict=OFF
    mkdir -p "$root/build" || fail "cannot write in $root. Copy it, or install it with pip."
    if has flock; then
        exec 9>"$root/build/lock"
        flock --nonblock 9 || { say "waiting for another set-up" && flock 9; }
        is_ready_for "$purpose" && return
    fi
    make_environment
    # Other flags would recompile everything, so a checkout that was tested stays strict.
    if [[ $purpose == test || (-f $stamp && $(tail -n 1 "$stamp") == test) ]]; then
        purpose=test target="${root}[test]" strict=ON
    fi
    # Written first, so that a file that is edited during the build counts as newer.
    printf '%s\n%s\n' "$root" "$purpose" >"$stamp.new"
    say "building; the first time takes a few minutes"
    # The build's tools stay in .venv: in a temporary one their paths would change every time.
    pip_install "scikit-build-core>=0.10" "pybind11>=2.12" cmake ninja
    PATH=$bin:$PATH pip_install --no-build-isolation --editable "$target" \
        ${SIRENA_PYTHON_HEADERS:+--config-settings "cmake.define.Python_INCLUDE_DIR=$SIRENA_PYTHON_HEADERS"} \
        --config-settings "cmake.define.SIRENA_WERROR=$strict"
    "$bin/python" -m compileall -q "$root/engine" "$root/sirena_tui"
    mv "$stamp.new" "$stamp"
}

# The programs that the tests load exports into. A test whose program is absent says so and skips.
install_test_tools() {
    local need needs=()
    use_own_tools
    for need in form pdflatex; do has "$need" || needs+=("$need"); done
    ((${#needs[@]} == 0)) || install_system_packages "${needs[@]}" || true
    for need in ${needs[@]+"${needs[@]}"}; do
        has "$need" || install_own_tools "$need" "$need" ||
            say "the tests that need $need will be skipped"
    done
    use_own_tools
}
