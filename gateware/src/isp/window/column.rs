//! The line buffers.
//!
//! Each column of the picture is a shift register that lives in RAM and moves once a line. Place 0 holds the newest
//! line. To mirror the top edge, line n also enters at place 2n. To mirror the bottom, added line n is a copy of what
//! has reached place 2n + 1. [`Rows`](super::Rows) does the same sideways.

use rust_hdl::prelude::*;

use super::scan::{ADDRESS_BITS, Address, Scan};
use super::{Delay, MarkDelay, PLACES, low_bits, radius, several};
use crate::primitives::{LineRam, Parameter};
use crate::stream::{Marks, PixelsIn};

/// The `SIZE` pixels above and below each pixel. It keeps `SIZE - 1` lines.
///
/// After a whole frame's end it sends the last `SIZE / 2` lines, at one pixel a clock, and then the end. A damaged
/// frame ends at once.
#[derive(LogicBlock, Default)]
pub struct Column<const BITS: usize, const SIZE: usize> {
    /// The pixels' clock.
    pub clock: Signal<In, Clock>,
    /// Forget the frame in progress.
    pub reset: Signal<In, Bit>,
    /// The picture.
    pub pixels: PixelsIn<BITS>,
    /// The column from the top down, from registers.
    pub taps: Vec<Signal<Out, Bits<BITS>>>,
    /// The marks of the pixel in the middle.
    pub marks: Signal<Out, Marks>,
    used_bits: Parameter<BITS>,
    scan: Scan,
    lines: LineRam<BITS, ADDRESS_BITS>,
    stored: Vec<Delay<Bits<BITS>>>,
    arrived: Delay<Bits<BITS>>,
    fetched: MarkDelay,
    /// Bit n is high once line n has passed.
    passed: DFF<Bits<PLACES>>,
    last_hidden_line: Parameter<PLACES>,
    newest: Signal<Local, Bits<BITS>>,
    places: Vec<DFF<Bits<BITS>>>,
    storing: DFF<Bit>,
    line_stored: DFF<Bit>,
    store_at: Address,
    shown: MarkDelay,
}

impl<const BITS: usize, const SIZE: usize> Column<BITS, SIZE> {
    /// A column for lines of at most this many pixels.
    pub fn new(max_width: usize) -> Self {
        Self::narrow(max_width, BITS)
    }

    /// The same with no register directly behind the RAM: smaller, for a slow clock.
    pub fn compact(max_width: usize) -> Self {
        Self::with_ram_registers(max_width, [BITS; 2], 0)
    }

    /// A column for pixels that use only their lowest `bits` bits.
    pub fn narrow(max_width: usize, bits: usize) -> Self {
        // The RAM takes most of a clock. A whole power of two needs no multiplexer behind it, and with two more registers
        // the placer can put the first one close.
        Self::with_ram_registers(max_width.next_power_of_two(), [bits; 2], 3)
    }

    /// A column for a board's pixel clock, where one register behind the RAM will do. The lines above the middle, and
    /// their mirror images below the picture, have only the lowest `upper_bits` bits.
    pub fn tapered(max_width: usize, upper_bits: usize) -> Self {
        Self::with_ram_registers(max_width.next_power_of_two(), [BITS, upper_bits], 1)
    }

    fn with_ram_registers(max_width: usize, [bits, upper_bits]: [usize; 2], registers: usize) -> Self {
        Self {
            taps: several(SIZE),
            used_bits: low_bits(bits),
            scan: Scan::new(max_width, radius(SIZE)),
            lines: LineRam::new([bits, upper_bits].map(|bits| vec![bits; radius(SIZE)]).concat(), max_width),
            stored: (1..SIZE).map(|_| Delay::new(registers)).collect(),
            arrived: Delay::new(1 + registers),
            fetched: MarkDelay::new(1 + registers),
            last_hidden_line: Parameter::new(1 << (radius(SIZE) - 1)),
            places: several(SIZE),
            store_at: Address::new(max_width),
            ..Self::default()
        }
    }
}

impl<const BITS: usize, const SIZE: usize> Logic for Column<BITS, SIZE> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, passed, storing, line_stored);
        clock!(self, clock, scan, lines, arrived, fetched, store_at, shown);
        self.scan.reset.next = self.reset.val();
        self.scan.marks.next = self.pixels.marks.val();
        self.arrived.d.next = self.pixels.data.val() & self.used_bits.val();
        self.fetched.reset.next = self.reset.val();
        self.fetched.d.next = self.scan.extended.val();

        self.lines.read.next = self.scan.extended.val().valid;
        self.lines.read_address.next = self.scan.address.val();
        self.lines.write.next = self.storing.q.val();
        self.lines.write_address.next = self.store_at.value.val();
        for line in 0..(SIZE - 1) {
            self.lines.write_data[line].next = self.places[line].q.val();
            self.stored[line].clock.next = self.clock.val();
            self.stored[line].d.next = self.lines.read_data[line].val();
            self.places[line + 1].clock.next = self.clock.val();
            self.places[line + 1].d.next = self.stored[line].q.val();
        }

        self.newest.next = self.arrived.q.val();
        for line in 0..(SIZE / 2) {
            if self.scan.added.val().get_bit(line) {
                self.newest.next = self.stored[2 * line + 1].q.val();
            }
        }
        self.places[0].clock.next = self.clock.val();
        self.places[0].d.next = self.newest.val();
        for line in 1..(SIZE / 2 + 1) {
            if !self.passed.q.val().get_bit(line) {
                self.places[2 * line].d.next = self.newest.val();
            }
        }
        // A picture of one line is its own mirror image.
        if !self.passed.q.val().get_bit(0) {
            self.places[1].d.next = self.arrived.q.val();
        }

        if self.fetched.q.val().frame_start {
            self.passed.d.next = 0.into();
        } else if self.fetched.q.val().line_end {
            self.passed.d.next = (self.passed.q.val() << 1) | 1;
        }
        self.storing.d.next = self.fetched.q.val().valid;
        self.line_stored.d.next = self.fetched.q.val().line_end | self.fetched.q.val().frame_start;
        self.store_at.advance.next = self.storing.q.val();
        self.store_at.restart.next = self.line_stored.q.val();

        self.shown.reset.next = self.reset.val();
        self.shown.d.next = self.fetched.q.val();
        if !(self.passed.q.val() & self.last_hidden_line.val()).any() {
            self.shown.d.next.valid = false;
            self.shown.d.next.line_end = false;
        }
        self.marks.next = self.shown.q.val();
        for size in SIZE..(SIZE + 1) {
            for tap in 0..SIZE {
                self.taps[tap].next = self.places[size - 1 - tap].q.val();
            }
        }
    }
}
