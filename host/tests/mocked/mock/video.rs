//! The mock's video endpoint: UVC 1.1, section 2.4.3.3.

use std::sync::Arc;
use std::sync::mpsc::Receiver;

use super::server::Shared;
use super::{Device, INTERVAL_US};

pub const PAYLOAD_BYTES: usize = 16 * 1024;
const HEADER_BYTES: usize = 12;
const FRAME_ID: u8 = 0x01;
pub const END_OF_FRAME: u8 = 0x02;
pub const SECOND_FIELD: u8 = 0x10;
pub const ERROR: u8 = 0x40;
/// End of header, with a presentation time and a source clock.
const ALWAYS: u8 = 0x8C;

#[derive(Clone)]
pub enum Event {
    /// A UVC frame. [`ERROR`] among its flags shows in the last payload alone.
    Frame {
        time: u32,
        flags: u8,
        data: Arc<[u8]>,
    },
    /// A transfer of exactly these bytes.
    Transfer(Vec<u8>),
    /// A transfer that fails with this Linux error number.
    Failure(i32),
    /// Changes the camera, and waits until the host has seen it.
    Change(fn(&mut Device)),
    Unplug,
}

impl Event {
    /// A good frame, this many intervals after time 0.
    pub fn frame(number: u32, data: impl Into<Arc<[u8]>>) -> Self {
        Self::Frame { time: number * INTERVAL_US, flags: 0, data: data.into() }
    }
}

pub fn payload(time: u32, flags: u8, pixels: &[u8]) -> Vec<u8> {
    [&[HEADER_BYTES as u8, ALWAYS | flags], &time.to_le_bytes()[..], &[0; 6], pixels].concat()
}

pub fn play(shared: &Shared, events: Receiver<Event>) {
    let mut frame_id = 0;
    for event in events {
        match event {
            Event::Frame { time, flags, data } => {
                let header = payload(time, frame_id | (flags & !ERROR), &[]);
                data.chunks(PAYLOAD_BYTES - HEADER_BYTES).for_each(|part| shared.complete_read(0, &[&header, part]));
                shared.complete_read(0, &[&payload(time, frame_id | flags | END_OF_FRAME, &[])]);
                frame_id ^= FRAME_ID;
            }
            Event::Transfer(bytes) => shared.complete_read(0, &[&bytes]),
            Event::Failure(number) => shared.complete_read(-number, &[]),
            Event::Change(change) => {
                let mut device = shared.when_asked(0);
                change(&mut device);
                let times = device.times_asked;
                drop(device);
                // By its second question the host has also read the meters that go with the first.
                drop(shared.when_asked(times + 1));
            }
            Event::Unplug => shared.unplug(),
        }
        shared.flush();
    }
}
