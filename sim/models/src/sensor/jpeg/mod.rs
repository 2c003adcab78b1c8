//! A sensor's own JPEG: an encoder that codes a strip of eight lines at a time, and a small FIFO before the port.

mod encoder;
mod fifo;
mod tables;

use camgate_abi::names::Source;
use encoder::{END_OF_IMAGE, MCU_HEIGHT, MCU_WIDTH, START_OF_IMAGE};
use fifo::{Fifo, Timing};
pub use fifo::{Framing, Line};

use super::chips::{Moment, Shot};
use super::output::{Course, Parallel, Rows};
use super::picture::Picture;
use super::record::{Problem, require};
use crate::Upset;
use crate::link::parallel::Bus;

/// A chip's JPEG block, as its registers set it up.
pub struct Compressor {
    /// The standard's steps are scaled by this, in sixteenths.
    pub quantiser: usize,
    pub framing: Framing,
    pub fifo_bytes: usize,
    /// Periods of the pixel clock in a row. Unconfirmed: the encoder takes a pixel in each.
    pub row_pixels: usize,
}

/// What the record keeps of a compressed frame.
pub struct Compressed {
    pub file: Vec<u8>,
    /// The port was too slow, and the file's end was lost.
    pub has_overflowed: bool,
}

/// A port's part in a frame of JPEG. Times are in its ticks.
pub struct Port<'a> {
    pub row: f64,
    /// When the first strip of the picture has been read, in rows from the frame's start.
    pub first_row: usize,
    /// The rows that the picture is made from.
    pub used_rows: usize,
    /// When the last line must be over.
    pub end: u64,
    /// From the start of a line of so many bytes to the earliest start of the next.
    pub line: &'a dyn Fn(usize) -> u64,
}

impl Compressor {
    /// A frame on a parallel bus.
    pub fn send_parallel(
        &self,
        pclk_hertz: f64,
        picture: &Picture,
        bus: Bus,
        rows: &Rows,
        moment: &mut Moment,
    ) -> Result<Shot, Problem> {
        // Unconfirmed: HREF is low for as little as one clock.
        let gap = u64::from(self.framing != Framing::Gated);
        let port = Port {
            row: rows.clocks as f64,
            first_row: rows.picture.start,
            used_rows: rows.picture.len(),
            end: (rows.valid.end * rows.clocks) as u64,
            line: &|bytes| bytes as u64 + gap,
        };
        self.send(picture, &port, moment, |lines| {
            let mut course = Parallel::timed(bus, rows, lines, self.framing == Framing::Gated);
            course.tick_hertz = Some(pclk_hertz * f64::from(bus.period()));
            Course::Parallel(course)
        })
    }

    /// A frame on any port, which makes a course of its lines.
    pub fn send(
        &self,
        picture: &Picture,
        port: &Port,
        moment: &mut Moment,
        course: impl FnOnce(Vec<Line>) -> Course,
    ) -> Result<Shot, Problem> {
        let (width, height, packing) = (picture.columns.count, picture.rows.count, picture.packing);
        let has_pairs = packing.samples_per_pixel() == 2 && width.is_multiple_of(2);
        require!(has_pairs, Setting, "JPEG is made from pairs of pixels in YUYV");
        let timing = Timing {
            first: (port.first_row as f64 * port.row) as u64,
            strip: port.row * (port.used_rows * MCU_HEIGHT) as f64 / height as f64,
            mcu: port.row * (MCU_WIDTH * MCU_HEIGHT) as f64 / self.row_pixels as f64,
            end: port.end,
            line: port.line,
        };
        require!(timing.first < timing.end, Clock, "the frame leaves the port no time for JPEG");
        let samples = picture.render(moment.world, moment.seconds);
        let file = encoder::encode(&samples, width, self.quantiser);
        let mut random = fastrand::Rng::with_seed(moment.seed);
        let sent = damaged(file.bytes.clone(), moment.upset, &mut random);
        let mut fifo = Fifo { file: &file, framing: self.framing, timing: &timing, capacity: self.fifo_bytes, random };
        let (lines, has_overflowed) = fifo.drain(&sent);
        require!(!lines.is_empty(), Clock, "the port is too slow to send one line of JPEG in a frame");
        let compressed = Some(Compressed { file: file.bytes, has_overflowed });
        Ok(Shot { samples, width, packing, coded_as: Some(Source::Jpeg), compressed, course: course(lines) })
    }
}

fn damaged(mut file: Vec<u8>, upset: Option<Upset>, random: &mut fastrand::Rng) -> Vec<u8> {
    match upset {
        Some(Upset::NoStartMarker) => file[random.usize(..START_OF_IMAGE.len())] = 0,
        Some(Upset::NoEndMarker) => {
            let lost = if random.bool() { END_OF_IMAGE.len() } else { file.len() / 2 };
            file.truncate(file.len() - random.usize(1..=lost));
        }
        _ => {}
    }
    file
}
