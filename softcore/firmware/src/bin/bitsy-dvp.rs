//! The firmware of the bitstream `bitsy-dvp`.
#![no_std]
#![no_main]

#[riscv_rt::entry]
fn main() -> ! {
    camgate_firmware::run_bitsy(camgate_abi::names::Input::Dvp, &camgate_sensors::PARALLEL)
}
