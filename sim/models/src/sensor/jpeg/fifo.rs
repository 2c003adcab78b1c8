//! From the encoder to the port: when a file's bytes are made, and the lines in which they leave.

use super::encoder::{END_OF_IMAGE, File, START_OF_IMAGE};

/// Unconfirmed: one OV2640 was seen to pad its files to a round length, with up to 173 bytes.
const ROUND_LENGTH: usize = 256;
/// Unconfirmed: one burst in so many is a single byte.
const SINGLE_BYTE_ODDS: u8 = 8;
const LENGTH_BYTES: usize = 2;
const FOOTER_BYTES: usize = 6;

/// How a file is cut into lines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Framing {
    /// HREF is high whenever there are bytes.
    Bursts,
    /// HREF is high from the first byte to the last, and PCLK rests while there are none.
    Gated,
    /// Lines of one width, of which the last is short.
    Lines { width: usize },
    /// The same with padding, up to a whole line or to a count of them.
    PaddedLines { width: usize, count: Option<usize>, has_footer: bool },
    /// So many lines at a steady pace. Each says how many of its bytes are the file's.
    CountedLines { width: usize, count: usize },
}

/// A line on the wire.
pub struct Line {
    /// Ticks from the frame's start.
    pub start: u64,
    pub bytes: Vec<u8>,
    /// It holds more than padding.
    pub has_picture: bool,
    /// The bytes that have left the FIFO with this line and those before it.
    drained: usize,
}

/// A frame's timing, in the port's ticks.
pub struct Timing<'a> {
    /// When the first strip of eight lines has been read.
    pub first: u64,
    /// From one strip to the next.
    pub strip: f64,
    /// What the encoder takes for an MCU.
    pub mcu: f64,
    /// When the port must be done.
    pub end: u64,
    /// From the start of a line of so many bytes to the earliest start of the next.
    pub line: &'a dyn Fn(usize) -> u64,
}

pub struct Fifo<'a> {
    pub file: &'a File,
    pub framing: Framing,
    pub timing: &'a Timing<'a>,
    pub capacity: usize,
    pub random: fastrand::Rng,
}

impl Fifo<'_> {
    /// The lines for these bytes, which are the file's or a damaged copy, and whether some of them are lost.
    pub fn drain(&mut self, bytes: &[u8]) -> (Vec<Line>, bool) {
        let mut lines = self.lines(bytes);
        let overflow = self.overflow(&lines).filter(|&kept| kept < bytes.len());
        if let Some(kept) = overflow {
            lines = self.lines(&bytes[..kept]);
        }
        lines.retain(|line| line.start + (self.timing.line)(line.bytes.len()) <= self.timing.end);
        let is_late = lines.last().is_none_or(|last| last.drained < bytes.len());
        (lines, overflow.is_some() || is_late)
    }

    /// A full FIFO stalls the encoder, which must be done with a strip when the next has been read. If it is not, this
    /// gives the bytes that are kept. Unconfirmed: that the rest of the frame is then lost.
    fn overflow(&self, lines: &[Line]) -> Option<usize> {
        (1..).zip(self.file.mcu_ends.chunks(self.file.mcus_across)).find_map(|(next, strip)| {
            let deadline = self.timing.first + (f64::from(next) * self.timing.strip) as u64;
            let begun = &lines[..lines.partition_point(|line| line.start <= deadline)];
            let room = begun.last().map_or(0, |line| line.drained) + self.capacity;
            (strip[strip.len() - 1] > room).then_some(room)
        })
    }

    fn lines(&mut self, bytes: &[u8]) -> Vec<Line> {
        let (file, timing, stream) = (self.file, self.timing, self.padded(bytes));
        let coded_at = |mcu: usize| {
            let in_strip = ((mcu % file.mcus_across + 1) as f64 * timing.mcu).min(timing.strip);
            timing.first + ((mcu / file.mcus_across) as f64 * timing.strip + in_strip) as u64
        };
        let times: Vec<u64> = (0..file.mcu_ends.len()).map(coded_at).collect();
        // Padding is there as soon as the last byte is.
        let time_of = |length: usize| times[file.mcu_ends.partition_point(|&end| end < length.min(bytes.len()))];
        let length_at = |time: u64| match times.partition_point(|&coded| coded <= time).checked_sub(1) {
            Some(mcu) if file.mcu_ends[mcu] < bytes.len() => file.mcu_ends[mcu],
            Some(_) => stream.len(),
            None => 0,
        };

        let (mut lines, mut free, mut drained) = (Vec::new(), 0, 0);
        loop {
            let (start, end) = match self.framing {
                Framing::CountedLines { count, .. } if lines.len() == count => return lines,
                Framing::CountedLines { width, count } => {
                    let start =
                        free.max(timing.first + (timing.end - timing.first) * lines.len() as u64 / count as u64);
                    (start, length_at(start).min(drained + width - LENGTH_BYTES))
                }
                _ if drained == stream.len() => return lines,
                Framing::Lines { width } | Framing::PaddedLines { width, .. } => {
                    let end = stream.len().min(drained + width);
                    (time_of(end).max(free), end)
                }
                Framing::Bursts | Framing::Gated => {
                    let start = time_of(drained + 1).max(free);
                    let is_single = self.random.u8(..SINGLE_BYTE_ODDS) == 0;
                    (start, if is_single { drained + 1 } else { length_at(start).min(drained + self.capacity) })
                }
            };
            let mut line = stream[drained..end].to_vec();
            if let Framing::CountedLines { width, .. } = self.framing {
                line.splice(..0, ((end - drained) as u16).to_be_bytes());
                line.resize(width, 0xFF);
            }
            free = start + (timing.line)(line.len());
            lines.push(Line { start, bytes: line, has_picture: drained < bytes.len(), drained: end });
            drained = end;
        }
    }

    fn padded(&mut self, bytes: &[u8]) -> Vec<u8> {
        let (length, footer) = match self.framing {
            Framing::Bursts | Framing::Gated => (bytes.len().next_multiple_of(ROUND_LENGTH), 0),
            Framing::PaddedLines { width, count, has_footer } => {
                let footer = if has_footer { FOOTER_BYTES } else { 0 };
                (count.map_or((bytes.len() + footer).next_multiple_of(width), |count| count * width), footer)
            }
            Framing::Lines { .. } | Framing::CountedLines { .. } => return bytes.to_vec(),
        };
        let mut stream = bytes.to_vec();
        // Unconfirmed: only zeros have been seen, but nothing promises them. No stray marker may mend a damaged file.
        if bytes.ends_with(&END_OF_IMAGE) && self.random.bool() {
            for marker in [END_OF_IMAGE, START_OF_IMAGE] {
                let count = self.random.usize(..16);
                stream.extend(std::iter::repeat_with(|| self.random.u8(..0xFF)).take(count).chain(marker));
            }
        }
        stream.resize(length, 0);
        if footer > 0 && bytes.len() + footer <= length {
            // Unconfirmed: the footer's layout, taken as the file's length and then zeros.
            stream.truncate(length - footer);
            stream.extend(&(bytes.len() as u64).to_le_bytes()[..footer]);
        }
        stream
    }
}
