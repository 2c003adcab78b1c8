//! The ButterStick's three adjustable I/O supplies.
//!
//! Each regulator follows a filtered pulse-density signal, and less time high means more volts: a pin stuck low gives
//! 3.55 V. So this block runs straight from the oscillator, has no reset and no register on the bus, and enables the
//! regulators only once the filters have settled.

use camgate_boards::Voltage;
use rust_hdl::prelude::*;

use crate::primitives::Parameter;

/// Six of the filters' time constants, as the board's bootloader waits.
const FILTER_MILLISECONDS: u64 = 10;
/// Unconfirmed: the regulators' soft start takes under a millisecond.
const READY_MILLISECONDS: u64 = FILTER_MILLISECONDS + 2;

/// The time high, out of 65536. The factory test's values; 2.8 V is calculated from the resistors, as 2.77 V.
fn density(voltage: Voltage) -> u64 {
    match voltage {
        Voltage::V1_2 => 59_700,
        Voltage::V1_8 => 45_000,
        Voltage::V2_5 => 26_500,
        Voltage::V2_8 => 19_500,
        Voltage::V3_3 => 6_500,
    }
}

/// A first-order sigma-delta modulator.
#[derive(LogicBlock, Default)]
struct Modulator {
    pub clock: Signal<In, Clock>,
    pub level: Signal<Out, Bit>,
    density: Parameter<17>,
    sum: DFF<Bits<17>>,
}

impl Modulator {
    fn new(voltage: Voltage) -> Self {
        Self { density: Parameter::new(density(voltage)), ..Self::default() }
    }
}

impl Logic for Modulator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sum);
        self.sum.d.next = (self.sum.q.val() & 0xFFFF) + self.density.val();
        self.level.next = self.sum.q.val().get_bit(16);
    }
}

#[derive(LogicBlock, Default)]
pub struct Rails {
    /// The oscillator.
    pub clock: Signal<In, Clock>,
    pub port_a: Signal<Out, Bit>,
    pub port_b: Signal<Out, Bit>,
    pub ulpi: Signal<Out, Bit>,
    pub enable: Signal<Out, Bit>,
    /// The rails are up.
    pub ready: Signal<Out, Bit>,
    filter_clocks: Parameter<23>,
    ready_clocks: Parameter<23>,
    port_a_modulator: Modulator,
    port_b_modulator: Modulator,
    ulpi_modulator: Modulator,
    age: DFF<Bits<23>>,
    enabled: DFF<Bit>,
    risen: DFF<Bit>,
}

impl Rails {
    /// Rails with these voltages on SYZYGY ports A and B, and 1.8 V for the ULPI PHY and port C.
    pub fn new(oscillator_khz: u32, port_a: Voltage, port_b: Voltage) -> Self {
        Self {
            filter_clocks: Parameter::new(u64::from(oscillator_khz) * FILTER_MILLISECONDS),
            ready_clocks: Parameter::new(u64::from(oscillator_khz) * READY_MILLISECONDS),
            port_a_modulator: Modulator::new(port_a),
            port_b_modulator: Modulator::new(port_b),
            ulpi_modulator: Modulator::new(Voltage::V1_8),
            ..Self::default()
        }
    }
}

impl Logic for Rails {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, age, enabled, risen);
        clock!(self, clock, port_a_modulator, port_b_modulator, ulpi_modulator);
        if !self.risen.q.val() {
            self.age.d.next = self.age.q.val() + 1;
        }
        if self.age.q.val() == self.filter_clocks.val() {
            self.enabled.d.next = true;
        }
        if self.age.q.val() == self.ready_clocks.val() {
            self.risen.d.next = true;
        }
        self.port_a.next = self.port_a_modulator.level.val();
        self.port_b.next = self.port_b_modulator.level.val();
        self.ulpi.next = self.ulpi_modulator.level.val();
        self.enable.next = self.enabled.q.val();
        self.ready.next = self.risen.q.val();
    }
}
