//! Generated pictures that are hard to demosaic, and the measure of how well it went.

use fastrand::Rng;

/// A scene's width and height.
pub const SIDE: usize = 192;
/// The pixels at each edge that [`cpsnr`] leaves out.
pub const BORDER: usize = 10;

/// Chooses a shape's colour, in 8 bits.
pub type Palette = fn(&mut Rng) -> [u16; 3];

/// Palettes in which the three colours do not share their detail.
pub const SATURATED: [(&str, Palette); 5] = [
    ("primaries", |rng| [(); 3].map(|()| 255 * rng.u16(..2))),
    ("any colours", |rng| [(); 3].map(|()| rng.u16(..256))),
    ("reds", |rng| [rng.u16(..256), 0, 0]),
    ("greens", |rng| [0, rng.u16(..256), 0]),
    ("red against green", |rng| {
        let red = rng.u16(..256);
        [red, 255 - red, 0]
    }),
];

/// Overlapping ellipses and bars at all angles.
pub fn shapes(palette: Palette, seed: u64) -> Vec<[u16; 3]> {
    let rng = &mut Rng::with_seed(seed);
    let shapes: Vec<_> = (0..120)
        .map(|_| {
            let [centre_x, centre_y] = [(); 2].map(|()| rng.f32() * SIDE as f32);
            let [long, short] = [50.0, 16.0].map(|most| 1.0 + rng.f32() * most);
            let (sine, cosine) = (rng.f32() * std::f32::consts::PI).sin_cos();
            let round = rng.bool();
            let covers = move |x: f32, y: f32| {
                let (x, y) = (x - centre_x, y - centre_y);
                let (u, v) = ((x * cosine + y * sine) / long, (y * cosine - x * sine) / short);
                if round { u * u + v * v < 1.0 } else { u.abs() < 1.0 && v.abs() < 1.0 }
            };
            (covers, palette(rng))
        })
        .collect();
    render(|x, y| shapes.iter().find(|(covers, _)| covers(x, y)).map_or([0; 3], |&(_, colour)| colour))
}

/// A star of grey spokes, which get finer than the mosaic towards its middle, with a ring of pure colours.
pub fn star() -> Vec<[u16; 3]> {
    const RING: [[u16; 3]; 6] = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 0], [255, 0, 255], [0, 255, 255]];
    render(|x, y| {
        let (x, y) = (x - SIDE as f32 / 2.0, y - SIDE as f32 / 2.0);
        let sector = |count: f32| ((y.atan2(x) / std::f32::consts::TAU + 1.0) * count) as usize;
        match x.hypot(y) {
            ..18.0 => [128; 3],
            72.0..88.0 => RING[sector(18.0) % RING.len()],
            _ => [[30; 3], [225; 3]][sector(96.0) % 2],
        }
    })
}

/// Averages the scene over each pixel's area.
fn render(scene: impl Fn(f32, f32) -> [u16; 3]) -> Vec<[u16; 3]> {
    const STEPS: usize = 4;
    let place = |pixel: usize, step: usize| pixel as f32 + (step as f32 + 0.5) / STEPS as f32;
    let pixel = |at: usize| {
        let points: [_; STEPS * STEPS] =
            std::array::from_fn(|point| scene(place(at % SIDE, point % STEPS), place(at / SIDE, point / STEPS)));
        [0, 1, 2].map(|channel| points.iter().map(|point| point[channel]).sum::<u16>() / points.len() as u16)
    };
    (0..SIDE * SIDE).map(pixel).collect()
}

/// The colour peak signal-to-noise ratio of two 8-bit pictures in decibels, without their [`BORDER`].
pub fn cpsnr(truth: &[[u16; 3]], result: &[[u16; 3]], width: usize) -> f64 {
    let inside = |length: usize| BORDER..length.saturating_sub(BORDER);
    let places = inside(truth.len() / width).flat_map(|y| inside(width).map(move |x| y * width + x));
    let errors = places.flat_map(|at| [0, 1, 2].map(|channel| truth[at][channel].abs_diff(result[at][channel])));
    let (count, squares) = errors.fold((0.0, 0.0), |(count, sum), error| (count + 1.0, sum + f64::from(error).powi(2)));
    10.0 * (255.0 * 255.0 * count / squares).log10()
}
