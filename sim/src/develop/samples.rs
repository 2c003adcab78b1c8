//! Reads a raw file, and guesses at the cause when it is not what the options say.

use std::fs::File;
use std::io::Read;

use anyhow::{Context, Result, bail};

use super::Options;

/// More than the largest frame takes. A pipe is read no further.
const MOST_BYTES: u64 = 64 << 20;
/// How files that are not bare samples begin.
const HEADERS: [(&[u8], &str); 5] = [
    (b"\x89PNG", "a PNG"),
    (b"\xFF\xD8\xFF", "a JPEG"),
    (b"II*\0", "a TIFF or DNG"),
    (b"MM\0*", "a TIFF or DNG"),
    (b"P5\n", "a PGM"),
];
const USUAL_SIZES: [(u64, u64); 10] = [
    (160, 120),
    (320, 240),
    (640, 480),
    (800, 600),
    (1024, 768),
    (1280, 720),
    (1280, 960),
    (1600, 1200),
    (1640, 1232),
    (1920, 1080),
];

pub fn read(options: &Options) -> Result<Vec<u16>> {
    let (name, (width, height), bits) = (options.raw.display(), options.size, options.bits);
    let mut bytes = Vec::new();
    File::open(&options.raw)
        .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {name}"))?;
    let sample_bytes = usize::from(bits.div_ceil(8));
    let needed = usize::from(width) * usize::from(height) * sample_bytes;
    if bytes.len() != needed {
        let length =
            if bytes.len() as u64 > MOST_BYTES { format!("over {MOST_BYTES}") } else { bytes.len().to_string() };
        let cause = length_cause(&bytes, width.into(), height.into(), bits);
        bail!("{name} has {length} bytes, but {width}x{height} at {bits} bits takes {needed}; {cause}");
    }

    let word = |bytes: &[u8]| bytes.iter().rev().fold(0, |word, &byte| word << 8 | u16::from(byte));
    let samples: Vec<u16> = bytes.chunks(sample_bytes).map(word).collect();
    if let Some(at) = samples.iter().position(|sample| sample >> bits != 0) {
        let (value, x, y, highest) = (samples[at], at % usize::from(width), at / usize::from(width), (1 << bits) - 1);
        let cause = value_cause(&samples, bits);
        bail!(
            "{name} has the value {value} at column {x} of line {y}, but {bits} bits hold at most {highest}; {cause}"
        );
    }
    Ok(samples)
}

fn length_cause(bytes: &[u8], width: u64, height: u64, bits: u8) -> String {
    let (length, pixels, sample_bytes) = (bytes.len() as u64, width * height, u64::from(bits.div_ceil(8)));
    let (line, frame) = (width * sample_bytes, pixels * sample_bytes);
    if let Some((_, kind)) = HEADERS.iter().find(|(start, _)| bytes.starts_with(start)) {
        return format!("it looks like {kind} file, and only bare samples can be developed");
    }
    let usual = USUAL_SIZES.iter().find(|(width, height)| width * height * sample_bytes == length);
    match length {
        0 => "it is empty".into(),
        _ if length > MOST_BYTES => "if it is a recording, cut one frame out of it".into(),
        _ if length == pixels => "that is one byte a sample, so try --bits 8".into(),
        _ if length == 2 * pixels => "that is two bytes a sample, so try --bits 10 or --bits 12".into(),
        _ if 4 * length == 5 * pixels => "it looks like packed RAW10; unpack it to 16-bit words".into(),
        _ if 2 * length == 3 * pixels => "it looks like packed RAW12; unpack it to 16-bit words".into(),
        _ if length == 3 * pixels => "that is three bytes a pixel, so it may be RGB already".into(),
        _ => match usual {
            Some((width, height)) => format!("try --size {width}x{height}"),
            None if length % frame == 0 => format!("it may hold {} frames; cut one out", length / frame),
            None if length % line == 0 => format!("it has {0} such lines, so try --size {width}x{0}", length / line),
            None if length % (height * sample_bytes) == 0 => {
                format!(
                    "its lines may be padded or of another width, so try --size {}x{height}",
                    length / height / sample_bytes
                )
            }
            None if length < frame => "it may be cut short, or --size may be wrong".into(),
            None => format!("it may have a header of {} bytes, or --size may be wrong", length - frame),
        },
    }
}

fn value_cause(samples: &[u16], bits: u8) -> String {
    let used = samples.iter().fold(0, |used, sample| used | sample);
    let (width, padding) = (|used: u16| u16::BITS - used.leading_zeros(), 16 - u32::from(bits));
    if width(used) <= 12 {
        format!("try --bits {}", width(used).next_multiple_of(2))
    } else if width(used.swap_bytes()) <= 12 {
        "the words look big-endian; swap their bytes, as `dd conv=swab` does".into()
    } else if used.trailing_zeros() >= padding.min(4) {
        format!("the samples look aligned to the top of their words; shift them right by {padding} bits")
    } else {
        format!("the samples have {} bits, or the file is not raw; shift them right to 12 bits or fewer", width(used))
    }
}
