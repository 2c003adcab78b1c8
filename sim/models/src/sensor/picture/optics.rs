//! What real filters and a real lens do to the light, and how one unit differs from the next.
//!
//! The measurements are from Raspberry Pi's libcamera tuning files, copyright Raspberry Pi Ltd, BSD-2-Clause.

use fastrand::Rng;

type Matrix = [[f32; 3]; 3];

/// A module's published measurements.
pub struct Measurements {
    /// Kelvin, and grey's red and blue over its green. The sensor's own are lower by [`LISTED_SENSITIVITY`].
    greys: &'static [(f32, [f32; 2])],
    /// Kelvin, and the matrix that undoes the filters' overlap, in thousandths.
    corrections: &'static [(f32, [f32; 9])],
    /// The gain that flattens the field at 1/16, 3/16 ... 15/16 of the way to the side, and in the grid's corner cell.
    shading: [f32; 9],
    /// How much the way to the top counts, against the way to the side.
    height: f32,
    /// Kelvin, and the further gain that red and blue need in that corner.
    casts: &'static [(f32, [f32; 2])],
    /// Noise's standard deviation over the root of the level, on a scale of 16 bits.
    noise_slope: f32,
}

const LISTED_SENSITIVITY: f32 = 1.05;
/// The share of the corner's cast at each point of [`Measurements::shading`], from the IMX219's red.
const CAST_PROFILE: [f32; 9] = [0.0, 0.0, 0.04, 0.15, 0.30, 0.52, 0.78, 0.96, 1.0];

pub static IMX219: Measurements = Measurements {
    greys: &[
        (2498.0, [0.9309, 0.3599]),
        (2911.0, [0.8682, 0.4283]),
        (3627.0, [0.7646, 0.5327]),
        (4600.0, [0.6079, 0.6721]),
        (5716.0, [0.5712, 0.7017]),
        (8575.0, [0.4331, 0.8037]),
    ],
    corrections: &[
        (2860.0, [2121., -525., -596., -853., 2804., -951., -269., -1148., 2417.]),
        (3603.0, [2186., -661., -525., -778., 2695., -916., -252., -831., 2083.]),
        (4650.0, [2182., -709., -473., -702., 2764., -1062., -252., -720., 1971.]),
        (5858.0, [2324., -884., -440., -638., 2583., -945., -285., -541., 1827.]),
        (7580.0, [2212., -532., -679., -579., 3079., -1500., -277., -733., 2010.]),
    ],
    shading: [1.00, 1.03, 1.11, 1.25, 1.45, 1.69, 1.99, 2.35, 2.83],
    height: 0.71,
    casts: &[(3000.0, [1.34, 0.95]), (6000.0, [1.27, 0.95])],
    noise_slope: 3.67,
};

pub static OV5647: Measurements = Measurements {
    greys: &[
        (2500.0, [1.0289, 0.4503]),
        (2914.0, [0.9406, 0.5127]),
        (3605.0, [0.8261, 0.6249]),
        (4540.0, [0.7331, 0.7533]),
        (5699.0, [0.6715, 0.8627]),
        (8625.0, [0.6081, 1.0012]),
    ],
    corrections: &[
        (2873.0, [1882., -262., -619., -638., 2115., -477., -135., -997., 2133.]),
        (3606.0, [1975., -438., -537., -562., 1998., -436., -124., -771., 1895.]),
        (4700.0, [2010., -515., -495., -521., 2010., -489., -95., -673., 1768.]),
        (5890.0, [2136., -653., -483., -484., 1931., -448., -135., -548., 1683.]),
        (7600.0, [2066., -392., -674., -509., 2275., -766., -140., -661., 1801.]),
    ],
    shading: [1.00, 1.02, 1.07, 1.17, 1.31, 1.49, 1.70, 1.92, 2.20],
    height: 0.64,
    casts: &[(3000.0, [1.07, 0.91]), (5000.0, [1.14, 0.92]), (6500.0, [1.02, 0.92])],
    noise_slope: 4.25,
};

/// Unconfirmed: all of it. Nothing is published for the other sensors, so they get mild faults that no driver knows of.
static UNMEASURED: Measurements = Measurements {
    greys: &[],
    corrections: &[(6500.0, [1014., -10., -4., -6., 1012., -6., -3., -10., 1013.])],
    shading: [1.0, 1.001, 1.004, 1.007, 1.012, 1.018, 1.025, 1.033, 1.05],
    height: 0.75,
    casts: &[(3000.0, [1.015, 0.99]), (6500.0, [1.01, 0.99])],
    noise_slope: 4.6,
};

/// The values at a temperature. Light's colour changes evenly with its reciprocal.
fn at<const N: usize>(table: &[(f32, [f32; N])], kelvin: f32) -> Option<[f32; N]> {
    let after = table.partition_point(|entry| entry.0 < kelvin);
    let ((low, from), (high, to)) = (table.get(after.saturating_sub(1))?, table.get(after).or(table.last())?);
    let share = if high > low { (1.0 / kelvin - 1.0 / low) / (1.0 / high - 1.0 / low) } else { 0.0 };
    Some(std::array::from_fn(|index| from[index] + share * (to[index] - from[index])))
}

pub fn inverse(matrix: Matrix) -> Matrix {
    let at = |row: usize, column: usize| matrix[row % 3][column % 3];
    let cofactor = |row, column| {
        at(row + 1, column + 1) * at(row + 2, column + 2) - at(row + 1, column + 2) * at(row + 2, column + 1)
    };
    let determinant: f32 = (0..3).map(|column| at(0, column) * cofactor(0, column)).sum();
    std::array::from_fn(|row| std::array::from_fn(|column| cofactor(column, row) / determinant))
}

/// One module.
pub struct Optics {
    measured: &'static Measurements,
    /// Against the measured unit: red's and blue's sensitivity, each filter's overlap, and the shading's depth.
    sensitivity: [f32; 3],
    overlap: Matrix,
    depth: f32,
    /// The lens's axis, in half widths and half heights from the middle.
    axis: [f32; 2],
    kelvin: f32,
    /// It has no shading, and its filters are as published, or else do not overlap.
    pub is_perfect: bool,
}

impl Optics {
    pub fn new(measured: Option<&'static Measurements>, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut off = || (0.015 + 0.02 * random.f32()) * if random.bool() { 1.0 } else { -1.0 };
        Self {
            measured: measured.unwrap_or(&UNMEASURED),
            sensitivity: [1.0 + off(), 1.0, 1.0 + off()],
            overlap: [[(); 3]; 3].map(|row| row.map(|()| 1.0 + off())),
            depth: 1.0 + off(),
            axis: [off() / 3.0, off() / 3.0],
            kelvin: 6500.0,
            is_perfect: false,
        }
    }

    pub fn set_kelvin(&mut self, kelvin: f32) {
        self.kelvin = kelvin;
    }

    pub fn noise_slope(&self) -> f32 {
        self.measured.noise_slope
    }

    /// What the measured unit sees of grey, if that is known.
    pub fn grey(&self) -> Option<[f32; 3]> {
        at(self.measured.greys, self.kelvin)
            .map(|[red, blue]| [red / LISTED_SENSITIVITY, 1.0, blue / LISTED_SENSITIVITY])
    }

    /// This unit's red, green and blue against that one's.
    pub fn sensitivity(&self) -> [f32; 3] {
        self.sensitivity
    }

    /// How much of the scene's red, green and blue each filter passes.
    pub fn crosstalk(&self) -> Option<Matrix> {
        let overlap = if self.is_perfect { self.grey().map(|_| [[1.0; 3]; 3])? } else { self.overlap };
        let listed = at(self.measured.corrections, self.kelvin).unwrap_or_default();
        Some(inverse(std::array::from_fn(|row| {
            let mut shares = [0, 1, 2].map(|column| listed[3 * row + column] / 1000.0 * overlap[row][column]);
            shares[row] += 1.0 - shares.iter().sum::<f32>();
            shares
        })))
    }

    /// The share of each colour that reaches a place, which is from -1 to 1 across the array and down it.
    pub fn transmission(&self) -> impl Fn(f32, f32) -> [f32; 3] {
        let Measurements { shading, height, casts, .. } = self.measured;
        let [red, blue] = at(casts, self.kelvin).unwrap_or_default();
        let corner = (15.0_f32 / 16.0).hypot(height * 11.0 / 12.0);
        move |x, y| {
            let radius = (x - self.axis[0]).hypot((y - self.axis[1]) * height);
            let along = (8.0 * radius - 0.5).max(0.0);
            let before = (along as usize).min(7);
            let share = (along - before as f32) / if before == 7 { 8.0 * corner - 7.5 } else { 1.0 };
            let value = |points: &[f32; 9]| points[before] + share * (points[before + 1] - points[before]);
            let (green, cast) = (1.0 + (value(shading) - 1.0) * self.depth, value(&CAST_PROFILE));
            [red, 1.0, blue].map(|corner| 1.0 / (green * (1.0 + (corner - 1.0) * cast)))
        }
    }
}
