//! The gateware as the firmware sets it up, against published values and ffmpeg.

use std::io::Write;
use std::process::{Command, Stdio};

use camgate_abi::names::{Bayer, Format};
use camgate_abi::tuning::Matrix;
use camgate_pipeline::{Kind, Pipeline, Raw, Stream, typical};

use crate::bench::Bench;

const WIDTH: usize = 16;
const HEIGHT: usize = 8;

fn configure(bench: &mut Bench, stream: &Stream) {
    let mut firmware = Pipeline::new(bench.capacity);
    let mut tuning = typical((1818, 700));
    tuning.matrices[0] = Matrix { kelvin: 6500, rows: [[1600, -400, -200], [-300, 1600, -300], [-100, -500, 1600]] };
    firmware.tune(&tuning);
    firmware.configure(stream).unwrap();
    while !firmware.is_ready() {
        firmware.poll(bench);
    }
}

fn convert(bench: &mut Bench, kind: Kind, format: Format, words: &[u32]) -> Vec<u8> {
    let height = (words.len() / WIDTH) as u16;
    let stream = Stream { kind, width: WIDTH as u16, height, downscale: 1, format };
    configure(bench, &stream);
    let bits = if let Kind::Raw(raw) = kind { raw.bits } else { 8 };
    bench.pass(words, WIDTH).bytes(format.bytes_per_pixel(bits).into())
}

#[test]
fn colour_bars_have_the_published_values() {
    // The 100% bars of ITU-R BT.601 at 8 bits, as Y, Cb and Cr.
    let bars = [
        (0xFF_FFFF, [235, 128, 128]),
        (0xFF_FF00, [210, 16, 146]),
        (0x00_FFFF, [170, 166, 16]),
        (0x00_FF00, [145, 54, 34]),
        (0xFF_00FF, [106, 202, 222]),
        (0xFF_0000, [81, 90, 240]),
        (0x00_00FF, [41, 240, 110]),
        (0x00_0000, [16, 128, 128]),
    ];
    for mut bench in Bench::all(1) {
        let words: Vec<u32> = bars.iter().flat_map(|&(rgb, _)| [rgb; WIDTH]).collect();
        let expected: Vec<u8> = bars.iter().flat_map(|&(_, [y, cb, cr])| [y, cb, y, cr].repeat(WIDTH / 2)).collect();
        assert_eq!(convert(&mut bench, Kind::Rgb, Format::Yuyv, &words), expected);
    }
}

fn ffmpeg(from: &str, to: &str, bytes: &[u8]) -> Vec<u8> {
    let size = format!("{}x1", bytes.len() / 3);
    let scale = "scale=flags=accurate_rnd+full_chroma_int:in_color_matrix=bt601:out_color_matrix=bt601";
    let mut child = Command::new("ffmpeg")
        .args(["-v", "error", "-f", "rawvideo", "-pix_fmt", from, "-s", &size, "-i", "-", "-vf", scale])
        .args(["-f", "rawvideo", "-pix_fmt", to, "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("this test needs ffmpeg");
    child.stdin.take().unwrap().write_all(bytes).unwrap();
    child.wait_with_output().unwrap().stdout
}

fn assert_within(limit: u8, got: &[u8], wanted: &[u8]) {
    assert_eq!(got.len(), wanted.len());
    let worst = got.iter().zip(wanted).map(|(got, wanted)| got.abs_diff(*wanted)).max().unwrap();
    assert!(worst <= limit, "off by {worst}");
}

#[test]
fn conversions_agree_with_ffmpeg() {
    const COLOURS: usize = 1024;
    let twice = |words: &mut dyn Iterator<Item = [u32; 2]>| words.flatten().collect::<Vec<_>>();
    for mut bench in Bench::all(2) {
        let bgr: Vec<u8> = (0..3 * COLOURS).map(|_| bench.extreme(255) as u8).collect();
        let rgb_words = twice(&mut bgr.chunks(3).map(|bgr| [u32::from_le_bytes([bgr[0], bgr[1], bgr[2], 0]); 2]));
        for (kind, planar) in [(Kind::LimitedYuv, "yuv444p"), (Kind::Yuv, "yuvj444p")] {
            let planes = ffmpeg("bgr24", planar, &bgr);
            let yuyv: Vec<u8> =
                (0..COLOURS).flat_map(|at| [0, 1, 0, 2].map(|plane| planes[plane * COLOURS + at])).collect();
            if kind == Kind::Yuv {
                let grey: Vec<u8> = yuyv.iter().step_by(2).copied().collect();
                assert_within(1, &convert(&mut bench, Kind::Rgb, Format::Grey, &rgb_words), &grey);
            } else {
                assert_within(1, &convert(&mut bench, Kind::Rgb, Format::Yuyv, &rgb_words), &yuyv);
            }
            let words: Vec<u32> = yuyv.chunks(2).map(|pair| u16::from_le_bytes([pair[0], pair[1]]).into()).collect();
            let back: Vec<u8> = ffmpeg(planar, "bgr24", &planes).chunks(3).flat_map(|bgr| bgr.repeat(2)).collect();
            assert_within(2, &convert(&mut bench, kind, Format::Rgb, &words), &back);
        }
    }
}

fn raw(bits: u8, bayer: Bayer) -> Kind {
    Kind::Raw(Raw { bits, bayer, black_level: 1 << (bits - 4), is_binned: false, view: None })
}

#[test]
fn what_needs_no_conversion_comes_out_bit_for_bit() {
    for mut bench in Bench::all(3) {
        let cases = [(Kind::Rgb, Format::Rgb, 24), (Kind::LimitedYuv, Format::Yuyv, 16), (Kind::Yuv, Format::Grey, 8)];
        for (kind, format, bits) in
            cases.into_iter().chain([8, 10, 12].map(|bits| (raw(bits, Bayer::Grbg), Format::Raw, bits)))
        {
            let values: Vec<u32> = (0..WIDTH * HEIGHT).map(|_| bench.extreme((1 << bits) - 1)).collect();
            let padding = if format == Format::Raw { 12 - bits } else { 0 };
            let words: Vec<u32> = values.iter().map(|value| value << padding).collect();
            let bytes = values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(bits.div_ceil(8).into()));
            assert_eq!(convert(&mut bench, kind, format, &words), bytes.collect::<Vec<_>>(), "{kind:?}");
        }
    }
}

#[test]
fn clipped_highlights_are_white_and_the_black_level_is_black() {
    for mut bench in Bench::all(4) {
        for (bits, &bayer) in (8..=12).zip(Bayer::ALL.iter().cycle()) {
            for (word, byte) in [(4096 - (1 << (12 - bits)), 255), (256, 0)] {
                let picture = convert(&mut bench, raw(bits, bayer), Format::Rgb, &[word; WIDTH * HEIGHT]);
                assert_eq!(picture, [byte; 3 * WIDTH * HEIGHT], "{bits} bits");
            }
        }
    }
}
