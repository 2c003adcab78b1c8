//! MJPEG's quality, from the gateware's encoder or from the sensor's.

use camgate_abi::controls::Control;
use camgate_abi::protocol::Stream;
use camgate_pipeline::{FrameCost, RateControl, quality_of, scale_of};
use camgate_registers::jpeg::{self, COST_UNIT, TAG, outcome};
use camgate_routing::Compression;

use super::Camera;
use crate::hal;

pub struct Quality {
    is_by_sensor: bool,
    steering: RateControl,
    /// What was last asked of the encoder.
    asked: Option<u16>,
    /// The scales in use without the tag and with it, and which of the two is the newer.
    scales: [u16; 2],
    is_tagged: bool,
    frames_seen: u16,
}

impl Quality {
    /// Chooses the pixels' way to USB. No frame may be on it.
    pub fn configure(compression: Option<Compression>, stream: &Stream) -> Option<Self> {
        let is_by_sensor = compression.map(|compression| compression.is_by_sensor);
        // The encoder starts afresh.
        hal::write(jpeg::ENCODE, 0);
        hal::write(jpeg::PASS_FILES, (is_by_sensor == Some(true)).into());
        let Compression { is_by_sensor, share, credit_kb, aim_bytes } = compression?;
        hal::write(jpeg::WIDTH, stream.width);
        hal::write(jpeg::HEIGHT, stream.height);
        hal::write(jpeg::SHARE, share);
        hal::write(jpeg::CREDIT_KB, credit_kb);
        hal::write(jpeg::ENCODE, (!is_by_sensor).into());
        Some(Self {
            is_by_sensor,
            steering: RateControl::new(u32::from(stream.width) * u32::from(stream.height), aim_bytes),
            asked: None,
            scales: [0; 2],
            is_tagged: false,
            frames_seen: hal::read(jpeg::FRAMES),
        })
    }

    #[inline(always)]
    pub fn has_new_frame(&self) -> bool {
        hal::read(jpeg::FRAMES) != self.frames_seen
    }
}

impl Camera<'_> {
    fn quality(&mut self) -> Option<&mut Quality> {
        self.running.as_mut()?.quality.as_mut()
    }

    /// Whether frames fit the link as well as they will.
    pub(super) fn is_quality_settled(&mut self) -> bool {
        self.value(Control::JpegQuality) != 0 || self.quality().is_none_or(|quality| quality.steering.is_settled())
    }

    /// Learns from the frame that has just ended, and sets the quality of those to come.
    #[inline(never)]
    pub(super) fn steer_quality(&mut self) {
        let Some(quality) = self.quality() else { return };
        quality.frames_seen = hal::read(jpeg::FRAMES);
        let (cost, flags) = (hal::read(jpeg::COST), hal::read(jpeg::OUTCOME));
        let frame = FrameCost {
            scale: quality.scales[usize::from(flags & outcome::TAGGED != 0)],
            bytes: u32::from(cost) * COST_UNIT,
            was_strained: flags & outcome::STRAINED != 0,
            was_cut: flags & outcome::DAMAGED != 0,
        };
        // A sensor whose own FIFO overflows only cuts its frame short.
        let was_strained = frame.was_strained || (frame.was_cut && quality.is_by_sensor);
        quality.steering.update(&FrameCost { was_strained, ..frame });
        let has_shed = frame.was_strained && !quality.is_by_sensor;
        {
            let meters = &mut self.meters.borrow_mut();
            (meters.jpeg_quality, meters.frames_shed) =
                (quality_of(frame.scale).into(), meters.frames_shed + u32::from(has_shed));
        }
        self.set_quality();
    }

    /// Gives the encoder the quality that the user or the rate control wants.
    #[inline(never)]
    pub(super) fn set_quality(&mut self) {
        let fixed = self.value(Control::JpegQuality) as u8;
        let Some(quality) = self.quality() else { return };
        let wanted = if fixed == 0 { quality.steering.scale() } else { scale_of(fixed) };
        if quality.asked.replace(wanted) == Some(wanted) {
            return;
        }
        let mut scale = wanted;
        if quality.is_by_sensor {
            let _ = self.insist(&mut |sensor, bus| sensor.set_jpeg_scale(bus, wanted).map(|nearest| scale = nearest));
        }
        let Some(quality) = self.quality() else { return };
        quality.is_tagged = !quality.is_tagged;
        quality.scales[usize::from(quality.is_tagged)] = scale;
        hal::write(jpeg::QUANTISER, scale | if quality.is_tagged { TAG } else { 0 });
    }
}
