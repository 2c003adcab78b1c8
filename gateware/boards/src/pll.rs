//! PLL settings that give exact rates within the data sheets' limits.

use std::ops::RangeInclusive;

/// An EHXPLLL with feedback from CLKOP (Lattice FPGA-DS-02012).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ecp5Pll {
    /// Its input.
    pub input_khz: u32,
    /// CLKI_DIV.
    pub input_divider: u32,
    /// CLKFB_DIV.
    pub feedback_divider: u32,
    /// CLKOP_DIV.
    pub feedback_output_divider: u32,
    /// The VCO.
    pub vco_khz: u32,
    /// From the VCO to each wanted rate.
    pub output_dividers: Vec<u32>,
}

impl Ecp5Pll {
    /// The phase detector's range. `ecppll` goes down to 3.125 MHz, but the data sheet does not.
    const PFD_KHZ: RangeInclusive<u32> = 10_000..=400_000;
    const VCO_KHZ: RangeInclusive<u32> = 400_000..=800_000;
    const FASTEST_OUTPUT_KHZ: u32 = 400_000;

    /// Prefers the fastest phase detector, then feedback from the first wanted output, then the middle of the VCO's range.
    pub fn find(input_khz: u32, wanted_mhz: &[u32]) -> Option<Self> {
        let mut settings = Vec::new();
        let is_whole = |vco: &u32| wanted_mhz.iter().all(|mhz| vco.is_multiple_of(mhz * 1000));
        for vco_khz in Self::VCO_KHZ.step_by(1000).filter(is_whole) {
            let output_dividers: Vec<_> = wanted_mhz.iter().map(|mhz| vco_khz / mhz / 1000).collect();
            for input_divider in (1..=128).filter(|divider| Self::PFD_KHZ.contains(&(input_khz / divider))) {
                for feedback_divider in 1..=80 {
                    let (wanted, step) = (vco_khz * input_divider, input_khz * feedback_divider);
                    let feedback_output_divider = wanted / step;
                    if wanted.is_multiple_of(step) && vco_khz <= Self::FASTEST_OUTPUT_KHZ * feedback_output_divider {
                        let output_dividers = output_dividers.clone();
                        settings.push(Self {
                            input_khz,
                            input_divider,
                            feedback_divider,
                            feedback_output_divider,
                            vco_khz,
                            output_dividers,
                        });
                    }
                }
            }
        }
        settings.into_iter().min_by_key(|pll| {
            let needs_own_feedback = pll.feedback_output_divider != pll.output_dividers[0];
            (pll.input_divider, needs_own_feedback, pll.vco_khz.abs_diff(600_000), pll.feedback_divider)
        })
    }
}

/// An SB_PLL40 with simple feedback that makes 48 MHz (Lattice FPGA-TN-02052).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ice40Pll {
    /// The input's divider, less one.
    pub divr: u32,
    /// The feedback's divider, less one.
    pub divf: u32,
    /// The output is the VCO over 2 to this power.
    pub divq: u32,
    /// The loop filter that suits the phase detector's rate.
    pub filter_range: u32,
    /// The oscillator is on the PLL's own pad.
    pub has_own_pad: bool,
    /// A register makes 24 MHz, because the PLL's second output would take an input pin's path.
    pub halves_in_logic: bool,
}

impl Ice40Pll {
    /// The only rate from 533 to 1066 MHz that a power of two divides to 48.
    const VCO_KHZ: u32 = 768_000;
    const PFD_KHZ: RangeInclusive<u32> = 10_000..=133_000;
    /// Where each filter range ends.
    const FILTER_KHZ: [u32; 5] = [17_000, 26_000, 44_000, 66_000, 101_000];

    /// With the fastest phase detector.
    pub fn find(input_khz: u32) -> Option<Self> {
        (1..=16).filter(|_| Self::PFD_KHZ.contains(&input_khz)).find_map(|divider| {
            let (pfd_khz, product) = (input_khz / divider, Self::VCO_KHZ * divider);
            (Self::PFD_KHZ.contains(&pfd_khz) && product.is_multiple_of(input_khz)).then(|| Self {
                divr: divider - 1,
                divf: product / input_khz - 1,
                divq: (Self::VCO_KHZ / 48_000).ilog2(),
                filter_range: 1 + Self::FILTER_KHZ.iter().filter(|&&end| pfd_khz >= end).count() as u32,
                ..Self::default()
            })
        })
    }
}
