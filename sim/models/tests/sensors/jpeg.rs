//! The OV2640's and OV5640's own JPEG.

use camgate_abi::names::{Sensor as Name, Source};
use camgate_models::{Frame, LinkKind, MS, Place, Rule, Scene, Upset};
use image::codecs::jpeg::JpegEncoder;

use crate::ov2640;
use crate::ov5640::{SMALL, Wide, ready};
use crate::probe::*;
use crate::rig::*;

const START: [u8; 2] = [0xFF, 0xD8];
const END: [u8; 2] = [0xFF, 0xD9];
/// With lines of 100 bytes, and VSYNC high in a frame.
const OV5640_JPEG: &str = "3002=00 3006=FF 3821=27 4602=00 64 00 28 4740=21 3824=08";

/// 400x296, with PCLK at 6 MHz.
fn ov2640(scene: Scene, writes: &[(u16, u8)]) -> Rig {
    let mut rig = ov2640::rig(scene);
    ov2640::set(&mut rig, &[&[(0xDA, 0x10), (0xD3, 4), (0xE0, 0)], writes].concat());
    rig
}

/// 64x48.
fn ov5640(name: Name, writes: &str) -> Rig {
    let mut rig = ready(name, Scene::test_card());
    rig.set(SMALL).set(OV5640_JPEG).set(writes).set("3008=02");
    let Wide(rig) = rig;
    rig
}

fn noise() -> Scene {
    let mut random = fastrand::Rng::with_seed(2);
    Scene::from_pixels(400, 296, &(0..3 * 400 * 296).map(|_| random.u8(..)).collect::<Vec<_>>()).unwrap()
}

fn file(frame: &Frame) -> &[u8] {
    frame.jpeg.as_deref().expect("the frame is JPEG")
}

/// The mean difference of the decoded file from these pixels.
fn distance(frame: &Frame, pixels: &[u8]) -> f64 {
    let decoded = image::load_from_memory(file(frame)).unwrap().into_rgb8();
    assert_eq!((decoded.width() as usize, decoded.height() as usize), (frame.width, frame.height));
    decoded.iter().zip(pixels).map(|(one, other)| f64::from(one.abs_diff(*other))).sum::<f64>() / pixels.len() as f64
}

/// The bodies of a file's segments with this marker, joined.
fn segments(mut file: &[u8], marker: u8) -> Vec<u8> {
    let mut bodies = Vec::new();
    file = &file[2..];
    while file[1] != 0xDA {
        let (segment, rest) = file.split_at(2 + usize::from(u16::from_be_bytes([file[2], file[3]])));
        bodies.extend(&segment[if segment[1] == marker { 4 } else { segment.len() }..]);
        file = rest;
    }
    bodies
}

/// The next frame, struck by the upset, and its lines or packets as the pins carry them.
fn received(rig: &mut Rig, upset: Option<Upset>) -> (Frame, Vec<Vec<u8>>) {
    let before = rig.frame();
    upset.into_iter().for_each(|upset| rig.bench.sensor.inject(upset));
    let trace = rig.trace(before.start + 2 * before.period + before.period / 100 - rig.bench.now());
    let frame = rig.bench.sensor.frames().iter().find(|frame| frame.number == before.number + 1).unwrap().clone();
    let trace = &trace[trace.partition_point(|change| change.0 < frame.start) - 1..];
    if rig.bench.sensor.lanes() == 0 {
        return (frame, parallel_frames(trace).swap_remove(0));
    }
    let packets = csi2_frame(trace, 2);
    let long = &packets[1..packets.len() - 1];
    assert!(long.iter().all(|packet| packet.header[0] == 0x2A));
    (frame, long.iter().map(|packet| packet.payload.clone()).collect())
}

fn has(bytes: &[u8], marker: [u8; 2]) -> bool {
    bytes.windows(2).any(|pair| pair == marker)
}

#[test]
fn files_are_4_2_2_with_the_standards_tables_and_decode_to_the_scene() {
    let mut theirs = Vec::new();
    JpegEncoder::new_with_quality(&mut theirs, 50).encode(&[0; 3], 1, 1, image::ExtendedColorType::Rgb8).unwrap();
    let mut rig = ov2640(Scene::test_card(), &[(0x44, 16)]);
    let frame = rig.frame();
    assert_eq!((frame.source, frame.disturbed), (Source::Jpeg, false));
    for table in [0xDB, 0xC4] {
        assert_eq!(segments(file(&frame), table), segments(&theirs, table));
    }
    assert_eq!(segments(file(&frame), 0xC0), [8, 1, 40, 1, 144, 3, 1, 0x21, 0, 2, 0x11, 1, 3, 0x11, 1]);
    let distance = distance(&frame, &Scene::test_card().to_rgb(400, 296));
    assert!(distance < 5.0, "{distance}");

    // The first steps in real files of an OV2640 at its reset value.
    let usual = rig.frame_after(&[(0x44, 12)]);
    assert_eq!(segments(file(&usual), 0xDB)[1..17], [12, 8, 9, 11, 9, 8, 12, 11, 10, 11, 14, 13, 12, 14, 18, 30]);
}

#[test]
fn the_finest_scale_keeps_the_samples_even_where_the_size_is_no_whole_mcu() {
    let frame = ov5640(Name::Ov5640, "4407=01 3808=00 46 00 2D").frame();
    let (fine, coarse) = (distance(&frame, frame.to_rgb().as_flattened()), ov5640(Name::Ov5640, "4407=3F").frame());
    assert_eq!((frame.width, frame.height), (70, 45));
    assert!(fine < 0.5 * distance(&coarse, coarse.to_rgb().as_flattened()), "{fine}");
}

#[test]
fn a_scale_that_is_written_in_mid_frame_waits_for_the_next() {
    let mut rig = ov2640(Scene::test_card(), &[]);
    let before = rig.frame();
    rig.bench.wait(before.period / 2);
    let after = rig.frame_after(&[(0x44, 40)]);
    let during = rig.bench.sensor.frames().iter().find(|frame| frame.number == after.number - 1).unwrap();
    assert_eq!([during, &after].map(|frame| segments(file(frame), 0xDB)[1]), [12, 40]);
}

#[test]
fn the_ov2640_sends_bursts_of_any_length_and_then_padding_with_stray_markers() {
    let (mut rig, mut strays) = (ov2640(Scene::test_card(), &[]), 0);
    for _ in 0..8 {
        let (frame, lines) = received(&mut rig, None);
        let bytes = lines.concat();
        let padding = bytes.strip_prefix(file(&frame)).expect("the file comes first");
        strays += u32::from(has(padding, START) && has(padding, END));
        assert!([1, 2, 7].iter().all(|&length| lines.iter().any(|line| line.len() == length)));
    }
    assert!((1..8).contains(&strays), "{strays}");

    let (frame, lines) = received(&mut ov2640(Scene::test_card(), &[(0xDA, 0x12)]), None);
    assert!(lines.len() == 1 && lines[0].starts_with(file(&frame)));
}

#[test]
fn the_ov5640_frames_its_file_as_the_mode_says() {
    for name in [Name::Ov5640, Name::Ov5640Csi2] {
        let sent = |writes| {
            let (frame, lines) = received(&mut ov5640(name, writes), None);
            assert!(!frame.disturbed && lines[..lines.len() - 1].iter().all(|line| line.len() == 100), "{writes}");
            (file(&frame).to_vec(), lines)
        };
        let (file, lines) = sent("4713=02");
        assert!(lines.concat().starts_with(&file) && lines.concat().len() == (file.len() + 6).next_multiple_of(100));
        let (file, lines) = sent("4713=02 4600=20");
        assert!(lines.concat().starts_with(&file) && lines.len() == 40);
        let (file, lines) = sent("4713=03");
        assert_eq!(lines.concat(), file);
        let (file, lines) = sent("4713=04");
        let valid = lines.iter().flat_map(|line| &line[2..][..usize::from(u16::from_be_bytes([line[0], line[1]]))]);
        assert_eq!((valid.copied().collect::<Vec<_>>(), lines.len(), lines[39][99]), (file, 40, 0xFF));
    }
    let (frame, lines) = received(&mut ov5640(Name::Ov5640, "4713=01"), None);
    assert!(lines.len() == 1 && lines[0].starts_with(file(&frame)));
}

#[test]
fn a_clock_that_is_too_slow_for_the_picture_loses_its_end() {
    let mut rig = ov2640(noise(), &[(0xD3, 12), (0x44, 4)]);
    let (frame, lines) = received(&mut rig, None);
    assert!(frame.disturbed && lines.concat().starts_with(&file(&frame)[..4096]) && !has(&lines.concat(), END));
    assert!(!rig.frame_after(&[(0xD3, 1)]).disturbed);

    for name in [Name::Ov5640, Name::Ov5640Csi2] {
        let (frame, lines) = received(&mut ov5640(name, "4600=20 4604=00 07"), None);
        assert!(frame.disturbed && lines.concat() == file(&frame)[..700]);
    }
}

#[test]
fn wrong_registers_give_no_good_picture() {
    ov2640(Scene::test_card(), &[(0xE0, 0x10)]).assert_broke(Rule::Setting, "JPEG in reset");
    for (writes, words) in
        [("3002=08", "in reset"), ("3006=DF", "no clock"), ("4713=07", "mode 7"), ("4602=00 00", "have 0 bytes")]
    {
        ov5640(Name::Ov5640, writes).assert_broke(Rule::Setting, words);
    }
    ov5640(Name::Ov5640Csi2, "3034=1A 4837=12").assert_broke(Rule::Setting, "needs 8 bits");
    for writes in ["4300=32", "4300=61 501F=01"] {
        let frame = ov5640(Name::Ov5640, writes).frame();
        assert!(distance(&frame, frame.to_rgb().as_flattened()) > 30.0, "{writes}");
    }
}

#[test]
fn an_upset_takes_away_one_marker_of_one_frame() {
    for mut rig in [ov2640(Scene::test_card(), &[]), ov5640(Name::Ov5640, ""), ov5640(Name::Ov5640Csi2, "")] {
        for _ in 0..3 {
            let (frame, lines) = received(&mut rig, Some(Upset::NoStartMarker));
            assert!(frame.disturbed && !lines.concat().starts_with(&START));
            assert!(lines.concat()[2..].starts_with(&file(&frame)[2..]));
            let (frame, lines) = received(&mut rig, Some(Upset::NoEndMarker));
            assert!(frame.disturbed && lines.concat().starts_with(&START) && !has(&lines.concat(), END));
            assert!(rig.bench.sensor.upset_over().is_some());
        }
        let (frame, lines) = received(&mut rig, None);
        assert!(!frame.disturbed && lines.concat().starts_with(file(&frame)));
    }
    let mut plain = ov5640(Name::Ov5640, "3821=07");
    plain.bench.sensor.inject(Upset::NoEndMarker);
    assert!(!plain.frame().disturbed);
}

#[test]
fn every_upset_strikes_jpeg_and_passes() {
    let mut rig = ov5640(Name::Ov5640, "4713=03");
    let (frame, lines) = received(&mut rig, Some(Upset::MissingLine(Place { line: 1, offset: 0 })));
    assert_eq!(lines.concat(), [&file(&frame)[..100], &file(&frame)[200..]].concat());

    let parallel = [ov2640(Scene::test_card(), &[]), rig, ov5640(Name::Ov5640, "4713=01")];
    let rigs = parallel.map(|rig| (rig, LinkKind::Parallel));
    for (mut rig, link) in rigs.into_iter().chain([(ov5640(Name::Ov5640Csi2, ""), LinkKind::Csi2)]) {
        for upset in (0..16).flat_map(|seed| [Upset::random(link, seed), Upset::random_for_jpeg(link, seed)]) {
            rig.frame();
            rig.bench.sensor.inject(upset);
            assert!(rig.frame().disturbed, "{upset:?}");
        }
        rig.bench.wait(20 * MS);
        assert!(!rig.frame().disturbed && rig.bench.sensor.upset_over().is_some());
    }
}

#[test]
fn no_register_values_make_it_panic_or_hang() {
    let registers = [0x3034..0x3038, 0x3808..0x3810, 0x3824..0x3825, 0x4407..0x4408, 0x4600..0x4606, 0x4713..0x4714];
    let mut random = fastrand::Rng::with_seed(1);
    for name in [Name::Ov5640, Name::Ov5640Csi2] {
        let survives = |_: &u8| {
            let mut rig = ready(name, Scene::flat(GREY));
            rig.set(SMALL).set(OV5640_JPEG).survives(&mut random, &registers, "3008=02")
        };
        assert!((0..60).filter(survives).count() > 5);
    }
}
