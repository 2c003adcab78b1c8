//! The CSI-2 port.

use std::ops::RangeInclusive;

use super::super::registers::Registers;
use super::super::{Moment, Shot};
use super::map::*;
use super::{Pace, sample_bits};
use crate::link::csi2::{self, Packet};
use crate::link::dphy;
use crate::sensor::jpeg::{self, Compressor, Framing};
use crate::sensor::output::{Course, Serial};
use crate::sensor::picture::{Packing, Picture};
use crate::sensor::record::{Problem, Rule, require};

/// D-PHY's slowest rate.
const SLOWEST_LANE: f64 = 80e6;
/// Unconfirmed: how far 0x4837 may be from its formula. Modes that work are out by up to 40%.
const PERIOD_TOLERANCE: RangeInclusive<f64> = 0.5..=2.0;
const CRC_BYTES: usize = 2;

pub struct Transmitter<'a> {
    registers: &'a Registers,
    link: dphy::Link,
}

impl Port {
    pub fn sends(&self, registers: &Registers) -> bool {
        registers.is_set(self.selected) && !registers.is_set(self.powered_down) && !registers.is_set(FRAMES_OFF)
    }
}

impl<'a> Transmitter<'a> {
    pub fn new(registers: &'a Registers, lanes: usize, bit_rate: f64, seed: u64) -> Result<Self, Problem> {
        let divider = registers.get(PORT_DIVIDER);
        require!(divider == 1, Clock, "the lanes' divider in 0x3035 is {divider}; their rate is known only for 1");
        require!(bit_rate >= SLOWEST_LANE, Clock, "a lane would carry {:.1} Mbit/s; the least is 80", bit_rate / 1e6);
        let period = registers.get(SAMPLE_PERIOD);
        let ideal = 2e9 * f64::from(sample_bits(registers)?) / (bit_rate * lanes as f64);
        let is_near = PERIOD_TOLERANCE.contains(&(period as f64 / ideal));
        require!(is_near, Clock, "0x4837 is {period}, but the lane rate needs about {ideal:.0}");
        let mut link = dphy::Link::new(lanes, bit_rate).seeded(seed);
        link.continuous_clock = !registers.is_set(GATED_LANE_CLOCK);
        Ok(Self { registers, link })
    }

    /// A frame whose lines are made from so many rows.
    pub fn send(self, picture: &Picture, used_rows: usize, pace: Pace, moment: &mut Moment) -> Result<Shot, Problem> {
        let Self { registers, link } = self;
        let (width, height, packing) = (picture.columns.count, picture.rows.count, picture.packing);
        let (data_type, bits) = match packing {
            Packing::Raw { bits: 10, .. } => (csi2::RAW10, 10),
            Packing::Raw { .. } => (csi2::RAW8, 8),
            Packing::Yuv(..) => (csi2::YUV422, 8),
            Packing::Rgb { .. } => (csi2::RGB565, 8),
            Packing::Grey(_) => return Err(Problem(Rule::Setting, "CSI-2 has no data type for grey".into())),
        };
        require!(usize::from(sample_bits(registers)?) == bits, Setting, "YUV and RGB on CSI-2 need 8 bits in 0x3034");
        require!(bits == 8 || width.is_multiple_of(4), Setting, "RAW10 needs a multiple of 4 columns, not {width}");
        let (line_samples, has_line_packets) = (width * packing.samples_per_pixel(), registers.is_set(LINE_PACKETS));
        let around = if has_line_packets { 2 * link.burst_ticks(csi2::HEADER_BYTES) } else { 0 };
        let needed = link.burst_ticks(csi2::HEADER_BYTES + line_samples * bits / 8 + CRC_BYTES) + around;
        let row_ticks = pace.row_seconds * link.bit_rate;
        require!(
            f64::from(needed) <= row_ticks,
            Clock,
            "a line takes {needed} bit times, and a row has {row_ticks:.0}"
        );

        let samples = picture.render(moment.world, moment.seconds);
        let number = frame_number(moment);
        let mut packets = vec![Packet::short(csi2::FRAME_START, number)];
        for (line, line_number) in samples.chunks(line_samples).zip(1..) {
            packets.extend(has_line_packets.then(|| Packet::short(csi2::LINE_START, line_number)));
            packets.push(Packet::long(data_type, csi2::pack_raw(line, bits as u32)));
            packets.extend(has_line_packets.then(|| Packet::short(csi2::LINE_END, line_number)));
        }
        packets.push(Packet::short(csi2::FRAME_END, number));
        packets.iter_mut().for_each(|packet| packet.channel = registers.get(CHANNEL) as u8);

        // Scaled lines are spread out, as far as leaves room for the frame's start and end.
        let rows_a_line = (used_rows as f64 / height as f64).min(pace.rows as f64 / (height + 3) as f64);
        let frame_ticks = (row_ticks * pace.rows as f64).round() as u64;
        let course = Course::Serial(Serial::new(link, &packets, (row_ticks * rows_a_line) as u64, frame_ticks));
        Ok(Shot { samples, width, packing, coded_as: None, compressed: None, course })
    }

    /// The same in JPEG, which Linux finds to come as RAW8. Unconfirmed: a packet is a line of the parallel port's.
    pub fn send_jpeg(
        self,
        compressor: &Compressor,
        picture: &Picture,
        used_rows: usize,
        pace: Pace,
        moment: &mut Moment,
    ) -> Result<Shot, Problem> {
        /// The frame starts in the row before.
        const FIRST_ROW: usize = 2;
        let Self { registers, link } = self;
        require!(sample_bits(registers)? == 8, Setting, "JPEG on CSI-2 needs 8 bits in 0x3034");
        let is_modelled = compressor.framing != Framing::Gated && !registers.is_set(LINE_PACKETS);
        require!(is_modelled, Setting, "JPEG on CSI-2 is not modelled in mode 1, or with line packets");
        let (row, short) = (pace.row_seconds * link.bit_rate, u64::from(link.burst_ticks(csi2::HEADER_BYTES)));
        require!(short as f64 <= row, Clock, "a frame start takes {short} bit times, and a row has {row:.0}");
        let (frame_ticks, number) = ((row * pace.rows as f64).round() as u64, frame_number(moment));
        let line = |bytes| u64::from(link.burst_ticks(csi2::HEADER_BYTES + bytes + CRC_BYTES));
        let port = jpeg::Port { row, first_row: FIRST_ROW, used_rows, end: frame_ticks - short, line: &line };
        compressor.send(picture, &port, moment, |lines| {
            let last_line = lines.iter().filter(|line| line.has_picture).count();
            let end = lines.last().map_or(0, |last| last.start + line(last.bytes.len()));
            let mut packets = vec![(row as u64, Packet::short(csi2::FRAME_START, number))];
            packets.extend(lines.into_iter().map(|line| (line.start, Packet::long(csi2::RAW8, line.bytes))));
            packets.push((end, Packet::short(csi2::FRAME_END, number)));
            packets.iter_mut().for_each(|(_, packet)| packet.channel = registers.get(CHANNEL) as u8);
            Course::Serial(Serial::timed(link.clone(), &packets, last_line, frame_ticks))
        })
    }
}

/// Unconfirmed: the count uses all 16 bits. It skips 0, which would mean that there is none.
fn frame_number(moment: &Moment) -> u16 {
    (moment.frames % u64::from(u16::MAX) + 1) as u16
}
