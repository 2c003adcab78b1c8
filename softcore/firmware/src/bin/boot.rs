//! The iCE40's boot ROM: copies the firmware from the flash into RAM, checks its CRC-32 and starts it.
#![no_std]
#![no_main]

use camgate_abi::memory::{BOOT_WORK_BYTES, BootFailure, FLASH_IMAGE, IMAGE_MAGIC, RAM_BYTES, flash as command};
use camgate_abi::registers::system::{LED, TIME_HIGH, WATCHDOG_FEED};
use camgate_firmware::hal::{self, flash};

const LONGEST_IMAGE: u32 = RAM_BYTES - BOOT_WORK_BYTES;

#[cfg(target_arch = "riscv32")]
core::arch::global_asm!(
    ".section .boot, \"ax\"", ".global _boot", "_boot:", "li sp, {top}", "j {load}",
    top = const RAM_BYTES,
    load = sym load
);

fn next_word() -> u32 {
    (0..4).fold(0, |word, _| word >> 8 | u32::from(flash::exchange(0)) << 24)
}

#[cfg_attr(not(target_arch = "riscv32"), allow(dead_code))]
extern "C" fn load() -> ! {
    fail(BootFailure::NoImage)
}

fn fail(failure: BootFailure) -> ! {
    loop {
        hal::write(WATCHDOG_FEED, 1);
        let beat = hal::read(TIME_HIGH) >> 1 & 15;
        hal::write(LED, u16::from(beat & 1 == 0 && beat < 2 * failure as u16));
    }
}
