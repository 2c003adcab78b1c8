//! Frames into the device, and out of it as a UVC host reads them.

use camgate_abi::payload::{ENDPOINT, MAXIMUM_BYTES};
use camgate_models::usb::Rig;
use camgate_usb::video::{self, Counters};

use crate::board::{Beat, Kind};
use crate::device::Device;
use crate::support::mark;

/// The header of UVC 1.1, table 2-5, written out so as not to trust the ABI's copy.
pub const HEADER_BYTES: usize = 12;
const FRAME_ID: u8 = 0x01;
const END_OF_FRAME: u8 = 0x02;
const TIME_AND_END_OF_HEADER: u8 = 0x84;
const SECOND_FIELD: u8 = 0x10;
const ERROR: u8 = 0x40;

const LINE_PIXELS: usize = 640;

pub fn noise(length: usize, seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// How a frame is played.
#[derive(Clone, Copy)]
pub struct Style {
    pub bytes_per_pixel: usize,
    pub line_gap: u32,
    pub waits_for_room: bool,
    pub start_marks: u64,
    pub end_marks: u64,
}

impl Style {
    /// A pixel in every clock.
    pub fn burst(bytes_per_pixel: usize) -> Self {
        Self { bytes_per_pixel, line_gap: 8, waits_for_room: false, start_marks: 0, end_marks: 0 }
    }
}

#[derive(Debug, Default)]
pub struct Frame {
    pub data: Vec<u8>,
    pub error: bool,
    pub id: bool,
    pub second_field: bool,
    pub time: u32,
    pub payload_lengths: Vec<usize>,
}

impl Device {
    pub fn streaming(kind: Kind, bytes_per_pixel: u8) -> Self {
        let mut device = Self::enumerated(kind);
        device.start(bytes_per_pixel, 0);
        device
    }

    pub fn start(&mut self, bytes_per_pixel: u8, reserve_bytes: u32) {
        video::start(&mut self.bus(), bytes_per_pixel, reserve_bytes);
        // The order has to reach the pixel clock, and its answer to come back.
        self.run_for(camgate_models::US);
    }

    pub fn counters(&mut self) -> Counters {
        // The host has a packet before the device has its handshake.
        self.run_for(5 * camgate_models::US);
        video::counters(&mut self.bus())
    }

    /// Queues a frame for the source of pixels. The bytes that a pixel does not use are not zero.
    pub fn play(&mut self, data: &[u8], style: Style) {
        let beats = &mut self.board().beats;
        let room = style.waits_for_room.then_some(Beat::AwaitRoom);
        beats.extend(room);
        beats.push_back(Beat::Word { marks: mark::FRAME_START | style.start_marks, data: !0 });
        for (row, line) in data.chunks(LINE_PIXELS * style.bytes_per_pixel).enumerate() {
            if row > 0 {
                beats.push_back(Beat::Rest { clocks: style.line_gap });
                beats.extend(room);
            }
            beats.extend(line.chunks(style.bytes_per_pixel).map(|pixel| {
                let data = pixel.iter().rev().fold(0xA5A5, |word, &byte| word << 8 | u32::from(byte));
                Beat::Word { marks: mark::VALID, data }
            }));
        }
        beats.extend([Beat::Word { marks: mark::FRAME_END | style.end_marks, data: !0 }, Beat::AwaitDone]);
    }

    pub fn finish_playing(&mut self) {
        let deadline = self.host().now() + camgate_models::SECOND;
        while !self.board().beats.is_empty() {
            assert!(self.host().now() < deadline, "the source of pixels is stuck");
            self.tick();
        }
    }

    /// Reads payloads up to a frame's end, and checks that their headers agree.
    pub fn receive(&mut self) -> Frame {
        let (mut frame, mut first) = (Frame::default(), None);
        loop {
            let payload = self.read(ENDPOINT, MAXIMUM_BYTES).unwrap();
            let (header, pixels) = payload.split_at(HEADER_BYTES);
            let (flags, time) = (header[1], u32::from_le_bytes(header[2..6].try_into().unwrap()));
            let is_last = flags & END_OF_FRAME != 0;
            let lasting = flags & !if is_last { END_OF_FRAME | ERROR } else { 0 };
            assert_eq!((usize::from(header[0]), &header[6..]), (HEADER_BYTES, &[0; 6][..]));
            assert_eq!(lasting & !(FRAME_ID | SECOND_FIELD), TIME_AND_END_OF_HEADER);
            assert_eq!(*first.get_or_insert((lasting, time)), (lasting, time));
            assert_eq!(pixels.is_empty(), is_last);
            frame.data.extend(pixels);
            frame.payload_lengths.push(payload.len());
            if is_last {
                let [error, id, second_field] = [ERROR, FRAME_ID, SECOND_FIELD].map(|flag| flags & flag != 0);
                return Frame { error, id, second_field, time, ..frame };
            }
        }
    }

    /// The next frame must be this one, and good.
    #[track_caller]
    pub fn expect(&mut self, data: &[u8]) -> Frame {
        let frame = self.receive();
        assert_eq!((frame.error, frame.data.len()), (false, data.len()));
        assert!(frame.data == data, "byte {:?} is wrong", frame.data.iter().zip(data).position(|(a, b)| a != b));
        frame
    }

    #[track_caller]
    pub fn pass(&mut self, data: &[u8], style: Style) -> Frame {
        self.play(data, style);
        self.expect(data)
    }
}
