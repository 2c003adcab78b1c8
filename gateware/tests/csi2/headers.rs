//! The ECC, the range check and what each kind of packet means.

use camgate_models::link::csi2::{self, Packet};

use crate::rx::{Rx, Seen, every_build, header, line};

fn flipped(mut bytes: Vec<u8>, bits: &[usize]) -> Vec<u8> {
    bits.iter().for_each(|bit| bytes[bit / 8] ^= 1 << (bit % 8));
    bytes
}

#[test]
fn accepts_the_published_headers() {
    // The specification's example, a DSI header, and a line start and a line from real captures.
    let published =
        [[0x37, 0xF0, 0x01, 0x3F], [0x21, 0x00, 0x00, 0x12], [0x02, 0x19, 0x02, 0x20], [0x2A, 0xD0, 0x0C, 0x3C]];
    for mut rx in every_build() {
        for bytes in published {
            let count = u16::from_le_bytes([bytes[1], bytes[2]]);
            assert_eq!(rx.send(&bytes)[0], header(bytes[0], count));
            rx.feed(vec![[0xFF; 2]; count.into()]);
        }
    }
}

#[test]
fn corrects_every_single_error_and_detects_every_double_one() {
    let pixels = [0x5A; 0x16B];
    let (long, short) = (Packet::long(csi2::RAW8, pixels.to_vec()), Packet::short(csi2::FRAME_START, 0xA5C3));
    for mut rx in every_build() {
        for first in 0..32 {
            let repaired = |identifier, count| Seen::Header { identifier, count, corrected: true };
            let [_, payload] = line(&pixels);
            assert_eq!(
                rx.send(&flipped(long.bytes(), &[first])),
                [repaired(csi2::RAW8, 0x16B), payload],
                "bit {first}"
            );
            // The trail is the opposite of the last bit as it was sent, not as it arrived.
            let with_trail = [short.bytes(), vec![0xFF; 2]].concat();
            assert_eq!(rx.send(&flipped(with_trail.clone(), &[first])), [Seen::FrameStart, repaired(0, 0xA5C3)]);
            for second in 0..first {
                for bytes in [&long.bytes()[..6], &with_trail] {
                    assert_eq!(
                        rx.send(&flipped(bytes.to_vec(), &[first, second])),
                        [Seen::Refused],
                        "{first}, {second}"
                    );
                }
            }
        }
    }
}

#[test]
fn no_triple_error_gets_a_word_count_past_the_limit() {
    let mut rx = Rx::new(2, 2);
    rx.set("longest", 16_u8);
    let bytes = Packet::long(csi2::RAW8, vec![0x55; 16]).bytes();
    for first in 0..30 {
        for (second, third) in (0..first).flat_map(|second| (0..second).map(move |third| (second, third))) {
            for seen in rx.send(&flipped(bytes.clone(), &[first, second, third])) {
                assert!(!matches!(seen, Seen::Header { identifier, count: 17.., .. } if identifier & 0x30 != 0));
            }
        }
    }
    assert_eq!(rx.send(&bytes), line(&[0x55; 16]));
}

#[test]
fn the_limit_is_exact_with_or_without_a_correction() {
    for mut rx in every_build() {
        rx.set("longest", 300_u16);
        let bytes = |count| Packet::long(csi2::RAW8, vec![0x55; count]).bytes();
        assert_eq!(rx.send(&bytes(300)), line(&[0x55; 300]));
        assert_eq!(rx.send(&bytes(301)), [Seen::Refused]);
        assert_eq!(rx.send(&flipped(bytes(301), &[16])), [Seen::Refused]);
    }
}

#[test]
fn sorts_every_identifier() {
    for mut rx in every_build() {
        rx.set("channel", 2_u8);
        for identifier in 0..=u8::MAX {
            let (ours, data_type) = (identifier >> 6 == 2, identifier & 0x3F);
            let packet =
                if data_type < 0x10 { Packet::short(data_type, 3) } else { Packet::long(data_type, vec![1, 2, 3]) };
            let picture = ours && data_type == csi2::RAW8;
            let expected = [
                (ours && data_type == csi2::FRAME_START).then_some(Seen::FrameStart),
                (ours && data_type == csi2::FRAME_END).then_some(Seen::FrameEnd { wrong_frame: false }),
                Some(header(identifier, 3)),
                (ours && !picture && (0x18..=0x2F).contains(&data_type)).then_some(Seen::Unexpected),
                packet.payload.clone().map(|bytes| Seen::Payload { bytes, picture, crc_error: false }),
            ];
            let expected: Vec<Seen> = expected.into_iter().flatten().collect();
            assert_eq!(rx.send(&packet.on_channel(identifier >> 6).bytes()), expected);
        }
    }
}

#[test]
fn a_frame_end_must_have_its_start_s_number() {
    for mut rx in every_build() {
        for (start, end) in [(0, 0), (7, 7), (7, 8), (1, 129)] {
            rx.send(&Packet::short(csi2::FRAME_START, start).bytes());
            let seen = rx.send(&Packet::short(csi2::FRAME_END, end).bytes());
            assert_eq!(seen[0], Seen::FrameEnd { wrong_frame: start != end });
        }
    }
}

#[test]
fn frame_numbers_that_look_like_a_burst_s_opening_are_numbers() {
    for mut rx in every_build() {
        for number in [0x5C00, 0xB800, 0x7000, 0xDC00] {
            for late in 0..8 {
                let seen = rx.send_late(&Packet::short(csi2::FRAME_START, number).bytes(), [late; 2]);
                assert_eq!(seen, [Seen::FrameStart, header(0, number)]);
            }
        }
    }
}

#[test]
fn a_lane_that_sticks_low_is_no_frame_start() {
    for mut rx in every_build() {
        assert_eq!(rx.send(&[0; 12]), [Seen::Refused]);
    }
}
