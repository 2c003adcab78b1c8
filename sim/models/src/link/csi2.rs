//! MIPI CSI-2 packets and pixel packings.

use crc::{CRC_16_MCRF4XX, Crc};

/// Data type: a frame begins.
pub const FRAME_START: u8 = 0x00;
/// Data type: a frame ends.
pub const FRAME_END: u8 = 0x01;
/// Data type: a line begins.
pub const LINE_START: u8 = 0x02;
/// Data type: a line ends.
pub const LINE_END: u8 = 0x03;
/// Data type: padding.
pub const NULL: u8 = 0x10;
/// Data type: blanking.
pub const BLANKING: u8 = 0x11;
/// Data type: embedded data.
pub const EMBEDDED: u8 = 0x12;
/// Data type: 8-bit YUV 4:2:2, by the standard in the order U Y V Y.
pub const YUV422: u8 = 0x1E;
/// Data type: RGB in 4 bits each.
pub const RGB444: u8 = 0x20;
/// Data type: RGB in 5 bits each.
pub const RGB555: u8 = 0x21;
/// Data type: RGB in 5, 6 and 5 bits.
pub const RGB565: u8 = 0x22;
/// Data type: RGB in 8 bits each.
pub const RGB888: u8 = 0x24;
/// Data type: 8-bit samples.
pub const RAW8: u8 = 0x2A;
/// Data type: 10-bit samples.
pub const RAW10: u8 = 0x2B;
/// Data type: 12-bit samples.
pub const RAW12: u8 = 0x2C;

/// Bytes in a packet's header.
pub const HEADER_BYTES: usize = 4;

const PAYLOAD_CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_MCRF4XX);

/// For each of a header's 24 bits, the check bits that it takes part in.
const SYNDROMES: [u8; 24] = [
    0x07, 0x0B, 0x0D, 0x0E, 0x13, 0x15, 0x16, 0x19, 0x1A, 0x1C, 0x23, 0x25, 0x26, 0x29, 0x2A, 0x2C, 0x31, 0x32, 0x34,
    0x38, 0x1F, 0x2F, 0x37, 0x3B,
];

/// A header with its ECC, from a data identifier and a word count.
pub fn header(identifier: u8, count: u16) -> [u8; HEADER_BYTES] {
    let bits = u32::from(identifier) | u32::from(count) << 8;
    let ecc = (0..SYNDROMES.len()).filter(|bit| bits >> bit & 1 == 1).fold(0, |ecc, bit| ecc ^ SYNDROMES[bit]);
    let [low, high] = count.to_le_bytes();
    [identifier, low, high, ecc]
}

/// A short or long packet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packet {
    /// The virtual channel, from 0 to 3.
    pub channel: u8,
    /// The data type.
    pub data_type: u8,
    /// A long packet's length, or a short packet's number.
    pub count: u16,
    /// A long packet's bytes.
    pub payload: Option<Vec<u8>>,
}

impl Packet {
    /// A short packet on channel 0.
    pub fn short(data_type: u8, number: u16) -> Self {
        Self { channel: 0, data_type, count: number, payload: None }
    }

    /// A long packet on channel 0.
    ///
    /// # Panics
    /// If the payload is longer than a word count can say.
    pub fn long(data_type: u8, payload: Vec<u8>) -> Self {
        let count = payload.len().try_into().expect("a payload holds at most 65,535 bytes");
        Self { channel: 0, data_type, count, payload: Some(payload) }
    }

    /// The same packet on another virtual channel.
    pub fn on_channel(self, channel: u8) -> Self {
        Self { channel, ..self }
    }

    /// The header, then any payload and its CRC.
    pub fn bytes(&self) -> Vec<u8> {
        let mut bytes = header(self.channel << 6 | self.data_type, self.count).to_vec();
        if let Some(payload) = &self.payload {
            bytes.extend(payload);
            bytes.extend(PAYLOAD_CRC.checksum(payload).to_le_bytes());
        }
        bytes
    }
}

/// Frame start, one long packet for each line of packed bytes, and frame end.
pub fn frame(data_type: u8, number: u16, lines: &[Vec<u8>]) -> Vec<Packet> {
    let mut packets = vec![Packet::short(FRAME_START, number)];
    packets.extend(lines.iter().map(|line| Packet::long(data_type, line.clone())));
    packets.push(Packet::short(FRAME_END, number));
    packets
}

/// Packs samples of 8, 10 or 12 bits. A last group that is not full is padded with zeros.
///
/// # Panics
/// On any other number of bits.
pub fn pack_raw(samples: &[u16], bits: u32) -> Vec<u8> {
    assert!(matches!(bits, 8 | 10 | 12), "CSI-2 raw samples have 8, 10 or 12 bits, not {bits}");
    let spare = bits - 8;
    if spare == 0 {
        return samples.iter().map(|&sample| sample as u8).collect();
    }
    let group = (8 / spare) as usize;
    let mut bytes = Vec::with_capacity(samples.len() * 3 / 2 + group);
    for samples in samples.chunks(group) {
        let mut low_bits = 0;
        for index in 0..group {
            let sample = samples.get(index).copied().unwrap_or(0);
            bytes.push((sample >> spare) as u8);
            low_bits |= (sample & ((1 << spare) - 1)) << (index as u32 * spare);
        }
        bytes.push(low_bits as u8);
    }
    bytes
}

/// Packs 8-bit red, green and blue as one of the four RGB data types, keeping each colour's top bits.
///
/// # Panics
/// On any other data type.
pub fn pack_rgb(pixels: &[[u8; 3]], data_type: u8) -> Vec<u8> {
    let used_bits: u16 = match data_type {
        RGB888 => return pixels.iter().flat_map(|&[red, green, blue]| [blue, green, red]).collect(),
        RGB565 => 0xFFFF,
        RGB555 => 0xFFDF,
        // Unconfirmed: each colour sits at the top of its RGB565 field.
        RGB444 => 0xF79E,
        _ => panic!("data type {data_type:#04x} is not RGB"),
    };
    pixels.iter().flat_map(|&pixel| (rgb565(pixel) & used_bits).to_le_bytes()).collect()
}

/// Red in bits 15 to 11, green in 10 to 5 and blue in 4 to 0.
pub(crate) fn rgb565(pixel: [u8; 3]) -> u16 {
    let [red, green, blue] = pixel.map(u16::from);
    (red >> 3) << 11 | (green >> 2) << 5 | blue >> 3
}
