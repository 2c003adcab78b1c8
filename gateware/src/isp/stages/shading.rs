//! Lens shading.

use camgate_registers::isp::LENS_START_UNIT;
use rust_hdl::prelude::*;

use super::parts::Clip;
use crate::isp::settings::{Bank, settings};
use crate::isp::window::{Delay, MarkDelay, Site};
use crate::primitives::{MultiplyAdd, Named, Ram};
use crate::soc::bus::{Access, register_file};
use crate::stream::{Marks, PixelsIn, PixelsOut};

/// Clocks from a pixel's marks to its radius, and on from there to its gain.
const RADIUS_CLOCKS: usize = 2;
const LOOKUP_CLOCKS: usize = 3;

settings! {
    struct LensSettings {
        numbers: lens_x, lens_x_step, lens_y, lens_y_step;
    }
}

/// The square of a pixel's distance from the lens's axis.
#[derive(LogicBlock, Default)]
struct Radius {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub marks: Signal<In, Marks>,
    /// The table's segment in 10:8, and how far into it.
    pub squared: Signal<Out, Bits<11>>,
    settings: LensSettings,
    start_shift: Named<2, { LENS_START_UNIT.ilog2() as u64 }>,
    x: DFF<Bits<19>>,
    y: DFF<Bits<19>>,
    x_squared: MultiplyAdd<12, 12, 25>,
    y_squared: MultiplyAdd<12, 12, 25>,
    clip: Clip<25, 11, 11>,
    sum: DFF<Bits<11>>,
}

impl Logic for Radius {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, x, y, sum);
        clock!(self, clock, settings, x_squared, y_squared);
        self.settings.bus.next = self.bus.val();
        self.settings.load.next = self.load.val();
        if self.marks.val().frame_start | self.marks.val().line_end {
            self.x.d.next = bit_cast::<19, 16>(self.settings.lens_x.val()) << self.start_shift.val();
        } else if self.marks.val().valid {
            self.x.d.next = self.x.q.val() + bit_cast::<19, 16>(self.settings.lens_x_step.val());
        }
        if self.marks.val().frame_start {
            self.y.d.next = bit_cast::<19, 16>(self.settings.lens_y.val()) << self.start_shift.val();
        } else if self.marks.val().line_end {
            self.y.d.next = self.y.q.val() + bit_cast::<19, 16>(self.settings.lens_y_step.val());
        }
        self.x_squared.enable.next = self.marks.val().valid;
        self.x_squared.a.next = self.x.q.val().get_bits::<12>(7);
        self.x_squared.b.next = self.x.q.val().get_bits::<12>(7);
        self.x_squared.addend.next = 0.into();
        self.y_squared.enable.next = self.marks.val().valid;
        self.y_squared.a.next = self.y.q.val().get_bits::<12>(7);
        self.y_squared.b.next = self.y.q.val().get_bits::<12>(7);
        self.y_squared.addend.next = 0.into();
        self.clip.wide.next = self.x_squared.result.val() + self.y_squared.result.val();
        self.sum.d.next = self.clip.clipped.val();
        self.squared.next = self.sum.q.val();
    }
}

register_file! {
    struct TableRegisters for isp {
        numbers: shading_entry, shading_rise;
        strobes: shading_gain;
    }
}

settings! {
    struct LookupSettings {
        numbers: bayer;
    }
}

/// The gain for a pixel's colour and radius, from straight pieces.
#[derive(LogicBlock, Default)]
struct Lookup {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub marks: Signal<In, Marks>,
    pub radius_squared: Signal<In, Bits<11>>,
    /// In 4096ths.
    pub gain: Signal<Out, Bits<15>>,
    registers: TableRegisters,
    settings: LookupSettings,
    banks: Bank,
    site: Site,
    greens: Named<6, 8>,
    blues: Named<6, 16>,
    second_bank: Named<6, 32>,
    written: Signal<Local, Bits<16>>,
    entry: Signal<Local, Bits<6>>,
    /// The rise above the gain.
    entries: Ram<24, 6>,
    fraction: DFF<Bits<8>>,
    between: MultiplyAdd<12, 9, 22>,
    clip: Clip<22, 5, 15>,
    result: DFF<Bits<15>>,
}

impl Logic for Lookup {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, fraction, result);
        clock!(self, clock, registers, settings, banks, site, between);
        self.registers.bus.next = self.bus.val();
        self.settings.bus.next = self.bus.val();
        self.settings.load.next = self.load.val();
        self.banks.written.next = self.registers.shading_gain.val();
        self.banks.load.next = self.load.val();
        self.site.bayer.next = self.settings.bayer.val();
        self.site.marks.next = self.marks.val();
        if self.site.red_row.val() != self.site.red_column.val() {
            self.entry.next = self.greens.val() | bit_cast::<6, 3>(self.radius_squared.val().get_bits::<3>(8));
        } else if self.site.red_row.val() {
            self.entry.next = bit_cast::<6, 3>(self.radius_squared.val().get_bits::<3>(8));
        } else {
            self.entry.next = self.blues.val() | bit_cast::<6, 3>(self.radius_squared.val().get_bits::<3>(8));
        }
        if self.banks.in_use.val() {
            self.entries.read_address.next = self.second_bank.val() | self.entry.val();
            self.entries.write_address.next = bit_cast::<6, 5>(self.registers.shading_entry.val());
        } else {
            self.entries.read_address.next = self.entry.val();
            self.entries.write_address.next =
                self.second_bank.val() | bit_cast::<6, 5>(self.registers.shading_entry.val());
        }
        self.written.next = self.bus.val().data;
        self.entries.write_clock.next = self.clock.val();
        self.entries.write.next = self.registers.shading_gain.val();
        self.entries.write_data.next = (bit_cast::<24, 12>(self.registers.shading_rise.val()) << 12)
            | bit_cast::<24, 12>(self.written.val().get_bits::<12>(0));
        self.entries.read_clock.next = self.clock.val();
        self.entries.read.next = self.marks.val().valid;
        self.fraction.d.next = self.radius_squared.val().get_bits::<8>(0);

        self.between.enable.next = true;
        self.between.a.next = self.entries.read_data.val().get_bits::<12>(12);
        self.between.b.next = bit_cast::<9, 8>(self.fraction.q.val());
        self.between.addend.next = bit_cast::<22, 12>(self.entries.read_data.val().get_bits::<12>(0)) << 8;
        self.clip.wide.next = self.between.result.val();
        self.result.d.next = self.clip.clipped.val();
        self.gain.next = self.result.q.val();
    }
}

/// Multiplies each sample by a gain under 8, which depends on its colour and its distance from the axis. Six clocks.
#[derive(LogicBlock, Default)]
pub struct Shading {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub incoming: PixelsIn<12>,
    pub outgoing: PixelsOut<12>,
    half: Named<29, { 1 << 11 }>,
    radius: Radius,
    at_radius: MarkDelay,
    lookup: Lookup,
    sample: Delay<Bits<12>>,
    product: MultiplyAdd<13, 16, 29>,
    clip: Clip<29, 12, 12>,
    marks: MarkDelay,
}

impl Shading {
    pub fn new() -> Self {
        Self {
            at_radius: MarkDelay::new(RADIUS_CLOCKS),
            lookup: Lookup { entries: Ram::distributed(), ..Lookup::default() },
            sample: Delay::new(RADIUS_CLOCKS + LOOKUP_CLOCKS),
            marks: MarkDelay::new(LOOKUP_CLOCKS + 1),
            ..Self::default()
        }
    }
}

impl Logic for Shading {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, radius, at_radius, lookup, sample, product, marks);
        self.radius.bus.next = self.bus.val();
        self.radius.load.next = self.load.val();
        self.radius.marks.next = self.incoming.marks.val();
        self.at_radius.reset.next = self.reset.val();
        self.at_radius.d.next = self.incoming.marks.val();
        self.lookup.bus.next = self.bus.val();
        self.lookup.load.next = self.load.val();
        self.lookup.marks.next = self.at_radius.q.val();
        self.lookup.radius_squared.next = self.radius.squared.val();

        self.sample.d.next = self.incoming.data.val();
        self.product.enable.next = true;
        self.product.a.next = bit_cast::<13, 12>(self.sample.q.val());
        self.product.b.next = bit_cast::<16, 15>(self.lookup.gain.val());
        self.product.addend.next = self.half.val();
        self.clip.wide.next = self.product.result.val();
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.at_radius.q.val();
        self.outgoing.data.next = self.clip.clipped.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}
