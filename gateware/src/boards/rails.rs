//! The ButterStick's three adjustable I/O supplies.
//!
//! Each regulator follows a filtered pulse-density signal, and less time high means more volts: a pin stuck low gives
//! 3.55 V. So this block runs straight from the oscillator, has no reset and no register on the bus, and enables the
//! regulators only once the filters have settled.

use rust_hdl::prelude::*;

use crate::primitives::{Named, Parameter};

const OSCILLATOR_HZ: u64 = 30_000_000;
/// Six of the filters' time constants, as the board's bootloader waits.
const FILTER_CLOCKS: u64 = OSCILLATOR_HZ / 100;
/// Unconfirmed: the regulators' soft start takes under a millisecond.
const READY_CLOCKS: u64 = FILTER_CLOCKS + OSCILLATOR_HZ / 500;

/// An I/O supply voltage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Voltage {
    V1_2,
    V1_8,
    V2_5,
    /// The one voltage that all four datasheet sensors accept.
    #[default]
    V2_8,
    V3_3,
}

impl Voltage {
    /// What a sensor's port can be given.
    pub const FOR_SENSORS: &[Self] = &[Self::V1_8, Self::V2_5, Self::V2_8, Self::V3_3];

    /// In volts.
    pub fn name(self) -> &'static str {
        match self {
            Self::V1_2 => "1.2",
            Self::V1_8 => "1.8",
            Self::V2_5 => "2.5",
            Self::V2_8 => "2.8",
            Self::V3_3 => "3.3",
        }
    }

    /// The nearest of the ECP5's I/O standards. Unconfirmed: it has none for 2.8 V.
    pub fn io_standard(self) -> &'static str {
        match self {
            Self::V1_2 => "LVCMOS12",
            Self::V1_8 => "LVCMOS18",
            Self::V2_5 | Self::V2_8 => "LVCMOS25",
            Self::V3_3 => "LVCMOS33",
        }
    }

    /// The time high, out of 65536. The factory test's values; 2.8 V is calculated from the resistors, as 2.77 V.
    fn density(self) -> u64 {
        match self {
            Self::V1_2 => 59_700,
            Self::V1_8 => 45_000,
            Self::V2_5 => 26_500,
            Self::V2_8 => 19_500,
            Self::V3_3 => 6_500,
        }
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
        Self { density: Parameter::new(voltage.density()), ..Self::default() }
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
    /// The 30 MHz oscillator.
    pub clock: Signal<In, Clock>,
    pub port_a: Signal<Out, Bit>,
    pub port_b: Signal<Out, Bit>,
    pub ulpi: Signal<Out, Bit>,
    pub enable: Signal<Out, Bit>,
    /// The rails are up.
    pub ready: Signal<Out, Bit>,
    filter_clocks: Named<19, FILTER_CLOCKS>,
    ready_clocks: Named<19, READY_CLOCKS>,
    port_a_modulator: Modulator,
    port_b_modulator: Modulator,
    ulpi_modulator: Modulator,
    age: DFF<Bits<19>>,
    enabled: DFF<Bit>,
    risen: DFF<Bit>,
}

impl Rails {
    /// Rails with these voltages on SYZYGY ports A and B, and 1.8 V for the ULPI PHY and port C.
    pub fn new(port_a: Voltage, port_b: Voltage) -> Self {
        Self {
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
        self.age.d.next = self.age.q.val() + 1;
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
