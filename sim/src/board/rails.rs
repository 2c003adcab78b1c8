//! The ButterStick's three regulators, from the control pins to the volts.

/// The voltage with a control pin always low, and its fall with the pin always high, from the board's resistors.
const VOLTS_AT_LOW: f64 = 3.547;
const VOLTS_PER_DENSITY: f64 = 2.601;
const FILTER_SECONDS: f64 = 1.7e-3;
/// The pins are averaged over this many periods of the oscillator, which is short against the filter.
const WINDOW: u32 = 300;
/// Unconfirmed: the regulators' soft start, as a count of windows.
const RISE_WINDOWS: u32 = 100;

/// Port A's rail, port B's and the ULPI PHY's. Their filters start empty, which asks for the highest voltage.
#[derive(Default)]
pub struct Rails {
    oscillator_hz: f64,
    high_periods: [u32; 3],
    periods: u32,
    filtered: [f64; 3],
    enabled_in_window: bool,
    disabled_in_window: bool,
    windows_enabled: u32,
    peak: [f64; 3],
}

impl Rails {
    /// Regulators whose pins change with this oscillator.
    pub fn new(oscillator_khz: u32) -> Self {
        Self { oscillator_hz: f64::from(oscillator_khz) * 1e3, ..Self::default() }
    }

    /// Takes the pins for one period of the oscillator.
    #[inline]
    pub fn sample(&mut self, control: [bool; 3], enable: bool) {
        (0..3).for_each(|rail| self.high_periods[rail] += u32::from(control[rail]));
        self.enabled_in_window |= enable;
        self.disabled_in_window |= !enable;
        self.periods += 1;
        if self.periods == WINDOW {
            self.end_window();
        }
    }

    fn end_window(&mut self) {
        let approach = 1.0 - (-f64::from(WINDOW) / self.oscillator_hz / FILTER_SECONDS).exp();
        for rail in 0..3 {
            let density = f64::from(self.high_periods[rail]) / f64::from(WINDOW);
            self.filtered[rail] += (density - self.filtered[rail]) * approach;
            if self.enabled_in_window {
                self.peak[rail] = self.peak[rail].max(self.volts()[rail]);
            }
        }
        self.windows_enabled = if self.disabled_in_window { 0 } else { self.windows_enabled.saturating_add(1) };
        (self.high_periods, self.periods, self.enabled_in_window, self.disabled_in_window) = ([0; 3], 0, false, false);
    }

    /// Whether what hangs on the rails has power.
    pub fn are_up(&self) -> bool {
        self.windows_enabled >= RISE_WINDOWS
    }

    /// What each regulator is being asked for.
    pub fn volts(&self) -> [f64; 3] {
        self.filtered.map(|density| VOLTS_AT_LOW - VOLTS_PER_DENSITY * density)
    }

    /// The most that each was ever asked for while enabled.
    pub fn peak_volts(&self) -> [f64; 3] {
        self.peak
    }
}
