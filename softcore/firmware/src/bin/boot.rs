//! The boot ROM: wakes the flash, checks that it holds this bitstream's firmware, and starts that.
#![no_std]
#![no_main]

use camgate_firmware::hal;
use camgate_registers::memory::{BootFailure, IMAGE_MAGIC, SERIAL_NUMBER, checksum, flash};
use camgate_registers::system::{
    FLASH_CLOCK, FLASH_SELECT, FROM_FLASH, LED, TIME_HIGH, TIME_LOW, TO_FLASH, WATCHDOG_FEED,
};

const WAKE_MICROSECONDS: u16 = 3;
/// The words of the image's header.
const MAGIC_AT: u32 = 0;
const CRC_AT: u32 = 8;

#[cfg(target_arch = "riscv32")]
core::arch::global_asm!(
    ".section .boot, \"ax\"", ".global _boot", "_boot:", "li sp, {top}", "call {prepare}", "jr {entry}(zero)",
    top = const SERIAL_NUMBER,
    prepare = sym prepare,
    entry = const camgate_registers::memory::ENTRY,
);

/// Sends the top `bits` of `word`, and returns what came back.
#[inline(never)]
fn exchange(mut word: u32, bits: u32) -> u32 {
    for _ in 0..bits {
        hal::write(TO_FLASH, ((word as i32) < 0).into());
        hal::write(FLASH_CLOCK, 1);
        word = word << 1 | u32::from(hal::read(FROM_FLASH));
        hal::write(FLASH_CLOCK, 0);
    }
    hal::write(TO_FLASH, 0);
    word
}

#[inline(always)]
fn begin(command: u8) {
    hal::write(FLASH_SELECT, 1);
    exchange(u32::from(command) << 24, u8::BITS);
}

/// Wakes the flash, and reads the number that its maker gave this one chip.
fn unique_id() -> u64 {
    // A restart may have come in the middle of a command.
    hal::write(FLASH_CLOCK, 0);
    hal::write(FLASH_SELECT, 0);
    begin(flash::WAKE);
    hal::write(FLASH_SELECT, 0);
    let start = hal::read(TIME_LOW);
    while hal::read(TIME_LOW).wrapping_sub(start) <= WAKE_MICROSECONDS {}
    begin(flash::READ_UNIQUE_ID);
    let (_dummy, high, low) = (exchange(0, u32::BITS), exchange(0, u32::BITS), exchange(0, u32::BITS));
    hal::write(FLASH_SELECT, 0);
    u64::from(high) << 32 | u64::from(low)
}

#[inline(always)]
fn image_word(address: u32) -> u32 {
    // SAFETY: the image starts at address 0, which a volatile read may reach, and is never written.
    unsafe { core::ptr::with_exposed_provenance::<u32>(address as usize).read_volatile() }
}

/// Returns once the firmware may start. The longest image is checked well within the watchdog's time.
#[cfg_attr(not(target_arch = "riscv32"), allow(dead_code))]
extern "C" fn prepare() {
    // SAFETY: the memory map keeps this place for it.
    unsafe { (SERIAL_NUMBER as *mut u64).write_volatile(unique_id()) };
    let expected = &hal::description().image;
    if expected.bytes == 0 {
        return;
    }
    let mut address = 0;
    let words = core::iter::from_fn(|| {
        let word = (address < expected.bytes).then(|| image_word(address));
        address += 4;
        word
    });
    if image_word(MAGIC_AT) != IMAGE_MAGIC {
        fail(BootFailure::NoImage);
    } else if image_word(CRC_AT) != expected.crc {
        fail(BootFailure::OtherBuild);
    }
    let [sum, weighted] = checksum(words);
    if sum != expected.checksum[0] || weighted != expected.checksum[1] {
        fail(BootFailure::Damaged);
    }
}

fn fail(failure: BootFailure) -> ! {
    loop {
        hal::write(WATCHDOG_FEED, 1);
        // Sixteen beats of 131 ms.
        let beat = hal::read(TIME_HIGH) >> 1 & 15;
        hal::write(LED, u16::from(beat & 1 == 0 && beat < 2 * failure as u16));
    }
}
