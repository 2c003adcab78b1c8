//! What must be known about a BT.656 trace beside what the receiver tells.

use anyhow::Result;
use camgate_models::link::bt656;

use super::samples::Samples;

/// More than two frames of 625 lines.
const LOOK_AHEAD: usize = 1 << 22;

/// A timing code's F, V and H bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Code {
    second_field: bool,
    blanking: bool,
    end_of_line: bool,
}

/// Notices flawless timing codes.
#[derive(Default)]
pub struct Watcher {
    recent: u32,
    last: Option<Code>,
}

impl Watcher {
    pub fn see(&mut self, byte: u8) {
        self.recent = self.recent << 8 | u32::from(byte);
        if self.recent.to_be_bytes().starts_with(&bt656::PREAMBLE) {
            let [second_field, blanking, end_of_line] = [0x40, 0x20, 0x10].map(|bit| byte & bit != 0);
            if byte == bt656::code(second_field, blanking, end_of_line) {
                self.last = Some(Code { second_field, blanking, end_of_line });
            }
        }
    }

    /// The code that would end the field here. A trace of whole 525-line frames stops just short of it.
    pub fn closing_code(&self) -> Option<[u8; 4]> {
        let [first, second, third] = bt656::PREAMBLE;
        self.last.map(|last| [first, second, third, bt656::code(last.second_field, true, !last.end_of_line)])
    }
}

/// Whether a second field shows before three fields have ended.
pub fn is_interlaced(samples: &mut Samples) -> Result<bool> {
    let (mut watcher, mut fields_ended) = (Watcher::default(), 0);
    for ahead in 0..LOOK_AHEAD {
        let Some(sample) = samples.peek(ahead)?.filter(|_| fields_ended < 3) else { break };
        let before = watcher.last;
        watcher.see(sample.pins.data());
        if let (Some(before), Some(now)) = (before, watcher.last) {
            if now.second_field && !now.blanking {
                return Ok(true);
            }
            fields_ended += usize::from(now.blanking && !before.blanking);
        }
    }
    Ok(false)
}
