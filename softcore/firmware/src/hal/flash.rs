//! The configuration flash.

use camgate_abi::memory::flash;
use camgate_abi::registers::system::{FLASH_BUSY, FLASH_RECEIVED, FLASH_SELECT, FLASH_SEND, TIME_LOW};

use super::{read, write};

const WAKE_MICROSECONDS: u16 = 3;

/// Starts an exchange. The core may do other work before it collects the answer.
#[inline(always)]
pub fn send(byte: u8) {
    write(FLASH_SEND, byte.into());
}

#[inline(always)]
pub fn collect() -> u8 {
    loop {
        let received = read(FLASH_RECEIVED);
        if received & FLASH_BUSY == 0 {
            return received as u8;
        }
    }
}

pub fn exchange(byte: u8) -> u8 {
    send(byte);
    collect()
}

/// Ends the running command, if any, and begins another.
pub fn begin(command: u8) {
    end();
    write(FLASH_SELECT, 1);
    exchange(command);
}

#[inline(always)]
pub fn end() {
    write(FLASH_SELECT, 0);
}

pub fn wake() {
    begin(flash::WAKE);
    end();
    let start = read(TIME_LOW);
    while read(TIME_LOW).wrapping_sub(start) <= WAKE_MICROSECONDS {}
}

/// The number that the flash's maker gave this one chip.
pub fn unique_id() -> u64 {
    const DUMMY_BYTES: usize = 4;
    wake();
    begin(flash::READ_UNIQUE_ID);
    let id = (0..DUMMY_BYTES + size_of::<u64>()).fold(0, |id, _| id << 8 | u64::from(exchange(0)));
    end();
    id
}
