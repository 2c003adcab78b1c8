//! Extends the gateware's short counters, and gives all readings.

use camgate_abi::names::Input;
use camgate_abi::protocol::{Meter, Reading};
use camgate_registers::receiver::Receiver;
use camgate_usb::video;

use crate::hal::{Bus, time};

/// Shorter than 256 of the shortest lines.
const PERIOD_US: u32 = 500;

pub struct Meters {
    pub receiver: Receiver,
    pub i2c_errors: u32,
    pub sensor_recoveries: u32,
    pub slow_scl_rise_ns: u32,
    pub jpeg_quality: u32,
    pub frames_shed: u32,
    /// As of the last poll. The main loop reads these two, and `read` would not fit a small cache beside it.
    pub frame_starts: u32,
    pub frames_damaged: u32,
    /// Frames sent, damaged, dropped and overflowed.
    frames: [u32; 4],
    frame_counts: [u8; 4],
    polled_at: u32,
}

fn frame_counts() -> [u8; 4] {
    let counters = video::counters(&mut Bus);
    [counters.sent, counters.damaged, counters.dropped, counters.overflowed]
}

impl Meters {
    pub fn new(input: Input) -> Self {
        Self {
            receiver: Receiver::new(&mut Bus, input, time::now()),
            i2c_errors: 0,
            sensor_recoveries: 0,
            slow_scl_rise_ns: 0,
            jpeg_quality: 0,
            frames_shed: 0,
            frame_starts: 0,
            frames_damaged: 0,
            frames: [0; _],
            frame_counts: frame_counts(),
            polled_at: 0,
        }
    }

    pub fn poll(&mut self) {
        if time::since(self.polled_at) >= PERIOD_US {
            self.update();
        }
    }

    fn update(&mut self) {
        self.polled_at = time::now();
        self.receiver.poll(&mut Bus, self.polled_at);
        let counts = frame_counts();
        for ((total, before), now) in self.frames.iter_mut().zip(&self.frame_counts).zip(&counts) {
            *total = total.wrapping_add(now.wrapping_sub(*before).into());
        }
        let [_, damaged, _, overflowed] = self.frames;
        (self.frame_counts, self.frames_damaged) = (counts, damaged.wrapping_add(overflowed));
        self.frame_starts = self.receiver.frame_starts();
    }

    pub fn read(&self, meter: Meter) -> Option<u32> {
        let [sent, _, dropped, overflowed] = self.frames;
        Some(match meter {
            Meter::Time => self.polled_at,
            Meter::FramesSent => sent,
            Meter::FramesDamaged => self.frames_damaged,
            Meter::FramesDropped => dropped,
            Meter::UsbOverflows => overflowed,
            Meter::I2cErrors => self.i2c_errors,
            Meter::SensorRecoveries => self.sensor_recoveries,
            Meter::SlowSclRise => self.slow_scl_rise_ns,
            Meter::JpegQuality => self.jpeg_quality,
            Meter::FramesShed => self.frames_shed,
            _ => return self.receiver.read(&mut Bus, meter),
        })
    }

    /// The count of frame starts, as of now.
    pub fn frame_starts_now(&mut self) -> u32 {
        self.update();
        self.frame_starts
    }

    /// Every reading, as of now.
    pub fn readings(&mut self) -> impl Iterator<Item = Reading> {
        self.update();
        Meter::ALL.iter().filter_map(|&meter| Some(Reading { meter: meter.code().into(), value: self.read(meter)? }))
    }
}
