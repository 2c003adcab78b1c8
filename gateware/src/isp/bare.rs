//! What stands in the pipeline's place where a JPEG encoder needs its room.

use camgate_registers::isp::source;
use rust_hdl::prelude::*;

use crate::primitives::Named;
use crate::soc::bus::{Access, register_file};
use crate::stream::{Marks, PixelsIn, PixelsOut};

register_file! {
    struct BareRegisters for isp {
        numbers: source;
    }
}

/// One channel of the eight colours whose red, green and blue are 0 or 255, by ITU-T T.871. Red is bit 2 of the index.
const fn channel(weights: [f64; 3], offset: f64) -> u64 {
    let (mut codes, mut colour) = (0, 0);
    while colour < 8 {
        let lit = [(colour >> 2) as f64, (colour >> 1 & 1) as f64, (colour & 1) as f64];
        let level = offset + 255.0 * (weights[0] * lit[0] + weights[1] * lit[1] + weights[2] * lit[2]);
        codes |= ((level + 0.5) as u8 as u64) << (8 * colour);
        colour += 1;
    }
    codes
}

/// Passes YUV and grey on as they are, and turns the test pattern's colours into YCbCr 4:2:2. One clock.
#[derive(LogicBlock, Default)]
pub struct BarePipeline {
    pub clock: Signal<In, Clock>,
    /// Unused: it holds no frame.
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub read_data: Signal<Out, Bits<16>>,
    pub incoming: PixelsIn<24>,
    pub outgoing: PixelsOut<24>,
    registers: BareRegisters,
    rgb: Named<2, { source::RGB as u64 }>,
    lumas: Named<64, { channel([0.299, 0.587, 0.114], 0.0) }>,
    blues: Named<64, { channel([-0.168_736, -0.331_264, 0.5], 128.0) }>,
    reds: Named<64, { channel([0.5, -0.418_688, -0.081_312], 128.0) }>,
    is_odd: DFF<Bit>,
    pixel: DFF<Bits<16>>,
    marks: DFF<Marks>,
    /// The colour's first bit in those.
    place: Signal<Local, Bits<6>>,
    chroma: Signal<Local, Bits<8>>,
}

impl Logic for BarePipeline {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_odd, pixel, marks);
        clock!(self, clock, registers);
        self.registers.bus.next = self.bus.val();
        self.read_data.next = self.registers.read_data.val();
        if self.incoming.marks.val().frame_start {
            self.is_odd.d.next = false;
        } else if self.incoming.marks.val().valid {
            self.is_odd.d.next = !self.is_odd.q.val();
        }

        self.place.next = (bit_cast::<6, 1>(self.incoming.data.val().get_bits::<1>(23)) << 5)
            | (bit_cast::<6, 1>(self.incoming.data.val().get_bits::<1>(15)) << 4)
            | (bit_cast::<6, 1>(self.incoming.data.val().get_bits::<1>(7)) << 3);
        self.chroma.next = self.blues.val().get_bits::<8>(self.place.val().index());
        if self.is_odd.q.val() {
            self.chroma.next = self.reds.val().get_bits::<8>(self.place.val().index());
        }
        self.pixel.d.next = self.incoming.data.val().get_bits::<16>(0);
        if self.registers.source.val() == self.rgb.val() {
            self.pixel.d.next = (bit_cast::<16, 8>(self.chroma.val()) << 8)
                | bit_cast::<16, 8>(self.lumas.val().get_bits::<8>(self.place.val().index()));
        }
        self.marks.d.next = self.incoming.marks.val();
        self.outgoing.data.next = bit_cast::<24, 16>(self.pixel.q.val());
        self.outgoing.marks.next = self.marks.q.val();
    }
}
