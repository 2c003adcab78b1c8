use camgate_abi::names::Sensor as Name;
use camgate_models::{MS, Pins, Rule, Scene, US};

use crate::probe::*;
use crate::rig::*;

fn rig(scene: Scene) -> Rig {
    Rig::streaming(Name::Imx219, scene)
}

#[test]
fn two_lanes_carry_embedded_data_and_raw10() {
    let (frame, trace) = rig(Scene::test_card()).traced_frame();
    let packets = csi2_frame(&trace, 2);
    let kinds: Vec<u8> = packets.iter().map(|packet| packet.header[0]).collect();
    assert_eq!(kinds, [&[0x00, 0x12, 0x12][..], &[0x2B; 480], &[0x01]].concat());
    assert_eq!(packets[3].header, [0x2B, 0x20, 0x03, 0x3D]);
    let groups = packets[3..483].iter().flat_map(|packet| packet.payload.chunks(5));
    let samples =
        groups.flat_map(|group| (0..4).map(|at| u16::from(group[at]) << 2 | u16::from(group[4] >> (2 * at) & 3)));
    assert!(samples.eq(frame.samples.iter().copied()));
    assert_near(shortest_level(&trace, Pins::LANE_CLOCK) as f64, 1e12 / 912e6, 40.0);
}

#[test]
fn linuxs_settings_give_30_frames_a_second() {
    let mut rig = rig(Scene::flat(GREY));
    rig.set_words(&[(0x160, 1763), (0x16C, 1920), (0x16E, 1080)]);
    let frame = rig.frame();
    assert_eq!((frame.width, frame.height), (1920, 1080));
    assert_near(rate(&frame), 30.006, 0.001);
    rig.set_words(&[(0x16C, 16), (0x15A, 3522)]);
    rig.frame();
    assert_near(rate(&rig.frame()), 15.003, 0.001);
    assert_near(rate(&rig.frame_after(&[(0x303, 2)])), 7.5015, 0.001);
}

#[test]
fn analog_binning_reads_two_lines_in_the_time_of_one() {
    let mut rig = rig(Scene::flat(GREY));
    let [digital, analog] = [1, 3].map(|mode| {
        let frame = rig.frame_after(&[(0x174, mode), (0x175, mode)]);
        (frame.last_pixel.unwrap() - frame.start) as f64
    });
    assert_near(digital / analog, 2.0, 0.01);
}

#[test]
fn samples_are_linear_above_black_and_mixed() {
    let mut rig = rig(Scene::flat([0; 3]));
    assert!(rig.frame().samples.iter().all(|&sample| sample == 64));
    rig.bench.sensor.set_scene(Scene::flat([200, 100, 150]));
    rig.bench.sensor.set_light(0.0, 4600.0);
    let samples = rig.frame().samples;
    let light = [(0, 1.05 / 0.6079), (1, 1.0), (641, 1.05 / 0.6721)]
        .map(|(at, gain)| f64::from(samples[at] - 64) / 959.0 * gain);
    let matrix = [[2.182, -0.709, -0.473], [-0.702, 2.764, -1.062], [-0.252, -0.720, 1.971]];
    for (row, linear) in matrix.into_iter().zip([0.5776, 0.1274, 0.3050]) {
        assert_near((0..3).map(|colour| row[colour] * light[colour]).sum(), linear, 0.005);
    }
}

#[test]
fn exposure_shows_one_frame_later_than_gain() {
    let mut rig = rig(Scene::flat(GREY));
    rig.set_words(&[(0x160, 1000)]);
    assert_eq!(rig.frame_after(&[(0x18C, 8), (0x18D, 8), (0x309, 8)]).samples[1], 16 + 52);
    rig.set_words(&[(0x15A, 132)]);
    rig.set(&[(0x157, 128)]);
    assert_eq!([rig.frame().samples[1], rig.frame().samples[1]], [16 + 103, 16 + 26]);
}

#[test]
fn flips_move_the_picture_and_the_bayer_phase() {
    let quarter_red = Scene::from_pixels(2, 2, &[[255, 0, 0], [0; 3], [0; 3], [0; 3]].concat()).unwrap();
    let mut rig = rig(Scene::flat(RED));
    for orientation in 0..4 {
        rig.bench.sensor.set_scene(Scene::flat(RED));
        let frame = rig.frame_after(&[(0x172, orientation)]);
        assert_eq!((frame.bayer.unwrap().code(), brightest(&frame)), (orientation, orientation));
        rig.bench.sensor.set_scene(quarter_red.clone());
        let pixels = rig.frame().to_rgb();
        let corners = [0, 639, 479 * 640, 480 * 640 - 1].map(|at| pixels[at][0] > 50);
        assert_eq!(corners, [0, 1, 2, 3].map(|corner| corner == orientation ^ 3), "the module is upside down");
    }
    rig.bench.sensor.set_scene(Scene::flat(RED));
    assert_eq!(brightest(&rig.frame_after(&[(0x172, 0), (0x165, 1)])), 1);
}

#[test]
fn test_patterns_replace_the_scene() {
    let mut rig = Rig::small(Name::Imx219, Scene::flat(GREY));
    rig.set_words(&[(0x600, 1), (0x602, 0x155), (0x604, 0x2AA), (0x606, 0x3FF)]);
    let samples = rig.frame().samples;
    assert_eq!([samples[0], samples[1], samples[17]], [0x155, 0x2AA, 0x3FF]);
    assert_eq!(rig.frame_after(&[(0x601, 2)]).to_rgb()[10], RED);
}

#[test]
fn standby_waits_for_the_frames_end() {
    let mut rig = rig(Scene::flat(GREY));
    rig.bench.wait(500 * US);
    rig.set(&[(0x100, 0)]);
    rig.bench.wait(30 * MS);
    let [frame] = rig.bench.sensor.frames() else { panic!("one frame") };
    assert!(frame.last_pixel.is_some() && !frame.disturbed);
    assert_eq!(rig.trace(MS).len(), 1);
}

#[test]
fn the_manufacturers_registers_need_the_access_code() {
    let mut rig = Rig::awake(Name::Imx219, Scene::flat(GREY));
    rig.set(&[(0x471E, 0x4B)]);
    assert_eq!(rig.get(0x471E), 0);
    rig.set(&[(0x30EB, 5), (0x30EB, 0xC), (0x300A, 0xFF), (0x300B, 0xFF), (0x30EB, 5), (0x30EB, 9), (0x471E, 0x4B)]);
    assert_eq!((rig.get(0x471E), rig.bench.sensor.violations().len()), (0x4B, 1));
}

#[test]
fn each_limit_is_checked() {
    let cases: [(Writes, Rule, &str); 16] = [
        (&[(0x114, 3)], Rule::Setting, "4 lanes"),
        (&[(0x128, 1)], Rule::Setting, "D-PHY timing"),
        (&[(0x12A, 12)], Rule::Clock, "declares 12 MHz"),
        (&[(0x30D, 115)], Rule::Clock, "lane PLL's output is 920"),
        (&[(0x307, 49)], Rule::Clock, "pixel PLL's output is 392"),
        (&[(0x305, 1)], Rule::Clock, "lane PLL's input is 24"),
        (&[(0x30B, 3)], Rule::Clock, "cannot divide"),
        (&[(0x307, 100)], Rule::Clock, "over 280"),
        (&[(0x30D, 50), (0x30B, 2), (0x16C, 4)], Rule::Clock, "a line takes"),
        (&[(0x163, 0x77)], Rule::Setting, "the line length is 3447"),
        (&[(0x160, 1), (0x161, 0xE3)], Rule::Setting, "480 lines need 484"),
        (&[(0x309, 8)], Rule::Setting, "all must be 8, or 10"),
        (&[(0x18C, 8), (0x18D, 8), (0x309, 8), (0x174, 1)], Rule::Setting, "corrupts RAW8"),
        (&[(0x157, 233)], Rule::Setting, "gain code"),
        (&[(0x167, 0xD0)], Rule::Setting, "leaves the array"),
        (&[(0x174, 2), (0x16C, 4)], Rule::Setting, "does not fit the window's 820"),
    ];
    for (writes, rule, words) in cases {
        let mut rig = rig(Scene::flat(GREY));
        rig.set(writes);
        rig.assert_broke(rule, words);
    }
}
