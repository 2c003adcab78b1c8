//! Packets against the USB-IF's examples, and the cable against sigrok.

use std::process::Command;

use camgate_models::usb::packet::{self, Pid};
use camgate_models::usb::{Cable, DevicePins, Host, Lines, Rig, Speed};
use camgate_models::{MS, NS};

use crate::fake::function::store;
use crate::fake::{Bench, Kind, Quirk};

fn last_bits(packet: &[u8], count: usize) -> String {
    let bits: String = packet.iter().map(|byte| format!("{:08b}", byte.reverse_bits())).collect();
    bits[bits.len() - count..].to_owned()
}

#[test]
fn crcs_are_those_of_the_paper_cyclic_redundancy_checks_in_usb() {
    assert_eq!(last_bits(&packet::start_of_frame(0x710), 5), "10100");
    assert_eq!(last_bits(&packet::token(Pid::Setup, 0x15, 0xE), 5), "10111");
    assert_eq!(last_bits(&packet::token(Pid::Out, 0x3A, 0xA), 5), "11100");
    assert_eq!(last_bits(&packet::token(Pid::In, 0x70, 0x4), 5), "01110");
    assert_eq!(last_bits(&packet::start_of_frame(0x001), 5), "10111");
    let crc16 = |payload: &[u8]| last_bits(&packet::data(false, payload).collect::<Vec<_>>(), 16);
    assert_eq!(crc16(&[0x00, 0x01, 0x02, 0x03]), "1111011101011110");
    assert_eq!(crc16(&[0x23, 0x45, 0x67, 0x89]), "0111000000111000");
}

#[test]
fn sigrok_reads_the_cable() {
    let mut bench = Bench::new(Kind::Pins, Quirk::None);
    bench.wait_until_ready().unwrap();
    let id = bench.host.control(store(3), &[0xFF, 0xFF, 0x7E]);
    let mut samples = vec![1; 48];
    while bench.host.take(id).is_none() {
        bench.tick();
        samples.push(u8::from(bench.lines.dp) | (u8::from(bench.lines.dn) << 1));
    }
    for _ in 0..200 {
        bench.tick();
        samples.push(u8::from(bench.lines.dp) | (u8::from(bench.lines.dn) << 1));
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, samples).unwrap();
    let output = Command::new("sigrok-cli")
        .args(["-I", "binary:numchannels=2:samplerate=48000000", "-A", "usb_packet=packet:crc5-err:crc16-err:sync-err"])
        .args(["-P", "usb_signalling:dp=0:dm=1:signalling=full-speed,usb_packet", "-i"])
        .arg(file.path())
        .output()
        .expect("this test needs sigrok-cli");
    let text = String::from_utf8_lossy(&output.stdout);
    let packets: Vec<&str> = text.lines().filter_map(|line| Some(line.split_once(": ")?.1.trim())).collect();
    #[rustfmt::skip]
    assert_eq!(packets, [
        "SOF 0",
        "SETUP ADDR 0 EP 0", "DATA0 [ 40 01 00 00 00 00 03 00 ]", "ACK",
        "OUT ADDR 0 EP 0", "DATA1 [ FF FF 7E ]", "ACK",
        "IN ADDR 0 EP 0", "DATA1 [ ]", "ACK",
    ]);
}

/// When D+ changes in the first SOF, from its first change on, in nanoseconds.
fn edges(mut cable: Cable) -> Vec<u64> {
    let (mut host, mut lines, mut edges) = (Host::new(Speed::Full), Lines::J, Vec::new());
    host.set_reset_time(0);
    for time in 0..MS / NS / 5 {
        let before = lines;
        lines = cable.step(&mut host, time * NS, DevicePins { pull_up: true, ..DevicePins::default() });
        edges.extend(Some(time).filter(|_| host.is_ready() && lines.dp != before.dp));
    }
    edges.iter().map(|time| time - edges[0]).collect()
}

#[test]
fn the_hosts_edges_move_by_its_clock_error_and_jitter() {
    // An SOF with no stuffed bit has 34 bits up to the end of its SE0.
    for (ppm, length) in [(0, 2833), (2500, 2826), (-2500, 2840)] {
        assert!(edges(Cable::new().clock_error_ppm(ppm)).last().unwrap().abs_diff(length) <= 1);
    }
    let (clean, shaken) = (edges(Cable::new()), edges(Cable::new().jitter(5 * NS, 1)));
    let worst = clean.iter().zip(&shaken).map(|(clean, shaken)| clean.abs_diff(*shaken)).max();
    assert!((4..=11).contains(&worst.unwrap()), "{worst:?}");
}
