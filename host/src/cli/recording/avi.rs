//! MJPEG in AVI, with the OpenDML 1.02 extensions that let it pass 1 GiB.
//!
//! ```text
//! RIFF AVI   LIST hdrl (avih, LIST strl (strh, strf, indx), LIST odml (dmlh))   LIST movi (ix00, 00dc ...)   idx1
//! RIFF AVIX  LIST movi (ix00, 00dc ...)
//! ```
//!
//! Each `ix00` index is written empty, ahead of its frames, and is filled in as they come. So are all lengths. A full
//! disk or a killed program therefore costs only `idx1`, which is for players older than OpenDML.

use std::io;

use camgate::Layout;

use super::timeline::rate;
use super::{Container, Medium};

const LONGEST_RIFF: u64 = 1 << 30;
const FRAMES_IN_AN_INDEX: u32 = 4096;
/// Enough for 4 TiB, or for six days at 30 frames a second.
const MOST_INDEXES: u32 = 4096;

const FRAME: &[u8; 4] = b"00dc";
const CODEC: &[u8; 4] = b"MJPG";
const AVIF_HASINDEX: u32 = 0x10;
const AVIIF_KEYFRAME: u32 = 0x10;
const AVI_INDEX_OF_INDEXES: u8 = 0;
const AVI_INDEX_OF_CHUNKS: u8 = 1;
const DEFAULT_QUALITY: u32 = u32::MAX;

/// A name and a length.
const CHUNK_HEAD: u32 = 8;
/// The same and a kind.
const LIST_HEAD: u32 = 12;
const INDEX_HEAD: u32 = CHUNK_HEAD + 24;
const INDEX_ENTRY: u32 = 8;
const INDEX_BYTES: u32 = INDEX_HEAD + FRAMES_IN_AN_INDEX * INDEX_ENTRY;
const SUPER_ENTRY: u32 = 16;
const SUPER_ENTRIES_BYTES: u32 = MOST_INDEXES * SUPER_ENTRY;
const OLD_ENTRY: u32 = 16;
const DMLH_BYTES: u32 = 248;
const ODML_BYTES: u32 = LIST_HEAD + CHUNK_HEAD + DMLH_BYTES;

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn halves(low: u16, high: u16) -> u32 {
    u32::from(low) | (u32::from(high) << 16)
}

/// The start of a chunk whose body is these parts and `more` bytes.
fn chunk(name: &[u8; 4], parts: &[&[u8]], more: u32) -> Vec<u8> {
    let body = parts.concat();
    [&name[..], &words(&[body.len() as u32 + more]), &body].concat()
}

/// All of an index but its entries.
fn index_head(name: &[u8; 4], kind: u8, entry_bytes: u32, (used, room): (u32, u32), base: u64) -> Vec<u8> {
    let words_in_an_entry = (entry_bytes as u16 / 4).to_le_bytes();
    let fields: [&[u8]; _] = [&words_in_an_entry, &[0, kind], &words(&[used]), FRAME, &base.to_le_bytes(), &[0; 4]];
    chunk(name, &fields, room * entry_bytes)
}

/// Chunks of frames, in a RIFF or under an index.
#[derive(Clone, Copy, Default)]
struct Run {
    /// Where the RIFF or the index starts.
    at: u64,
    frames: u32,
}

pub struct Avi {
    layout: Layout,
    frames: u32,
    longest_frame: u32,
    /// The last of each.
    riff: Run,
    index: Run,
    indexes: u32,
    /// The first RIFF's length and frames.
    first: (u32, u32),
    /// The entries of `idx1`, until it is written.
    old_index: Option<Vec<u8>>,
    /// Where the entries of `indx` start.
    super_entries_at: u32,
}

impl Avi {
    pub fn new(layout: &Layout) -> Self {
        let (frames, longest_frame, riff, index, indexes, first, super_entries_at) = Default::default();
        let old_index = Some(Vec::new());
        let avi =
            Self { layout: *layout, frames, longest_frame, riff, index, indexes, first, old_index, super_entries_at };
        Self { super_entries_at: avi.head().len() as u32, ..avi }
    }

    fn odml_at(&self) -> u32 {
        self.super_entries_at + SUPER_ENTRIES_BYTES
    }

    fn first_movi_at(&self) -> u32 {
        self.odml_at() + ODML_BYTES
    }

    /// The file up to the entries of `indx`.
    fn head(&self) -> Vec<u8> {
        let Layout { width, height, interval, .. } = self.layout;
        let ((frames, seconds), (first_bytes, first_frames)) = (rate(interval), self.first);
        let (size, buffer) = (words(&[width.into(), height.into()]), self.longest_frame);
        let flags = if self.old_index.is_none() { AVIF_HASINDEX } else { 0 };
        let bytes_a_second = (u64::from(buffer) * frames / seconds).try_into().unwrap_or(u32::MAX);
        let (granularity, initial_frames, streams, start, sample_bytes) = (0, 0, 1, 0, 0);

        let timing = words(&[interval.as_micros() as u32, bytes_a_second, granularity, flags, first_frames]);
        let avih = chunk(b"avih", &[&timing, &words(&[initial_frames, streams, buffer]), &size, &[0; 16]], 0);
        let timing = words(&[initial_frames, seconds as u32, frames as u32, start, self.frames]);
        let picture = words(&[buffer, DEFAULT_QUALITY, sample_bytes, halves(0, 0), halves(width, height)]);
        let strh = chunk(b"strh", &[b"vids", CODEC, &[0; 8], &timing, &picture], 0);
        // A BITMAPINFOHEADER.
        let (own_bytes, planes, pixel_bits, decoded_bytes) = (40, 1, 24, 3 * u32::from(width) * u32::from(height));
        let (depth, sizes) = (words(&[halves(planes, pixel_bits)]), words(&[decoded_bytes, 0, 0, 0, 0]));
        let strf = chunk(b"strf", &[&words(&[own_bytes]), &size, &depth, CODEC, &sizes], 0);
        let indx = index_head(b"indx", AVI_INDEX_OF_INDEXES, SUPER_ENTRY, (self.indexes, MOST_INDEXES), 0);

        let strl = chunk(b"LIST", &[b"strl", &strh, &strf, &indx], SUPER_ENTRIES_BYTES);
        let hdrl = chunk(b"LIST", &[b"hdrl", &avih, &strl], SUPER_ENTRIES_BYTES + ODML_BYTES);
        [chunk(b"RIFF", &[b"AVI "], first_bytes.saturating_sub(LIST_HEAD)), hdrl].concat()
    }

    fn odml(&self) -> Vec<u8> {
        let dmlh = chunk(b"dmlh", &[&words(&[self.frames]), &[0; DMLH_BYTES as usize - 4]], 0);
        chunk(b"LIST", &[b"odml", &dmlh], 0)
    }

    /// Makes the headers and indexes tell of the frame that now ends the file.
    fn note_frame(&mut self, medium: &mut Medium, chunk_at: u64, bytes: u32) -> io::Result<()> {
        let entry_at = self.index.at + u64::from(INDEX_HEAD + self.index.frames * INDEX_ENTRY);
        for count in [&mut self.frames, &mut self.riff.frames, &mut self.index.frames] {
            *count += 1;
        }
        self.longest_frame = self.longest_frame.max(bytes);
        let riff_bytes = (medium.length() - self.riff.at) as u32;
        let movi_at = self.first_movi_at();
        if let Some(entries) = &mut self.old_index {
            self.first = (riff_bytes, self.riff.frames);
            entries.extend(
                [&FRAME[..], &words(&[AVIIF_KEYFRAME, chunk_at as u32 - movi_at - CHUNK_HEAD, bytes])].concat(),
            );
            medium.change(movi_at.into(), &movi(riff_bytes - movi_at))?;
        } else {
            medium.change(self.riff.at, &later_riff(riff_bytes))?;
        }
        medium.change(entry_at, &words(&[(chunk_at - self.riff.at) as u32 + CHUNK_HEAD, bytes]))?;
        medium.change(self.index.at, &frame_index(self.index.frames, self.riff.at))?;
        let entry = [&self.index.at.to_le_bytes()[..], &words(&[INDEX_BYTES, self.index.frames])].concat();
        medium.change((self.super_entries_at + (self.indexes - 1) * SUPER_ENTRY).into(), &entry)?;
        medium.change(self.odml_at().into(), &self.odml())?;
        medium.change(0, &self.head())
    }
}

/// The head of a `movi` list that has this many bytes in all.
fn movi(bytes: u32) -> Vec<u8> {
    chunk(b"LIST", &[b"movi"], bytes - LIST_HEAD)
}

/// The same for a RIFF after the first, with the head of its list.
fn later_riff(bytes: u32) -> Vec<u8> {
    [chunk(b"RIFF", &[b"AVIX"], bytes - LIST_HEAD), movi(bytes - LIST_HEAD)].concat()
}

fn frame_index(frames: u32, riff_at: u64) -> Vec<u8> {
    index_head(b"ix00", AVI_INDEX_OF_CHUNKS, INDEX_ENTRY, (frames, FRAMES_IN_AN_INDEX), riff_at)
}

impl Container for Avi {
    fn write(&mut self, medium: &mut Medium, picture: &[u8]) -> io::Result<()> {
        let (bytes, padding) = (picture.len() as u32, &[0][..picture.len() % 2]);
        let old_index_bytes = self.old_index.as_ref().map_or(0, |it| CHUNK_HEAD + it.len() as u32 + OLD_ENTRY);
        let most_needed = INDEX_BYTES + CHUNK_HEAD + bytes.next_multiple_of(2) + old_index_bytes;
        let starts_riff = medium.length() - self.riff.at + u64::from(most_needed) > LONGEST_RIFF;
        let starts_index = self.frames == 0 || starts_riff || self.index.frames == FRAMES_IN_AN_INDEX;
        if starts_index && self.indexes == MOST_INDEXES {
            return Err(io::Error::other("an AVI file holds no more; an .mkv file has no limit"));
        }

        let (mut riff, mut index, mut before) = (self.riff, self.index, Vec::new());
        if self.frames == 0 {
            before = [self.head(), vec![0; SUPER_ENTRIES_BYTES as usize], self.odml(), movi(LIST_HEAD)].concat();
        } else if starts_riff {
            self.finish(medium)?;
            (riff, before) = (Run { at: medium.length(), frames: 0 }, later_riff(2 * LIST_HEAD));
        }
        if starts_index {
            index = Run { at: medium.length() + before.len() as u64, frames: 0 };
            before.extend(frame_index(0, riff.at));
            before.resize(before.len() + (INDEX_BYTES - INDEX_HEAD) as usize, 0);
        }
        let chunk_at = medium.length() + before.len() as u64;
        before.extend(chunk(FRAME, &[], bytes));
        medium.append(&[&before, picture, padding])?;
        (self.riff, self.index, self.indexes) = (riff, index, self.indexes + u32::from(starts_index));
        self.note_frame(medium, chunk_at, bytes)
    }

    /// Ends the first RIFF with `idx1`. Later ones need no ending.
    fn finish(&mut self, medium: &mut Medium) -> io::Result<()> {
        let Some(entries) = &self.old_index else { return Ok(()) };
        medium.append(&[&chunk(b"idx1", &[entries], 0)])?;
        (self.old_index, self.first.0) = (None, medium.length() as u32);
        medium.change(0, &self.head())
    }
}
