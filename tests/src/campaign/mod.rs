//! Seeded faults on a whole board that is streaming small frames.

mod mishap;
mod tally;
mod target;

use anyhow::{Context, Result, bail, ensure};
use camgate_abi::controls::Control;
use camgate_abi::names::{Format, Sensor as Chip};
use camgate_abi::payload;
use camgate_abi::protocol::{Command, Identity, Meter, Operation, Reading, Request};
use camgate_boards::Board;
use camgate_models::usb::{Cable, Fault, Rig, Setup as UsbSetup};
use camgate_models::{LinkKind, MS, NS, Scene, Sensor, Time, US};
use camgate_sim::board::Setup;

use crate::expected::{self, BLUE_GAIN, RED_GAIN};
use crate::{Direct, UsbFrame};
pub use mishap::Mishap;
pub use tally::Tally;
pub use target::{TARGETS, Target};

/// Nothing takes this long to recover, on top of a few frames.
const HANG: Time = 300 * MS;
const QUALITY: u8 = 60;
const END_OF_IMAGE: [u8; 2] = [0xFF, 0xD9];
/// A loss must show in one of these.
const LOSS_METERS: [Meter; 7] = [
    Meter::FramesMissed,
    Meter::FramesDamaged,
    Meter::FramesDropped,
    Meter::InputOverflows,
    Meter::Uncorrectable,
    Meter::CrcErrors,
    Meter::SensorRecoveries,
];

/// A streaming board, and what has happened to it so far.
pub struct Campaign {
    /// The results.
    pub tally: Tally,
    target: Target,
    board: Board,
    camera: Direct,
    random: fastrand::Rng,
    /// Between frames or fields.
    interval: Time,
    black_level: u16,
    /// Each field of a still scene, where no reference gives the frame.
    references: [Vec<u8>; 2],
    /// When the last good frame began, and the sensor's number for it.
    last_good: (Time, u64),
    has_lost: bool,
    losses_counted: u32,
}

impl Campaign {
    /// Powers the board up and starts its stream.
    pub fn start(target: Target, seed: u32) -> Result<Self> {
        let mut random = fastrand::Rng::with_seed(seed.into());
        let pixels: Vec<u8> = (0..160 * 120 * 3).map(|_| random.u8(40..)).collect();
        let sensor = Sensor::new(target.chip, Scene::from_pixels(160, 120, &pixels)?, seed.into());
        let cable = Cable::new().clock_error_ppm(random.i32(-2500..=2500)).jitter(2 * NS, seed.into());
        let setup = Setup { seed, cable, ..crate::setup_with(target.board, sensor) };
        let (board, mut camera) = (setup.build.board.clone(), Direct::start(setup)?);
        // The PAS6337's exposure cannot be set.
        if target.chip != Chip::Pas6337 {
            camera.set(Control::Exposure, target.exposure_us())?;
            camera.set(Control::AutoWhiteBalance, 0)?;
        }
        if target.format == Format::Mjpeg {
            camera.set(Control::JpegQuality, QUALITY.into())?;
        }
        if target.format == Format::Mjpeg && target.is_quick() {
            camera.set(Control::RedGain, RED_GAIN.into())?;
            camera.set(Control::BlueGain, BLUE_GAIN.into())?;
        }
        let (tally, references) = Default::default();
        let mut campaign = Self {
            tally,
            target,
            board,
            camera,
            random,
            interval: 0,
            black_level: 0,
            references,
            last_good: (0, 0),
            has_lost: false,
            losses_counted: 0,
        };
        campaign.start_stream()?;
        for _ in 0..if target.link == LinkKind::Bt656 { 2 } else { 1 } {
            let frame = campaign.camera.settled_frame()?;
            campaign.last_good = (frame.began, campaign.camera.sent(&frame).map_or(0, |sent| sent.number));
            campaign.references[field(&frame)] = frame.data.clone();
        }
        campaign.losses_counted = campaign.count_losses()?;
        Ok(campaign)
    }

    fn start_stream(&mut self) -> Result<()> {
        let stream = self.camera.stream(self.target.source, self.target.format, self.target.size())?;
        self.black_level = stream.black_level;
        self.interval = Time::from(stream.interval_us) * US / Time::from(stream.fields);
        Ok(())
    }

    fn count_losses(&mut self) -> Result<u32> {
        let readings: Vec<Reading> = self.camera.records(Request::Readings)?;
        let is_loss = |reading: &&Reading| LOSS_METERS.iter().any(|meter| reading.meter == u32::from(meter.code()));
        Ok(readings.iter().filter(is_loss).map(|reading| reading.value).sum())
    }

    /// Injects one mishap, and follows the stream until it is good again. An error is a hang.
    pub fn suffer(&mut self, mishap: Mishap) -> Result<()> {
        self.tally.faults += 1;
        // An upset of the link has a random place of its own.
        if !matches!(mishap, Mishap::Sensor(_)) {
            self.camera.run_for(self.random.u64(..self.interval.min(MS)));
        }
        let recovery = self.inject(mishap).and_then(|over| self.follow(mishap, over));
        let recovery = recovery.inspect_err(|_| self.tally.hangs += 1).with_context(|| format!("after {mishap:?}"))?;

        // Setting a sensor up takes milliseconds, and asking about it takes as long as a frame.
        let is_prompt = recovery < 2 * MS;
        let recoveries =
            if is_prompt { self.tally.sensor_recoveries } else { self.camera.meter(Meter::SensorRecoveries)? };
        if std::mem::replace(&mut self.tally.sensor_recoveries, recoveries) != recoveries || mishap.ends_the_stream() {
            self.tally.worst_set_up = self.tally.worst_set_up.max(recovery);
        } else {
            let frames =
                recovery as f64 / self.interval as f64 / if self.target.link == LinkKind::Bt656 { 2.0 } else { 1.0 };
            self.tally.worst_frames = self.tally.worst_frames.max(frames);
            self.tally.note(frames > 2.0, || format!("{frames:.1} frames to recover from {mishap:?}"));
        }
        if std::mem::take(&mut self.has_lost) {
            let counted = self.count_losses()?;
            let is_uncounted =
                std::mem::replace(&mut self.losses_counted, counted) == counted && !mishap.ends_the_stream();
            self.tally.uncounted += u32::from(is_uncounted);
            let could_count = !mishap.passes_for_padding(self.target);
            self.tally.note(is_uncounted && could_count, || format!("a loss was not counted after {mishap:?}"));
        }
        Ok(())
    }

    /// Returns when the mishap is over, unless only the sensor can tell.
    fn inject(&mut self, mishap: Mishap) -> Result<Option<Time>> {
        let camera = &mut self.camera;
        match mishap {
            Mishap::Sensor(upset) => {
                camera.board.sensor.inject(upset);
                return Ok(None);
            }
            Mishap::I2c(upset) => {
                camera.board.sensor.inject(upset);
                let read = Command { operation: Operation::ReadRegister.code(), ..Command::default() };
                while camera.board.sensor.upset_over().is_none() && camera.command(read)?.is_ok() {}
                return Ok(None);
            }
            Mishap::Usb(fault @ (Fault::Pause(time) | Fault::Suspend(time))) => {
                camera.board.host.inject(fault);
                camera.run_for(time);
                ensure!(camera.wait_until_ready().is_ok(), "the bus never resumed");
            }
            Mishap::Usb(Fault::Reset) => {
                camera.board.phy().into_iter().for_each(|phy| phy.abort_register_write(self.random.u32(..4)));
                camera.board.host.inject(Fault::Reset);
                camera.run_for(MS);
                camera.configure()?;
                self.start_stream()?;
            }
            Mishap::Usb(fault) => {
                // Some faults need a control transfer, and one abandons it. The next must be right.
                camera.board.host.inject(fault);
                let request = UsbSetup::get_descriptor(1, 0, 18);
                let (first, second) = (camera.control_in(request), camera.control_in(request));
                ensure!(second.as_ref().is_ok_and(|reply| reply.len() == 18), "a request ended as {second:?}");
                ensure!(
                    first == second || matches!(fault, Fault::AbandonControl { .. }),
                    "a request ended as {first:?}"
                );
            }
        }
        Ok(Some(self.camera.board.now()))
    }

    /// The time from the mishap's end to the start of the first good frame after it.
    fn follow(&mut self, mishap: Mishap, over: Option<Time>) -> Result<Time> {
        let deadline = self.camera.board.now() + HANG + 8 * self.interval;
        while self.camera.board.now() < deadline {
            let Some(frame) = self.camera.next_frame(MS) else { continue };
            self.has_lost |= !frame.is_good;
            if !frame.is_good {
                let is_cut = self.target.format == Format::Mjpeg && frame.flags & payload::ERROR != 0;
                let is_hidden = is_cut && frame.data.ends_with(&END_OF_IMAGE);
                self.tally.note(is_hidden, || format!("a damaged JPEG got an end marker after {mishap:?}"));
                continue;
            }
            self.judge(mishap, &frame);
            // A sensor whose clock has paused is late, but has lost nothing.
            let (began, number) = (frame.began, self.camera.sent(&frame).map_or(0, |sent| sent.number));
            let (last_began, last_number) = std::mem::replace(&mut self.last_good, (began, number));
            self.has_lost |= began > last_began + self.interval * 3 / 2 && number > last_number + 1;
            if let Some(recovery) =
                over.or(self.camera.board.sensor.upset_over()).and_then(|over| frame.began.checked_sub(over))
            {
                return Ok(recovery);
            }
        }
        bail!("no good frame came")
    }

    fn judge(&mut self, mishap: Mishap, frame: &UsbFrame) {
        self.tally.good_frames += 1;
        let is_right = if self.target.is_exact() {
            // The light flickers at random, so that a frame pieced together from two would show.
            let stops = (3400.0 / self.target.exposure_us() as f32).log2();
            self.camera.board.sensor.set_light(stops + self.random.f32(), 6500.0);
            self.camera.sent(frame).is_some_and(|sent| {
                let has_users_exposure = sent.period.abs_diff(self.interval) < self.interval / 4;
                let bytes = |sample: &u16| sample.to_le_bytes().into_iter().take(sent.bits.div_ceil(8).into());
                let expected = match self.target.format {
                    Format::Mjpeg => expected::compress(&self.board, self.target.chip, sent, self.black_level, QUALITY),
                    _ => sent.samples.iter().flat_map(bytes).collect(),
                };
                has_users_exposure && frame.data == expected
            })
        } else {
            frame.data == self.references[field(frame)]
        };
        self.tally.wrong_frames += u32::from(!is_right);
        self.tally.note(!is_right, || {
            format!("a wrong frame of {} bytes was called good after {mishap:?}", frame.data.len())
        });
    }

    /// Ends the campaign.
    pub fn finish(mut self) -> Result<Tally> {
        let identity: Identity = self.camera.record(Request::Identity)?;
        self.tally.hangs += u32::from(identity.restarts);
        self.tally.stack = (identity.stack_used, identity.stack_room);
        self.camera.board.violations().into_iter().for_each(|rule| self.tally.note(true, || rule));
        Ok(self.tally)
    }
}

fn field(frame: &UsbFrame) -> usize {
    usize::from(frame.flags & payload::SECOND_FIELD != 0)
}
