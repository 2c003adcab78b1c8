//! Sensors that are ready to stream, and measures of a picture.

use camgate_abi::names::Sensor as Name;
use camgate_models::{Bench, Frame, MS, Pins, Rule, SECOND, Scene, Sensor, Time};

pub const RED: [u8; 3] = [255, 0, 0];
pub const PRIMARIES: [[u8; 3]; 3] = [RED, [0, 255, 0], [0, 0, 255]];
pub const GREY: [u8; 3] = [128; 3];
pub const ALL: [Name; 5] = [Name::Gc0329, Name::Pas6329, Name::Pas6337, Name::Pc1030n, Name::Imx219];

/// Registers and their values.
pub type Writes = &'static [(u16, u8)];

pub struct Rig {
    pub bench: Bench,
    pub address: u8,
}

impl Rig {
    /// In reset, with no clock.
    pub fn cold(name: Name, scene: Scene) -> Self {
        let (address, hertz) = match name {
            Name::Gc0329 => (0x31, 24e6),
            Name::Pc1030n => (0x33, 27e6),
            Name::Imx219 => (0x10, 24e6),
            _ => (0x40, 24e6),
        };
        Self { bench: Bench::new(Sensor::new(name, scene, 7).with_perfect_optics(), hertz), address }
    }

    pub fn awake(name: Name, scene: Scene) -> Self {
        let mut rig = Self::cold(name, scene);
        rig.bench.power_up();
        rig
    }

    /// 640x480, well exposed, with high syncs and a free clock, and with bank 0 selected.
    pub fn streaming(name: Name, scene: Scene) -> Self {
        let mut rig = Self::awake(name, scene);
        match name {
            Name::Gc0329 => rig.set(&[(0xFC, 0x16), (0x46, 0x03), (0xF1, 0x01), (0xF0, 0x07)]),
            Name::Pas6329 => rig.set(&[(0x66, 0x11), (0x13, 0x62), (0x14, 0x22), (0x67, 0xC7), (0x68, 0x2D)]),
            Name::Pas6337 => rig.set(&[(0x66, 0x11), (0xEF, 3), (0x0F, 1), (0xEF, 0)]),
            Name::Pc1030n => {
                rig.set(&[(0x39, 0x10), (0x10, 1), (0x11, 0xE0), (3, 1), (0x0A, 0), (0x21, 0x20), (0x08, 0x51), (3, 0)])
            }
            _ => {
                rig.set(&[(0x114, 1), (0x128, 0), (0x12A, 24), (0x304, 3), (0x305, 3), (0x307, 57), (0x30D, 114)]);
                // 529 lines of 18.9 us are 10 ms.
                rig.set_words(&[(0x15A, 529), (0x160, 600), (0x16C, 640), (0x16E, 480)]);
                rig.set(&[(0x100, 1)]);
            }
        }
        rig
    }

    /// The same with a frame of 16x8.
    pub fn small(name: Name, scene: Scene) -> Self {
        let mut rig = Self::streaming(name, scene);
        match name {
            Name::Gc0329 => rig.set_words(&[(0x03, 20), (0x07, 12), (0x0D, 16), (0x0F, 24)]),
            Name::Imx219 => rig.set_words(&[(0x15A, 12), (0x160, 16), (0x16C, 16), (0x16E, 8)]),
            _ => unreachable!("only these two are needed"),
        }
        rig.frame();
        rig.frame();
        rig
    }

    fn index(&self, register: u16) -> Vec<u8> {
        register.to_be_bytes()[usize::from(self.bench.sensor.chip() != Name::Imx219)..].to_vec()
    }

    pub fn set(&mut self, writes: &[(u16, u8)]) {
        for &(register, value) in writes {
            self.bench.write(self.address, &[self.index(register), vec![value]].concat()).unwrap();
        }
    }

    /// High byte first, in one transfer each.
    pub fn set_words(&mut self, writes: &[(u16, u16)]) {
        for &(register, value) in writes {
            self.bench.write(self.address, &[self.index(register), value.to_be_bytes().to_vec()].concat()).unwrap();
        }
    }

    pub fn try_get(&mut self, register: u16) -> Option<u8> {
        let mut value = [0];
        self.bench.write_read(self.address, &self.index(register), &mut value).ok().map(|()| value[0])
    }

    pub fn get(&mut self, register: u16) -> u8 {
        self.try_get(register).expect("the sensor answers")
    }

    /// The next frame, with no rule broken so far.
    #[track_caller]
    pub fn frame(&mut self) -> Frame {
        let frame = self.bench.next_frame(500 * MS);
        assert_eq!(self.bench.sensor.violations(), []);
        frame.expect("a frame comes")
    }

    #[track_caller]
    pub fn frame_after(&mut self, writes: &[(u16, u8)]) -> Frame {
        self.set(writes);
        self.frame()
    }

    /// The next frame's mean colour in a flat scene.
    pub fn colour_of(&mut self, scene: [u8; 3]) -> [f64; 3] {
        self.bench.sensor.set_scene(Scene::flat(scene));
        mean(&self.frame())
    }

    /// Every change of the pins for so long.
    pub fn trace(&mut self, time: Time) -> Vec<(Time, Pins)> {
        let mut changes = vec![(self.bench.now(), self.bench.sensor.pins())];
        self.bench.watch(time, |now, pins| {
            if changes.last().is_some_and(|last| last.1 != pins) {
                changes.push((now, pins));
            }
        });
        changes
    }

    /// The next whole frame, and the pins from the end of the one before until a little after its own.
    pub fn traced_frame(&mut self) -> (Frame, Vec<(Time, Pins)>) {
        let before = self.frame();
        let trace = self.trace(before.period + before.period / 20);
        let frame = self.bench.sensor.frames().iter().find(|frame| frame.number == before.number + 1).unwrap();
        (frame.clone(), trace)
    }

    #[track_caller]
    pub fn assert_broke(&mut self, rule: Rule, words: &str) {
        self.bench.wait(60 * MS);
        let violations = self.bench.sensor.violations();
        let found = violations.iter().any(|found| found.rule == rule && found.to_string().contains(words));
        assert!(found, "no {rule:?} with {words:?} in {violations:?}");
    }
}

pub fn rate(frame: &Frame) -> f64 {
    SECOND as f64 / frame.period as f64
}

pub fn mean(frame: &Frame) -> [f64; 3] {
    let pixels = frame.to_rgb();
    [0, 1, 2].map(|colour| pixels.iter().map(|pixel| f64::from(pixel[colour])).sum::<f64>() / pixels.len() as f64)
}

/// The mean difference from the test card, or from its mirror images.
pub fn error(frame: &Frame, mirrored: bool, flipped: bool) -> f64 {
    let (width, height) = (frame.width, frame.height);
    let (scene, pixels) = (Scene::test_card().to_rgb(width, height), frame.to_rgb());
    let difference = |(index, pixel): (usize, &[u8; 3])| {
        let (x, y) = (index % width, index / width);
        let at = if mirrored { width - 1 - x } else { x } + width * if flipped { height - 1 - y } else { y };
        (0..3).map(|colour| f64::from(pixel[colour].abs_diff(scene[3 * at + colour]))).sum::<f64>()
    };
    pixels.iter().enumerate().map(difference).sum::<f64>() / scene.len() as f64
}

/// The mean step in green between neighbours.
pub fn detail(frame: &Frame) -> f64 {
    let pixels = frame.to_rgb();
    pixels.windows(2).map(|pair| f64::from(pair[0][1].abs_diff(pair[1][1]))).sum::<f64>() / pixels.len() as f64
}

/// How much the rows of a flat scene differ in green.
pub fn banding(frame: &Frame) -> u8 {
    let greens: Vec<u8> = frame.to_rgb().iter().map(|pixel| pixel[1]).collect();
    greens.iter().max().unwrap() - greens.iter().min().unwrap()
}

/// Which of a raw frame's first two by two samples is the brightest: its column, plus twice its row.
pub fn brightest(frame: &Frame) -> u8 {
    (0..4).max_by_key(|&place| frame.samples[usize::from(place & 1) + frame.width * usize::from(place >> 1)]).unwrap()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

#[track_caller]
pub fn assert_colour(found: [f64; 3], expected: [u8; 3], tolerance: f64) {
    let is_near = (0..3).all(|colour| (found[colour] - f64::from(expected[colour])).abs() <= tolerance);
    assert!(is_near, "{found:?} is not within {tolerance} of {expected:?}");
}
