# shellcheck shell=bash
# For targets that rustup cannot fetch, a toolchain comes from conda-forge, by micromamba.

host=$(rustc --print host-tuple)

# Puts a toolchain of these packages first on the PATH, with a folder of its own for what it builds.
use_conda() {
    local prefix=$PWD/target/toolchains/$1 version=$2
    shift 2
    [[ -x $prefix/bin/cargo ]] || micromamba create --yes --quiet --prefix "$prefix" \
        --channel conda-forge --no-deps "rust=$version" "rust-std-$host=$version" "${@/%/=$version}"
    export PATH=$prefix/bin:$PATH CARGO_TARGET_DIR=$prefix/target
}
