//! Reset, suspend and reconnection, and what is special to each link.

use std::fmt::Write;
use std::process::Command;

use camgate_abi::payload::ENDPOINT;
use camgate_models::usb::{Cable, Fault, Rig, Setup};
use camgate_models::{MS, NS, US};
use camgate_registers::usb::status;
use camgate_usb::video;
use usb_device::device::UsbDeviceState;

use crate::board::{Board, Kind};
use crate::camera::{Style, noise};
use crate::device::{Device, UNKNOWN_REQUEST};

/// A device that has sent an odd number of packets of a frame that is still coming.
fn in_mid_frame(kind: Kind, frame: &[u8]) -> (Device, Vec<u8>) {
    let mut device = Device::streaming(kind, 2);
    device.play(frame, Style { line_gap: 20_000, ..Style::burst(2) });
    let start = device.read(ENDPOINT, kind.speed().bulk_packet_bytes()).unwrap();
    (device, start)
}

#[test]
fn a_reset_in_mid_frame_stops_the_stream() {
    for kind in Kind::ALL {
        let (mut device, _) = in_mid_frame(kind, &noise(6000, 1));
        device.host().inject(Fault::Reset);
        assert_eq!(device.wait_until_ready(), Ok(kind.speed()));
        device.run_for(20 * US);
        assert_eq!(device.state(), UsbDeviceState::Default);
        assert!(!video::is_streaming(&mut device.bus()));
        device.enumerate().unwrap();
        device.start(2, 0);
        device.pass(&noise(2000, 2), Style::burst(2));
    }
}

#[test]
fn a_frame_outlasts_a_suspend() {
    for kind in Kind::ALL {
        let frame = noise(6000, 3);
        let (mut device, start) = in_mid_frame(kind, &frame);
        device.host().inject(Fault::Suspend(8 * MS));
        device.run_for(2900 * US);
        assert!(!device.has_status(status::SUSPENDED));
        device.run_for(4900 * US);
        assert_eq!(device.state(), UsbDeviceState::Suspend);
        assert_eq!(device.wait_until_ready(), Ok(kind.speed()));
        let payload = [start, device.read(ENDPOINT, 8192).unwrap()].concat();
        assert!(payload[12..] == frame);
        assert_eq!(device.state(), UsbDeviceState::Configured);
    }
}

#[test]
fn a_reset_ends_a_suspend() {
    for kind in Kind::ALL {
        let mut device = Device::enumerated(kind);
        device.host().inject(Fault::Suspend(50 * MS));
        device.run_for(4 * MS);
        assert!(device.has_status(status::SUSPENDED));
        device.host().inject(Fault::Reset);
        device.enumerate().unwrap();
        assert_eq!(device.host().speed(), kind.speed());
        assert!(!device.has_status(status::SUSPENDED));
    }
}

#[test]
fn leaves_the_bus_when_told_or_reset_and_comes_back() {
    for (kind, by_reset) in [Kind::UlpiHigh, Kind::Pins].into_iter().flat_map(|kind| [(kind, false), (kind, true)]) {
        let mut device = Device::enumerated(kind);
        device.run_for(20 * US);
        if by_reset {
            device.board().reset();
        } else {
            camgate_usb::connect(&mut device.bus(), false);
        }
        device.run_for(100 * US);
        assert!(!device.host().is_ready());
        camgate_usb::connect(&mut device.bus(), true);
        device.enumerate().unwrap();
        device.echo(b"back again");
    }
}

#[test]
fn register_writes_survive_the_phy_taking_the_bus() {
    const FUNCTION_CONTROL: u8 = 0x04;
    const OTG_CONTROL: u8 = 0x0A;
    for last in 0..4 {
        let mut board = Board::new(Kind::UlpiHigh, last);
        // Each of the five writes on the way to high speed is lost at least twice.
        (0..5).flat_map(|_| [0, 1, last, 3]).for_each(|after| board.phy().abort_register_write(after));
        let mut device = Device::on(Kind::UlpiHigh, board);
        device.enumerate().unwrap();
        assert_eq!([OTG_CONTROL, FUNCTION_CONTROL].map(|address| device.board().phy().register(address)), [0, 0x40]);
    }
}

#[test]
fn follows_a_host_whose_clock_is_off_and_whose_edges_wander() {
    for (kind, ppm) in Kind::TWO_PINS.into_iter().flat_map(|kind| [(kind, -2500), (kind, 2500)]) {
        let mut board = Board::new(kind, 5);
        // Two edges may be 18 ns nearer or further apart; USB 2.0, table 7-9, allows 18.5.
        *board.cable() = Cable::new().clock_error_ppm(ppm).jitter(9 * NS, 7);
        let mut device = Device::on(kind, board);
        device.enumerate().unwrap();
        for round in 0..20 {
            device.echo(&if round % 2 == 0 { vec![0xFF; 128] } else { noise(128, round) });
        }
        assert_eq!(device.host().counters().errors, 0);
    }
}

#[test]
fn sigrok_reads_an_enumeration_from_the_two_pins() {
    Kind::TWO_PINS.into_iter().for_each(let_sigrok_read);
}

fn let_sigrok_read(kind: Kind) {
    let mut device = Device::on(kind, Board::new(kind, 6));
    device.wait_until_ready().unwrap();
    device.board().trace = Some(Vec::new());
    device.run_for(10 * US);
    device.enumerate().unwrap();
    device.control_in(UNKNOWN_REQUEST).unwrap_err();
    device.control_in(Setup::get_descriptor(1, 0, 8)).unwrap();
    device.start(3, 0);
    device.pass(&[0xFF; 6], Style::burst(3));
    device.run_for(10 * US);

    let mut vcd = "$timescale 1ns $end $var wire 1 p dp $end $var wire 1 n dm $end $enddefinitions $end\n".to_owned();
    let trace = device.board().trace.take().unwrap();
    for (time, lines) in &trace {
        writeln!(vcd, "#{} {}p {}n", (time - trace[0].0) / NS, u8::from(lines.dp), u8::from(lines.dn)).unwrap();
    }
    writeln!(vcd, "#{}", (device.host().now() - trace[0].0) / NS).unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, vcd).unwrap();
    let decoders = "usb_signalling:dp=dp:dm=dm:signalling=full-speed,usb_packet,usb_request";
    let shown = "usb_signalling=error,usb_packet=sync-err:crc5-err:crc16-err:packet-invalid,usb_request";
    let arguments = ["-I", "vcd:downsample=7", "-P", decoders, "-A", shown, "-i"];
    let text = camgate_toolchain::run(Command::new("sigrok-cli").args(arguments).arg(file.path())).unwrap();

    let wanted = [
        "SETUP in: [ 80 06 00 01 00 00 40 00 ][ 12 01 10 02 00 00 00 40 09 12 01 00 10 00 00 00 00 01 ] : ACK",
        "SETUP out: [ 00 05 2B 00 00 00 00 00 ][ ] : ACK",
        "SETUP in: [ 80 06 00 02 00 00 FF FF ][ 09 02 19 00 01 01 00 80 32 09 04 00 00 01 FF 00 00 00 07 05 81 02 40 00 00 ]",
        "SETUP out: [ 00 09 01 00 00 00 00 00 ][ ] : ACK",
        "SETUP in: [ C0 63 00 00 00 00 08 00 ][ ] : STALL",
        "SETUP in: [ 80 06 00 01 00 00 08 00 ][ 12 01 10 02 00 00 00 40 ] : ACK",
        "00 00 00 00 00 00 FF FF FF FF FF FF ] : ACK",
        "BULK in: [ 0C 87",
    ];
    assert_eq!(text.lines().count(), wanted.len(), "{text}");
    assert!(text.lines().zip(wanted).all(|(line, wanted)| line.contains(wanted)), "{text}");
}
