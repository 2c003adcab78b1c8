//! Fits white balance's table: softmax regression from the patches' cells to the true light.

use camgate_pipeline::balance::{COLUMNS, COOLEST, DOUBLING, FITTED, LIGHTS, Locus, ROWS, STEP, Table, WARMEST};
use camgate_registers::isp::FULL;

use super::scenes::Scene;

const CELLS: usize = ROWS * COLUMNS;
/// The costs of a difference between neighbouring cells, and of a cell's size.
const SMOOTHNESS: f64 = 5e-5;
const SHRINKAGE: f64 = 1e-5;
/// The mean of the likely lights is nearer the truth when the odds are raised to this power.
const SHARPNESS: f64 = 2.0;
const ROUNDS: usize = 1000;
const RATE: f64 = 20.0;
const MOMENTUM: f64 = 0.95;

pub struct Example {
    /// For each light, the share of the patches in each cell.
    shares: Vec<[f64; CELLS]>,
    /// The true light lies between two, which share it.
    truth: [f64; LIGHTS],
}

impl Example {
    pub fn new(scene: &Scene) -> Self {
        let (firmware, mut shares) = (scene.judged(FULL, &scene.tuning, &FITTED), vec![[0.0; CELLS]; LIGHTS]);
        for patch in firmware.patches() {
            let (row, columns) = patch.cells();
            let share = 1.0 / firmware.patches().len() as f64;
            shares.iter_mut().zip(columns).for_each(|(cells, column)| cells[row * COLUMNS + column] += share);
        }
        let gain = |colour: usize| (1000.0 * scene.light[1] / scene.light[colour]).round() as u32;
        let warmth = Locus::new(&scene.tuning).light((gain(0), gain(2))).warmth.clamp(COOLEST, WARMEST);
        let place = f64::from(warmth - COOLEST) / f64::from(STEP);
        Self { shares, truth: std::array::from_fn(|light| (1.0 - (light as f64 - place).abs()).max(0.0)) }
    }
}

/// Of the mean cross-entropy and the two costs.
fn gradient(weights: &[f64; CELLS], examples: &[&Example]) -> [f64; CELLS] {
    let mut gradient = weights.map(|weight| 2.0 * SHRINKAGE * weight);
    let right = (0..CELLS).filter(|cell| (cell + 1) % COLUMNS != 0).map(|cell| (cell, cell + 1));
    for (cell, neighbour) in right.chain((COLUMNS..CELLS).map(|cell| (cell, cell - COLUMNS))) {
        let pull = 2.0 * SMOOTHNESS * (weights[cell] - weights[neighbour]);
        gradient[cell] += pull;
        gradient[neighbour] -= pull;
    }
    for Example { shares, truth } in examples {
        let score = |cells: &[f64; CELLS]| cells.iter().zip(weights).map(|(share, weight)| share * weight).sum::<f64>();
        let odds: Vec<f64> = shares.iter().map(|cells| score(cells).exp()).collect();
        let total: f64 = odds.iter().sum();
        for light in 0..LIGHTS {
            let error = (odds[light] / total - truth[light]) / examples.len() as f64;
            gradient.iter_mut().zip(&shares[light]).for_each(|(slope, share)| *slope += error * share);
        }
    }
    gradient
}

/// By gradient descent with momentum.
pub fn fit(examples: &[&Example]) -> Table {
    let (mut weights, mut speeds) = ([0.0; CELLS], [0.0; CELLS]);
    for _ in 0..ROUNDS {
        for (cell, slope) in gradient(&weights, examples).into_iter().enumerate() {
            speeds[cell] = MOMENTUM * speeds[cell] - RATE * slope;
            weights[cell] += speeds[cell];
        }
    }
    let entry = |cell: usize| (weights[cell] * SHARPNESS * f64::from(DOUBLING) / std::f64::consts::LN_2).round() as i8;
    std::array::from_fn(|row| std::array::from_fn(|column| entry(row * COLUMNS + column)))
}

/// The file `softcore/pipeline/src/balance/table.rs`.
pub fn source(table: &Table, scenes: usize) -> String {
    let row = |entries: &[i8; COLUMNS]| format!("    [{}],\n", entries.map(|entry| format!("{entry:3}")).join(","));
    format!(
        "//! Written by `./run bench white-balance FOLDER`, from {scenes} scenes. `docs/colour.md` credits them.

use super::Table;

/// Rows run from green to magenta, and columns from blue to red.
#[rustfmt::skip]
pub static FITTED: Table = [
{}];
",
        table.iter().map(row).collect::<String>()
    )
}
