//! The firmware of the bitstream `bitsy-csi2`.
#![no_std]
#![no_main]

#[riscv_rt::entry]
fn main() -> ! {
    camgate_firmware::run_bitsy(camgate_abi::names::Input::Csi2, &camgate_sensors::CSI2)
}
