//! Simple receivers that read a trace of the pins.

use camgate_models::{Frame, Pins, Time};
use crc::{CRC_16_MCRF4XX, Crc};

pub type Trace = [(Time, Pins)];

/// The pins at each rising edge of PCLK.
pub fn sampled(trace: &Trace) -> Vec<Pins> {
    trace.windows(2).filter(|pair| !pair[0].1.pclk() && pair[1].1.pclk()).map(|pair| pair[1].1).collect()
}

/// The lines of each time that VSYNC is high with HSYNC.
pub fn parallel_frames(trace: &Trace) -> Vec<Vec<Vec<u8>>> {
    let lines = |frame: &[Pins]| -> Vec<Vec<u8>> {
        let lines = frame.split(|pins| !pins.hsync()).filter(|line| !line.is_empty());
        lines.map(|line| line.iter().map(|pins| pins.data()).collect()).collect()
    };
    sampled(trace).split(|pins| !pins.vsync()).map(lines).filter(|lines| !lines.is_empty()).collect()
}

/// A frame's lines of bytes.
pub fn lines_of(frame: &Frame) -> Vec<Vec<u8>> {
    let lines = frame.samples.chunks(frame.samples.len() / frame.height);
    lines.map(|line| line.iter().map(|&sample| sample as u8).collect()).collect()
}

/// Each timing code's last byte, and the bytes from there to the next code.
pub fn bt656_runs(trace: &Trace) -> Vec<(u8, Vec<u8>)> {
    let bytes: Vec<u8> = sampled(trace).iter().map(|pins| pins.data()).collect();
    let codes: Vec<usize> = (0..bytes.len() - 3).filter(|&at| bytes[at..at + 3] == [0xFF, 0, 0]).collect();
    codes.windows(2).map(|pair| (bytes[pair[0] + 3], bytes[(pair[0] + 4).min(pair[1])..pair[1]].to_vec())).collect()
}

/// The shortest time between two edges of a pin.
pub fn shortest_level(trace: &Trace, pin: u16) -> Time {
    let edges = trace.windows(2).filter(|pair| pair[0].1.is_high(pin) != pair[1].1.is_high(pin));
    let times: Vec<Time> = edges.map(|pair| pair[1].0).collect();
    times.windows(2).map(|pair| pair[1] - pair[0]).min().expect("the pin changes")
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packet {
    pub header: [u8; 4],
    pub payload: Vec<u8>,
}

/// The packet in each burst of a clock that stops, or nothing for one that is not intact.
pub fn csi2_bursts(trace: &Trace, lanes: usize) -> Vec<Option<Packet>> {
    let edges = trace.windows(2).filter(|pair| pair[0].1.lane_clock() != pair[1].1.lane_clock());
    let edges: Vec<(Time, Pins)> = edges.map(|pair| pair[1]).collect();
    let bursts = edges.chunk_by(|one, next| next.0 - one.0 < 100_000);
    bursts.map(|burst| packet(burst, lanes)).collect()
}

fn packet(burst: &Trace, lanes: usize) -> Option<Packet> {
    // This is inside HS-ZERO, after CLK-PRE, LPX and the longest HS-PREPARE.
    let settled = burst.get(16)?.0 + 180_000;
    let lane_bytes = |lane| -> Option<Vec<u8>> {
        let bits: Vec<bool> = burst.iter().filter(|edge| edge.0 > settled).map(|edge| edge.1.lane(lane)).collect();
        let sync = bits.iter().position(|&bit| bit)?.checked_sub(3)?;
        let byte = |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
        let bytes: Vec<u8> = bits[sync..].chunks_exact(8).map(byte).collect();
        (bytes.first() == Some(&0xB8)).then(|| bytes[1..].to_vec())
    };
    let lanes: Vec<Vec<u8>> = (0..lanes).map(lane_bytes).collect::<Option<_>>()?;
    let bytes: Vec<u8> =
        (0..).map_while(|index| lanes[index % lanes.len()].get(index / lanes.len()).copied()).collect();
    let header: [u8; 4] = *bytes.first_chunk()?;
    let word = u32::from_le_bytes(header);
    let masks = [0xF1_2CB7, 0xF2_555B, 0x74_9A6D, 0xB8_E38E, 0xDF_03F0, 0xEF_FC00_u32];
    let ecc = masks.iter().rev().fold(0, |ecc, mask| ecc << 1 | (word & mask).count_ones() as u8 & 1);
    if header[0] & 0x3F < 0x10 {
        return (ecc == header[3]).then_some(Packet { header, payload: Vec::new() });
    }
    let count = (word >> 8 & 0xFFFF) as usize;
    let is_intact = ecc == header[3] && Crc::<u16>::new(&CRC_16_MCRF4XX).checksum(bytes.get(4..count + 6)?) == 0;
    is_intact.then(|| Packet { header, payload: bytes[4..4 + count].to_vec() })
}

/// The packets from the first frame start to its frame end, which must all be intact.
pub fn csi2_frame(trace: &Trace, lanes: usize) -> Vec<Packet> {
    let is = |packet: &Option<Packet>, kind| packet.as_ref().is_some_and(|packet| packet.header[0] == kind);
    let bursts: Vec<_> = csi2_bursts(trace, lanes).into_iter().skip_while(|packet| !is(packet, 0x00)).collect();
    let end = bursts.iter().position(|packet| is(packet, 0x01)).expect("the frame ends");
    bursts.into_iter().take(end + 1).map(|packet| packet.expect("the packet is intact")).collect()
}
