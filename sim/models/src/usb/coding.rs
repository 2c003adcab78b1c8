//! Bit stuffing and NRZI (7.1.8 to 7.1.10).

const SYNC: u8 = 0x80;
/// A zero follows this many ones.
const LONGEST_RUN: u8 = 6;

/// The levels of D+ and D-.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lines {
    /// D+.
    pub dp: bool,
    /// D-.
    pub dn: bool,
}

impl Lines {
    /// Idle at full speed.
    pub const J: Self = Self { dp: true, dn: false };
    /// The opposite of J.
    pub const K: Self = Self { dp: false, dn: true };
    /// Both low.
    pub const SE0: Self = Self { dp: false, dn: false };

    fn flipped(self) -> Self {
        Self { dp: !self.dp, dn: !self.dn }
    }
}

/// Counts the bits that bytes take on the wire.
pub(super) struct Stuffer {
    ones: u8,
}

impl Stuffer {
    /// SYNC ends with a one, which counts.
    pub const AFTER_SYNC: Self = Self { ones: 1 };

    #[inline]
    pub fn bits(&mut self, byte: u8) -> u64 {
        let run = (u32::from(byte) << self.ones) | ((1 << self.ones) - 1);
        let pairs = run & (run >> 1);
        if pairs & (pairs >> 2) & (pairs >> 4) == 0 {
            self.ones = byte.leading_ones() as u8;
            return 8;
        }
        (0..8).map(|bit| 1 + u64::from(self.stuffs_after((byte >> bit) & 1 != 0))).sum()
    }

    fn stuffs_after(&mut self, bit: bool) -> bool {
        self.ones = if bit { self.ones + 1 } else { 0 };
        let stuffs = self.ones == LONGEST_RUN;
        if stuffs {
            self.ones = 0;
        }
        stuffs
    }
}

/// Replaces `symbols` with a full-speed packet, one for each bit, from SYNC to the two SE0s of its end.
pub(super) fn encode(packet: &[u8], symbols: &mut Vec<Lines>) {
    let (mut level, mut stuffer) = (Lines::J, Stuffer { ones: 0 });
    symbols.clear();
    for bit in [SYNC].iter().chain(packet).flat_map(|byte| (0..8).map(move |bit| (byte >> bit) & 1 != 0)) {
        if !bit {
            level = level.flipped();
        }
        symbols.push(level);
        if stuffer.stuffs_after(bit) {
            level = level.flipped();
            symbols.push(level);
        }
    }
    symbols.extend([Lines::SE0; 2]);
}

/// Replaces `packet` with the bytes in the J and K symbols of a full-speed packet.
pub(super) fn decode(symbols: &[Lines], packet: &mut Vec<u8>) -> Result<(), &'static str> {
    let (mut level, mut stuffer, mut is_stuffed) = (Lines::J, Stuffer { ones: 0 }, false);
    let (mut byte, mut count) = (0, 0);
    packet.clear();
    for &symbol in symbols {
        let bit = symbol == std::mem::replace(&mut level, symbol);
        if is_stuffed && bit {
            return Err("seven ones in a row");
        }
        if std::mem::take(&mut is_stuffed) {
            continue;
        }
        is_stuffed = stuffer.stuffs_after(bit);
        byte = (byte >> 1) | (u8::from(bit) << 7);
        count += 1;
        match count {
            8 if byte != SYNC => return Err("a bad SYNC"),
            9.. if count % 8 == 0 => packet.push(byte),
            _ => {}
        }
    }
    match (is_stuffed, count % 8) {
        (true, _) => Err("no stuffed bit before the EOP"),
        (false, 0) => Ok(()),
        _ => Err("a packet that is not whole bytes"),
    }
}
