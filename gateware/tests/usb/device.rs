//! A board whose endpoint 0 is served by `usb-device` and the firmware's driver.

use std::sync::{Arc, Mutex};

use camgate_abi::payload::ENDPOINT;
use camgate_models::usb::{Host, Rig, Setup, Status};
use camgate_registers::{Register, Registers, usb};
use camgate_usb::video;
use usb_device::class_prelude::*;
use usb_device::control::RequestType;
use usb_device::prelude::*;

use crate::board::{Board, Kind};
use crate::support::{Bus, Clocked};

pub const VENDOR_ID: u16 = 0x1209;
pub const PRODUCT_ID: u16 = 0x0001;
const VENDOR_OUT: u8 = 0x40;
const VENDOR_IN: u8 = 0xC0;
/// Vendor requests: keep the data, and give it back.
const REMEMBER: u8 = 1;
const RECALL: u8 = 2;
pub const UNKNOWN_REQUEST: Setup = Setup { kind: VENDOR_IN, request: 99, value: 0, index: 0, length: 8 };

pub fn remember(data: &[u8]) -> Setup {
    Setup::new(VENDOR_OUT, REMEMBER, 0, 0, data.len() as u16)
}

pub fn recall(length: usize) -> Setup {
    Setup::new(VENDOR_IN, RECALL, 0, 0, length as u16)
}

/// Holds the board while the driver runs, since the driver wants to own its way to the registers.
#[derive(Clone, Default)]
struct Socket(Arc<Mutex<Option<Box<Board>>>>);

impl Registers for Socket {
    fn read(&mut self, register: Register) -> u16 {
        Bus(&mut **self.0.lock().unwrap().as_mut().unwrap()).read(register)
    }

    fn write(&mut self, register: Register, value: u16) {
        Bus(&mut **self.0.lock().unwrap().as_mut().unwrap()).write(register, value);
    }
}

type Driver = camgate_usb::Bus<Socket>;

struct Memo {
    interface: InterfaceNumber,
    endpoint: EndpointIn<'static, Driver>,
    text: Vec<u8>,
    times_written: usize,
}

impl UsbClass<Driver> for Memo {
    fn get_configuration_descriptors(&self, writer: &mut DescriptorWriter) -> usb_device::Result<()> {
        writer.interface(self.interface, 0xFF, 0, 0)?;
        writer.endpoint(&self.endpoint)
    }

    fn control_out(&mut self, transfer: ControlOut<Driver>) {
        if (transfer.request().request_type, transfer.request().request) == (RequestType::Vendor, REMEMBER) {
            (self.text, self.times_written) = (transfer.data().into(), self.times_written + 1);
            transfer.accept().ok();
        }
    }

    fn control_in(&mut self, transfer: ControlIn<Driver>) {
        if (transfer.request().request_type, transfer.request().request) == (RequestType::Vendor, RECALL) {
            transfer.accept_with(&self.text).ok();
        }
    }
}

pub struct Device {
    pub kind: Kind,
    /// How long the firmware is busy elsewhere between two polls.
    pub clocks_between_polls: u32,
    board: Option<Box<Board>>,
    socket: Socket,
    stack: UsbDevice<'static, Driver>,
    memo: Memo,
    clocks_since_poll: u32,
}

impl Device {
    /// Connected, but not yet seen by the host.
    pub fn on(kind: Kind, board: Board) -> Self {
        let socket = Socket::default();
        let allocator = Box::leak(Box::new(UsbBusAllocator::new(Driver::new(socket.clone()))));
        let endpoint = allocator.bulk(video::packet_bytes(kind == Kind::UlpiHigh));
        let memo = Memo { interface: allocator.interface(), endpoint, text: Vec::new(), times_written: 0 };
        let builder = UsbDeviceBuilder::new(allocator, UsbVidPid(VENDOR_ID, PRODUCT_ID));
        let stack = builder.max_packet_size_0(64).unwrap().build();
        let board = Some(Box::new(board));
        let mut device = Self { kind, clocks_between_polls: 200, board, socket, stack, memo, clocks_since_poll: 0 };
        camgate_usb::connect(&mut device.bus(), true);
        device
    }

    pub fn enumerated(kind: Kind) -> Self {
        let mut device = Self::on(kind, Board::new(kind, 1));
        device.enumerate().unwrap_or_else(|status| panic!("{kind:?}: {status:?}"));
        device
    }

    pub fn board(&mut self) -> &mut Board {
        self.board.as_mut().unwrap()
    }

    pub fn bus(&mut self) -> Bus<'_, Board> {
        Bus(self.board())
    }

    pub fn has_status(&mut self, flag: u16) -> bool {
        self.bus().read(usb::STATUS) & flag != 0
    }

    pub fn state(&self) -> UsbDeviceState {
        self.stack.state()
    }

    /// Sends bytes through endpoint 0 and back. They must arrive once, and whole.
    #[track_caller]
    pub fn echo(&mut self, data: &[u8]) {
        let before = self.memo.times_written;
        assert_eq!(self.control_out(remember(data), data), Ok(()), "{:?}", self.kind);
        assert_eq!(self.memo.times_written, before + 1);
        assert_eq!(self.control_in(recall(255)).as_deref(), Ok(data), "{:?}", self.kind);
    }

    pub fn clear_halt(&mut self) -> Result<(), Status> {
        self.control_out(Setup::clear_halt(ENDPOINT), &[])
    }
}

impl Rig for Device {
    fn tick(&mut self) {
        self.board().tick();
        self.clocks_since_poll += 1;
        if self.clocks_since_poll >= self.clocks_between_polls {
            self.clocks_since_poll = 0;
            *self.socket.0.lock().unwrap() = self.board.take();
            self.stack.poll(&mut [&mut self.memo]);
            self.board = self.socket.0.lock().unwrap().take();
        }
    }

    fn host(&mut self) -> &mut Host {
        &mut self.board().host
    }
}

/// No test passes if the device broke a rule of USB or ULPI.
impl Drop for Device {
    fn drop(&mut self) {
        let Some(board) = &self.board else { return };
        let violations: Vec<_> = board.host.violations().iter().take(5).map(ToString::to_string).collect();
        if std::thread::panicking() {
            eprintln!("on {:?}, with the violations {violations:#?}", self.kind);
        } else {
            assert!(violations.is_empty(), "{:?}: {violations:#?}", self.kind);
        }
    }
}
