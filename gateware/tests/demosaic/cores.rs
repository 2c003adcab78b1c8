//! The exported Verilog of both cores against their references.

use camgate_abi::names::Bayer;
use camgate_bridge::{Design, Model, Port};
use camgate_gateware::isp::export;
use camgate_reference::demosaic::{adaptive, bilinear, mosaic};
use fastrand::Rng;

use crate::frames::{Stage, beats, damage, interrupt, play, sizes};

/// In the order of the bits of `Marks`.
const MARKS: [&str; 5] = ["valid", "line_end", "frame_start", "frame_end", "damaged"];
const ORDERS: [Bayer; 4] = [Bayer::Rggb, Bayer::Grbg, Bayer::Gbrg, Bayer::Bggr];

struct Core {
    model: Model,
    sample: Port,
    marks_in: [Port; 5],
    marks_out: [Port; 5],
    colours: [Port; 3],
}

impl Core {
    fn new(verilog: String, top: &str) -> Self {
        let model = Design::new(verilog).top(top).start().unwrap();
        Self {
            sample: model.port("in_sample"),
            marks_in: MARKS.map(|mark| model.port(&format!("in_{mark}"))),
            marks_out: MARKS.map(|mark| model.port(&format!("out_{mark}"))),
            colours: ["out_red", "out_green", "out_blue"].map(|name| model.port(name)),
            model,
        }
    }
}

impl Stage for Core {
    type Pixel = [u16; 3];

    fn model(&mut self) -> &mut Model {
        &mut self.model
    }

    fn put(&mut self, marks: u64, sample: u16) {
        self.model.set(self.sample, sample);
        (0..).zip(self.marks_in).for_each(|(bit, port)| self.model.set(port, marks >> bit));
    }

    fn marks(&self) -> u64 {
        (0..).zip(self.marks_out).map(|(bit, port)| self.model.get(port) << bit).sum()
    }

    fn pixel(&self) -> [u16; 3] {
        self.colours.map(|port| self.model.get(port) as u16)
    }
}

/// Noise of several kinds, since full-range noise alone leaves the faint cases and the extreme ones untried.
fn samples(width: usize, height: usize, bits: u32, bayer: Bayer, rng: &mut Rng) -> Vec<u16> {
    let top = (1 << bits) - 1;
    let extreme = |rng: &mut Rng| if rng.bool() { top } else { 0 };
    let count = width * height;
    match rng.u8(..5) {
        0 => (0..count).map(|_| rng.u16(..=top)).collect(),
        1 => (0..count).map(|_| extreme(rng)).collect(),
        2 => {
            let spread = top >> rng.u32(..bits);
            let floor = [(); 3].map(|()| rng.u16(..=top - spread));
            let picture: Vec<_> = (0..count).map(|_| floor.map(|floor| floor + rng.u16(..=spread))).collect();
            mosaic(&picture, width, bayer)
        }
        3 => {
            let (across, down) = (rng.usize(1..=5), rng.usize(1..=5));
            let tile: Vec<_> = (0..across * down).map(|_| extreme(rng)).collect();
            (0..count).map(|at| tile[at / width % down * across + at % width % across]).collect()
        }
        _ => {
            let (across, down) = (rng.usize(1..=9), rng.usize(1..=9));
            let blocks: Vec<_> = (0..count).map(|_| [(); 3].map(|()| extreme(rng))).collect();
            let picture: Vec<_> =
                (0..count).map(|at| blocks[at / width / down * width + at % width / across]).collect();
            mosaic(&picture, width, bayer)
        }
    }
}

fn check(mut core: Core, bits: u32, max_width: usize, reference: impl Fn(&[u16], usize, Bayer) -> Vec<[u16; 3]>) {
    let rng = &mut Rng::with_seed(bits.into());
    for (width, height) in sizes(max_width).chain([(30, 24); 25]) {
        for bayer in ORDERS {
            core.model.set(core.model.port("bayer"), bayer.code());
            let other_width = rng.usize(1..=12);
            let other = beats(&samples(other_width, 9, bits, bayer, rng), other_width, rng.bool(), rng);
            match rng.u8(..3) {
                0 => assert!(play(&mut core, &damage(other, rng), other_width, 9).damaged),
                1 => interrupt(&mut core, &other, rng),
                _ => {}
            }

            let samples = samples(width, height, bits, bayer, rng);
            let frame = play(&mut core, &beats(&samples, width, rng.bool(), rng), width, height);
            assert!(!frame.damaged && frame.pixels.len() == samples.len(), "{width}x{height} is incomplete");
            for (at, (got, expected)) in frame.pixels.iter().zip(reference(&samples, width, bayer)).enumerate() {
                assert_eq!(*got, expected, "at ({}, {}) of {width}x{height} {bayer:?}", at % width, at / width);
            }
        }
    }
    let empty = play(&mut core, &beats(&[], 1, false, rng), 1, 0);
    assert!(empty.pixels.is_empty() && !empty.damaged);
}

#[test]
fn small_equals_its_reference() {
    for (bits, max_width) in [(8, 1024), (12, 1280)] {
        let core = Core::new(export::demosaic_small(bits as usize, max_width).unwrap(), "demosaic_small");
        check(core, bits, max_width, bilinear);
    }
}

#[test]
fn adaptive_equals_its_reference() {
    for (bits, max_width) in [(8, 1280), (12, 2048)] {
        let core = Core::new(export::demosaic(bits as usize, max_width).unwrap(), "demosaic");
        check(core, bits, max_width, |samples, width, bayer| adaptive(samples, width, bits, bayer));
    }
}

#[test]
fn impossible_cores_are_refused_with_the_limits() {
    for export in [export::demosaic, export::demosaic_small] {
        for bits in [0, 7, 13] {
            assert!(export(bits, 640).unwrap_err().contains("8 to 12"));
        }
        for max_width in [0, 1, 2049, usize::MAX] {
            assert!(export(8, max_width).unwrap_err().contains("2 to 2048"));
        }
        for bits in 8..=12 {
            assert!(export(bits, 2).unwrap().contains(&format!("[{}:0] in_sample;", bits - 1)));
        }
    }
}
