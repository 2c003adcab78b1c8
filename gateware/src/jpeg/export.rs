//! The encoder as stand-alone Verilog. Its ports are stable; `docs/cores.md` has them.

use rust_hdl::prelude::*;

use super::{Encoder, MAX_WIDTH};
use crate::primitives::Rom;
use crate::stream::Marks;
use crate::verilog_named;

#[derive(LogicBlock, Default)]
struct Ports {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub width: Signal<In, Bits<12>>,
    pub height: Signal<In, Bits<12>>,
    pub quality: Signal<In, Bits<7>>,
    pub budget: Signal<In, Bits<16>>,
    pub room: Signal<In, Bits<7>>,
    pub in_pixel: Signal<In, Bits<16>>,
    pub in_valid: Signal<In, Bit>,
    pub in_line_end: Signal<In, Bit>,
    pub in_frame_start: Signal<In, Bit>,
    pub in_frame_end: Signal<In, Bit>,
    pub in_damaged: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    pub out_bytes: Signal<Out, Bits<24>>,
    pub out_count: Signal<Out, Bits<2>>,
    pub out_frame_start: Signal<Out, Bit>,
    pub out_frame_end: Signal<Out, Bit>,
    pub out_damaged: Signal<Out, Bit>,
    pub dropped: Signal<Out, Bits<2>>,
    scales: Rom<14, 7>,
    // The other inputs wait for the scale.
    was_reset: DFF<Bit>,
    size: [DFF<Bits<12>>; 2],
    pixel: DFF<Bits<16>>,
    marks: DFF<Marks>,
    core: Encoder,
}

impl Logic for Ports {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, was_reset, pixel, marks);
        clock!(self, clock, scales, core);
        for side in 0..2 {
            self.size[side].clock.next = self.clock.val();
        }
        self.scales.read.next = true;
        self.scales.address.next = self.quality.val();
        self.was_reset.d.next = self.reset.val();
        self.size[0].d.next = self.width.val();
        self.size[1].d.next = self.height.val();
        self.pixel.d.next = self.in_pixel.val();
        self.marks.d.next.valid = self.in_valid.val();
        self.marks.d.next.line_end = self.in_line_end.val();
        self.marks.d.next.frame_start = self.in_frame_start.val();
        self.marks.d.next.frame_end = self.in_frame_end.val();
        self.marks.d.next.damaged = self.in_damaged.val();

        self.core.reset.next = self.was_reset.q.val();
        self.core.width.next = self.size[0].q.val();
        self.core.height.next = self.size[1].q.val();
        self.core.scale.next = self.scales.data.val();
        self.core.share.next = self.budget.val();
        self.core.room.next = self.room.val();
        self.core.refill.next = false;
        self.core.incoming.data.next = self.pixel.q.val();
        self.core.incoming.marks.next = self.marks.q.val();

        self.in_ready.next = self.core.ready.val() & !self.marks.q.val().frame_end;
        self.out_bytes.next = self.core.outgoing.data.val();
        self.out_count.next = self.core.count.val();
        self.out_frame_start.next = self.core.outgoing.marks.val().frame_start;
        self.out_frame_end.next = self.core.outgoing.marks.val().frame_end;
        self.out_damaged.next = self.core.outgoing.marks.val().damaged;
        self.dropped.next = self.core.dropped.val();
    }
}

/// The encoder's scale for a quality, by libjpeg's law.
fn scale(quality: u64) -> u64 {
    match quality.clamp(1, 100) {
        low @ ..50 => 12800 / low,
        high => (100 - high) * 512 / 100,
    }
}

/// The module `jpeg`: [`Encoder`].
///
/// # Errors
/// If `max_width` is not 2 to 2048.
pub fn jpeg(max_width: usize) -> Result<String, String> {
    if !(2..=MAX_WIDTH).contains(&max_width) {
        return Err(format!("jpeg cannot hold lines of {max_width} pixels; give a width of 2 to {MAX_WIDTH}"));
    }
    let ports = Ports { scales: Rom::logic((0..128).map(scale)), core: Encoder::new(max_width), ..Ports::default() };
    Ok(verilog_named(ports, "jpeg"))
}
