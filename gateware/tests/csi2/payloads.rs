//! Byte counts and the CRC.

use camgate_models::link::csi2::{self, Packet};

use crate::rx::{Seen, every_build, header, line};

#[test]
fn accepts_the_specification_s_two_examples() {
    let examples = [
        "FF 00 00 02 B9 DC F3 72 BB D4 B8 5A C8 75 C2 7C 81 F8 05 DF FF 00 00 01 F0 00",
        "FF 00 00 00 1E F0 1E C7 4F 82 78 C5 82 E0 8C 70 D2 3C 78 E9 FF 00 00 01 69 E5",
    ];
    for mut rx in every_build() {
        for example in examples {
            let bytes: Vec<u8> = example.split(' ').map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect();
            assert_eq!(rx.send(&[&csi2::header(csi2::RAW8, 24), &bytes[..]].concat()), line(&bytes[..24]));
        }
    }
}

#[test]
fn passes_every_short_length_and_the_longest() {
    let mut random = fastrand::Rng::with_seed(1);
    for mut rx in every_build() {
        rx.set("longest", u16::MAX);
        for length in (0..40).chain([255, 256, 257, 65_535]) {
            let bytes: Vec<u8> = (0..length).map(|_| random.u8(..)).collect();
            assert_eq!(rx.send(&Packet::long(csi2::RAW8, bytes.clone()).bytes()), line(&bytes), "{length} bytes");
        }
    }
}

#[test]
fn finds_an_error_in_any_bit_of_payload_or_crc() {
    for mut rx in every_build() {
        for (data_type, length) in [(csi2::RAW8, 0), (csi2::RAW8, 5), (csi2::RAW8, 6), (csi2::EMBEDDED, 3)] {
            let packet = Packet::long(data_type, vec![0xC5; length]).bytes();
            for bit in 8 * csi2::HEADER_BYTES..8 * packet.len() {
                let mut bytes = packet.clone();
                bytes[bit / 8] ^= 1 << (bit % 8);
                assert!(matches!(rx.send(&bytes)[..], [_, Seen::Payload { crc_error: true, .. }]), "bit {bit}");
            }
        }
    }
}

#[test]
fn a_whole_burst_inside_a_payload_is_payload() {
    for mut rx in every_build() {
        let opening = [[0; 2], [0; 2], [0xB8; 2]].map(|pair| pair[..rx.lanes].to_vec()).concat();
        let imitation = [opening, Packet::short(csi2::FRAME_START, 0).bytes(), vec![0xFF; 2]].concat();
        for (before, late) in (0..12).flat_map(|before| [[0, 0], [7, 15], [11, 3]].map(|late| (before, late))) {
            let bytes = [vec![0; before], imitation.clone()].concat();
            assert_eq!(rx.send_late(&Packet::long(csi2::RAW8, bytes.clone()).bytes(), late), line(&bytes));
            let embedded = rx.send_late(&Packet::long(csi2::EMBEDDED, bytes.clone()).bytes(), late);
            let start = header(csi2::EMBEDDED, bytes.len() as u16);
            assert_eq!(embedded, [start, Seen::Payload { bytes, picture: false, crc_error: false }]);
        }
    }
}
