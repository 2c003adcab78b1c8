//! The grey curve and the colour matrices.

use camgate_abi::tuning::{Grey, Matrix, RATIO_ONE};

use super::TuningFile;
use super::section::{KELVINS, Measured, Problem, Section, thin};

/// A shorter curve is extended to these, so that white balance can still follow a lamp that was not measured.
const ENDS: [f64; 2] = [2500.0, 8500.0];
/// A curve that comes this close to an end, in millionths of a reciprocal kelvin, is long enough.
const NEAR_END: f64 = 5.0;
/// Lamps this close, in the same unit, have much the same temperature.
const SAME_LAMP: f64 = 10.0;
/// White balance cannot follow the ratios further.
const RATIOS: std::ops::RangeInclusive<f64> = 0.05..=6.5;

fn mired(kelvin: f64) -> f64 {
    1e6 / kelvin
}

fn warmth(grey: &Measured) -> f64 {
    grey.values[0] / grey.values[1]
}

/// Grey's red and blue at a temperature, on the line through the curve's ends. In logarithms a black body follows one.
fn extend(curve: &[Measured], from: &Measured, kelvin: f64) -> Measured {
    let (first, last) = (&curve[0], &curve[curve.len() - 1]);
    let power = (mired(kelvin) - mired(from.kelvin)) / (mired(last.kelvin) - mired(first.kelvin));
    let ratio = |at: usize| from.values[at] * (last.values[at] / first.values[at]).powf(power);
    Measured { kelvin, values: [0, 1].map(|at| ratio(at).clamp(*RATIOS.start(), *RATIOS.end())).into() }
}

impl TuningFile {
    pub(super) fn read_curve(&mut self, section: &Section) -> Result<(), Problem> {
        let (name, numbers) = (&section.name, section.list("ct_curve")?);
        if numbers.is_empty() || section.is_off("bayes") {
            return Ok(());
        }
        let (triples @ [_, _, ..], []) = numbers.as_chunks::<3>() else {
            let count = numbers.len();
            return Err(format!(
                "{name}.ct_curve has {count} numbers; give kelvin, R/G and B/G for two lights or more"
            ));
        };
        let sensitivity = |key| section.number(key, 0.5..=2.0).map(|it| it.unwrap_or(1.0));
        let sensitivities = [sensitivity("sensitivity_r")?, sensitivity("sensitivity_b")?];
        let mut curve = Vec::new();
        for [kelvin, red, blue] in triples {
            let ratio = |value| section.check("ct_curve", value, &RATIOS);
            let values = vec![ratio(red)? / sensitivities[0], ratio(blue)? / sensitivities[1]];
            curve.push(Measured { kelvin: section.check("ct_curve", kelvin, &KELVINS)?, values });
        }
        let mut curve = section.in_order("ct_curve", curve)?;
        // Two lamps of much the same temperature may have been measured in either order.
        curve.dedup_by(|later, kept| {
            let is_out_of_order = warmth(later) >= warmth(kept);
            if is_out_of_order && mired(kept.kelvin) - mired(later.kelvin) > SAME_LAMP {
                let (later, kept) = (later.kelvin, kept.kelvin);
                self.warnings
                    .push(format!("ct_curve is no bluer at {later} K than at {kept} K, so {later} K is left out"));
            }
            is_out_of_order
        });
        if curve.len() < 2 {
            return Err(format!("{name}.ct_curve must grow bluer as kelvin rises; is R/G before B/G?"));
        }
        let (first, last) = (&curve[0], &curve[curve.len() - 1]);
        let warmer = (mired(ENDS[0]) - mired(first.kelvin) > NEAR_END).then(|| extend(&curve, first, ENDS[0]));
        let cooler = (mired(last.kelvin) - mired(ENDS[1]) > NEAR_END).then(|| extend(&curve, last, ENDS[1]));
        let mut curve = warmer.into_iter().chain(curve).chain(cooler).collect();
        thin(&mut curve, self.record.greys.len());
        for (grey, Measured { kelvin, values }) in self.record.greys.iter_mut().zip(curve) {
            let [red, blue] = [0, 1].map(|at| (values[at] * f64::from(RATIO_ONE)).round() as u16);
            *grey = Grey { kelvin: kelvin as u16, red, blue };
        }
        Ok(())
    }

    pub(super) fn read_matrices(&mut self, section: &Section) -> Result<(), Problem> {
        let mut matrices = section.by_light("ccms", "ccm", -7.9..=7.9)?;
        for Measured { kelvin, values } in &matrices {
            if values.len() != 9 {
                return Err(format!("rpi.ccm's ccm for {kelvin} K has {} numbers; give 9", values.len()));
            }
            if values.chunks(3).any(|row| (row.iter().sum::<f64>() - 1.0).abs() > 0.02) {
                self.warnings.push(format!("the matrix for {kelvin} K tints white, so its diagonal is changed"));
            }
        }
        if matrices.len() > self.record.matrices.len() {
            let (kept, all) = (self.record.matrices.len(), matrices.len());
            self.warnings.push(format!("the camera keeps {kept} of the {all} matrices, and interpolates the others"));
            thin(&mut matrices, kept);
        }
        for (matrix, Measured { kelvin, values }) in self.record.matrices.iter_mut().zip(matrices) {
            let rows = [0, 3, 6].map(|row| [0, 1, 2].map(|column| (1000.0 * values[row + column]).round() as i16));
            *matrix = Matrix { kelvin: kelvin as u16, rows };
        }
        Ok(())
    }
}
