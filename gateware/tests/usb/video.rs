//! The video endpoint.

use camgate_abi::payload::{ENDPOINT, MAXIMUM_BYTES};
use camgate_models::usb::{Fault, Rig, Setup, Status};
use camgate_models::{MS, US};
use camgate_usb::video::{self, Counters};

use crate::board::{Beat, Kind};
use crate::camera::{HEADER_BYTES, Style, noise};
use crate::control::PACKET_FAULTS;
use crate::device::Device;
use crate::support::mark;

/// Each size of FIFO and of packet.
const EACH_DESIGN: [Kind; 3] = [Kind::UlpiHigh, Kind::Pins, Kind::Ecp5Pins];

#[test]
fn the_last_pixels_may_end_anywhere_in_a_packet_or_payload() {
    for kind in Kind::ALL {
        let mut device = Device::streaming(kind, 1);
        let long = [MAXIMUM_BYTES - 1, MAXIMUM_BYTES];
        // The smallest FIFO holds less than a payload.
        let style = Style { waits_for_room: kind == Kind::Ecp5Pins, ..Style::burst(1) };
        for last in [13, 14, 15, 16, 63, 64, 65, 128, 511, 512, 513, 1024].into_iter().chain(long) {
            let frame = device.pass(&noise(last - HEADER_BYTES, last as u64), style);
            assert_eq!(frame.payload_lengths, [last, HEADER_BYTES]);
        }
        let frame = device.pass(&noise(MAXIMUM_BYTES - HEADER_BYTES + 1, 0), style);
        assert_eq!(frame.payload_lengths, [MAXIMUM_BYTES, HEADER_BYTES + 1, HEADER_BYTES]);
        assert_eq!(device.counters(), Counters { sent: 15, ..Counters::default() });
    }
}

#[test]
fn pixels_of_each_size_arrive_in_order() {
    for kind in EACH_DESIGN {
        let mut device = Device::enumerated(kind);
        for size in 1..=3 {
            device.start(size as u8, 0);
            let frames = [1, 2, 3, 4, 5, 2001].map(|pixels| noise(pixels * size, pixels as u64));
            frames.iter().for_each(|frame| device.play(frame, Style::burst(size)));
            frames.iter().for_each(|frame| drop(device.expect(frame)));
        }
    }
}

#[test]
fn words_of_jpeg_have_as_many_bytes_as_each_says() {
    for kind in EACH_DESIGN {
        let (mut device, mut random) = (Device::streaming(kind, 0), fastrand::Rng::with_seed(1));
        let file = noise(5000, 1);
        let (mut rest, beats) = (&file[..], &mut device.board().beats);
        beats.push_back(Beat::Word { marks: mark::FRAME_START, data: !0 });
        while let Some(bytes) = rest.split_off(..random.usize(1..=3).min(rest.len())).filter(|it| !it.is_empty()) {
            let word = bytes.iter().rev().fold(0xA5A5, |word, &byte| word << 8 | u32::from(byte));
            beats.push_back(Beat::Word { marks: mark::VALID, data: word & 0xFF_FFFF | (bytes.len() as u32) << 24 });
        }
        beats.push_back(Beat::Word { marks: mark::FRAME_END, data: !0 });
        device.expect(&file);
    }
}

#[test]
fn headers_tell_frames_and_fields_apart() {
    for kind in EACH_DESIGN {
        let mut device = Device::streaming(kind, 2);
        let mut last_id = None;
        // The clock's low half overflows in each clock around a frame's start.
        for lead in 0..70 {
            let is_second = lead % 3 == 0;
            let board = device.board();
            let before = board.microseconds;
            while board.microseconds == before {
                crate::support::Clocked::tick(board);
            }
            board.microseconds |= 0xFFFF;
            board.beats.push_back(Beat::Rest { clocks: lead });
            let start_marks = if is_second { mark::SECOND_FIELD } else { 0 };
            let frame = device.pass(b"uv", Style { start_marks, ..Style::burst(2) });
            let began = device.board().start_times[lead as usize];
            assert!(frame.time.wrapping_sub(began) <= 1, "{:x} for {began:x}", frame.time);
            assert_eq!(frame.second_field, is_second);
            assert_ne!(last_id.replace(frame.id), Some(frame.id));
        }
    }
}

#[test]
fn a_damaged_frame_ends_with_the_error_bit() {
    for kind in EACH_DESIGN {
        let mut device = Device::streaming(kind, 3);
        for length in [0, 3, 999] {
            device.play(&noise(length, 1), Style { end_marks: mark::DAMAGED, ..Style::burst(3) });
            device.play(b"good!!", Style::burst(3));
            assert!(device.receive().error);
            device.expect(b"good!!");
        }
        assert_eq!(device.counters(), Counters { sent: 3, damaged: 3, ..Counters::default() });
    }
}

#[test]
fn a_long_pause_loses_only_frames_that_it_counts() {
    for kind in EACH_DESIGN {
        let mut device = Device::streaming(kind, 3);
        let frames = [1, 2, 3, 4].map(|seed| noise(kind.fifo_bytes() / 5 * 3 / 3 * 3, seed));
        device.host().inject(Fault::Pause(100 * MS));
        let paused_at = device.host().now();
        frames[..3].iter().for_each(|frame| device.play(frame, Style::burst(3)));
        device.expect(&frames[0]);
        assert!(device.host().now() > paused_at + 100 * MS);
        let cut = device.receive();
        assert!(cut.error && frames[1].starts_with(&cut.data));
        assert!(frames[0].len() + cut.data.len() > kind.fifo_bytes() - 2048);
        device.pass(&frames[3][..300], Style::burst(3));
        assert_eq!(device.counters(), Counters { sent: 2, damaged: 0, dropped: 1, overflowed: 1 });
    }
}

#[test]
fn frames_that_would_not_fit_are_left_out_whole() {
    for kind in EACH_DESIGN {
        let mut device = Device::enumerated(kind);
        device.start(2, kind.fifo_bytes() as u32 - 8192);
        // The third finds 10 KB ahead of it, and the second only 5.
        let frames = [1, 2, 3].map(|seed| noise(5200, seed));
        frames.iter().for_each(|frame| device.play(frame, Style::burst(2)));
        device.finish_playing();
        device.expect(&frames[0]);
        device.expect(&frames[1]);
        // With the FIFO empty any reserve will do.
        device.pass(&frames[0], Style::burst(2));
        assert_eq!(device.counters(), Counters { sent: 3, dropped: 1, ..Counters::default() });
    }
}

#[test]
fn many_small_frames_are_sent_or_counted() {
    for kind in EACH_DESIGN {
        let mut device = Device::streaming(kind, 1);
        (0..20).for_each(|number| device.play(&[number; 5], Style::burst(1)));
        device.finish_playing();
        let dropped = device.counters().dropped;
        assert!((10..=13).contains(&dropped), "{dropped}");
        (0..20 - dropped).for_each(|number| drop(device.expect(&[number; 5])));

        let patient = Style { waits_for_room: true, ..Style::burst(1) };
        (0..20).for_each(|number| device.play(&[number; 5], patient));
        device.run_for(100 * US);
        (0..20).for_each(|number| drop(device.expect(&[number; 5])));
    }
}

#[test]
fn a_source_that_waits_for_room_loses_nothing() {
    for kind in EACH_DESIGN {
        let mut device = Device::streaming(kind, 3);
        let frame = noise((kind.fifo_bytes() + 6000) / 3 * 3, 5);
        device.play(&frame, Style { waits_for_room: true, ..Style::burst(3) });
        device.run_for(2 * MS);
        device.expect(&frame);
    }
}

#[test]
fn a_restarted_stream_begins_with_a_whole_frame() {
    for kind in Kind::ALL {
        let mut device = Device::streaming(kind, 2);
        for round in 0..12 {
            device.play(&noise(6000, round), Style { line_gap: 20_000, ..Style::burst(2) });
            // An odd number of packets, so that the toggle has to be reset.
            device.read(ENDPOINT, kind.speed().bulk_packet_bytes()).unwrap();
            let pending = device.host().bulk_in(ENDPOINT, MAXIMUM_BYTES);
            device.run_for(round * kind.speed().bits(300));
            device.host().cancel(pending);
            device.clear_halt().unwrap();
            assert!(!device.board().beats.is_empty(), "the frame must still be coming");
            device.pass(&noise(700, round), Style::burst(2));
        }
    }
}

#[test]
fn emptying_the_fifo_does_not_disturb_a_packet_on_its_way() {
    for kind in EACH_DESIGN {
        let mut device = Device::streaming(kind, 3);
        let packet_bytes = kind.speed().bulk_packet_bytes();
        let (old, new) = (noise(3000, 1), noise(3000, 2));
        device.play(&old, Style::burst(3));
        device.finish_playing();
        let pending = device.host().bulk_in(ENDPOINT, packet_bytes);
        device.run_for(kind.speed().bits(packet_bytes as u64 * 2));
        device.start(3, 0);
        device.play(&new, Style::burst(3));
        assert_eq!(device.finish(pending).data[HEADER_BYTES..], old[..packet_bytes - HEADER_BYTES]);
        device.expect(&new);
    }
}

#[test]
fn a_stopped_stream_sends_nothing_and_a_halted_one_stalls() {
    const SET_HALT: Setup = Setup { kind: 0x02, request: 3, value: 0, index: ENDPOINT as u16, length: 0 };
    for kind in EACH_DESIGN {
        let mut device = Device::streaming(kind, 1);
        device.control_out(SET_HALT, &[]).unwrap();
        device.play(b"held back", Style::burst(1));
        assert_eq!(device.read(ENDPOINT, MAXIMUM_BYTES), Err(Status::Stalled));
        device.clear_halt().unwrap();
        device.pass(b"sent", Style::burst(1));
        assert_eq!(device.read(ENDPOINT + 2, MAXIMUM_BYTES), Err(Status::NoResponse));

        video::stop(&mut device.bus());
        device.play(b"ignored", Style::burst(1));
        device.finish_playing();
        let pending = device.host().bulk_in(ENDPOINT, MAXIMUM_BYTES);
        device.run_for(200 * US);
        assert!(device.host().cancel(pending));
        assert_eq!(device.counters(), Counters { sent: 1, ..Counters::default() });
    }
}

#[test]
fn faults_and_requests_do_not_change_a_frame() {
    let mut random = fastrand::Rng::with_seed(6);
    for kind in Kind::ALL {
        let mut device = Device::streaming(kind, 1);
        for round in 0..60 {
            let frame = noise(random.usize(1..4 * kind.speed().bulk_packet_bytes()), round);
            let request = device.host().control(Setup::get_descriptor(1, 0, 18), &[]);
            if random.bool() {
                device.run_for(kind.speed().bits(1000) + 30 * US);
            }
            device.host().inject(random.choice(PACKET_FAULTS).unwrap());
            device.pass(&frame, Style::burst(1));
            assert_eq!(device.finish(request).data.len(), 18);
        }
        assert!(device.host().counters().faults > 50);
    }
}
