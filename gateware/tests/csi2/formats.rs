//! Whole frames, from the pins to pixels.

use camgate_abi::names::YuvOrder;
use camgate_abi::protocol::Meter;
use camgate_gateware::primitives::Family;
use camgate_models::Pins;
use camgate_models::link::csi2::{self, Packet};
use camgate_models::link::dphy::{Link, centre_clock};
use camgate_registers::receiver::{ByteOrder, Encoding, Lanes};

use crate::board::{Board, every_board, raw8};

fn assert_line(board: &mut Board, encoding: Encoding, data_type: u8, bytes: &[u8], pixels: &[u32]) {
    board.expect(encoding, pixels.len() as u16, 2);
    let frames = board.send(&csi2::frame(data_type, 1, &vec![bytes.to_vec(); 2]));
    assert_eq!(frames, [Some(vec![pixels.to_vec(); 2])], "{encoding:?} on {:?}", board.link);
}

#[test]
fn unpacks_every_format() {
    let primaries = [0xFF_0000, 0x00_FF00, 0x00_00FF];
    let low = ByteOrder::LowFirst;
    for board in &mut every_board() {
        assert_line(board, Encoding::Raw8, csi2::RAW8, &[0x12, 0xB8, 0xFF], &[0x120, 0xB80, 0xFF0]);
        assert_line(board, Encoding::Grey, csi2::RAW8, &[0x12, 0xB8], &[0x8012, 0x80B8]);
        assert_line(board, Encoding::Rgb565(low), csi2::RGB565, &[0x00, 0xF8, 0xE0, 0x07, 0x1F, 0x00], &primaries);
        assert_line(board, Encoding::Rgb555(low), csi2::RGB555, &[0x00, 0xF8, 0xC0, 0x07, 0x1F, 0x00], &primaries);
        assert_line(board, Encoding::Rgb444(low), csi2::RGB444, &[0x00, 0xF0, 0x80, 0x07, 0x1E, 0x00], &primaries);
        let (y0, y1, cb, cr) = (0x10, 0x20, 0x5A, 0xF0);
        for (order, bytes) in [
            (YuvOrder::Uyvy, [cb, y0, cr, y1]),
            (YuvOrder::Yuyv, [y0, cb, y1, cr]),
            (YuvOrder::Vyuy, [cr, y0, cb, y1]),
            (YuvOrder::Yvyu, [y0, cr, y1, cb]),
        ] {
            assert_line(board, Encoding::Yuv(order), csi2::YUV422, &bytes, &[0x5A10, 0xF020]);
        }
        if board.family == Family::Ecp5 {
            assert_line(
                board,
                Encoding::Raw10,
                csi2::RAW10,
                &[0xFF, 0x00, 0xAA, 0x55, 0x63],
                &[0xFFC, 0, 0xAA8, 0x554],
            );
            assert_line(board, Encoding::Raw12, csi2::RAW12, &[0xAB, 0x12, 0x3C], &[0xABC, 0x123]);
            assert_line(board, Encoding::Rgb888, csi2::RGB888, &[0, 0, 0xFF, 0, 0xFF, 0, 0xFF, 0, 0], &primaries);
        }
    }
}

#[test]
fn only_picture_packets_of_our_channel_are_lines() {
    let (lines, picture) = raw8(&mut fastrand::Rng::with_seed(1), 6, 2);
    for board in &mut every_board() {
        board.expect_wired(Lanes { channel: 1, ..Lanes::default() }, Encoding::Raw8, 6, 2);
        let mut packets = vec![Packet::short(csi2::FRAME_START, 5)];
        for (number, line) in (1..).zip(&lines) {
            let others = [csi2::EMBEDDED, csi2::NULL, csi2::BLANKING, csi2::RAW10];
            packets.extend(others.map(|data_type| Packet::long(data_type, vec![7; 6])));
            packets.push(Packet::short(csi2::LINE_START, number));
            packets.push(Packet::long(csi2::RAW8, line.clone()));
            packets.push(Packet::short(csi2::LINE_END, number));
        }
        packets.push(Packet::short(csi2::FRAME_END, 5));
        let mixed: Vec<Packet> =
            packets.into_iter().flat_map(|packet| [packet.clone().on_channel(1), packet]).collect();
        assert_eq!(board.send(&mixed), [Some(picture.clone())]);
        let meters = [Meter::UnexpectedTypes, Meter::Lines, Meter::LineBytes, Meter::FrameLines, Meter::CrcErrors];
        assert_eq!(meters.map(|meter| board.meter(meter)), [2, 2, 6, 2, 0]);
        // The last one is counted when the clock runs again.
        assert!((31..=32).contains(&board.meter(Meter::Packets)));
    }
}

#[test]
fn follows_the_wiring_registers() {
    let (lines, picture) = raw8(&mut fastrand::Rng::with_seed(2), 5, 2);
    for board in &mut every_board() {
        for wiring in 0..if board.family == Family::Ecp5 { 8 } else { 2 } {
            let (inverted, swapped) = ([wiring & 1 != 0, wiring & 2 != 0], wiring & 4 != 0);
            board.expect_wired(Lanes { swapped, inverted, ..Lanes::default() }, Encoding::Raw8, 5, 2);
            let mut wave = board.wave(csi2::frame(csi2::RAW8, 1, &lines).iter().map(Packet::bytes));
            for step in &mut wave.steps {
                let levels = [0, 1].map(|pin| step.pins.lane(pin ^ usize::from(swapped)) != inverted[pin]);
                step.pins = step.pins.with(Pins::LANES[0], levels[0]).with(Pins::LANES[1], levels[1]);
            }
            assert_eq!(board.play(&wave), [Some(picture.clone())], "wiring {wiring}");
        }
    }
}

#[test]
fn samples_on_the_clock_s_edges_of_either_polarity() {
    let (lines, picture) = raw8(&mut fastrand::Rng::with_seed(3), 5, 2);
    for board in &mut every_board() {
        board.expect(Encoding::Raw8, 5, 2);
        for inversion in [0, Pins::LANE_CLOCK] {
            let mut wave = centre_clock(&board.wave(csi2::frame(csi2::RAW8, 1, &lines).iter().map(Packet::bytes)));
            wave.steps.iter_mut().for_each(|step| step.pins.0 ^= inversion);
            assert_eq!(board.play(&wave), [Some(picture.clone())]);
        }
    }
}

#[test]
fn a_clock_that_stops_at_the_earliest_moment_strands_no_frame_end() {
    // At 190 Mbit/s, HS-TRAIL and CLK-POST together are 78.8 bit times. The model rounds each up.
    const SURPLUS_EDGES: usize = 2;
    let mut random = fastrand::Rng::with_seed(4);
    for (family, lanes) in [(Family::Ecp5, 2), (Family::Ecp5, 1), (Family::Ice40, 1)] {
        let mut board = Board::new(family, Link::new(lanes, 190e6));
        board.expect(Encoding::Raw8, 3, 1);
        for number in 1..100 {
            board.link.skew = if lanes == 2 { [random.u32(..=8), random.u32(..=8)] } else { [0; 2] };
            let (lines, picture) = raw8(&mut random, 3, 1);
            let mut wave = board.wave(csi2::frame(csi2::RAW8, number, &lines).iter().map(Packet::bytes));
            wave.steps.truncate(wave.steps.len() - SURPLUS_EDGES);
            assert_eq!(board.play(&wave), [Some(picture)], "frame {number} on {:?}", board.link);
        }
    }
}

#[test]
fn takes_the_widest_lines_at_the_highest_rate() {
    for (family, lanes, rate, width) in [(Family::Ecp5, 2, 800e6, 4095), (Family::Ice40, 1, 250e6, 1280)] {
        let mut board = Board::new(family, Link::new(lanes, rate));
        let (lines, picture) = raw8(&mut fastrand::Rng::with_seed(5), width, 1);
        board.expect(Encoding::Raw8, width as u16, 1);
        let mut wave = board.wave(csi2::frame(csi2::RAW8, 1, &lines).iter().map(Packet::bytes));
        wave.hold(60_000);
        assert!(board.play(&wave) == [Some(picture)], "{family:?}");
    }
}
