//! What the camera side and the USB side tell each other. The USB side never waits, so it answers from here.

use camgate_abi::controls::Control;
use camgate_abi::names::{Bayer, Format, Source};
use camgate_abi::protocol::{Command, Identity, Mode, Outcome, Probe, Setting, Status, Stream};
use heapless::Vec;

/// What the configuration descriptor has room for.
const MOST_FRAMES: usize = 16;
pub const MOST_PROBES: usize = 8;
const MOST_MODES: usize = 24;
const KEPT_OUTCOMES: usize = 4;
const _: () = assert!(Control::ALL.len() <= u32::BITS as usize, "`changed_controls` has a bit for each control");

/// What a stream should be. A size of zero follows the controls.
#[derive(Clone, Copy, PartialEq)]
pub struct Choice {
    pub source: Source,
    pub format: Format,
    pub width: u16,
    /// Both fields together.
    pub height: u16,
    /// Send one frame in this many of those that could be sent.
    pub one_in: u8,
    /// A UVC program chose it from the descriptors, so it must be as they say whatever the controls are.
    pub from_descriptors: bool,
}

/// What the next commit will stream, if it comes soon.
#[derive(Clone, Copy)]
pub struct Prepared {
    pub choice: Choice,
    pub frame_bytes: u32,
    /// The device time.
    pub at: u32,
}

/// A UVC frame descriptor.
#[derive(Clone, Copy)]
pub struct Frame {
    pub source: Source,
    pub format: Format,
    /// Each UVC frame is one of this many fields.
    pub fields: u8,
    pub width: u16,
    /// Of one field.
    pub height: u16,
    pub interval_us: u32,
}

impl Frame {
    pub fn bytes(&self) -> u32 {
        u32::from(self.width) * u32::from(self.height) * u32::from(self.format.bytes_per_pixel(8))
    }
}

/// What the camera can send at one USB speed.
pub struct Offers {
    pub modes: Vec<Mode, MOST_MODES>,
    /// Grouped by format.
    pub frames: Vec<Frame, MOST_FRAMES>,
}

impl Offers {
    pub const NONE: Self = Self { modes: Vec::new(), frames: Vec::new() };
}

#[derive(Default)]
pub struct Shared {
    pub identity: Identity,
    pub serial_number: u64,
    pub probes: Vec<Probe, MOST_PROBES>,
    /// At full speed and, if the board has it, at high speed.
    pub offers: &'static mut [Offers],
    pub default_bayer: Option<Bayer>,
    pub settings: Vec<Setting, { Control::ALL.len() }>,
    /// Bit n is set while the camera side has yet to act on the value that a UVC program gave control n.
    pub changed_controls: u32,
    pub stream: Stream,
    pub prepared: Option<Prepared>,
    /// What should be streaming.
    pub wanted: Option<Choice>,
    /// The camera side has yet to act on `wanted`, and until then the video endpoint is stopped.
    pub wanted_changed: bool,
    /// The command in progress, with its tag.
    pub command: Option<(u16, Command)>,
    outcomes: [Option<(u16, Outcome)>; KEPT_OUTCOMES],
    next_outcome: usize,
}

impl Shared {
    pub fn high_speed(&self) -> bool {
        self.identity.high_speed != 0
    }

    pub fn offers(&self) -> &Offers {
        &self.offers[usize::from(self.high_speed())]
    }

    pub fn setting(&mut self, control: Control) -> Option<&mut Setting> {
        self.settings.iter_mut().find(|setting| setting.control == control.code().into())
    }

    pub fn finish_command(&mut self, result: Result<i32, Status>) {
        if let Some((tag, _)) = self.command.take() {
            self.outcomes.iter_mut().for_each(|kept| *kept = kept.filter(|(old, _)| *old != tag));
            self.outcomes[self.next_outcome % KEPT_OUTCOMES] = Some((tag, outcome(result)));
            self.next_outcome = self.next_outcome.wrapping_add(1);
        }
    }

    pub fn outcome(&self, tag: u16) -> Outcome {
        if self.command.is_some_and(|(pending, _)| pending == tag) {
            return outcome(Err(Status::Pending));
        }
        let kept = self.outcomes.iter().flatten().find(|(finished, _)| *finished == tag);
        kept.map_or(outcome(Err(Status::UnknownTag)), |(_, outcome)| *outcome)
    }
}

fn outcome(result: Result<i32, Status>) -> Outcome {
    Outcome { status: result.err().unwrap_or(Status::Done).code().into(), value: result.unwrap_or(0) }
}
