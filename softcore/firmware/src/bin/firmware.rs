//! The firmware of every bitstream.
#![no_std]
#![no_main]

#[riscv_rt::entry]
fn main() -> ! {
    camgate_firmware::run()
}
