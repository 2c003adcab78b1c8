//! The program on camgate's core: one loop that looks after the camera, with USB served between its steps and
//! inside its waits.
#![no_std]

mod board;
mod camera;
pub mod hal;
mod meters;
#[cfg(target_arch = "riscv32")]
mod runtime;
mod shared;
mod usb;

use core::cell::RefCell;

use camgate_abi::names::Input;
use camgate_abi::protocol::{self, Identity, Restart};
use camgate_abi::registers::system::{RESTARTED_BY_HALT, RESTARTS, WATCHDOG_FEED};
use camgate_sensors::Family;
use usb_device::bus::UsbBusAllocator;

use board::Board;
use camera::Camera;
use meters::Meters;
use shared::{Offers, Shared};
use usb::Usb;

const fn digit(text: &str) -> u8 {
    match u8::from_str_radix(text, 10) {
        Ok(digit @ ..10) => digit,
        _ => panic!("bcdDevice has one digit for each part of the version"),
    }
}

const RELEASE: [u8; 3] = [
    digit(env!("CARGO_PKG_VERSION_MAJOR")),
    digit(env!("CARGO_PKG_VERSION_MINOR")),
    digit(env!("CARGO_PKG_VERSION_PATCH")),
];

fn identity(board: &Board) -> Identity {
    let restarts = hal::read(RESTARTS) as u8;
    let restart = match (restarts, hal::read(RESTARTED_BY_HALT)) {
        (_, 1) => Restart::Panic,
        (0, _) => Restart::PowerUp,
        _ => Restart::Watchdog,
    };
    Identity {
        magic: protocol::MAGIC,
        protocol: protocol::VERSION,
        release: RELEASE,
        board: board.name.code(),
        input: board.input.code(),
        restart: restart.code(),
        restarts,
        stack_room: hal::stack::room() as u16,
        ..Identity::default()
    }
}

/// Runs the camera on the ButterStick. Only the given sensors' drivers are linked.
pub fn run_butterstick(input: Input, sensors: &'static Family) -> ! {
    run::<true, 2>(input, sensors)
}

/// The same on the bitsy.
pub fn run_bitsy(input: Input, sensors: &'static Family) -> ! {
    run::<false, 1>(input, sensors)
}

fn run<const BUTTERSTICK: bool, const USB_SPEEDS: usize>(input: Input, sensors: &'static Family) -> ! {
    let board = if BUTTERSTICK { Board::butterstick(input) } else { Board::bitsy(input) };
    let mut offers = [const { Offers::NONE }; USB_SPEEDS];
    let shared = RefCell::new(Shared::default());
    // SAFETY: this function neither returns nor unwinds, and never names `offers` again.
    shared.borrow_mut().offers = unsafe { &mut *core::ptr::from_mut(offers.as_mut_slice()) };
    shared.borrow_mut().identity = identity(&board);
    shared.borrow_mut().serial_number = hal::flash::unique_id();

    let allocator = UsbBusAllocator::new(camgate_usb::Bus::new(hal::Bus));
    let usb = RefCell::new(Usb::new(&allocator, board.has_high_speed));
    let meters = RefCell::new(Meters::new(input));
    let background = || {
        hal::write(WATCHDOG_FEED, 1);
        let meters = &mut meters.borrow_mut();
        usb.borrow_mut().poll(&mut shared.borrow_mut(), meters);
        meters.poll();
    };
    let mut camera = Camera::<BUTTERSTICK>::new(&board, sensors, &shared, &meters, &background);
    hal::stack::paint();
    loop {
        camera.step();
        background();
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    hal::halt()
}
