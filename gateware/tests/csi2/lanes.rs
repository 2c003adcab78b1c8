//! Alignment, wiring and noise.

use camgate_models::link::csi2::{self, Packet};
use camgate_models::link::dphy::{Between, Link};

use crate::rx::{Rx, Seen, every_build, header, line};

const PIXELS: [u8; 7] = [0x1B, 0x14, 0x00, 0xB8, 0xFF, 0x80, 0x01];

fn packet() -> Vec<u8> {
    Packet::long(csi2::RAW8, PIXELS.to_vec()).bytes()
}

/// Two lanes of a line's start, as an IMX219 sent them, after the zeros that precede the fragment.
fn real_fragment() -> Vec<[u8; 2]> {
    vec![[0x00, 0x00], [0x00, 0x00], [0x00, 0x00], [0xAE, 0xB8], [0x0A, 0xD0], [0xC3, 0x3C], [0x06, 0x14]]
}

fn assert_reads_the_fragment(rx: &mut Rx, wire: impl Fn([u8; 2]) -> [u8; 2]) {
    let seen = rx.feed(real_fragment().into_iter().chain([[0; 2]; 1700]).map(wire));
    let [start, Seen::Payload { bytes, picture: true, .. }] = &seen[..] else { panic!("{seen:?}") };
    assert_eq!((start, &bytes[..2], bytes.len()), (&header(csi2::RAW8, 3280), &[0x1B, 0x14][..], 3280));
}

#[test]
fn reads_a_real_fragment_however_it_is_wired() {
    let mut rx = Rx::new(2, 2);
    for (swap, invert) in [false, true].into_iter().flat_map(|swap| (0..4_u8).map(move |invert| (swap, invert))) {
        rx.set("swap_lanes", swap);
        rx.set("invert_lanes", invert);
        assert_reads_the_fragment(&mut rx, |lanes| {
            [0, 1].map(|pin| lanes[pin ^ usize::from(swap)] ^ if invert >> pin & 1 == 1 { 0xFF } else { 0 })
        });
    }
}

#[test]
fn refuses_a_real_frame_start_from_four_lanes() {
    let fragment = [[0x00, 0x00], [0x00, 0x00], [0xE0, 0x80], [0x02, 0x7B], [0xFC, 0xF5]];
    assert_eq!(Rx::new(2, 2).feed(fragment.into_iter().chain([[0xFF; 2]; 12])), [Seen::Refused]);
}

#[test]
fn aligns_every_pair_of_offsets_with_up_to_a_byte_of_skew() {
    for mut rx in every_build() {
        for first in 8..16 {
            for second in first - 8..=first + 8 {
                assert_eq!(rx.send_late(&packet(), [first, second]), line(&PIXELS), "{first} and {second} bits late");
                let seen = rx.send_late(&Packet::short(csi2::FRAME_START, 9).bytes(), [first, second]);
                assert_eq!(seen, [Seen::FrameStart, header(0, 9)]);
            }
        }
    }
}

#[test]
fn one_lane_s_sync_byte_alone_starts_nothing() {
    let mut rx = Rx::new(2, 2);
    assert_eq!(rx.send_late(&packet(), [0, 24]), []);
    assert_eq!(rx.send(&packet()), line(&PIXELS));
}

#[test]
fn asks_for_fifteen_zeros() {
    let mut rx = Rx::new(1, 1);
    for late in 0..8 {
        for (zeros, heard) in [(14, false), (15, true)] {
            let bits = (0xB8_u64 << zeros << 1 | 1) << late | ((1 << late) - 1) | u64::MAX << (late + zeros + 9);
            let seen = rx.feed(bits.to_le_bytes().into_iter().chain([0xFF; 16]).map(|byte| [byte, 0]));
            assert_eq!(!seen.is_empty(), heard, "{zeros} zeros, {late} bits late");
        }
    }
}

#[test]
fn a_false_sync_byte_just_before_a_burst_costs_nothing() {
    for mut rx in every_build() {
        for distance in 0..12 {
            let opening = [[0xFF; 2], [0; 2], [0; 2], [0xB8; 2]];
            let mut seen = rx.feed(opening.into_iter().chain(vec![[0xE7; 2]; distance]));
            seen.extend(rx.send_late(&packet(), [3, 3]));
            seen.retain(|seen| *seen != Seen::Refused);
            assert_eq!(seen, line(&PIXELS), "{distance} bytes before");
        }
    }
}

#[test]
fn loses_and_invents_nothing_whatever_lies_between_bursts() {
    let mut random = fastrand::Rng::with_seed(2);
    for mut rx in every_build() {
        for (rate, continuous_clock) in [(190e6, true), (190e6, false), (500e6, true), (800e6, false)] {
            for (between, packets) in [(Between::Noise, 5000), (Between::Low, 100), (Between::High, 100)] {
                let mut link = Link::new(rx.lanes, rate).seeded(random.u64(..));
                (link.continuous_clock, link.between, link.skew) = (continuous_clock, between, [0, random.u32(..=8)]);
                let lines: Vec<Vec<u8>> = (0..packets).map(|n| (0..n % 5).map(|_| random.u8(..)).collect()).collect();
                let mut seen = rx.send_over(&mut link, csi2::frame(csi2::RAW8, 1, &lines).iter().map(Packet::bytes));
                let all = seen.len();
                seen.retain(|seen| *seen != Seen::Refused);
                let mut expected = vec![Seen::FrameStart, header(0, 1)];
                expected.extend(lines.iter().flat_map(|bytes| line(bytes)));
                expected.extend([Seen::FrameEnd { wrong_frame: false }, header(1, 1)]);
                assert!(seen == expected, "{link:?}");
                assert!(all - seen.len() <= 2, "{} false starts on {link:?}", all - seen.len());
            }
        }
    }
}
