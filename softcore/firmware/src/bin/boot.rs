//! The iCE40's boot ROM: copies the firmware from the flash into RAM, checks its CRC-32 and starts it.
#![no_std]
#![no_main]

use core::mem::MaybeUninit;

use camgate_abi::memory::{BOOT_WORK_BYTES, BootFailure, FLASH_IMAGE, IMAGE_MAGIC, RAM_BYTES, flash as command};
use camgate_abi::registers::system::{LED, TIME_HIGH, WATCHDOG_FEED};
use camgate_firmware::hal::{self, flash};

const LONGEST_IMAGE: u32 = RAM_BYTES - BOOT_WORK_BYTES;
/// IEEE 802.3's, lowest bit first.
const POLYNOMIAL: u32 = 0xEDB8_8320;

#[cfg(target_arch = "riscv32")]
core::arch::global_asm!(
    ".section .boot, \"ax\"", ".global _boot", "_boot:", "li sp, {top}", "call {load}", "jr zero",
    top = const RAM_BYTES,
    load = sym load
);

fn next_word() -> u32 {
    (0..4).fold(0, |word, _| word >> 8 | u32::from(flash::exchange(0)) << 24)
}

/// Copies the flash's next bytes to address 0, and returns their CRC.
fn copy(length: usize) -> u32 {
    let mut table = [MaybeUninit::uninit(); 256];
    for (entry, byte) in table.iter_mut().zip(0..) {
        entry.write((0..8).fold(byte, |crc: u32, _| if crc & 1 == 0 { crc >> 1 } else { crc >> 1 ^ POLYNOMIAL }));
    }
    let mut crc = u32::MAX;
    flash::send(0);
    for address in 0..length {
        let byte = flash::collect();
        flash::send(0);
        hal::write(WATCHDOG_FEED, 1);
        // SAFETY: the image ends below this program's stack, and the whole table has been written.
        unsafe {
            core::ptr::with_exposed_provenance_mut::<u8>(address).write_volatile(byte);
            crc = crc >> 8 ^ table[usize::from(crc as u8 ^ byte)].assume_init();
        }
    }
    flash::collect();
    !crc
}

/// Returns once the firmware is in place.
#[cfg_attr(not(target_arch = "riscv32"), allow(dead_code))]
extern "C" fn load() {
    flash::wake();
    flash::begin(command::READ);
    let [_, address @ ..] = FLASH_IMAGE.to_be_bytes();
    address.iter().for_each(|&byte| _ = flash::exchange(byte));
    let (magic, length, crc) = (next_word(), next_word(), next_word());
    if magic != IMAGE_MAGIC {
        fail(BootFailure::NoImage);
    } else if length == 0 || length > LONGEST_IMAGE {
        fail(BootFailure::BadLength);
    } else if copy(length as usize) != crc {
        fail(BootFailure::BadCrc);
    }
    flash::end();
}

fn fail(failure: BootFailure) -> ! {
    flash::end();
    loop {
        hal::write(WATCHDOG_FEED, 1);
        // Sixteen beats of 131 ms.
        let beat = hal::read(TIME_HIGH) >> 1 & 15;
        hal::write(LED, u16::from(beat & 1 == 0 && beat < 2 * failure as u16));
    }
}
