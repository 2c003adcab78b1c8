//! The faults, and how often each comes.

use camgate_abi::names::Source;
use camgate_models::usb::Fault;
use camgate_models::{LinkKind, MS, Upset};

use super::Target;

/// One fault.
#[derive(Clone, Copy, Debug)]
pub enum Mishap {
    /// On the sensor's link, or to its power.
    Sensor(Upset),
    /// On I2C, with a register read to meet it.
    I2c(Upset),
    /// On USB.
    Usb(Fault),
}

impl Mishap {
    /// A fault on the sensor's link.
    pub fn on_link(target: Target, random: &mut fastrand::Rng) -> Self {
        let choose = if target.source == Source::Jpeg { Upset::random_for_jpeg } else { Upset::random };
        Self::Sensor(choose(target.link, random.u64(..)))
    }

    /// Any fault. Those that take tens of milliseconds are rare.
    pub fn random(target: Target, random: &mut fastrand::Rng) -> Self {
        match random.u32(..1000) {
            0 => Self::Usb(Fault::Pause(100 * MS)),
            1..5 => Self::Usb(Fault::Reset),
            5..9 => Self::Usb(Fault::Suspend(random.u64(4 * MS..6 * MS))),
            9..14 => Self::Sensor(Upset::random(LinkKind::Power, random.u64(..))),
            14..40 => Self::I2c(Upset::random(LinkKind::I2c, random.u64(..))),
            40..200 => Self::Usb(Self::in_a_transaction(random.u32(..3))[random.usize(..7)]),
            _ => Self::on_link(target, random),
        }
    }

    /// The USB faults that a retry mends.
    pub fn in_a_transaction(after: u32) -> [Fault; 7] {
        use Fault::*;
        [
            CorruptToken,
            CorruptData,
            CorruptReply,
            LoseHostHandshake,
            LoseDeviceHandshake,
            AbandonControl { after },
            ForeignTraffic,
        ]
    }

    /// Whether it takes a sensor's own JPEG's VSYNC away. The rest of that file then follows the last one's end marker,
    /// where any bytes may stand, so no receiver can count the loss.
    pub(super) fn passes_for_padding(self, target: Target) -> bool {
        matches!(
            (self, target.source, target.link),
            (Self::Sensor(Upset::LateStart(_)), Source::Jpeg, LinkKind::Parallel)
        )
    }

    /// Whether the host must start the stream again.
    pub(super) fn ends_the_stream(self) -> bool {
        matches!(self, Self::Usb(Fault::Reset))
    }
}
