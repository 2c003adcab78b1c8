//! From Raspberry Pi's grids of gains to the camera's profiles about an axis.

use camgate_abi::tuning::{ARRAY_SIDE, Cast, Lens, PROFILE_POINTS};

use super::section::{Measured, Problem, Section, interpolate, thin};
use super::{TuningFile, thousandths};

/// The columns and rows of the Raspberry Pi 4 and before, and of the 5.
const GRIDS: [[usize; 2]; 2] = [[16, 12], [32, 32]];
const GAINS: std::ops::RangeInclusive<f64> = 0.05..=20.0;
const HIGHEST_GAIN: f64 = 7.99;
/// A profile that is further from its grid than this, somewhere, earns a warning.
const NOTICEABLE: f64 = 0.08;

type Profile = [f64; PROFILE_POINTS];

/// The axis, right of and below the array's middle, and the logarithm of how much a step down counts against one across.
#[derive(Clone, Copy)]
struct Shape([f64; 3]);

/// Each cell's middle and gain. The array is one wide and one high.
fn cells(grid: &[f64]) -> impl Iterator<Item = ([f64; 2], f64)> {
    let [columns, rows] = GRIDS.into_iter().find(|[columns, rows]| columns * rows == grid.len()).unwrap_or(GRIDS[0]);
    let middle = |index: usize, count: usize| (index as f64 + 0.5) / count as f64 - 0.5;
    grid.iter().enumerate().map(move |(at, &gain)| ([middle(at % columns, columns), middle(at / columns, rows)], gain))
}

/// Solves equations whose matrix is symmetric and positive definite, by elimination.
fn solve(mut matrix: [Profile; PROFILE_POINTS], mut sides: Profile) -> Profile {
    for pivot in 0..PROFILE_POINTS {
        let pivot_row = matrix[pivot];
        for row in (0..PROFILE_POINTS).filter(|&row| row != pivot) {
            let factor = matrix[row][pivot] / pivot_row[pivot];
            matrix[row].iter_mut().zip(pivot_row).for_each(|(value, above)| *value -= factor * above);
            sides[row] -= factor * sides[pivot];
        }
    }
    std::array::from_fn(|row| sides[row] / matrix[row][row])
}

impl Shape {
    /// Half the width and height of the ellipse through the furthest corner.
    fn reach(self) -> [f64; 2] {
        let [x, y, stretch] = self.0;
        let across = (0.5 + x.abs()).hypot((0.5 + y.abs()) * stretch.exp());
        [across, across / stretch.exp()]
    }

    /// The two points of a profile that a place lies between, with their shares.
    fn shares(self, place: [f64; 2]) -> [(usize, f64); 2] {
        let reach = self.reach();
        let radius_squared: f64 = (0..2).map(|at| ((place[at] - self.0[at]) / reach[at]).powi(2)).sum();
        let along = radius_squared * (PROFILE_POINTS - 1) as f64;
        let before = (along as usize).min(PROFILE_POINTS - 2);
        [(before, (before + 1) as f64 - along), (before + 1, along - before as f64)]
    }

    /// The profile with the least squared relative error. Where cells are few, it runs on straight.
    fn fit(self, grid: &[f64]) -> Profile {
        const STIFFNESS: f64 = 0.05;
        let (mut matrix, mut sides) = ([[0.0; PROFILE_POINTS]; PROFILE_POINTS], [0.0; PROFILE_POINTS]);
        let mut want = |terms: &[(usize, f64)], value: f64| {
            for &(row, weight) in terms {
                terms.iter().for_each(|&(column, other)| matrix[row][column] += weight * other);
                sides[row] += weight * value;
            }
        };
        cells(grid).for_each(|(place, gain)| want(&self.shares(place).map(|(at, share)| (at, share / gain)), 1.0));
        (2..PROFILE_POINTS)
            .for_each(|at| want(&[(at - 2, STIFFNESS), (at - 1, -2.0 * STIFFNESS), (at, STIFFNESS)], 0.0));
        solve(matrix, sides)
    }

    /// Each cell's relative error.
    fn errors(self, grid: &[f64]) -> impl Iterator<Item = f64> {
        let profile = self.fit(grid);
        let fitted = move |place| self.shares(place).iter().map(|&(at, share)| share * profile[at]).sum::<f64>();
        cells(grid).map(move |(place, gain)| (fitted(place) / gain - 1.0).abs())
    }

    /// The shape that suits all these grids best, by ever finer steps from a circle on a 4:3 array.
    fn find(grids: &[&Vec<f64>]) -> Self {
        const LIMITS: [f64; 3] = [0.5, 0.5, 2.0];
        let cost = |shape: Self| grids.iter().flat_map(|grid| shape.errors(grid)).map(|it| it * it).sum::<f64>();
        let mut best = Self([0.0, 0.0, 0.75_f64.ln()]);
        let mut least = cost(best);
        for step in (3..11).map(|halvings| 0.5_f64.powi(halvings)) {
            for (at, way) in [(0, step), (0, -step), (1, step), (1, -step), (2, step), (2, -step)].repeat(6) {
                let mut tried = best;
                tried.0[at] = (tried.0[at] + way).clamp(-LIMITS[at], LIMITS[at]);
                let tried_cost = cost(tried);
                if tried_cost < least - 1e-9 {
                    (best, least) = (tried, tried_cost);
                }
            }
        }
        best
    }
}

/// The grid of a file that gives only the gain in its corners, by the cos⁴ law as libcamera has it.
fn generate(size: [usize; 2], corner: f64, asymmetry: f64) -> Vec<f64> {
    let [columns, rows] = size.map(|count| count as f64);
    let furthest = columns * rows / 4.0 * (1.0 + asymmetry * asymmetry);
    let gain = |([x, y], _): ([f64; 2], f64)| {
        let radius_squared = ((x * columns * asymmetry).powi(2) + (y * rows).powi(2)) / furthest;
        (1.0 + (corner.sqrt() - 1.0) * radius_squared).powi(2)
    };
    cells(&vec![0.0; size[0] * size[1]]).map(gain).collect()
}

impl TuningFile {
    pub(super) fn read_shading(&mut self, section: &Section, is_for_pi_5: bool) -> Result<(), Problem> {
        let mut brightness = section.numbers("luminance_lut", GAINS)?;
        if let Some(corner) = section.number("corner_strength", 1.0..=HIGHEST_GAIN)? {
            brightness = generate(
                GRIDS[usize::from(is_for_pi_5)],
                corner,
                section.number("asymmetry", 0.1..=10.0)?.unwrap_or(1.0),
            );
        }
        let strength = section.number("luminance_strength", 0.0..=2.0)?.unwrap_or(1.0);
        brightness.iter_mut().for_each(|gain| *gain = (1.0 + strength * (*gain - 1.0)).max(*GAINS.start()));
        let colours = [
            section.by_light("calibrations_Cr", "table", GAINS)?,
            section.by_light("calibrations_Cb", "table", GAINS)?,
        ];

        let coloured = colours.iter().flatten().map(|light| &light.values);
        let grids: Vec<_> = Some(&brightness).filter(|grid| !grid.is_empty()).into_iter().chain(coloured).collect();
        if let Some(odd) = grids.iter().find(|grid| !GRIDS.iter().any(|[columns, rows]| columns * rows == grid.len())) {
            return Err(format!("rpi.alsc has a table of {} numbers; give 16x12 or 32x32", odd.len()));
        }
        if grids.is_empty() {
            return Ok(());
        }
        // A few grids fix the shape as well as hundreds do.
        let shape = Shape::find(&grids.iter().copied().step_by(grids.len().div_ceil(8)).collect::<Vec<_>>());
        let worst = grids.iter().flat_map(|grid| shape.errors(grid)).fold(0.0, f64::max);
        if worst > NOTICEABLE {
            let percent = 100.0 * worst;
            self.warnings.push(format!("the shading is not even about an axis, so up to {percent:.0}% of it remains"));
        }
        let gains = if brightness.is_empty() { [1.0; PROFILE_POINTS] } else { shape.fit(&brightness) };
        if gains.iter().any(|&gain| gain > HIGHEST_GAIN) {
            self.warnings.push("the camera limits the shading's gain to 8".into());
        }
        let side = f64::from(ARRAY_SIDE);
        self.record.lens = Lens {
            axis: [0, 1].map(|at| (shape.0[at] * side).round() as i16),
            reach: shape.reach().map(|reach| (reach * side).ceil() as u16),
            gains: gains.map(thousandths),
        };
        self.keep_casts(shape, &colours);
        Ok(())
    }

    fn keep_casts(&mut self, shape: Shape, colours: &[Vec<Measured>; 2]) {
        // The grey curve holds on the axis, so there the further gains are one.
        let fit = |Measured { kelvin, values }: &Measured| {
            let profile = shape.fit(values);
            Measured { kelvin: *kelvin, values: profile.map(|gain| gain / profile[0]).into() }
        };
        let profiles = colours.each_ref().map(|lights| lights.iter().map(fit).collect::<Vec<_>>());
        let mut kelvins: Vec<_> = profiles.iter().flatten().map(|light| light.kelvin).collect();
        kelvins.sort_by(f64::total_cmp);
        kelvins.dedup();
        let both = |kelvin| {
            let at = |lights: &Vec<_>| interpolate(lights, kelvin).unwrap_or(vec![1.0; PROFILE_POINTS]);
            Measured { kelvin, values: profiles.iter().flat_map(at).collect() }
        };
        let mut casts = kelvins.into_iter().map(both).collect();
        thin(&mut casts, self.record.casts.len());
        for (cast, Measured { kelvin, values }) in self.record.casts.iter_mut().zip(casts) {
            let [red, blue] =
                [0, PROFILE_POINTS].map(|first| std::array::from_fn(|at| thousandths(values[first + at])));
            *cast = Cast { kelvin: kelvin as u16, red, blue };
        }
    }
}
