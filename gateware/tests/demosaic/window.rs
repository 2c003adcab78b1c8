use camgate_bridge::{Model, Port};
use camgate_gateware::isp::window::Window;
use camgate_reference::demosaic::mirror;
use fastrand::Rng;

use crate::frames::{Stage, beats, damage, interrupt, play, sizes};
use crate::support::simulate;

const MAX_WIDTH: usize = 40;
const SIZE: usize = 7;

struct Bench {
    model: Model,
    taps: Vec<Port>,
}

impl Stage for Bench {
    type Pixel = Vec<u16>;

    fn model(&mut self) -> &mut Model {
        &mut self.model
    }

    fn put(&mut self, marks: u64, sample: u16) {
        self.model.set(self.model.port("pixels$marks"), marks);
        self.model.set(self.model.port("pixels$data"), sample);
    }

    fn marks(&self) -> u64 {
        self.model.get(self.model.port("marks"))
    }

    fn pixel(&self) -> Vec<u16> {
        self.taps.iter().map(|&tap| self.model.get(tap) as u16).collect()
    }
}

#[test]
fn shows_the_mirrored_neighbourhood_whatever_came_before() {
    let model = simulate(Window::<16, SIZE>::new(MAX_WIDTH));
    let mut window = Bench { taps: (0..SIZE * SIZE).map(|tap| model.port(&format!("taps${tap}"))).collect(), model };
    let rng = &mut Rng::with_seed(1);
    for (width, height) in sizes(MAX_WIDTH) {
        let samples: Vec<_> = (0..width * height).map(|_| rng.u16(..)).collect();
        let neighbour = |at: usize, tap: usize| {
            let shifted = |place: usize, by: usize| (place + by) as isize - SIZE as isize / 2;
            let y = mirror(shifted(at / width, tap / SIZE), height);
            samples[y * width + mirror(shifted(at % width, tap % SIZE), width)]
        };
        let expected: Vec<Vec<_>> =
            (0..samples.len()).map(|at| (0..SIZE * SIZE).map(|tap| neighbour(at, tap)).collect()).collect();
        for stalls in [false, true] {
            let whole = beats(&samples, width, stalls, rng);
            if stalls {
                interrupt(&mut window, &whole, rng);
            } else {
                assert!(play(&mut window, &damage(whole.clone(), rng), width, height).damaged);
            }
            let frame = play(&mut window, &whole, width, height);
            assert!(!frame.damaged && frame.pixels == expected, "{width}x{height}, stalls {stalls}");
        }
    }
}
