//! The header against libjpeg-turbo's.

use camgate_gateware::jpeg::tables::{HEADER_BYTES, SIZE_AT, STEPS_AT, header};
use camgate_reference::jpeg::annex_k;
use camgate_reference::jpeg::file::zigzag;

use crate::judges::silent;

const APP0: u8 = 0xE0;
const DQT: u8 = 0xDB;
const SOF0: u8 = 0xC0;
const DHT: u8 = 0xC4;
const SOS: u8 = 0xDA;

/// Each segment's marker, and where its body lies.
fn segments(file: &[u8]) -> Vec<(u8, std::ops::Range<usize>)> {
    let (mut found, mut at) = (Vec::new(), 2);
    while found.last().is_none_or(|(marker, _)| *marker != SOS) {
        let end = at + 2 + usize::from(u16::from_be_bytes([file[at + 2], file[at + 3]]));
        found.push((file[at + 1], at + 4..end));
        at = end;
    }
    found
}

fn bodies(file: &[u8], wanted: u8) -> Vec<u8> {
    segments(file)
        .into_iter()
        .filter(|(marker, _)| *marker == wanted)
        .flat_map(|(_, body)| &file[body])
        .copied()
        .collect()
}

fn libjpegs_file() -> Vec<u8> {
    silent("cjpeg -quality 50 -sample 2x1 0", &[[&b"P6 2 2 255\n"[..], &[0; 12]].concat()])
}

#[test]
fn the_header_has_libjpegs_segments_where_the_constants_say() {
    let (mut ours, theirs) = (header(), libjpegs_file());
    let (markers, places): (Vec<_>, Vec<_>) = segments(&ours).into_iter().unzip();
    assert_eq!(markers, [APP0, DQT, SOF0, DHT, SOS]);
    assert_eq!(places[4].end, HEADER_BYTES);
    assert_eq!(STEPS_AT, [places[1].start + 1, places[1].start + 66]);
    ours[SIZE_AT..SIZE_AT + 4].copy_from_slice(&[0, 2, 0, 2]);
    for marker in [APP0, SOF0, DHT, SOS] {
        assert_eq!(bodies(&ours, marker), bodies(&theirs, marker), "in segment {marker:#x}");
    }
}

#[test]
fn the_reference_starts_from_the_standards_steps() {
    let table = |id: u8| [id].into_iter().chain(zigzag().map(|at| annex_k::STEPS[usize::from(id)][at]));
    assert_eq!(table(0).chain(table(1)).collect::<Vec<_>>(), bodies(&libjpegs_file(), DQT));
}
