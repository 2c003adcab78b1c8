use camgate_abi::names::{Bayer, Sensor as Name};
use camgate_models::{Frame, MS, Pins, Rule, Scene, US};

use crate::ov5640::{BARS, Wide};
use crate::probe::*;
use crate::rig::*;

const SET_UP: &str = "3034=1A 21 3106=F5 3018=44 370C=03 3600=37 3620=64 E0 3630=2E 3632=E2 23 44 3636=06 \
    3703=5A A0 1A 370B=60 3715=78 3717=01 3731=02 3708=64 4800=24";
const VGA: &str = "3036=46 3820=41 03 3612=59 3618=00 \
    3800=00 10 00 00 0A 2F 07 9F 02 80 01 E0 07 3C 01 F8 00 04 00 02 35 35";
const UNBINNED: &str = "3814=11 11 3820=00 02 3612=5B 3618=04 4837=19";
/// 315 rows of 31.75 us are 10 ms.
const MANUAL: &str = "3503=03 3500=00 13 B0 350A=00 10 5001=00";

/// Set up for 640x480, and asleep.
fn ready(scene: Scene) -> Wide {
    let mut rig = Wide::cold(Name::Ov5647, 0x36, scene);
    rig.0.bench.wait(20 * MS);
    rig.set(SET_UP).set(VGA);
    rig
}

/// 64x48, after the dark frames.
fn small(scene: Scene, writes: &str) -> Wide {
    let mut rig = ready(scene);
    rig.set("3808=00 40 00 30").set(writes).after("0100=01");
    rig.0.frame();
    rig
}

/// Red, green and blue above black in GBRG, where 1 is full scale.
fn levels(frame: &Frame) -> [f64; 3] {
    [frame.width, 0, 1].map(|at| f64::from(frame.samples[at] - 16) / 1007.0)
}

#[test]
fn it_is_deaf_after_its_pin_and_a_soft_reset() {
    let mut rig = Wide::cold(Name::Ov5647, 0x36, Scene::flat(GREY));
    for deaf in [20 * MS, MS] {
        rig.0.bench.wait(deaf - 200 * US);
        assert_eq!(rig.word(0x300A), None);
        rig.0.bench.wait(200 * US);
        assert_eq!((rig.word(0x300A), rig.word(0x380C)), (Some(0x5647), Some(2700)));
        rig.set("380C=07 0103=01");
    }
    assert_eq!(rig.0.bench.sensor.lanes(), 2);
}

#[test]
fn the_worked_modes_have_their_rates() {
    let whole = "3036=69 3800=00 00 00 00 0A 3F 07 A3 0A 20 07 98 0B 1C 07 B0 00 10 00 06";
    let full_hd = "3036=62 3800=01 5C 01 B2 08 E3 05 F1 07 80 04 38 09 70 04 50 00 04 00 02";
    let binned = "3036=69 4837=16 3800=00 00 00 00 0A 3F 07 A3 05 10 03 CC 07 68 05 9B 00 0C 00 06 31 31";
    for (readout, writes, size, frames, megabits) in [
        (UNBINNED, whole, (2592, 1944), 15.63, 437.5),
        (UNBINNED, full_hd, (1920, 1080), 30.62, 408.3),
        ("", binned, (1296, 972), 32.16, 437.5),
        ("", "", (640, 480), 62.5, 291.7),
    ] {
        let mut rig = ready(Scene::flat(GREY));
        let trace = rig.set(readout).set(writes).set("0100=01").0.trace(300 * US);
        let frame = rig.0.bench.sensor.frames().first().expect(writes);
        assert_eq!(((frame.width, frame.height), frame.bayer), (size, Some(Bayer::Gbrg)));
        assert_near(rate(frame), frames, 0.006);
        assert_near(1e6 / shortest_level(&trace, Pins::LANE_CLOCK) as f64, megabits, 0.5);
    }
}

#[test]
fn two_lanes_carry_raw10_and_raw8() {
    let mut rig = small(Scene::flat([0; 3]), "");
    for (writes, kind, bytes, black, frames) in [("", 0x2B, 80, 16, 62.5), ("3034=18", 0x2A, 64, 4, 78.12)] {
        let (frame, trace) = rig.set(writes).0.traced_frame();
        let packets = csi2_frame(&trace, 2);
        assert_eq!((packets.len(), packets[1].header[0], packets[1].payload.len()), (50, kind, bytes));
        assert!(frame.samples.iter().all(|&sample| sample == black));
        assert_near(rate(&frame), frames, 0.01);
    }
}

#[test]
fn each_way_to_stop_finishes_the_frame() {
    for writes in ["0100=00", "4202=0F", "4800=25", "3018=58"] {
        let mut rig = ready(Scene::flat(GREY));
        rig.set("0100=01").0.bench.wait(MS);
        assert!(rig.set(writes).is_silent());
        let [frame] = rig.0.bench.sensor.frames() else { panic!("one frame") };
        assert!(frame.last_pixel.is_some() && !frame.disturbed);
    }
}

#[test]
fn two_frames_are_dark_and_then_the_automatics_override_manual_values() {
    let mut rig = ready(Scene::flat(GREY));
    rig.set("3501=00 40 0100=01").0.bench.wait(40 * MS);
    let is_dark: Vec<bool> = rig.0.bench.sensor.frames().iter().map(|frame| levels(frame)[1] < 0.05).collect();
    assert_eq!(is_dark, [true, true, false]);
    levels(&rig.after("3501=00 40")).into_iter().for_each(|level| assert_near(level, 0.216, 0.002));
    rig.0.bench.sensor.set_light(0.0, 5699.0);
    rig.after(MANUAL);
    let grey = levels(&rig.0.frame());
    grey.into_iter()
        .zip([0.6715 / 1.05, 1.0, 0.8627 / 1.05])
        .for_each(|(level, share)| assert_near(level, 0.216 * share, 0.002));
    // An exposure of more than the frame is cut to 500 rows.
    rig.set("3501=FF 350B=20");
    [0.216, 0.685].into_iter().for_each(|green| assert_near(levels(&rig.0.frame())[1], green, 0.002));
}

#[test]
fn the_published_matrix_restores_the_scene_only_with_the_analogue_set_up() {
    let matrix = [[2.136, -0.653, -0.483], [-0.484, 1.931, -0.448], [-0.135, -0.548, 1.683]];
    let unbinned = "3814=11 11 3820=00 02 3804=01 FF 01 00 380C=09 70 3501=0F 10";
    for (readout, writes, is_right) in [
        ("", "", true),
        ("", "3612=5B", false),
        ("", "3618=04", false),
        ("", "3634=00", false),
        (unbinned, "", false),
        (unbinned, "3612=5B 3618=04", true),
    ] {
        let mut rig = small(Scene::flat([200, 100, 150]), &[MANUAL, readout, writes].join(" "));
        rig.0.bench.sensor.set_light(0.0, 5750.0);
        let seen = levels(&rig.0.frame());
        let light = [seen[0] * 1.05 / 0.6715, seen[1], seen[2] * 1.05 / 0.8627];
        let off = |(row, linear): ([f64; 3], f64)| ((0..3).map(|at| row[at] * light[at]).sum::<f64>() - linear).abs();
        let worst = matrix.into_iter().zip([0.5776, 0.1274, 0.3050]).map(off).fold(0.0, f64::max);
        assert!(if is_right { worst < 0.01 } else { worst > 0.1 }, "{readout} {writes}: {worst}");
    }
}

#[test]
fn flips_move_the_picture_and_the_bayer_phase() {
    let quarter_red = Scene::from_pixels(2, 2, &[RED, [0; 3], [0; 3], [0; 3]].concat()).unwrap();
    let mut rig = small(Scene::flat(RED), "");
    for (writes, bayer, corner) in [
        ("3820=41 01", Bayer::Bggr, 1),
        ("3820=41 03", Bayer::Gbrg, 0),
        ("3820=43 01", Bayer::Grbg, 3),
        ("3820=43 03", Bayer::Rggb, 2),
    ] {
        rig.0.bench.sensor.set_scene(Scene::flat(RED));
        let frame = rig.after(writes);
        assert_eq!((frame.bayer, brightest(&frame)), (Some(bayer), bayer.code()));
        rig.0.bench.sensor.set_scene(quarter_red.clone());
        let pixels = rig.0.frame().to_rgb();
        assert_eq!([0, 63, 47 * 64, 48 * 64 - 1].map(|at| pixels[at][0] > 50), [0, 1, 2, 3].map(|at| at == corner));
    }
    let pixels = rig.after("503D=80").to_rgb();
    assert_eq!(std::array::from_fn(|bar| pixels[8 * bar + 4]), BARS);
}

#[test]
fn each_limit_is_checked() {
    for (writes, rule, words) in [
        ("3018=24", Rule::Setting, "lane code"),
        ("3106=F9", Rule::Clock, "0x3106"),
        ("3034=1C", Rule::Setting, "12 bits"),
        ("3036=33", Rule::Clock, "VCO is 425"),
        ("380D=3B", Rule::Setting, "readout is 1852"),
        ("3814=31", Rule::Setting, "readout is 1896"),
        ("3814=11 3821=02 3804=07 00", Rule::Setting, "readout is 2416"),
        ("3814=11 3821=02", Rule::Setting, "2592 columns are read"),
        ("380F=F7", Rule::Setting, "480 lines need 504"),
        ("3809=7E", Rule::Setting, "multiple of 4"),
        ("3807=A4", Rule::Setting, "leaves the array"),
    ] {
        ready(Scene::flat(GREY)).set(writes).set("0100=01").0.assert_broke(rule, words);
    }
}

#[test]
fn no_register_values_make_it_panic_or_hang() {
    let registers = [0x3034..0x3038, 0x3500..0x350C, 0x3800..0x3816, 0x3A00..0x3A1A, 0x4009..0x400A, 0x4800..0x4801];
    let mut random = fastrand::Rng::with_seed(2);
    let survives = |_: &u8| ready(Scene::flat(GREY)).survives(&mut random, &registers, "0100=01");
    assert!((0..100).filter(survives).count() > 10);
}
