//! Reads descriptors, trusting no length in them.
//!
//! See USB 2.0, section 9.6, and section 3.1 of UVC 1.1's uncompressed and MJPEG payloads.

use camgate_abi::payload::ENDPOINT;

use crate::transport::{Setup, Transport};
use crate::{Error, Format, Result};

const GET_DESCRIPTOR: u8 = 6;
const DEVICE: u8 = 1;
const CONFIGURATION: u8 = 2;
const STRING: u8 = 3;
const INTERFACE: u8 = 4;
const ENDPOINT_DESCRIPTOR: u8 = 5;
const CS_INTERFACE: u8 = 0x24;
const VIDEO_CLASS: u8 = 0x0E;
const VIDEO_STREAMING: u8 = 2;
const VS_FORMAT_UNCOMPRESSED: u8 = 4;
const VS_FRAME_UNCOMPRESSED: u8 = 5;
const VS_FORMAT_MJPEG: u8 = 6;
const VS_FRAME_MJPEG: u8 = 7;
const US_ENGLISH: u16 = 0x0409;

fn read(transport: &dyn Transport, kind: u8, number: u8, length: u16) -> Result<Vec<u8>> {
    let (value, index) = (u16::from_be_bytes([kind, number]), if kind == STRING { US_ENGLISH } else { 0 });
    Ok(transport
        .control_in(Setup { kind: Setup::STANDARD_TO_DEVICE, request: GET_DESCRIPTOR, value, index }, length)?)
}

pub fn product_and_serial(transport: &dyn Transport) -> Result<(String, String)> {
    const LENGTH: u8 = 18;
    let descriptor = <[u8; LENGTH as usize]>::try_from(read(transport, DEVICE, 0, LENGTH.into())?);
    let Ok([LENGTH, DEVICE, .., product, serial, _configurations]) = descriptor else {
        return Err(Error::nonsense("a broken device descriptor"));
    };
    let string =
        |number| Ok::<_, Error>(if number == 0 { String::new() } else { text(&read(transport, STRING, number, 255)?) });
    Ok((string(product)?, string(serial)?))
}

/// A string descriptor's text, safe to print.
fn text(descriptor: &[u8]) -> String {
    let units = descriptor.as_chunks().0.iter().skip(1).map(|&pair| u16::from_le_bytes(pair));
    char::decode_utf16(units).map(|it| it.ok().filter(|it| !it.is_control()).unwrap_or('\u{FFFD}')).collect()
}

/// What the streaming interface offers.
#[derive(Debug, Default, PartialEq)]
pub struct Streaming {
    pub packet_bytes: usize,
    frames: Vec<FrameSize>,
}

#[derive(Debug, PartialEq)]
struct FrameSize {
    format: Option<Format>,
    size: (u16, u16),
    indices: (u8, u8),
}

impl Streaming {
    pub fn read(transport: &dyn Transport) -> Result<Self> {
        const LONGEST: u16 = 4096;
        Self::parse(&read(transport, CONFIGURATION, 0, LONGEST)?)
    }

    fn parse(mut rest: &[u8]) -> Result<Self> {
        let mut found = Self::default();
        let (mut in_streaming, mut format, mut format_index) = (false, None, 0);
        while let Some(&length) = rest.first() {
            let split = rest.split_at_checked(length.into()).filter(|_| length >= 2);
            let descriptor;
            (descriptor, rest) = split.ok_or_else(|| Error::nonsense("a descriptor with a wrong length"))?;
            match descriptor[1..] {
                [INTERFACE, _, _, _, class, subclass, ..] => {
                    in_streaming = (class, subclass) == (VIDEO_CLASS, VIDEO_STREAMING)
                }
                _ if !in_streaming => {}
                [CS_INTERFACE, VS_FORMAT_UNCOMPRESSED, index, _frames, a, b, c, d, ..] => {
                    (format, format_index) = (format_of_guid([a, b, c, d]), index);
                }
                [CS_INTERFACE, VS_FORMAT_MJPEG, index, ..] => (format, format_index) = (Some(Format::Mjpeg), index),
                [CS_INTERFACE, VS_FRAME_UNCOMPRESSED | VS_FRAME_MJPEG, index, _capabilities, w0, w1, h0, h1, ..] => {
                    let size = (u16::from_le_bytes([w0, w1]), u16::from_le_bytes([h0, h1]));
                    found.frames.push(FrameSize { format, size, indices: (format_index, index) });
                }
                [ENDPOINT_DESCRIPTOR, ENDPOINT, _attributes, low, high, ..] => {
                    found.packet_bytes = u16::from_le_bytes([low, high]).into();
                }
                _ => {}
            }
        }
        if matches!(found.packet_bytes, 8 | 16 | 32 | 64 | 512) {
            Ok(found)
        } else {
            Err(Error::nonsense("descriptors without a bulk video endpoint"))
        }
    }

    /// The format and frame index to commit. Where none matches any will do, since a prepared mode overrides them.
    pub fn indices(&self, format: Option<Format>, size: (u16, u16)) -> (u8, u8) {
        let matching =
            self.frames.iter().find(|frame| format.is_some() && (frame.format, frame.size) == (format, size));
        matching.map_or((1, 1), |frame| frame.indices)
    }
}

fn format_of_guid(start: [u8; 4]) -> Option<Format> {
    /// MEDIASUBTYPE_RGB24 is e436eb7d-524f-11ce-9f53-0020af0ba770.
    const RGB24: [u8; 4] = 0xE436_EB7D_u32.to_le_bytes();
    match &start {
        b"YUY2" => Some(Format::Yuyv),
        b"Y800" | b"Y8  " => Some(Format::Grey),
        &RGB24 => Some(Format::Rgb),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn configuration() -> Vec<u8> {
        let descriptor = |body: &[u8]| [&[body.len() as u8 + 1], body].concat();
        [
            descriptor(&[2, 0, 0, 2, 1, 0, 0x80, 250]),
            descriptor(&[4, 0, 0, 0, 0x0E, 1, 0, 0]),
            // A processing unit has the same subtype as a frame.
            descriptor(&[0x24, 5, 9, 0, 0x80, 2, 0xE0, 1, 0, 0]),
            descriptor(&[4, 1, 0, 1, 0x0E, 2, 0, 0]),
            descriptor(b"\x24\x04\x01\x01Y800"),
            descriptor(&[0x24, 5, 1, 0, 0x80, 2, 0xE0, 1]),
            descriptor(b"\x24\x04\x02\x02YUY2"),
            descriptor(&[0x24, 5, 1, 0, 0x40, 1, 0xF0, 0]),
            descriptor(&[0x24, 5, 2, 0, 0x80, 2, 0xE0, 1]),
            descriptor(&[0x24, 6, 3, 2, 0, 1, 0, 0, 0, 0]),
            descriptor(&[0x24, 7, 1, 0, 0x80, 2, 0xE0, 1]),
            descriptor(&[0x24, 7, 2, 0, 0x40, 1, 0xF0, 0]),
            descriptor(&[5, 0x81, 2, 0, 2, 0]),
        ]
        .concat()
    }

    #[test]
    fn formats_and_sizes_are_found() {
        let streaming = Streaming::parse(&configuration()).unwrap();
        assert_eq!((streaming.packet_bytes, streaming.frames.len()), (512, 5));
        assert_eq!(streaming.indices(Some(Format::Mjpeg), (320, 240)), (3, 2));
        assert_eq!(streaming.indices(Some(Format::Yuyv), (640, 480)), (2, 2));
        assert_eq!(streaming.indices(Some(Format::Yuyv), (320, 240)), (2, 1));
        assert_eq!(streaming.indices(Some(Format::Raw), (320, 240)), (1, 1));
    }

    #[test]
    fn fuzzed_descriptors_give_an_error_or_a_usable_endpoint() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut refused = 0;
        for _ in 0..50_000 {
            let mut bytes = configuration();
            for _ in 0..random.usize(1..4) {
                let at = random.usize(..bytes.len());
                bytes[at] = if random.bool() { random.u8(..) } else { random.u8(..10) };
            }
            bytes.truncate(random.usize(..4 * bytes.len()));
            assert!(!text(&bytes).contains(char::is_control));
            match Streaming::parse(&bytes) {
                Ok(streaming) => assert!(streaming.packet_bytes.is_power_of_two()),
                Err(_) => refused += 1,
            }
        }
        assert!((5_000..45_000).contains(&refused), "{refused}");
    }
}
