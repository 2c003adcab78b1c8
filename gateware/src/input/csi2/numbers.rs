//! Notices a frame of which nothing arrived.

use rust_hdl::prelude::*;

/// Follows the low byte of the frames' numbers.
///
/// They rise by one, may return to 1 at any time, and are 0 if the sensor does not count. So a gap that ends at 0 or 1
/// is not seen, and a gap of several frames counts once.
#[derive(LogicBlock, Default)]
pub struct FrameNumbers {
    pub clock: Signal<In, Clock>,
    pub frame_start: Signal<In, Bit>,
    pub frame_end: Signal<In, Bit>,
    /// One clock after either mark.
    pub number: Signal<In, Bits<8>>,
    /// High two clocks after the start that follows a gap.
    pub skipped: Signal<Out, Bit>,
    started: DFF<Bit>,
    marked: DFF<Bit>,
    last: DFF<Bits<8>>,
    gap: DFF<Bit>,
    rise: Signal<Local, Bits<8>>,
}

impl Logic for FrameNumbers {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, started, marked, last, gap);
        self.started.d.next = self.frame_start.val();
        // An end counts too, since one with no start is already a missed frame.
        self.marked.d.next = self.frame_start.val() | self.frame_end.val();
        if self.marked.q.val() {
            self.last.d.next = self.number.val();
        }
        self.rise.next = self.number.val() - self.last.q.val();
        self.gap.d.next = self.started.q.val()
            & self.last.q.val().any()
            & self.rise.val().get_bits::<7>(1).any()
            & self.number.val().get_bits::<7>(1).any();
        self.skipped.next = self.gap.q.val();
    }
}
