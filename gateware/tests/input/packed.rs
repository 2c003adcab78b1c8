//! The back end as the ECP5's CSI-2 receiver uses it, fed with words.

use std::sync::LazyLock;

use camgate_abi::names::YuvOrder;
use camgate_bridge::Design;
use camgate_gateware::input::back_end::{BackEnd, Source};
use camgate_gateware::primitives::Family;
use camgate_gateware::verilog;
use camgate_models::NS;
use camgate_registers::input;
use camgate_registers::receiver::{ByteOrder, Encoding, Lanes, Link, Setup};

use crate::bench::Bench;
use crate::frames::{Picture, noise};

const FIRST_BYTE: u64 = 1 << 16;
const SECOND_BYTE: u64 = 1 << 17;
const LINE_END: u64 = 1 << 18;
const DAMAGE: u64 = 1 << 19;
const FRAME_END: u64 = 1 << 20;
const FRAME_START: u64 = 1 << 21;
const IDLE: u64 = 0;

fn start(encoding: Encoding, width: u16, height: u16) -> Bench {
    static DESIGN: LazyLock<Design> =
        LazyLock::new(|| Design::new(verilog(BackEnd::new(Family::Ecp5, Source::Csi2Bytes, 2048))));
    let mut bench = Bench::new(DESIGN.start().unwrap(), 60);
    bench.configure(&Setup::new(Link::Csi2(Lanes::default()), encoding, width, height));
    bench.enable(true);
    bench
}

/// A frame with `pause` idle clocks after each word of bytes and `blanking` after each line.
fn words(lines: &[Vec<u8>], pause: usize, blanking: usize) -> Vec<u64> {
    let mut words = vec![FRAME_START];
    for line in lines {
        for bytes in line.chunks(2) {
            let second = bytes.get(1).map_or(0xA500, |&byte| SECOND_BYTE | u64::from(byte) << 8);
            words.push(FIRST_BYTE | u64::from(bytes[0]) | second);
            words.extend(vec![IDLE; pause]);
        }
        words.push(LINE_END);
        words.extend(vec![IDLE; blanking]);
    }
    words.push(FRAME_END);
    words
}

/// Sends words at the 100 MHz of two lanes at 800 Mbit/s. The clock stops with the last.
fn play(bench: &mut Bench, words: &[u64]) -> Vec<Option<Picture>> {
    let [clock, write, port] = ["source_clock", "write", "word"].map(|name| bench.model.port(name));
    for &word in words {
        bench.queue(&[(port, word), (write, (word != IDLE).into()), (clock, 0)], 5 * NS);
        bench.queue(&[(clock, 1)], 5 * NS);
    }
    bench.finish();
    bench.run(500);
    bench.out.take()
}

fn check(encoding: Encoding, bytes: &[u8], pixels: &[u32]) {
    for (repeats, pause) in (1..=3).flat_map(|repeats| [0, 1, 9].map(|pause| (repeats, pause))) {
        let mut bench = start(encoding, (pixels.len() * repeats) as u16, 2);
        let got = play(&mut bench, &words(&vec![bytes.repeat(repeats); 2], pause, 0));
        assert_eq!(got, [Some(vec![pixels.repeat(repeats); 2])], "{encoding:?}, {repeats} times");
        assert_eq!(usize::from(bench.read(input::LINE_LENGTH)), bytes.len() * repeats);
    }
}

#[test]
fn raw_samples_as_linux_packs_them() {
    check(Encoding::Raw8, &[0x12, 0xFF, 0x00], &[0x120, 0xFF0, 0x000]);
    check(Encoding::Raw10, &[0xFF, 0x00, 0xAA, 0x55, 0x63], &[0x3FF << 2, 0, 0x2AA << 2, 0x155 << 2]);
    check(Encoding::Raw12, &[0xAB, 0x12, 0x3C], &[0xABC, 0x123]);
}

#[test]
fn pure_colours() {
    let primaries = [0xFF_0000, 0x00_FF00, 0x00_00FF];
    check(Encoding::Rgb888, &[0, 0, 0xFF, 0, 0xFF, 0, 0xFF, 0, 0], &primaries);
    let check_both = |encoding: fn(ByteOrder) -> Encoding, words: [u16; 3]| {
        check(encoding(ByteOrder::LowFirst), words.map(u16::to_le_bytes).as_flattened(), &primaries);
        check(encoding(ByteOrder::HighFirst), words.map(u16::to_be_bytes).as_flattened(), &primaries);
    };
    check_both(Encoding::Rgb565, [0xF800, 0x07E0, 0x001F]);
    // With every padding bit set.
    check_both(Encoding::Rgb555, [0xF800, 0x07C0, 0x001F].map(|word| word | 0x0020));
    check_both(Encoding::Rgb444, [0xF000, 0x0780, 0x001E].map(|word| word | 0x0861));
    check(Encoding::Yuv(YuvOrder::Uyvy), &[90, 81, 240, 82], &[90 << 8 | 81, 240 << 8 | 82]);
    check(Encoding::Yuv(YuvOrder::Yvyu), &[81, 240, 82, 90], &[90 << 8 | 81, 240 << 8 | 82]);
    check(Encoding::Grey, &[0x5A], &[0x805A]);
}

#[test]
fn sustains_raw10_at_54_megapixels_a_second() {
    for width in [640, 1920, 3280] {
        let lines = noise(1, width * 5 / 4, 40);
        let blanking = width * 100 / 54 - lines[0].len() / 2 - 1;
        let sample = |group: &[u8], n: usize| u32::from(group[n]) << 4 | u32::from(group[4] >> (2 * n) & 3) << 2;
        let samples =
            |line: &Vec<u8>| line.chunks(5).flat_map(|group| [0, 1, 2, 3].map(|n| sample(group, n))).collect();
        let got = play(&mut start(Encoding::Raw10, width as u16, 40), &words(&lines, 0, blanking));
        assert!(got == [Some(lines.iter().map(samples).collect())], "{width}");
    }
}

#[test]
fn a_fault_costs_one_frame() {
    let clean = words(&noise(1, 10, 2), 0, 0);
    let mut bench = start(Encoding::Raw10, 8, 2);
    let good = play(&mut bench, &clean).remove(0);
    assert!(good.is_some());
    let last = clean.len() - 1;
    let mut faulty = vec![[&clean[..last], &[DAMAGE | FRAME_END]].concat(), words(&noise(1, 11, 2), 0, 0)];
    faulty.extend((1..=last).map(|lost| [&clean[..lost], &clean[lost + 1..]].concat()));
    faulty.extend((1..=last).map(|place| [&clean[..place], &[DAMAGE], &clean[place..]].concat()));
    for words in faulty {
        assert_eq!(play(&mut bench, &[&words[..], &clean].concat()), [None, good.clone()], "{words:X?}");
    }
}
