//! The colour matrix.

use camgate_registers::isp::ONE;
use rust_hdl::prelude::*;

use super::parts::Clip;
use crate::isp::settings::settings;
use crate::isp::window::MarkDelay;
use crate::primitives::{MultiplyAdd, Named};
use crate::soc::bus::Access;
use crate::stream::{PixelsIn, PixelsOut};

/// One row of the matrix. Two clocks.
#[derive(LogicBlock, Default)]
struct Row {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub colour: Signal<In, Bits<36>>,
    pub from_red: Signal<In, Bits<12>>,
    pub from_green: Signal<In, Bits<12>>,
    pub from_blue: Signal<In, Bits<12>>,
    pub mixed: Signal<Out, Bits<12>>,
    half: Named<26, { ONE as u64 / 2 }>,
    red: MultiplyAdd<13, 12, 26>,
    green: MultiplyAdd<13, 12, 26>,
    blue: MultiplyAdd<13, 12, 26>,
    clip: Clip<26, 8, 12>,
    result: DFF<Bits<12>>,
}

impl Logic for Row {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, result);
        clock!(self, clock, red, green, blue);
        self.red.enable.next = self.enable.val();
        self.red.a.next = bit_cast::<13, 12>(self.colour.val().get_bits::<12>(24));
        self.red.b.next = self.from_red.val();
        self.red.addend.next = self.half.val();
        self.green.enable.next = self.enable.val();
        self.green.a.next = bit_cast::<13, 12>(self.colour.val().get_bits::<12>(12));
        self.green.b.next = self.from_green.val();
        self.green.addend.next = 0.into();
        self.blue.enable.next = self.enable.val();
        self.blue.a.next = bit_cast::<13, 12>(self.colour.val().get_bits::<12>(0));
        self.blue.b.next = self.from_blue.val();
        self.blue.addend.next = 0.into();
        self.clip.wide.next = self.red.result.val() + self.green.result.val() + self.blue.result.val();
        self.result.d.next = self.clip.clipped.val();
        self.mixed.next = self.result.q.val();
    }
}

settings! {
    struct MatrixSettings {
        numbers: red_from_red, red_from_green, red_from_blue, green_from_red, green_from_green, green_from_blue, blue_from_red, blue_from_green, blue_from_blue;
    }
}

/// Mixes red, green and blue by nine shares, in two's complement and 256ths. Two clocks.
#[derive(LogicBlock, Default)]
pub struct Matrix {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub incoming: PixelsIn<36>,
    pub outgoing: PixelsOut<36>,
    settings: MatrixSettings,
    rows: [Row; 3],
    marks: MarkDelay,
}

impl Matrix {
    pub fn new() -> Self {
        Self { marks: MarkDelay::new(2), ..Self::default() }
    }
}

impl Logic for Matrix {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settings, marks);
        self.settings.bus.next = self.bus.val();
        self.settings.load.next = self.load.val();
        for row in 0..3 {
            self.rows[row].clock.next = self.clock.val();
            self.rows[row].enable.next = self.incoming.marks.val().valid;
            self.rows[row].colour.next = self.incoming.data.val();
        }
        self.rows[0].from_red.next = self.settings.red_from_red.val();
        self.rows[0].from_green.next = self.settings.red_from_green.val();
        self.rows[0].from_blue.next = self.settings.red_from_blue.val();
        self.rows[1].from_red.next = self.settings.green_from_red.val();
        self.rows[1].from_green.next = self.settings.green_from_green.val();
        self.rows[1].from_blue.next = self.settings.green_from_blue.val();
        self.rows[2].from_red.next = self.settings.blue_from_red.val();
        self.rows[2].from_green.next = self.settings.blue_from_green.val();
        self.rows[2].from_blue.next = self.settings.blue_from_blue.val();
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.incoming.marks.val();
        self.outgoing.data.next = (bit_cast::<36, 12>(self.rows[0].mixed.val()) << 24)
            | (bit_cast::<36, 12>(self.rows[1].mixed.val()) << 12)
            | bit_cast::<36, 12>(self.rows[2].mixed.val());
        self.outgoing.marks.next = self.marks.q.val();
    }
}
