# Each target installs what it lacks, and says so first. See docs/development.md.

CARGO ?= cargo
HW266 = $(CARGO) run --quiet --release --locked --package hw266 --
REGRESS = $(HW266) regress --output target/regress/$@ $(if $(JOBS),--threads $(JOBS))
NEED = scripts/need

# Paths reach the shell through the environment, so spaces, quotes and dollar signs in them stay text.
override STREAMS := $(value STREAMS)
override STREAM := $(value STREAM)
export CARGO STREAMS STREAM

verify-streams: BLOCK ?= ibc
calibrate: BLOCK ?= recon
FRAMES ?= 3
RECIPE_SEEDS ?= 3
MUTATE_SEED ?= 1
RUNS ?= 5
FUZZ_SECONDS ?= 900
RANDOM_SEEDS ?= 500
OTHER_SEEDS ?= 20
UNPORTABLE_SEEDS ?= 0
FIRST_SEED ?= 1
RELEASED_COMMIT ?= 80993cd

.PHONY: calibrate ram-bits check-peaks bench-sim test-page
.PHONY: cross-check coverage help release verify verify-streams test lint conformance bench-memory fuzz synth
.PHONY: bench-palette verify-all verify-recipes verify-filters recon-rate filter-rate rtl-coverage port-coverage
.PHONY: verify-entropy entropy-rate verify-inter inter-rate fetch-rate calibrate-fetch
.PHONY: check-dumps bench bench-cosim mutate capi check-slurm check-install check-api

help:
	@echo 'make verify                    check the RTL against the model on the default stimulus'
	@echo 'make verify-streams STREAMS=DIR [BLOCK=ibc]  the same on each stream of a folder that uses the block'
	@echo 'make verify-all STREAMS=DIR [FRAMES=3]  every block on the first pictures of each stream, on all cores'
	@echo 'make verify-recipes [RECIPE_SEEDS=3]    every block on every recipe, with and without stalls'
	@echo 'make verify-filters STREAMS=DIR  the loop filters and their cycle model on conformance streams'
	@echo 'make filter-rate STREAMS=DIR   assert the rates of the loop filters on four conformance streams'
	@echo 'make verify-entropy STREAMS=DIR  cabac, parse and its cycle model on each stream of a folder'
	@echo 'make entropy-rate STREAMS=DIR  assert the rate of cabac, and print that of parse, on three conformance streams'
	@echo 'make verify-inter STREAMS=DIR  motion, fetch, inter and their cycle models on conformance streams'
	@echo 'make inter-rate STREAMS=DIR    assert the rate of inter on four conformance streams'
	@echo 'make fetch-rate STREAM=FILE    assert the rate and the traffic of fetch on RitualDance'
	@echo 'make recon-rate STREAMS=DIR    assert the rate of recon on four conformance streams'
	@echo 'make rtl-coverage              measure the line coverage of the RTL, and fail below 95%'
	@echo 'make port-coverage STREAMS=DIR check the port bins in every preset, and against real streams'
	@echo 'make mutate [MUTATE_SEED=1]    plant faults in the RTL, and count those that fail verify'
	@echo 'make capi                      build the C library, its header and its DPI-C package into target/capi'
	@echo 'make check-slurm               run a plan through a Slurm on loopback'
	@echo 'make check-install             install from git and from packages, and run each binary'
	@echo 'make check-api                 compile the released tests, examples and programs against these libraries'
	@echo 'make test                      run the tests'
	@echo 'make lint                      check formatting and lints of Rust, SystemVerilog and scripts'
	@echo 'make conformance STREAMS=DIR   check the model on a folder of streams'
	@echo 'make check-dumps STREAMS=DIR   check that the alf dump of each stream, cropped and reordered, is its output'
	@echo 'make cross-check               have FFmpeg, and the VTM in HW266_VTM, decode generated streams'
	@echo 'make coverage                  measure what the generated suite covers'
	@echo 'make bench STREAMS=DIR [RUNS=5]  compare the time and memory of decoding with those of FFmpeg'
	@echo 'make bench-cosim STREAM=FILE   compare the speed of verify with that of a bare loop'
	@echo 'make bench-memory STREAM=FILE  compare peak memory on a whole stream and on its first 60 pictures'
	@echo 'make bench-palette             compare the palette codec with PNG on screenshots'
	@echo 'make calibrate STREAMS=DIR     compare the cycle model with the RTL on conformance streams and recipes'
	@echo 'make calibrate-fetch STREAMS=DIR  the same for fetch, at two DRAM latencies and two cache sizes'
	@echo 'make ram-bits                  compare the RAM bits of hw266 size with those that Yosys finds'
	@echo 'make check-peaks STREAMS=DIR   hold each stream to the worst case of its own profile and level'
	@echo 'make bench-sim STREAM=FILE     compare the time of sim with that of decode'
	@echo 'make test-page                 read the page of sim in headless Chromium'
	@echo 'make fuzz [FUZZ_SECONDS=900]   fuzz the containers and the decoder'
	@echo 'make synth [BLOCKS="ibc ..."]  print the size and clock rate of each block on an ECP5-85K'

release:
	@$(NEED) c++
	$(CARGO) build --release --locked --package hw266

verify:
	@$(NEED) c++ verilator zlib
	@$(MAKE) --no-print-directory release
	$(HW266) verify

verify-streams:
	@test -n "$$STREAMS" || { echo 'usage: make verify-streams STREAMS=DIR [BLOCK=ibc]' >&2; exit 2; }
	@$(NEED) c++ verilator zlib
	@$(MAKE) --no-print-directory release
	$(REGRESS) plans/one-block.toml --stream-folder="$$STREAMS" --block $(BLOCK)

verify-all:
	@test -n "$$STREAMS" || { echo 'usage: make verify-all STREAMS=DIR [FRAMES=3]' >&2; exit 2; }
	@$(NEED) c++ verilator zlib
	@$(MAKE) --no-print-directory release
	$(REGRESS) plans/all-blocks.toml --stream-folder="$$STREAMS" --frames $(FRAMES)

verify-recipes:
	@$(NEED) c++ verilator zlib
	@$(MAKE) --no-print-directory release
	$(REGRESS) plans/every-recipe.toml --seeds 1..$(RECIPE_SEEDS)

verify-filters: PLAN = loop-filters
verify-inter: PLAN = inter
calibrate-fetch: PLAN = fetch-calibration
verify-entropy: PLAN = entropy
verify-filters verify-inter verify-entropy calibrate-fetch:
	@test -n "$$STREAMS" || { echo 'usage: make $@ STREAMS=DIR' >&2; exit 2; }
	@$(NEED) c++ verilator zlib
	@$(MAKE) --no-print-directory release
	$(REGRESS) plans/$(PLAN).toml --stream-folder="$$STREAMS"

recon-rate: RATE_TEST = recon::conformance_streams
filter-rate: RATE_TEST = filters::conformance_streams
inter-rate: RATE_TEST = inter_rates::conformance_streams
entropy-rate: RATE_TEST = entropy::conformance_streams
recon-rate filter-rate inter-rate entropy-rate:
	@test -d "$$STREAMS" || { echo 'usage: make $@ STREAMS=DIR' >&2; exit 2; }
	@$(NEED) c++ verilator zlib
	HW266_STREAMS=$$(realpath -- "$$STREAMS") $(CARGO) test --locked --workspace --test simulation -- \
		--ignored --nocapture $(RATE_TEST)

fetch-rate:
	@test -f "$$STREAM" || { echo 'usage: make $@ STREAM=FILE' >&2; exit 2; }
	@$(NEED) c++ verilator zlib
	HW266_STREAM=$$(realpath -- "$$STREAM") $(CARGO) test --locked --workspace --test simulation -- \
		--ignored --nocapture inter_rates::fetch

rtl-coverage:
	@$(NEED) c++ verilator zlib
	@$(MAKE) --no-print-directory release
	scripts/rtl-coverage "$${CARGO_TARGET_DIR:-target}/release/hw266" 1 target/rtl-coverage

port-coverage:
	@test -d "$$STREAMS" || { echo 'usage: make port-coverage STREAMS=DIR' >&2; exit 2; }
	HW266_STREAMS=$$(realpath -- "$$STREAMS") $(CARGO) test --locked --workspace --test ports -- --ignored --nocapture

mutate:
	@$(NEED) c++ verilator zlib
	rm -rf target/mutants
	HW266_CACHE_DIR=target/mutants $(CARGO) run --release --locked --package hw266-mutate -- plans/nightly.toml --seed $(MUTATE_SEED)

capi:
	@$(NEED) c++
	$(CARGO) build --release --locked --package hw266-capi
	mkdir -p target/capi
	cp "$${CARGO_TARGET_DIR:-target}"/release/libhw266_capi.so capi/include/hw266.h capi/sv/hw266_dpi_pkg.sv target/capi

check-slurm:
	@$(NEED) c++ verilator zlib slurmctld slurmd sbatch munge
	@$(MAKE) --no-print-directory release
	scripts/check-slurm "$${CARGO_TARGET_DIR:-target}/release/hw266"

check-install:
	@$(NEED) c++ verilator zlib
	scripts/check-install

check-api:
	scripts/check-api $(RELEASED_COMMIT)

test:
	@$(NEED) c++ verilator zlib iverilog fst2vcd ffmpeg
	$(CARGO) test --locked --workspace
	$(CARGO) test --locked --package hw266-hdl --features rust-hdl --test emitted

lint:
	@$(NEED) c++ verilator shellcheck rustfmt clippy
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --workspace --all-targets -- -D warnings
	$(CARGO) clippy --locked --package hw266-hdl --features rust-hdl --all-targets -- -D warnings
	RUSTDOCFLAGS='-D warnings' $(CARGO) doc --locked --workspace --no-deps --lib
	rm -rf target/lint-hdl
	$(CARGO) run --quiet --locked --package hw266 -- hdl export target/lint-hdl
	for list in target/lint-hdl/*.f; do verilator --lint-only -Wall --assert -F "$$list" || exit; done
	HW266_RTL=$$PWD/hdl/rtl verilator --lint-only -Wall -F examples/simple_ibc/simple_ibc.f
	HW266_RTL=$$PWD/hdl/rtl verilator --lint-only -Wall -F examples/simple_fetch/simple_fetch.f
	verilator --lint-only -Wall --timing -F hdl/rtl/ibc.f capi/sv/hw266_dpi_pkg.sv examples/dpi/ibc_dpi_tb.sv
	shellcheck .ci/run scripts/* */*.sh */*/*.sh

conformance:
	@test -n "$$STREAMS" || { echo 'usage: make conformance STREAMS=DIR' >&2; exit 2; }
	@$(MAKE) --no-print-directory release
	$(HW266) conformance -- "$$STREAMS"

check-dumps:
	@test -d "$$STREAMS" || { echo 'usage: make check-dumps STREAMS=DIR' >&2; exit 2; }
	HW266_STREAMS=$$(realpath -- "$$STREAMS") $(CARGO) test --release --locked --workspace --test stages -- \
		--ignored --nocapture

cross-check:
	@$(NEED) ffmpeg
	@$(MAKE) --no-print-directory release
	scripts/cross-check "$${CARGO_TARGET_DIR:-target}/release/hw266" $(RANDOM_SEEDS) $(OTHER_SEEDS) \
		$(UNPORTABLE_SEEDS) $(FIRST_SEED)

coverage: release
	rm -rf target/suite
	scripts/generate-suite "$${CARGO_TARGET_DIR:-target}/release/hw266" target/suite
	$(HW266) coverage --holes target/suite

bench:
	@test -d "$$STREAMS" || { echo 'usage: make bench STREAMS=DIR [RUNS=5]' >&2; exit 2; }
	@$(NEED) time ffmpeg
	@$(MAKE) --no-print-directory release
	scripts/bench "$${CARGO_TARGET_DIR:-target}/release/hw266" "$$STREAMS" $(RUNS)

bench-cosim:
	@test -n "$$STREAM" || { echo 'usage: make bench-cosim STREAM=FILE [FRAMES=3] [RUNS=5]' >&2; exit 2; }
	@$(NEED) c++ verilator zlib
	@$(MAKE) --no-print-directory release
	scripts/bench-cosim "$${CARGO_TARGET_DIR:-target}/release/hw266" "$$STREAM" recon $(FRAMES) $(RUNS)

bench-memory:
	@test -n "$$STREAM" || { echo 'usage: make bench-memory STREAM=FILE' >&2; exit 2; }
	@$(NEED) time
	@$(MAKE) --no-print-directory release
	scripts/bench-memory "$${CARGO_TARGET_DIR:-target}/release/hw266" "$$STREAM"

bench-palette:
	@$(NEED) time ffmpeg zopflipng chromium fonts
	@$(MAKE) --no-print-directory release
	scripts/screenshots target/screenshots
	scripts/bench-palette "$${CARGO_TARGET_DIR:-target}/release/hw266" "$${HW266_FFMPEG:-.tools/ffmpeg}" target/screenshots/*.png

calibrate:
	@test -n "$$STREAMS" || { echo 'usage: make calibrate STREAMS=DIR' >&2; exit 2; }
	@$(NEED) c++ verilator zlib
	@$(MAKE) --no-print-directory release
	$(REGRESS) plans/calibration.toml --stream-folder="$$STREAMS" --block $(BLOCK) $(if $(SEED),--seeds $(SEED)) \
		$(foreach name,$(NAMES),--stream '**/$(name)_*.bit')

ram-bits: release
	@$(NEED) yosys-nextpnr
	scripts/ram-bits "$${CARGO_TARGET_DIR:-target}/release/hw266"

check-peaks:
	@test -n "$$STREAMS" || { echo 'usage: make check-peaks STREAMS=DIR' >&2; exit 2; }
	@$(MAKE) --no-print-directory release
	scripts/check-peaks "$${CARGO_TARGET_DIR:-target}/release/hw266" "$$STREAMS"

bench-sim:
	@test -n "$$STREAM" || { echo 'usage: make bench-sim STREAM=FILE' >&2; exit 2; }
	@$(NEED) time
	@$(MAKE) --no-print-directory release
	scripts/bench-sim "$${CARGO_TARGET_DIR:-target}/release/hw266" "$$STREAM"

test-page:
	@$(NEED) chromium
	$(CARGO) test --locked --workspace --test sizing -- --ignored

fuzz:
	@$(NEED) c++ cargo-fuzz
	scripts/fuzz $(FUZZ_SECONDS)

synth:
	scripts/synth $(BLOCKS)
