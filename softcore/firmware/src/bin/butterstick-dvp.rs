//! The firmware of the bitstream `butterstick-dvp`.
#![no_std]
#![no_main]

#[riscv_rt::entry]
fn main() -> ! {
    camgate_firmware::run_butterstick(camgate_abi::names::Input::Dvp, &camgate_sensors::PARALLEL)
}
