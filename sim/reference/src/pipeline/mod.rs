//! The image pipeline, a whole frame at a time, behind the gateware's registers.

mod denoise;
mod stages;

use camgate_abi::names::Bayer;
use camgate_registers::isp::*;
use camgate_registers::{Register, Registers};

use crate::demosaic;
use stages::{Mosaic, Picture, RgbPicture};

const TABLES: [Register; 5] = [GAMMA_LOW, GAMMA_HIGH, TONE_Y, TONE_CB, TONE_CR];

/// A frame as it goes to USB.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// Pixels in a line.
    pub width: usize,
    /// Each pixel's bytes. A format uses the first one, two or three.
    pub pixels: Vec<[u8; 3]>,
}

impl Frame {
    /// The bytes that cross USB.
    pub fn bytes(&self, bytes_per_pixel: usize) -> Vec<u8> {
        self.pixels.iter().flat_map(|pixel| &pixel[..bytes_per_pixel]).copied().collect()
    }
}

#[derive(Clone, Debug)]
struct Settings {
    values: [u16; 256],
    tables: [[u8; 256]; TABLES.len()],
    /// Each entry's gain and rise.
    shading: [[i64; 2]; 1 << SHADING_ENTRY.bits],
}

/// Either pipeline. Set it up through [`Registers`], by hand or with `camgate_pipeline::Pipeline::poll`.
#[derive(Clone, Debug)]
pub struct Model {
    capacity: Capacity,
    written: Settings,
    in_use: Settings,
    frames_to_skip: u16,
    measurement: u16,
    sums: Vec<u16>,
}

impl Registers for Model {
    fn read(&mut self, register: Register) -> u16 {
        match register {
            MEASUREMENT => self.measurement,
            PATCH_SUMS => self.sums.len() as u16,
            PATCH_SUM => self.sums[usize::from(self.written.values[usize::from(PATCH_ADDRESS.address)])],
            _ => panic!("{register:?} cannot be read"),
        }
    }

    fn write(&mut self, register: Register, value: u16) {
        let value = value & (u16::MAX >> (16 - register.bits));
        self.written.values[usize::from(register.address)] = value;
        if let Some(table) = TABLES.iter().position(|&table| table == register) {
            self.written.tables[table][usize::from(value >> 8)] = value as u8;
        }
        if register == SHADING_GAIN {
            let [entry, rise] = [SHADING_ENTRY, SHADING_RISE].map(|it| self.written.values[usize::from(it.address)]);
            self.written.shading[usize::from(entry)] = [value.into(), rise.into()];
        }
        if register == MEASURE {
            (self.frames_to_skip, self.measurement, self.sums) = (value, measurement::WAITING, Vec::new());
        }
        if self.written.values[usize::from(HOLD.address)] == 0 {
            self.in_use = self.written.clone();
        }
    }
}

impl Model {
    /// The pipeline of a board.
    pub fn new(capacity: Capacity) -> Self {
        let settings = Settings { values: [0; _], tables: [[0; _]; _], shading: [[0; 2]; _] };
        let (frames_to_skip, measurement, sums) = (0, measurement::NONE, Vec::new());
        Self { capacity, written: settings.clone(), in_use: settings, frames_to_skip, measurement, sums }
    }

    /// Passes a raw frame of `bits` bits.
    pub fn develop(&mut self, samples: &[u16], bits: u8, width: usize) -> Frame {
        let words: Vec<u32> = samples.iter().map(|&sample| u32::from(sample) << (12 - bits)).collect();
        self.pass(&words, width)
    }

    /// Passes a frame whose pixels are laid out as the receivers send them.
    pub fn pass(&mut self, words: &[u32], width: usize) -> Frame {
        let input = Picture { width, pixels: words.iter().map(|&word| i64::from(word)).collect() };
        let mosaic = input.map(|word| word % 4096);
        let measured = if self.capacity.is_full() { self.flatten(&mosaic) } else { mosaic.clone() };
        self.measure(&measured);
        let bytes = |word: i64| [word % 256, word / 256 % 256, word / 65_536];
        // Until the end, a pixel's channels are in the order of its bytes: blue first, or Y first.
        let reversed = |picture: &RgbPicture| picture.map(|[first, second, third]| [third, second, first]);
        let mut picture = match self.get(SOURCE) as u16 {
            source::RAW if self.capacity.is_full() => reversed(&self.develop_fully(&measured)),
            source::RAW => reversed(&self.develop_simply(&mosaic)),
            source::RGB => input.map(bytes),
            source::YUV => {
                input.map_at(|x, y, word| [bytes(word)[0], bytes(input.at(x & !1, y))[1], bytes(input.at(x | 1, y))[1]])
            }
            _ => mosaic.map(|sample| bytes(sample >> (2 * self.get(RAW_PADDING)))),
        };
        if self.get(TO_YCBCR) != 0 {
            picture = stages::to_ycbcr(&reversed(&picture));
        }
        if self.capacity.is_full() {
            picture = stages::sharpen(&picture, self.get(SHARPNESS), self.get(CORING));
        }
        picture = stages::downscale(&picture, 1 << self.get(DOWNSCALE));
        let tones = &self.in_use.tables[2..];
        picture = picture.map(|pixel| [0, 1, 2].map(|channel| tones[channel][pixel[channel] as usize].into()));
        if self.get(TO_RGB) != 0 {
            picture = reversed(&stages::to_rgb(&picture));
        } else if self.get(TO_YUYV) != 0 {
            let shared = |x: usize, y| (picture.at(x, y)[1 + x % 2] + picture.at(x ^ 1, y)[1 + x % 2]) / 2;
            picture = picture.map_at(|x, y, [luma, _, cr]| [luma, shared(x, y), cr]);
        }
        Frame { width: picture.width, pixels: picture.map(|pixel| pixel.map(|byte| byte as u8)).pixels }
    }

    /// A setting as frames now see it.
    pub fn get(&self, register: Register) -> i64 {
        self.in_use.values[usize::from(register.address)].into()
    }

    fn bayer(&self) -> Bayer {
        Bayer::ALL[self.get(BAYER) as usize]
    }

    fn balance(&self, mosaic: &Mosaic) -> Mosaic {
        stages::gains(mosaic, self.bayer(), [RED_GAIN, GREEN_GAIN, BLUE_GAIN].map(|gain| self.get(gain)))
    }

    /// The gamma table, spread out to one code for each sample.
    fn curve(&self) -> Vec<i64> {
        let mut curve = vec![0; 4096];
        for (entry, &code) in self.in_use.tables[..2].as_flattened().iter().enumerate() {
            let (first, count) = gamma_input(entry as u16);
            curve[first.into()..][..count.into()].fill(code.into());
        }
        curve
    }

    fn interpolate(&self, mosaic: &Mosaic) -> RgbPicture {
        let (width, samples) = (mosaic.width, mosaic.map(|sample| sample as u16).pixels);
        let pixels = if self.capacity.is_full() {
            demosaic::adaptive(&samples, width, ROOT_BITS as u32, self.bayer())
        } else {
            demosaic::bilinear(&samples, width, self.bayer())
        };
        Picture { width, pixels }.map(|colour| colour.map(i64::from))
    }

    fn develop_simply(&self, mosaic: &Mosaic) -> RgbPicture {
        let curve = self.curve();
        let balanced = self.balance(&stages::black_level(mosaic, self.get(BLACK_LEVEL)));
        self.interpolate(&balanced.map(|sample| curve[sample as usize]))
    }

    fn flatten(&self, mosaic: &Mosaic) -> Mosaic {
        let [starts, steps] = [[LENS_X, LENS_Y], [LENS_X_STEP, LENS_Y_STEP]].map(|pair| pair.map(|it| self.get(it)));
        let mosaic = stages::black_level(mosaic, self.get(BLACK_LEVEL));
        stages::shading(&mosaic, self.bayer(), starts, steps, &self.in_use.shading)
    }

    fn develop_fully(&self, flattened: &Mosaic) -> RgbPicture {
        let roots = stages::defects(&stages::compand(&self.balance(flattened)), self.get(DEFECT_MARGIN));
        let picture = if self.get(SKIP_DEMOSAIC) == 0 { self.interpolate(&roots) } else { roots.map(|grey| [grey; 3]) };
        let thresholds = [[LUMA_NOISE_DOWN, CHROMA_NOISE_DOWN], [LUMA_NOISE_ACROSS, CHROMA_NOISE_ACROSS]];
        let [down, across] = thresholds.map(|pair| pair.map(|it| self.get(it)));
        let picture = stages::expand(&denoise::denoise(&picture, self.capacity.denoised_lines(), down, across));
        let picture = stages::matrix(&picture, MATRIX.map(|row| row.map(|share| stages::signed(self.get(share), 12))));
        let curve = self.curve();
        picture.map(|colour| colour.map(|sample| curve[sample as usize]))
    }

    fn measure(&mut self, mosaic: &Mosaic) {
        if self.measurement != measurement::WAITING {
            return;
        }
        if self.frames_to_skip != 0 {
            self.frames_to_skip -= 1;
            return;
        }
        let pitch = usize::from(self.written.values[usize::from(PATCH_PITCH.address)]) + 1;
        for (_, line) in mosaic.pixels.chunks(mosaic.width).enumerate().filter(|(y, _)| y % pitch < 2) {
            for cell in line.chunks(pitch) {
                let sum =
                    |first: usize| cell.get(first..first + 7).map(|run| run.iter().step_by(2).sum::<i64>() as u16);
                self.sums.extend([sum(0), sum(1)].into_iter().flatten());
            }
        }
        self.sums.truncate(usize::from(SUMS_IN_A_PATCH * self.capacity.patches));
        self.measurement = measurement::DONE;
    }
}
