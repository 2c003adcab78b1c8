//! Shift registers along a line, mirrored at its ends in the way that [`Column`](super::Column) describes.

use rust_hdl::prelude::*;

use super::{MarkDelay, PLACES, low_bits, radius, several};
use crate::primitives::Parameter;
use crate::stream::Marks;

/// The `SIZE` values to the left and right of each pixel, for several lanes that share their marks.
///
/// It sends a line's last `SIZE / 2` pixels in the gap after the line.
#[derive(LogicBlock, Default)]
pub struct Rows<const BITS: usize, const SIZE: usize> {
    /// The pixels' clock.
    pub clock: Signal<In, Clock>,
    /// Forget the frame in progress.
    pub reset: Signal<In, Bit>,
    /// A pixel's values.
    pub lanes: Vec<Signal<In, Bits<BITS>>>,
    /// Values that only have to stay with their pixel.
    pub riders_in: Vec<Signal<In, Bits<BITS>>>,
    /// Its marks.
    pub marks_in: Signal<In, Marks>,
    /// `SIZE` taps for each lane in turn, from left to right, from registers.
    pub taps: Vec<Signal<Out, Bits<BITS>>>,
    /// The riders of the pixel in the middle.
    pub riders: Vec<Signal<Out, Bits<BITS>>>,
    /// The marks of the pixel in the middle.
    pub marks: Signal<Out, Marks>,
    /// Bit n is high n + 1 clocks after a line's end.
    added: DFF<Bits<PLACES>>,
    all_added: Parameter<PLACES>,
    /// Bit n is high once pixel n has entered.
    passed: DFF<Bits<PLACES>>,
    last_hidden_pixel: Parameter<PLACES>,
    step: Signal<Local, Bit>,
    newest: Vec<Signal<Local, Bits<BITS>>>,
    places: Vec<DFF<Bits<BITS>>>,
    used_bits: Vec<Parameter<BITS>>,
    seats: Vec<DFF<Bits<BITS>>>,
    trailing: MarkDelay,
    shown: MarkDelay,
}

impl<const BITS: usize, const SIZE: usize> Rows<BITS, SIZE> {
    /// Rows for this many lanes.
    pub fn new(lanes: usize) -> Self {
        Self::narrow(&vec![BITS; lanes], 0)
    }

    /// Rows for lanes that use this many low bits each, and for this many riders.
    pub fn narrow(lane_bits: &[usize], riders: usize) -> Self {
        let lanes = lane_bits.len();
        Self {
            riders_in: several(riders),
            riders: several(riders),
            used_bits: lane_bits.iter().map(|&bits| low_bits(bits)).collect(),
            seats: several(riders * (radius(SIZE) + 1)),
            lanes: several(lanes),
            taps: several(lanes * SIZE),
            all_added: Parameter::new((1 << radius(SIZE)) - 1),
            last_hidden_pixel: Parameter::new(1 << (radius(SIZE) - 1)),
            newest: several(lanes),
            places: several(lanes * SIZE),
            trailing: MarkDelay::new(radius(SIZE)),
            ..Self::default()
        }
    }
}

impl<const BITS: usize, const SIZE: usize> Logic for Rows<BITS, SIZE> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, added, passed);
        clock!(self, clock, trailing, shown);
        self.step.next = self.marks_in.val().valid | self.added.q.val().any();
        self.added.d.next = (self.added.q.val() << 1) & self.all_added.val();
        if self.marks_in.val().line_end {
            self.added.d.next = 1.into();
        }
        if self.reset.val() {
            self.added.d.next = 0.into();
        }
        if self.marks_in.val().frame_start | (self.added.q.val() & self.last_hidden_pixel.val()).any() {
            self.passed.d.next = 0.into();
        } else if self.step.val() {
            self.passed.d.next = (self.passed.q.val() << 1) | 1;
        }

        self.trailing.reset.next = self.reset.val();
        self.trailing.d.next = self.marks_in.val();
        self.shown.reset.next = self.reset.val();
        self.shown.d.next = self.trailing.q.val();
        self.shown.d.next.valid = self.step.val() & (self.passed.q.val() & self.last_hidden_pixel.val()).any();
        self.marks.next = self.shown.q.val();

        for size in SIZE..(SIZE + 1) {
            for lane in 0..self.lanes.len() {
                self.newest[lane].next = self.lanes[lane].val();
                for pixel in 0..(SIZE / 2) {
                    if self.added.q.val().get_bit(pixel) {
                        self.newest[lane].next =
                            self.places[lane * size + 2 * pixel + 1].q.val() & self.used_bits[lane].val();
                    }
                }
                for place in 0..SIZE {
                    self.places[lane * size + place].clock.next = self.clock.val();
                    self.places[lane * size + place].d.next = self.places[lane * size + place].q.val();
                    self.taps[lane * size + size - 1 - place].next = self.places[lane * size + place].q.val();
                }
                if self.step.val() {
                    self.places[lane * size].d.next = self.newest[lane].val();
                    for place in 1..SIZE {
                        self.places[lane * size + place].d.next = self.places[lane * size + place - 1].q.val();
                    }
                    for pixel in 1..(SIZE / 2 + 1) {
                        if !self.passed.q.val().get_bit(pixel) {
                            self.places[lane * size + 2 * pixel].d.next = self.newest[lane].val();
                        }
                    }
                    // A line of one pixel is its own mirror image.
                    if !self.passed.q.val().get_bit(0) {
                        self.places[lane * size + 1].d.next = self.lanes[lane].val();
                    }
                }
            }
        }

        for seats in (SIZE / 2 + 1)..(SIZE / 2 + 2) {
            for seat in 0..self.seats.len() {
                self.seats[seat].clock.next = self.clock.val();
                self.seats[seat].d.next = self.seats[seat].q.val();
            }
            for rider in 0..self.riders.len() {
                if self.step.val() {
                    self.seats[rider * seats].d.next = self.riders_in[rider].val();
                    for seat in 1..(SIZE / 2 + 1) {
                        self.seats[rider * seats + seat].d.next = self.seats[rider * seats + seat - 1].q.val();
                    }
                }
                self.riders[rider].next = self.seats[rider * seats + seats - 1].q.val();
            }
        }
    }
}
