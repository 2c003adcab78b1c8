//! The sensors, each from its datasheet. They share nothing with the drivers.

mod gc0329;
mod imx219;
mod ov2640;
mod ov5640;
mod ov5647;
mod ov564x;
mod ov7670;
mod pas6329;
mod pas6337;
mod pc1030n;
mod pixart;
mod registers;
mod resets;
mod sccb;
mod stranger;

use std::ops::RangeInclusive;

use camgate_abi::names::{Sensor as Name, Source};

pub use stranger::Stranger;

use super::i2c::Timing;
use super::jpeg::Compressed;
use super::output::{Course, Parallel, Rows};
use super::picture::optics::{self, Measurements, inverse};
use super::picture::{Packing, Picture, Tone, World};
use super::record::{Problem, require};
use crate::link::parallel::Bus;
use crate::{Time, Upset};

/// What the power-down pin does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standby {
    NoPin,
    /// It stops the frames and I2C.
    Silent,
    /// It stops only the frames.
    Answers,
}

pub struct Facts {
    pub i2c: Timing,
    pub index_bytes: usize,
    pub xclk_megahertz: RangeInclusive<f64>,
    /// For how many periods of XCLK the reset pin must be low, if there is one.
    pub reset_periods: Option<u64>,
    /// Periods of XCLK from a reset until the sensor works.
    pub start_periods: u64,
    pub standby: Standby,
    /// The delays after a reset also follow one by register.
    pub boots_again: bool,
    /// The frame under way is sent whole when the outputs are switched off.
    pub finishes_frame: bool,
    /// For how long it does not answer after its reset or power-down pin has let it go.
    pub deaf_after_pins: Time,
    /// The same after a reset by register.
    pub deaf_after_soft_reset: Time,
    /// Its index advances, so that one transfer may reach several registers.
    pub takes_bursts: bool,
    pub takes_repeated_start: bool,
    /// The module's own clock, in hertz. With one, XCLK is not connected.
    pub oscillator: Option<f64>,
}

impl Facts {
    /// A chip with nothing unusual.
    const PLAIN: Self = Self {
        i2c: Timing::FAST_MODE,
        index_bytes: 1,
        xclk_megahertz: 6.0..=27.0,
        reset_periods: Some(0),
        start_periods: 0,
        standby: Standby::Silent,
        boots_again: false,
        finishes_frame: false,
        deaf_after_pins: 0,
        deaf_after_soft_reset: 0,
        takes_bursts: true,
        takes_repeated_start: true,
        oscillator: None,
    };
}

/// What a write does besides changing a register.
pub enum Effect {
    Stored,
    /// The frame starts again.
    Restart,
    Reset,
}

/// What a chip knows when a frame starts.
pub struct Moment<'a> {
    pub seconds: f64,
    pub xclk_hertz: f64,
    /// Frames since the stream started.
    pub frames: u64,
    pub lane_rate: Option<f64>,
    pub seed: u64,
    /// The upset that waits for this frame.
    pub upset: Option<Upset>,
    pub world: &'a mut World,
}

/// A frame that is about to be sent.
pub struct Shot {
    pub samples: Vec<u16>,
    pub width: usize,
    pub packing: Packing,
    /// The source, if the packing does not tell.
    pub coded_as: Option<Source>,
    pub compressed: Option<Compressed>,
    pub course: Course,
}

impl Shot {
    /// A frame on a parallel bus with syncs.
    fn synced(picture: &Picture, bus: Bus, rows: &Rows, moment: &mut Moment) -> Result<Self, Problem> {
        let (width, height) = (picture.columns.count, picture.rows.count);
        let bytes = width * picture.packing.samples_per_pixel();
        require!(width > 0 && height > 0, Setting, "the window is empty: {width}x{height}");
        // A scaled line may run on into the rows that have none.
        require!(
            rows.indent + bytes < rows.clocks * (rows.picture.len() / height).max(1),
            Setting,
            "{bytes} bytes do not fit a row of {} clocks",
            rows.clocks
        );
        let fits = height <= rows.picture.len() && rows.picture.end <= rows.count;
        require!(fits, Setting, "{height} lines in rows {:?} do not fit a frame of {}", rows.picture, rows.count);
        let samples = picture.render(moment.world, moment.seconds);
        let course = Course::Parallel(Parallel::synced(bus, rows, &samples, bytes));
        Ok(Self { samples, width, packing: picture.packing, coded_as: None, compressed: None, course })
    }

    /// The same with PCLK from a PLL. The bus's period is then any number of ticks.
    fn synced_at(
        pclk_hertz: f64,
        picture: &Picture,
        bus: Bus,
        rows: &Rows,
        moment: &mut Moment,
    ) -> Result<Self, Problem> {
        let mut shot = Self::synced(picture, bus, rows, moment)?;
        if let Course::Parallel(course) = &mut shot.course {
            course.tick_hertz = Some(pclk_hertz * f64::from(bus.period()));
        }
        Ok(shot)
    }
}

pub trait Chip: Send {
    fn facts(&self) -> &'static Facts;
    /// The fewest CSI-2 data lanes that it works with.
    fn lanes(&self) -> u8 {
        0
    }
    /// Its colour response, shading and noise, where they are published.
    fn measurements(&self) -> Option<&'static Measurements> {
        None
    }
    fn address(&self, straps: u8) -> u8;
    fn reset(&mut self);
    fn bank(&self) -> u8;
    fn peek(&self, bank: u8, address: u16) -> u8;
    fn read(&self, address: u16) -> u8 {
        self.peek(self.bank(), address)
    }
    fn write(&mut self, address: u16, value: u8, since_reset: Time) -> Result<Effect, Problem>;
    /// The pins that carry frames; none while the sensor is not enabled.
    fn outputs(&self) -> u16;
    fn shoot(&mut self, moment: &mut Moment) -> Result<Shot, Problem>;
}

pub fn new(name: Name) -> Box<dyn Chip> {
    match name {
        Name::Gc0329 => Box::<gc0329::Gc0329>::default(),
        Name::Ov7670 => Box::<ov7670::Ov7670>::default(),
        Name::Ov2640 => Box::<ov2640::Ov2640>::default(),
        Name::Pas6329 => Box::<pas6329::Pas6329>::default(),
        Name::Pas6337 => Box::<pas6337::Pas6337>::default(),
        Name::Pc1030n => Box::<pc1030n::Pc1030n>::default(),
        Name::Imx219 => Box::<imx219::Imx219>::default(),
        Name::Ov5640 => Box::new(ov5640::Ov5640::parallel()),
        Name::Ov5640Csi2 => Box::new(ov5640::Ov5640::pcam()),
        Name::Ov5647 => Box::<ov5647::Ov5647>::default(),
        _ => Box::new(Stranger::ABSENT),
    }
}

/// Each colour's product.
fn times(one: [f32; 3], other: [f32; 3]) -> [f32; 3] {
    [0, 1, 2].map(|colour| one[colour] * other[colour])
}
