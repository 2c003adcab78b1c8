//! A sensor's own JPEG on the parallel bus. The markers are those of ITU-T T.81, table B.1.

use camgate_gateware::primitives::Family;
use camgate_models::link::parallel::{Bus, Span};
use camgate_registers::receiver::Encoding;
use fastrand::Rng;

use crate::bench::{Bench, FAMILIES};

const SOI: [u8; 2] = [0xFF, 0xD8];
const EOI: [u8; 2] = [0xFF, 0xD9];

fn segment(marker: u8, body: &[u8]) -> Vec<u8> {
    [&[0xFF, marker][..], &(body.len() as u16 + 2).to_be_bytes(), body].concat()
}

/// Its tables hold what looks like markers, and its scan has stuffing, restarts and fill.
fn file(random: &mut Rng) -> Vec<u8> {
    let mut scan = Vec::new();
    for _ in 0..random.usize(1..400) {
        match random.u8(..20) {
            0 => scan.extend([0xFF, 0x00]),
            1 => scan.extend([0xFF, 0xFF, random.u8(0xD0..=0xD7)]),
            _ => scan.push(random.u8(..0xFF)),
        }
    }
    let long: Vec<_> = EOI.into_iter().cycle().take(random.usize(250..260)).collect();
    let header = [segment(0xE0, &[]), segment(0xDB, &long), segment(0xC0, &SOI), segment(0xDA, &[0xFF])].concat();
    [&SOI[..], &header, &scan, &EOI].concat()
}

/// Sends each as a frame in lines of any length, and returns what comes out, with whether it is called good.
fn pass(family: Family, frames: &[Vec<u8>], random: &mut Rng) -> Vec<(Vec<u8>, bool)> {
    let bus = Bus::at(20e6);
    let mut bench = Bench::parallel(family, &bus, Encoding::Jpeg, 1, 1);
    let mut spans = vec![Span::blank(false, 8)];
    for frame in frames {
        let mut rest = &frame[..];
        spans.push(Span::blank(true, 2));
        while !rest.is_empty() {
            let most = [1, 3, 40, 5000][random.usize(..4)];
            let line = rest.split_off(..random.usize(1..=most).min(rest.len())).unwrap();
            spans.extend([Span::line(line.to_vec()), Span::blank(true, random.u32(1..4))]);
        }
        spans.push(Span::blank(false, 8));
    }
    bench.play(&bus, &spans);
    assert!(bench.out.frames.is_empty() && bench.out.open.is_none(), "a file went into the pipeline");
    bench.files
}

#[test]
fn a_file_comes_out_whole_and_without_its_padding() {
    let mut random = Rng::with_seed(1);
    for family in FAMILIES {
        let mut files: Vec<_> = (0..12).map(|_| file(&mut random)).collect();
        // Longer than any line counter.
        files[0].splice(2..2, segment(0xFE, &[0x55; 9000]));
        let paddings = [vec![], vec![0; 100], vec![0xFF; 3], [SOI, EOI].concat()];
        let sent: Vec<_> =
            files.iter().zip(paddings.iter().cycle()).map(|(file, more)| [&file[..], more].concat()).collect();
        let expected: Vec<_> = files.into_iter().map(|file| (file, true)).collect();
        assert!(pass(family, &sent, &mut random) == expected, "{family:?}");
    }
}

#[test]
fn one_that_lacks_a_marker_is_damaged_and_never_ends_like_a_whole_one() {
    let mut random = Rng::with_seed(2);
    let whole = file(&mut random);
    let end = whole.len();
    let mut broken = vec![
        vec![],
        whole[2..].to_vec(),
        whole[1..].to_vec(),
        [&[0], &whole[..]].concat(),
        whole[..end - 1].to_vec(),
        [&whole[..end - 2], &[0; 50]].concat(),
        [SOI, EOI].concat(),
        // The next file begins inside this one.
        [&whole[..end - 2], &whole[..]].concat(),
    ];
    // Cut inside a table, right behind what looks like an end marker, and inside the scan.
    broken.extend([12, 14, end - 3].map(|length| whole[..length].to_vec()));
    for family in FAMILIES {
        let sent: Vec<_> = broken.iter().flat_map(|frame| [frame.clone(), whole.clone()]).collect();
        let received = pass(family, &sent, &mut random);
        assert_eq!(received.len(), sent.len());
        for (pair, frame) in received.chunks(2).zip(&broken) {
            let is_cut_in_a_table = frame.len() < 20 && frame.len() > 4;
            assert!(!pair[0].1 && (is_cut_in_a_table || !pair[0].0.ends_with(&EOI)), "{frame:02X?}");
            assert!(pair[1] == (whole.clone(), true), "after {frame:02X?}");
        }
    }
}

#[test]
fn one_whose_frame_is_cut_off_in_its_padding_loses_its_end_marker() {
    let (bus, whole) = (Bus::at(20e6), file(&mut Rng::with_seed(3)));
    let mut bench = Bench::parallel(Family::Ice40, &bus, Encoding::Jpeg, 1, 1);
    bench.play(&bus, &[Span::blank(false, 8), Span::line(whole.clone()), Span::blank(true, 8)]);
    bench.enable(false);
    bench.run(10);
    assert!(bench.files == [(whole[..whole.len() - 1].to_vec(), false)]);
}
