//! OmniVision OV2640, from its datasheet 1.6 and, for its DSP, from what public drivers agree on.

mod image;
mod map;
mod readout;

use map::*;
use readout::{READOUTS, Readout};

use super::registers::{Registers, banked};
use super::sccb::{self, CLOCK_TOLERANCE};
use super::{Chip, Effect, Facts, Moment, Shot, resets};
use crate::sensor::jpeg::{Compressor, Framing};
use crate::sensor::output::Rows;
use crate::sensor::picture::{Axis, Delay, Look, Pattern, Picture};
use crate::sensor::record::{Problem, Rule, require};
use crate::{MS, Pins, Time};

static FACTS: Facts = Facts {
    // Unconfirmed: the upper limit.
    xclk_megahertz: 6.0..=48.0,
    // This is the shortest that any driver waits.
    deaf_after_pins: 5 * MS,
    deaf_after_soft_reset: 5 * MS,
    takes_bursts: false,
    ..Facts::PLAIN
};

const NOMINAL_XCLK_HERTZ: f64 = 24e6;
/// Unconfirmed: through the DSP, VSYNC is the datasheet's pulse upside down.
const PULSE_ROWS: usize = 4;
/// The scaler's sizes count in so many pixels.
const SIZE_UNIT: usize = 4;
/// Unconfirmed: the datasheet gives no size.
const JPEG_FIFO_BYTES: usize = 4096;

pub struct Ov2640 {
    registers: Registers,
    exposure: Delay,
    /// The automatic white balance's gains, which no register shows.
    balance: [f32; 3],
    /// The luminance of the frame under way, which can be read once the next has begun.
    average: f64,
}

impl Default for Ov2640 {
    fn default() -> Self {
        let registers = Registers::new(REGISTER_COUNT, resets::ov2640::VALUES);
        Self { registers, exposure: Delay::default(), balance: [1.0; 3], average: 0.0 }
    }
}

impl Chip for Ov2640 {
    fn facts(&self) -> &'static Facts {
        &FACTS
    }

    fn address(&self, _straps: u8) -> u8 {
        self.registers.get(DEVICE_ID) as u8
    }

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn bank(&self) -> u8 {
        self.registers.get(BANK) as u8
    }

    fn peek(&self, bank: u8, address: u16) -> u8 {
        self.registers.load(self.locate(bank, address))
    }

    fn write(&mut self, address: u16, value: u8, _since_reset: Time) -> Result<Effect, Problem> {
        let place = self.locate(self.bank(), address);
        if place == SOFT_RESET.address && SOFT_RESET.of(value) == 1 {
            return Ok(Effect::Reset);
        }
        if let Some(port) = port_at(self.bank(), address) {
            self.registers.store(port.index, self.registers.load(port.index).wrapping_add(1));
        }
        if !READ_ONLY.contains(&place) {
            self.registers.store(place, value);
        }
        Ok(Effect::Stored)
    }

    /// Unconfirmed: the datasheet does not say which write turns the pins into outputs.
    fn outputs(&self) -> u16 {
        let is_held = [BYPASS_DSP, DVP_RESET, STANDBY].into_iter().any(|field| self.registers.is_set(field));
        if is_held { 0 } else { Pins::PARALLEL }
    }

    fn shoot(&mut self, moment: &mut Moment) -> Result<Shot, Problem> {
        let (readout, packing) = (self.readout()?, self.packing()?);
        let pixel_hertz = self.pixel_hertz(readout, moment.xclk_hertz)?;
        let columns = self.axis(&COLUMNS, readout.size[0], readout.window[0])?;
        let rows = self.axis(&ROWS, readout.size[1], readout.window[1])?;

        // Unconfirmed: the system clock is twice the pixel rate, and the automatic choice leaves it undivided.
        let row_pixels = readout.row_pixels + self.registers.join(DUMMY_PIXELS);
        let divider = if self.registers.is_set(AUTO_PCLK) { 1 } else { self.registers.get(PCLK_DIVIDER) };
        require!(divider > 0, Clock, "PCLK's divider in 0xd3 is 0");
        let (clocks, pclk_hertz) = sccb::divide(2.0 * pixel_hertz, 2 * row_pixels, divider);
        let layout = self.layout(readout, clocks);
        let (bytes, room) = (columns.count * packing.samples_per_pixel(), layout.picture.len() / rows.count * clocks);
        let compressor = self.compressor(row_pixels)?;
        let drains = bytes < room || compressor.is_some();
        require!(drains, Clock, "a line of {bytes} bytes cannot drain in the {room} clocks before the next");

        let exposure = self.expose(moment, readout, row_pixels as f64 / pixel_hertz, layout.count);
        let pattern = self.registers.is_set(COLOUR_BARS).then_some(Pattern::ColourBars);
        // Unconfirmed: no picture control touches the bars.
        let look = if pattern.is_some() { Look::default() } else { self.look() };
        let picture = Picture { columns, rows, exposure, pattern, look, packing };
        // Unconfirmed: the sensor's switches act on the DSP's syncs too.
        let bus = SYNCS.bus(&self.registers, true, moment.xclk_hertz / pclk_hertz);
        let shot = match compressor {
            Some(compressor) => compressor.send_parallel(pclk_hertz, &picture, bus, &layout, moment),
            None => Shot::synced_at(pclk_hertz, &picture, bus, &layout, moment),
        }?;
        self.registers.set(AVERAGE, std::mem::replace(&mut self.average, sccb::average(&shot)));
        Ok(shot)
    }
}

fn port_at(bank: u8, address: u16) -> Option<&'static Port> {
    PORTS.iter().find(|port| port.data == banked(bank, address))
}

impl Ov2640 {
    fn locate(&self, bank: u8, address: u16) -> u16 {
        match port_at(bank, address) {
            Some(port) => port.table + u16::from(self.registers.load(port.index)),
            None if address == BANK.address => address,
            None => banked(bank, address),
        }
    }

    fn readout(&self) -> Result<&'static Readout, Problem> {
        let code = self.registers.get(READOUT);
        let readout = READOUTS.iter().find(|readout| readout.code == code);
        readout.ok_or_else(|| Problem(Rule::Setting, format!("there is no readout {:#04x}", code << 4)))
    }

    /// The JPEG block, if it is switched on.
    fn compressor(&self, row_pixels: usize) -> Result<Option<Compressor>, Problem> {
        let registers = &self.registers;
        if !registers.is_set(JPEG) {
            return Ok(None);
        }
        require!(!registers.is_set(JPEG_RESET), Setting, "0xe0 holds JPEG in reset");
        let framing = if registers.is_set(HREF_SPANS_JPEG) { Framing::Gated } else { Framing::Bursts };
        Ok(Some(Compressor { quantiser: registers.get(QUANTISER), framing, fifo_bytes: JPEG_FIFO_BYTES, row_pixels }))
    }

    /// Unconfirmed: this formula gives Espressif's rates, but OpenMV has another.
    fn pixel_hertz(&self, readout: &Readout, xclk_hertz: f64) -> Result<f64, Problem> {
        let (factor, divider) = (1 + self.registers.get(CLOCK_DOUBLED), 1 + self.registers.get(CLOCK_DIVIDER));
        let hertz = readout.pixel_hertz * xclk_hertz * factor as f64 / (NOMINAL_XCLK_HERTZ * divider as f64);
        let (found, most) = (hertz / 1e6, readout.pixel_hertz / 1e6);
        require!(
            found <= most * CLOCK_TOLERANCE,
            Clock,
            "the pixel rate is {found} MHz; this readout's most is {most}"
        );
        Ok(hertz)
    }

    /// The readout, then the crop, then the scaler.
    fn axis(&self, direction: &Direction, size: usize, least_window: usize) -> Result<Axis, Problem> {
        let (registers, name) = (&self.registers, direction.name);
        // Drivers place the sensor's window differently, so only its size counts.
        let [first, end] = direction.window.map(|edge| registers.join(edge));
        require!(
            end >= first + least_window,
            Setting,
            "the sensor's window has fewer than the readout's {size} {name}"
        );
        let (input, offset) = (registers.join(direction.input), registers.join(direction.offset));
        require!(input == size, Setting, "the DSP expects {input} {name}, but the readout has {size}");
        let [crop, output] = [direction.crop, direction.output].map(|field| SIZE_UNIT * registers.join(field));
        require!(offset + crop <= size, Setting, "a crop of {crop} {name} from {offset} does not fit {size}");
        require!(output > 0, Setting, "the output has no {name}");
        let divided = crop >> registers.get(direction.halvings);
        require!(output <= divided, Setting, "the scaler only shrinks, and cannot make {output} {name} of {divided}");
        // Unconfirmed: every driver sets this bit, and none says what happens without it.
        require!(output == crop || registers.is_set(SCALER_ON), Setting, "scaling needs bit 5 of 0x86");
        Ok(Axis::whole(size, registers.is_set(direction.reversed)).crop(offset as isize, crop).scaled(output, crop))
    }

    fn layout(&self, readout: &Readout, clocks: usize) -> Rows {
        let registers = &self.registers;
        let pulse = PULSE_ROWS + registers.get(VSYNC_ROWS);
        let first = pulse + readout.lead_rows + registers.join(ROWS.offset);
        let count = readout.frame_rows + registers.get(VSYNC_ROWS) + registers.get(DUMMY_ROWS);
        let picture = first..first + SIZE_UNIT * registers.join(ROWS.crop);
        Rows { count, clocks, valid: pulse..count, picture, indent: 0 }
    }
}
