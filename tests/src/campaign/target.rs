//! The streams that faults are injected into.

use camgate_abi::names::{Format, Sensor as Chip, Source};
use camgate_models::LinkKind::{self, Bt656, Csi2, Parallel};

/// A board, a sensor and the quickest frames that they have in a format.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// The board.
    pub board: &'static str,
    /// The sensor.
    pub chip: Chip,
    /// The link between them.
    pub link: LinkKind,
    /// What the sensor sends.
    pub source: Source,
    /// What crosses USB.
    pub format: Format,
}

const fn target(board: &'static str, chip: Chip, link: LinkKind, source: Source, format: Format) -> Target {
    Target { board, chip, link, source, format }
}

/// Both families, with every input; a small ECP5; the two sensors that most people have; and every way to MJPEG.
pub const TARGETS: [Target; 14] = [
    target("butterstick", Chip::Gc0329, Parallel, Source::Raw, Format::Raw),
    target("butterstick", Chip::Imx219, Csi2, Source::Raw, Format::Raw),
    target("bitsy", Chip::Gc0329, Parallel, Source::Raw, Format::Raw),
    target("butterstick", Chip::Pc1030n, Bt656, Source::Bt656Ntsc, Format::Yuyv),
    target("bitsy", Chip::Pc1030n, Bt656, Source::Bt656Ntsc, Format::Yuyv),
    target("bitsy", Chip::Pas6337, Csi2, Source::Yuv, Format::Yuyv),
    target("ulx3s-12f", Chip::Gc0329, Parallel, Source::Raw, Format::Raw),
    target("ulx3s-12f", Chip::Ov7670, Parallel, Source::Raw, Format::Raw),
    target("ulx4m", Chip::Ov5647, Csi2, Source::Raw, Format::Raw),
    target("butterstick", Chip::Imx219, Csi2, Source::Raw, Format::Mjpeg),
    target("ulx3s-12f", Chip::Gc0329, Parallel, Source::Raw, Format::Mjpeg),
    target("bitsy-jpeg", Chip::Gc0329, Parallel, Source::Yuv, Format::Mjpeg),
    target("bitsy", Chip::Ov2640, Parallel, Source::Jpeg, Format::Mjpeg),
    target("bitsy", Chip::Ov5640Csi2, Csi2, Source::Jpeg, Format::Mjpeg),
];

impl Target {
    /// Whether its frames take a few milliseconds at most. The other sensors have none shorter than 16 ms.
    pub fn is_quick(&self) -> bool {
        matches!(self.chip, Chip::Gc0329 | Chip::Imx219 | Chip::Ov5647)
    }

    /// Whether each frame is known bit for bit from what the sensor sent.
    pub fn is_exact(&self) -> bool {
        self.format != Format::Yuyv
    }

    pub(super) fn exposure_us(&self) -> i32 {
        match self.format {
            Format::Raw => 300,
            // It stretches the frame, so that full speed carries each file with nothing shed.
            Format::Mjpeg if self.is_quick() => 1500,
            _ => 10_000,
        }
    }

    pub(super) fn size(&self) -> (u16, u16) {
        match (self.source, self.format) {
            (Source::Jpeg, _) => (320, 240),
            (_, Format::Raw) => (16, 8),
            // The encoder's strip is reused twice, and the last MCU of a row and of a column is partly filled.
            (_, Format::Mjpeg) => (40, 20),
            _ => (64, 32),
        }
    }
}
