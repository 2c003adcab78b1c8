use camgate_abi::names::{Bayer, Sensor as Name, Source};
use camgate_models::{MS, Pins, Rule, Scene};

use crate::probe::*;
use crate::rig::*;

fn rig(scene: Scene) -> Rig {
    Rig::streaming(Name::Pc1030n, scene)
}

/// With the straps' values for NTSC, or those of the datasheet's table for PAL.
pub fn television(is_pal: bool, output: u8) -> Rig {
    let mut rig = Rig::awake(Name::Pc1030n, Scene::test_card());
    if is_pal {
        rig.set_words(&[(0x06, 0x40D), (0x08, 0x207), (0x10, 0x120)]);
        rig.set(&[(0x04, 1), (0x03, 1), (0x21, 0x35)]);
    }
    rig.set(&[(0x03, 1), (0x0A, output), (0x08, 0x51), (0x03, 0)]);
    rig
}

#[test]
fn the_straps_choose_the_address() {
    let mut rig = Rig::awake(Name::Pc1030n, Scene::flat(GREY));
    rig.bench.sensor.set_address_straps(1);
    assert_eq!(rig.try_get(0), None);
    rig.address = 0x31;
    rig.set(&[(0x03, 2)]);
    assert_eq!([rig.get(0x00), rig.get(0x03), rig.get(0x04)], [0x10, 2, 0x98]);
}

#[test]
fn progressive_modes_carry_the_scene() {
    let modes = [
        (rig(Scene::test_card()), (640, 480), 29.97),
        (television(false, 0x80), (320, 240), 29.97),
        (television(true, 0x80), (320, 288), 25.01),
    ];
    for (mut rig, size, expected_rate) in modes {
        let (frame, trace) = rig.traced_frame();
        assert!(parallel_frames(&trace)[0] == lines_of(&frame));
        assert_eq!((frame.width, frame.height), size);
        assert_near(error(&frame, false, false), 0.0, 3.5);
        assert_near(rate(&frame), expected_rate, 0.005);
    }
}

#[test]
fn bt656_has_the_standards_lines_and_the_scene_in_its_fields() {
    for (is_pal, source, lines, blanking, active) in
        [(false, Source::Bt656Ntsc, 525, 268, 240), (true, Source::Bt656Pal, 625, 280, 288)]
    {
        let (frame, trace) = television(is_pal, 0x40).traced_frame();
        assert_eq!((frame.source, frame.width, frame.height), (source, 720, 2 * active));
        assert_near(rate(&frame), 27e6 / f64::from(lines * (1448 + blanking)), 1e-6);
        assert_near(error(&frame, false, false), 0.0, 3.0);
        let runs = bt656_runs(&trace);
        let length = |code: u8| if code & 0x10 == 0 { 1440 } else { blanking as usize };
        assert!(runs.iter().all(|(code, bytes)| bytes.len() == length(*code)));
        for (first_line, sav) in [(0, 0x80), (1, 0xC7)] {
            let field = runs.iter().filter(|run| run.0 == sav).take(active).map(|run| &run.1);
            assert!(field.eq(lines_of(&frame).iter().skip(first_line).step_by(2)));
        }
        assert_eq!(runs.iter().filter(|run| run.0 == 0xC7).count(), active);
    }
}

#[test]
fn red_has_its_bytes_and_its_place_in_every_format() {
    let mut rig = rig(Scene::flat(RED));
    rig.set(&[(0x03, 1)]);
    // The datasheet's equations, and its brightness of 1.
    let (y, cb, cr) = (77, 90, 240);
    for (format, bytes) in
        [(0, [cb, y, cr, y]), (1, [cr, y, cb, y]), (2, [y, cb, y, cr]), (3, [y, cr, y, cb]), (13, [y; 4])]
    {
        assert_eq!(rig.frame_after(&[(0x09, format)]).samples[..4], bytes);
    }
    for (format, bayer) in [(7, Bayer::Bggr), (6, Bayer::Grbg), (5, Bayer::Gbrg), (4, Bayer::Rggb)] {
        assert_eq!(brightest(&rig.frame_after(&[(0x09, format)])), bayer.code());
    }
    assert_eq!(shortest_level(&rig.trace(MS), Pins::PCLK) / 1000, 37);
    for mirror in [1, 2, 3, 0] {
        assert_eq!(brightest(&rig.frame_after(&[(0x03, 0), (0x05, mirror)])), mirror);
    }
    let odd = rig.frame_after(&[(0x0B, 4), (0x0F, 0x83)]);
    assert_eq!((odd.width, brightest(&odd)), (640, 1));
}

#[test]
fn the_mirror_window_and_scaler_move_the_picture() {
    let mut rig = rig(Scene::test_card());
    let whole = rig.frame_after(&[(0x05, 1)]);
    assert_near(error(&whole, true, false), 0.0, 3.0);
    let quarter = rig.frame_after(&[(0x03, 1), (0x20, 0x80), (0x21, 0x80)]);
    assert_eq!((quarter.width, quarter.height), (160, 120));
    assert_near(error(&quarter, true, false), 0.0, 5.0);
    rig.set(&[(0x20, 0x20), (0x21, 0x20), (0x03, 0)]);
    rig.set_words(&[(0x0A, 13), (0x0C, 6), (0x0E, 112), (0x10, 25)]);
    let cropped: Vec<_> = lines_of(&whole)[5..25].iter().map(|line| line[20..220].to_vec()).collect();
    assert!(lines_of(&rig.frame()) == cropped);
}

#[test]
fn each_manual_exposure_mode_acts() {
    // 157.3 rows are 10 ms, which make sRGB's 128 a green of 55.
    let cases: [(Writes, u16); 3] = [
        (&[(0x04, 0x9D), (0x0D, 0), (0x0E, 79), (0x0F, 0)], 28),
        (&[(0x04, 0x9E), (0x08, 79), (0x0A, 3)], 83),
        (&[(0x04, 0x9F), (0x03, 0), (0x22, 157), (0x23, 0), (0x1A, 0x10)], 110),
    ];
    for (writes, green) in cases {
        let mut rig = rig(Scene::flat(GREY));
        rig.frame_after(&[&[(0x03, 1), (0x09, 4), (0x03, 2)], writes].concat());
        let frame = rig.frame_after(&[(0x03, 0), (0x27, 0x40)]);
        assert_eq!(frame.samples[1], green);
        assert_near(frame.samples[0].into(), f64::from(green) / 1.25, 1.0);
    }
}

#[test]
fn automatic_controls_follow_the_light_and_cancel_flicker() {
    let mut rig = rig(Scene::flat(GREY));
    rig.bench.sensor.set_light(-3.0, 3500.0);
    assert_colour(mean(&rig.frame()), [129; 3], 2.0);
    rig.bench.sensor.set_light(-0.3, 6500.0);
    // The periods at reset are for television's rows, which take half as long.
    rig.set(&[(0x03, 1), (0x91, 0), (0x92, 0x83), (0x93, 0x1E), (0x94, 0), (0x95, 0x9D), (0x96, 0x58)]);
    for (mains, wrong, right) in [(50.0, 0x88, 0x84), (60.0, 0x84, 0x88), (50.0, 0x80, 0xC0)] {
        rig.bench.sensor.set_mains(Some(mains));
        assert!(banding(&rig.frame_after(&[(0x03, 1), (0x76, wrong)])) > 5);
        assert!(banding(&rig.frame_after(&[(0x76, right)])) <= 1);
    }
}

#[test]
fn picture_controls_act() {
    let cases: [(Writes, [u8; 3]); 5] = [
        (&[(0x24, 0x20), (0x25, 16)], [119, 59, 19]),
        (&[(0x06, 0xE0), (0x27, 0xA0), (0x28, 0x20)], [159, 102, 57]),
        (&[(0x06, 0x68)], [96, 156, 196]),
        (&[(0x03, 2), (0xF9, 0)], [114; 3]),
        (&[(0x6A, 1), (0x6B, 0), (0x6E, 0)], [1, 255, 1]),
    ];
    for (writes, expected) in cases {
        let frame = rig(Scene::flat([160, 100, 60])).frame_after(&[&[(0x03, 1)], writes].concat());
        assert_colour(mean(&frame), expected, 2.0);
    }
}

#[test]
fn standby_and_high_impedance_stop_the_pins() {
    for write in [(0x08, 0x53), (0x0C, 0x82)] {
        let mut rig = rig(Scene::flat(GREY));
        rig.set(&[(0x03, 1), write]);
        assert_eq!(rig.trace(MS).len(), 1);
    }
}

#[test]
fn impossible_settings_are_named() {
    for (write, words) in [((0x06, 1), "bytes do not fit"), ((0x08, 1), "VSYNC's rows"), ((0x39, 0xD0), "divider code")]
    {
        let mut rig = rig(Scene::flat(GREY));
        rig.set(&[write]);
        rig.assert_broke(Rule::Setting, words);
    }
    let mut rig = television(false, 0x40);
    rig.set(&[(0x04, 1)]);
    rig.assert_broke(Rule::Setting, "fields of 720x240 do not fit");
}
