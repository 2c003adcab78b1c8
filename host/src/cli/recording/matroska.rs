//! MJPEG in Matroska (RFC 9559), which is made of EBML elements (RFC 8794).
//!
//! Each frame is a cluster of its own, in a segment of unknown size, so that a pipe adds no delay and a file plays
//! wherever it ends. A file's duration is kept up to date. Its size and its cues come last.

use std::io;
use std::time::Duration;

use camgate::Layout;

use super::timeline::rate;
use super::{Container, Medium};

mod id {
    pub const EBML: u32 = 0x1A45_DFA3;
    pub const DOC_TYPE: u32 = 0x4282;
    pub const DOC_TYPE_VERSION: u32 = 0x4287;
    pub const DOC_TYPE_READ_VERSION: u32 = 0x4285;
    pub const VOID: u32 = 0xEC;
    pub const SEGMENT: u32 = 0x1853_8067;
    pub const SEEK_HEAD: u32 = 0x114D_9B74;
    pub const SEEK: u32 = 0x4DBB;
    pub const SEEK_ID: u32 = 0x53AB;
    pub const SEEK_POSITION: u32 = 0x53AC;
    pub const INFO: u32 = 0x1549_A966;
    pub const TIMESTAMP_SCALE: u32 = 0x2A_D7B1;
    pub const DURATION: u32 = 0x4489;
    pub const MUXING_APP: u32 = 0x4D80;
    pub const WRITING_APP: u32 = 0x5741;
    pub const TRACKS: u32 = 0x1654_AE6B;
    pub const TRACK_ENTRY: u32 = 0xAE;
    pub const TRACK_NUMBER: u32 = 0xD7;
    pub const TRACK_UID: u32 = 0x73C5;
    pub const TRACK_TYPE: u32 = 0x83;
    pub const FLAG_LACING: u32 = 0x9C;
    pub const DEFAULT_DURATION: u32 = 0x23_E383;
    pub const CODEC_ID: u32 = 0x86;
    pub const VIDEO: u32 = 0xE0;
    pub const PIXEL_WIDTH: u32 = 0xB0;
    pub const PIXEL_HEIGHT: u32 = 0xBA;
    pub const CLUSTER: u32 = 0x1F43_B675;
    pub const TIMESTAMP: u32 = 0xE7;
    pub const SIMPLE_BLOCK: u32 = 0xA3;
    pub const CUES: u32 = 0x1C53_BB6B;
    pub const CUE_POINT: u32 = 0xBB;
    pub const CUE_TIME: u32 = 0xB3;
    pub const CUE_TRACK_POSITIONS: u32 = 0xB7;
    pub const CUE_TRACK: u32 = 0xF7;
    pub const CUE_CLUSTER_POSITION: u32 = 0xF1;
}

/// The first version with simple blocks.
const VERSION: u64 = 2;
const TRACK: u8 = 1;
const VIDEO_TRACK: u64 = 1;
const KEYFRAME: u8 = 0x80;
/// The track's number as a size of one byte, the time from the cluster's, and the flags.
const BLOCK_HEAD: [u8; 4] = [0x80 | TRACK, 0, 0, KEYFRAME];
/// Starts a size of eight bytes. Every size and number has that many, so that the header keeps its length.
const LONG_SIZE: u64 = 1 << 56;
const UNKNOWN_SIZE: u64 = LONG_SIZE - 1;
const TICK: Duration = Duration::from_millis(1);
const TICKS_BETWEEN_CUES: u64 = 1000;

/// The start of an element whose body is these parts and `more` bytes.
fn start(id: u32, parts: &[&[u8]], more: u64) -> Vec<u8> {
    let body = parts.concat();
    let size = LONG_SIZE | (body.len() as u64 + more);
    [&id.to_be_bytes()[id.leading_zeros() as usize / 8..], &size.to_be_bytes(), &body].concat()
}

fn element(id: u32, parts: &[&[u8]]) -> Vec<u8> {
    start(id, parts, 0)
}

fn number(id: u32, value: impl Into<u64>) -> Vec<u8> {
    element(id, &[&value.into().to_be_bytes()])
}

/// Blanks an element that is not yet known.
fn void(in_place_of: &[u8]) -> Vec<u8> {
    element(id::VOID, &[&vec![0; in_place_of.len() - element(id::VOID, &[]).len()]])
}

/// The file up to the segment's body.
fn opening(segment_bytes: u64) -> Vec<u8> {
    let versions = [number(id::DOC_TYPE_VERSION, VERSION), number(id::DOC_TYPE_READ_VERSION, VERSION)].concat();
    let ebml = element(id::EBML, &[&element(id::DOC_TYPE, &[b"matroska"]), &versions]);
    [ebml, start(id::SEGMENT, &[], segment_bytes)].concat()
}

pub struct Matroska {
    layout: Layout,
    frames: u64,
    /// Where the segment's body starts. Its positions count from there.
    origin: u64,
    cue_points: Vec<u8>,
    next_cue: u64,
    cues_position: Option<u64>,
}

impl Matroska {
    pub fn new(layout: &Layout) -> Self {
        let origin = opening(UNKNOWN_SIZE).len() as u64;
        Self { layout: *layout, frames: 0, origin, cue_points: Vec::new(), next_cue: 0, cues_position: None }
    }

    /// The time of this many frames.
    fn time(&self, count: u64) -> Duration {
        let (frames, seconds) = rate(self.layout.interval);
        Duration::from_secs(count * seconds) / frames as u32
    }

    /// All that comes before the first cluster.
    fn head(&self, segment_bytes: u64) -> Vec<u8> {
        let position = number(id::SEEK_POSITION, self.cues_position.unwrap_or(0));
        let seek = element(id::SEEK, &[&element(id::SEEK_ID, &[&id::CUES.to_be_bytes()]), &position]);
        let seek_head = element(id::SEEK_HEAD, &[&seek]);
        let seek_head = if self.cues_position.is_some() { seek_head } else { void(&seek_head) };

        let duration = element(id::DURATION, &[&self.time(self.frames).div_duration_f64(TICK).to_be_bytes()]);
        let duration = if self.frames > 0 { duration } else { void(&duration) };
        let programs = [id::MUXING_APP, id::WRITING_APP].map(|id| element(id, &[b"camgate"])).concat();
        let info = element(id::INFO, &[&number(id::TIMESTAMP_SCALE, TICK.subsec_nanos()), &programs, &duration]);

        let size = [number(id::PIXEL_WIDTH, self.layout.width), number(id::PIXEL_HEIGHT, self.layout.height)];
        let track = [
            number(id::TRACK_NUMBER, TRACK),
            number(id::TRACK_UID, TRACK),
            number(id::TRACK_TYPE, VIDEO_TRACK),
            number(id::FLAG_LACING, false),
            number(id::DEFAULT_DURATION, self.time(1).as_nanos() as u64),
            element(id::CODEC_ID, &[b"V_MJPEG"]),
            element(id::VIDEO, &[&size.concat()]),
        ];
        let tracks = element(id::TRACKS, &[&element(id::TRACK_ENTRY, &[&track.concat()])]);
        [opening(segment_bytes), seek_head, info, tracks].concat()
    }
}

impl Container for Matroska {
    fn write(&mut self, medium: &mut Medium, picture: &[u8]) -> io::Result<()> {
        let head = if self.frames == 0 { self.head(UNKNOWN_SIZE) } else { Vec::new() };
        let position = medium.length() + head.len() as u64 - self.origin;
        let (ticks, bytes) = (self.time(self.frames).div_duration_f64(TICK).round() as u64, picture.len() as u64);
        let block = start(id::SIMPLE_BLOCK, &[&BLOCK_HEAD], bytes);
        medium.append(&[&head, &start(id::CLUSTER, &[&number(id::TIMESTAMP, ticks), &block], bytes), picture])?;
        self.frames += 1;
        if !medium.can_change {
            return Ok(());
        }
        if ticks >= self.next_cue {
            let place = [number(id::CUE_TRACK, TRACK), number(id::CUE_CLUSTER_POSITION, position)].concat();
            let place = element(id::CUE_TRACK_POSITIONS, &[&place]);
            self.cue_points.extend(element(id::CUE_POINT, &[&number(id::CUE_TIME, ticks), &place]));
            self.next_cue = ticks + TICKS_BETWEEN_CUES;
        }
        medium.change(0, &self.head(UNKNOWN_SIZE))
    }

    fn finish(&mut self, medium: &mut Medium) -> io::Result<()> {
        if !medium.can_change {
            return Ok(());
        }
        let position = medium.length() - self.origin;
        let cued = medium.append(&[&element(id::CUES, &[&self.cue_points])]);
        self.cues_position = cued.is_ok().then_some(position);
        cued.and(medium.change(0, &self.head(medium.length() - self.origin)))
    }
}
