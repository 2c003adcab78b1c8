//! A sensor's own exposure control, and the delay of any exposure.

use super::World;

/// An exposure this little short of a whole number of flicker steps is rounded up to it.
const STEP_TOLERANCE: f64 = 0.03;
/// A target is a level after gamma.
const GAMMA: f64 = 2.2;

/// Automatic exposure. It meters the light, not the scene, so it settles at once and leaves any scene as it is.
pub struct Automatic {
    /// The target register over its reset value.
    pub target: f64,
    /// The limits and the flicker step are in rows of this length.
    pub row_seconds: f64,
    pub fewest_rows: f64,
    pub most_rows: f64,
    pub flicker_rows: Option<f64>,
    pub most_gain: f64,
}

impl Automatic {
    /// The rows of exposure, and the gain that makes up the rest.
    pub fn settle(&self, world: &World) -> (f64, f64) {
        let wanted = world.ideal_seconds() * self.target.powf(GAMMA) / self.row_seconds;
        let mut rows = wanted.min(self.most_rows);
        if let Some(step) = self.flicker_rows.filter(|&step| step > 0.0) {
            let steps = ((wanted * (1.0 + STEP_TOLERANCE)).min(self.most_rows) / step).floor();
            rows = if steps >= 1.0 { steps * step } else { rows };
        }
        rows = rows.max(self.fewest_rows);
        (rows, (wanted / rows).min(self.most_gain).max(1.0))
    }
}

/// A frame is exposed while the one before it is read, so a new exposure misses the next frame.
#[derive(Default)]
pub struct Delay(f64);

impl Delay {
    /// The exposure of the frame that starts now.
    pub fn pass(&mut self, written: f64, is_first_frame: bool) -> f64 {
        let earlier = std::mem::replace(&mut self.0, written);
        if is_first_frame { written } else { earlier }
    }
}
