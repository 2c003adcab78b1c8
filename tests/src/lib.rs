//! What the end-to-end tests, the benchmarks and the fault campaign share.

pub mod campaign;
mod direct;
mod judge;
mod served;

use camgate_abi::names::{Board, Sensor as Chip};
use camgate_models::{Scene, Sensor};
use camgate_sim::board::Setup;

pub use direct::{Direct, UsbFrame};
pub use judge::{distance, mean_colour};
pub use served::{program, with_camera, with_server};

/// A board whose sensor looks at the test card.
pub fn setup(board: Board, chip: Chip) -> Setup {
    Setup::new(board, Sensor::new(chip, Scene::test_card(), 0))
}
