set positional-arguments

# List the recipes
default:
    @just --list

# Build the programs and the plugins
build:
    cargo build --release

# Run the tests
test:
    cargo test --workspace

# Build the Python package, and run its tests and the notebook
test-python:
    bash .ci/python

# Run all that CI runs
ci:
    bash .ci/run

# Run the default experiments, or those named, and write results/
bench *arguments: build
    target/release/hyperpctl-bench "$@"

# Compare with Storm, and write results/storm.csv
bench-storm: build
    python3 -m venv target/storm
    target/storm/bin/pip install --quiet stormpy==2.0.0
    target/storm/bin/python scripts/bench_storm.py

# Time the parser, the readers, lumping, the kernel and the solvers
microbench *arguments:
    cargo bench --bench parts -- "$@"

# Fuzz one reader (properties, dtmc, json, tra, drn, prism or csv); needs cargo-fuzz
fuzz target seconds="180":
    RUSTC_BOOTSTRAP=1 cargo fuzz run --fuzz-dir fuzz/.cargo-fuzz --sanitizer none "$1" -- -max_total_time={{ quote(seconds) }} -timeout=20 $([ -f "fuzz/$1.dict" ] && echo "-dict=fuzz/$1.dict")

# Plant faults in the code that states a bound or a precondition, and list those that pass; needs cargo-mutants
mutants *arguments:
    cargo mutants --output target "$@"

# Make the archive for this platform, in target/dist/
dist:
    cargo xtask dist

# Make the Python wheel for this platform, in target/wheels/
wheel:
    python3 -m pip wheel --wheel-dir target/wheels ./crates/python
