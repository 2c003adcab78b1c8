//! Frames as YUV4MPEG2.

use std::io;

use camgate::{Format, Frame, Layout, Source};

use super::timeline::rate;
use super::{Container, Medium};

pub struct Y4m {
    header: String,
}

impl Y4m {
    pub fn new(layout: &Layout) -> Self {
        Self { header: header(layout) }
    }
}

impl Container for Y4m {
    fn encode(&self, frame: &Frame, picture: &mut Vec<u8>) {
        encode(frame, picture);
    }

    fn write(&mut self, medium: &mut Medium, picture: &[u8]) -> io::Result<()> {
        let header = if medium.length() == 0 { self.header.as_bytes() } else { &[] };
        medium.append(&[header, picture])
    }
}

fn header(layout: &Layout) -> String {
    let (frames, seconds) = rate(layout.interval);
    let fields = match (layout.interlaced, layout.second_field_on_top) {
        (false, _) => 'p',
        (true, false) => 't',
        (true, true) => 'b',
    };
    let pixel_shape = match layout.source {
        Source::Bt656Ntsc => "10:11",
        Source::Bt656Pal => "12:11",
        _ => "1:1",
    };
    let (planes, range) = match (layout.format, layout.raw_bits) {
        (Format::Yuyv, _) => ("422", "LIMITED"),
        (Format::Rgb | Format::Mjpeg, _) => ("444", "LIMITED"),
        (_, 8) => ("mono", "FULL"),
        (_, 10) => ("mono10", "FULL"),
        (_, 12) => ("mono12", "FULL"),
        _ => ("mono16", "FULL"),
    };
    let (width, height) = (layout.width, layout.height);
    format!("YUV4MPEG2 W{width} H{height} F{frames}:{seconds} I{fields} A{pixel_shape} C{planes} XCOLORRANGE={range}\n")
}

/// Replaces `record` with the frame's marker and planes.
fn encode(frame: &Frame, record: &mut Vec<u8>) {
    record.clear();
    record.extend_from_slice(b"FRAME\n");
    match frame.layout().format {
        Format::Yuyv => {
            // Whole words and shifts, because the compiler vectorises those.
            let pairs = || frame.data().as_chunks().0.iter().map(|&pair| u32::from_le_bytes(pair));
            record.extend(frame.data().as_chunks().0.iter().map(|&pixel| u16::from_le_bytes(pixel) as u8));
            record.extend(pairs().map(|pair| (pair >> 8) as u8));
            record.extend(pairs().map(|pair| (pair >> 24) as u8));
        }
        Format::Rgb => extend_with_planes(record, frame.data(), |[red, green, blue]| [blue, green, red]),
        Format::Mjpeg => extend_with_planes(record, &frame.to_rgb(), |weights| weights),
        _ => record.extend_from_slice(frame.data()),
    }
}

/// Adds Y, Cb and Cr. `order` puts red, green and blue as the pixels have them.
fn extend_with_planes(record: &mut Vec<u8>, pixels: &[u8], order: impl Fn([i32; 3]) -> [i32; 3]) {
    // Limited-range BT.601: an offset, and the weights of red, green and blue scaled by 65,536.
    for (offset, weights) in [(16, [16829, 33039, 6416]), (128, [-9713, -19071, 28784]), (128, [28784, -24103, -4681])]
    {
        let weights = order(weights);
        let weigh = |pixel: &[u8; 3]| (0..3).map(|at| weights[at] * i32::from(pixel[at])).sum::<i32>();
        record.extend(pixels.as_chunks().0.iter().map(|pixel| (offset + ((weigh(pixel) + 32_768) >> 16)) as u8));
    }
}
