//! Endpoint 0.

use camgate_models::usb::{Fault, Rig, Setup, Status};
use camgate_registers::usb::status;

use crate::board::{Board, Kind};
use crate::camera::noise;
use crate::device::{Device, PRODUCT_ID, UNKNOWN_REQUEST, VENDOR_ID, recall, remember};

pub const PACKET_FAULTS: [Fault; 7] = [
    Fault::StuffingError,
    Fault::CorruptToken,
    Fault::CorruptData,
    Fault::CorruptReply,
    Fault::LoseHostHandshake,
    Fault::LoseDeviceHandshake,
    Fault::ForeignTraffic,
];

#[test]
fn enumerates_at_the_best_speed() {
    for kind in Kind::ALL {
        let mut device = Device::enumerated(kind);
        assert_eq!(device.host().speed(), kind.speed());
        assert_eq!(device.has_status(status::HIGH_SPEED), kind == Kind::UlpiHigh);
        let descriptor = device.control_in(Setup::get_descriptor(1, 0, 18)).unwrap();
        assert_eq!(descriptor[8..12], [VENDOR_ID.to_le_bytes(), PRODUCT_ID.to_le_bytes()].concat());
    }
}

#[test]
fn carries_every_length_both_ways() {
    for kind in Kind::ALL {
        let mut device = Device::enumerated(kind);
        for length in [0, 1, 2, 8, 63, 64, 65, 127, 128] {
            device.echo(&noise(length, 1));
        }
        // The most stuffed bits, and none.
        device.echo(&[0xFF; 128]);
        device.echo(&[0; 128]);
        assert_eq!(device.control_in(recall(64)), Ok(vec![0; 64]));
    }
}

#[test]
fn a_refused_request_stalls_and_the_next_works() {
    for kind in Kind::ALL {
        let mut device = Device::enumerated(kind);
        assert_eq!(device.control_in(UNKNOWN_REQUEST), Err(Status::Stalled));
        device.echo(b"after an unknown request");
        assert_eq!(device.control_out(remember(&[7; 300]), &[7; 300]), Err(Status::Stalled));
        device.echo(b"after too much data");
    }
}

#[test]
fn the_host_waits_for_slow_firmware() {
    for kind in Kind::ALL {
        let mut device = Device::enumerated(kind);
        device.clocks_between_polls = 12_000;
        let naks = device.host().counters().naks;
        device.echo(&noise(128, 2));
        assert!(device.host().counters().naks > naks + 10);
        assert_eq!(device.host().counters().pings > 0, kind == Kind::UlpiHigh);
        assert_eq!(device.host().counters().errors, 0);
    }
}

#[test]
fn requests_survive_a_fault_at_any_moment() {
    let mut random = fastrand::Rng::with_seed(3);
    for kind in Kind::ALL {
        let mut device = Device::enumerated(kind);
        let longest = kind.speed().bits(2000) + 10 * camgate_models::US;
        for round in 0..90 {
            let data = noise(random.usize(..=128), round);
            device.clocks_between_polls = random.u32(1..400);
            for (setup, sent, wanted) in [(remember(&data), &data[..], None), (recall(255), &[], Some(&data))] {
                let transfer = device.host().control(setup, sent);
                device.run_for(random.u64(..longest) * random.u64(..2));
                device.host().inject(PACKET_FAULTS[round as usize % PACKET_FAULTS.len()]);
                let answer = device.finish(transfer).result().unwrap();
                assert!(wanted.is_none_or(|wanted| *wanted == answer), "round {round}");
            }
        }
        assert!(device.host().counters().faults > 150);
    }
}

#[test]
fn a_new_request_replaces_an_unfinished_one() {
    for kind in Kind::ALL {
        let mut device = Device::enumerated(kind);
        for (after, clocks_between_polls) in (1..6).flat_map(|after| [1, 150, 2000].map(|clocks| (after, clocks))) {
            device.clocks_between_polls = clocks_between_polls;
            let data = noise(128, after.into());
            for (setup, sent) in [(recall(255), &[][..]), (remember(&data), &data)] {
                device.echo(&data);
                device.host().inject(Fault::AbandonControl { after: after.min(3) });
                let abandoned = device.host().control(setup, sent);
                let next = device.host().control(Setup::get_descriptor(1, 0, 255), &[]);
                assert_eq!(device.finish(abandoned).status, Status::Cancelled);
                assert_eq!(device.finish(next).result().unwrap()[..2], [18, 1]);
            }
        }
    }
}

#[test]
fn takes_its_address_although_the_last_handshake_is_lost() {
    for kind in Kind::ALL {
        let mut device = Device::on(kind, Board::new(kind, 4));
        device.wait_until_ready().unwrap();
        device.host().inject(Fault::LoseHostHandshake);
        device.control_out(Setup::set_address(0x55), &[]).unwrap();
        assert_eq!(device.host().counters().faults, 1);
        device.echo(b"at the new address");
    }
}
