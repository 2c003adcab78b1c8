# Every task. Start them with ./run, which installs just.

set positional-arguments
set quiet

firmware := "--manifest-path softcore/firmware/Cargo.toml"

[private]
default:
    echo "Usage: ./run RECIPE"
    {{ just_executable() }} --list --unsorted --list-heading ''

# Take a picture with the simulated camera, into target/demo/photo.png
demo: riscv-compiler
    cargo build --locked --release -p camgate -p camgate-sim
    mkdir -p target/demo
    target/release/camgate --sim gc0329 capture --source raw -o target/demo/photo.png

# Build target/release/{camgate,camgate-sim,camgate-build}
build: riscv-compiler
    cargo build --locked --release -p camgate -p camgate-sim -p camgate-build

# Run the tests; arguments go to `cargo test`
test *arguments: riscv-compiler judges
    cargo build --locked --workspace
    cargo test --locked --workspace "$@"

# Let a Linux guest use the simulated camera through uvcvideo
test-linux *arguments: riscv-compiler judges
    scripts/need qemu-system-x86 busybox-static cpio kmod usbip socat v4l-utils xz-utils \
        python3-opencv gstreamer1.0-tools gstreamer1.0-plugins-good
    cargo build --locked --workspace
    target/debug/test-linux "$@"

# Build camgate.exe, where rustup can fetch the target; arguments go to `cargo build`
windows *arguments:
    scripts/windows "$@"

# Run the slow tests: the synthesised iCE40 netlists against their source, the boot ROM's LED codes, every board, source and sensor
test-slow *arguments: riscv-compiler judges
    cargo build --locked --workspace
    cargo test --locked --workspace --test board --test released --test jpeg_small -- --ignored "$@"

# Inject 50,000 faults into the simulated boards
soak *arguments: tools
    target/release/soak "$@"

# Measure the figures in the docs; name sections, or a folder of photographs
bench *arguments: tools
    scripts/need libjpeg-turbo-progs:djpeg
    target/release/bench "$@"

# Build target/bitstream/BOARD-INPUT; BOARD is a board's name or file, INPUT is dvp or csi2
bitstream *arguments: builder
    target/release/camgate-build bitstream "$@"

# Program BOARD with the bitstream built for INPUT
flash *arguments: builder
    case $(target/release/camgate-build boards | awk -v board="${1:-}" '$1 == board { print $NF }') in \
        dfu-util) scripts/need dfu-util:dfu-util ;; \
        openFPGALoader) scripts/need openfpgaloader:openFPGALoader ;; \
        iceprog) scripts/need fpga-icestorm:iceprog ;; \
    esac
    target/release/camgate-build flash "$@"

# Check formatting, and lint every crate and script
lint: riscv-compiler
    scripts/need shellcheck:shellcheck
    cargo fmt --all --check
    cargo fmt {{ firmware }} --check
    cargo clippy --locked --workspace --all-targets -- -D warnings
    softcore/firmware/cargo-riscv clippy --release --target-dir ../../target/firmware -- -D warnings
    git ls-files -z | xargs -0 grep -lZ '^#!/bin/.*sh$' | xargs -0 shellcheck

# Pack the programs, every bitstream and the docs into target/dist, and renew docs/bitstreams.md
dist: tools
    scripts/dist

[private]
builder: riscv-compiler
    cargo build --locked --release -p camgate-build

[private]
tools: riscv-compiler
    cargo build --locked --release --workspace

# rustup's target where it can be had, else Debian's compiler with the source of `core`
[private]
riscv-compiler:
    softcore/firmware/cargo-riscv tree --depth 0 --quiet >/dev/null 2>&1 || scripts/need rustc-web cargo-web rust-web-src

# The outside programs that the tests believe
[private]
judges:
    scripts/need sigrok-cli:sigrok-cli qemu-user:qemu-riscv32 ffmpeg:ffmpeg libraw-bin:dcraw_emu xvfb:Xvfb xdotool:xdotool \
        usbip:usbip libxcursor1 man-db:man libjpeg-turbo-progs:djpeg
