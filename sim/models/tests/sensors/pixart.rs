use camgate_abi::names::Sensor as Name;
use camgate_models::{MS, Pins, Rule, Scene};

use crate::probe::*;
use crate::rig::*;

const BOTH: [Name; 2] = [Name::Pas6329, Name::Pas6337];

#[test]
fn the_pas6329_sends_the_scene_with_short_line_blanking() {
    let (frame, trace) = Rig::streaming(Name::Pas6329, Scene::test_card()).traced_frame();
    assert!(parallel_frames(&trace)[0] == lines_of(&frame));
    assert_near(error(&frame, false, false), 0.0, 2.0);
    assert_near(rate(&frame), 30.0, 0.05);
    assert_near(shortest_level(&trace, Pins::HSYNC) as f64 * 24e-6, 30.0, 0.01);
}

#[test]
fn the_pas6337_sends_the_scene_at_any_rate_in_its_range() {
    for lane_rate in [None, Some(190e6), Some(500e6)] {
        let mut rig = Rig::streaming(Name::Pas6337, Scene::test_card());
        lane_rate.into_iter().for_each(|rate| rig.bench.sensor.set_lane_rate(rate));
        let (frame, trace) = rig.traced_frame();
        let packets = csi2_frame(&trace, 1);
        assert_eq!((packets.len(), packets[1].header), (482, [0x1E, 0x00, 0x05, 0x1E]));
        assert!(packets[1..481].iter().map(|packet| &packet.payload).eq(&lines_of(&frame)));
        assert_near(error(&frame, false, false), 0.0, 2.0);
        assert_near(rate(&frame), 30.0, 0.05);
        assert_near(shortest_level(&trace, Pins::LANE_CLOCK) as f64, 1e12 / lane_rate.unwrap_or(192e6), 40.0);
        let next = rig.frame();
        assert_near((next.start - frame.start) as f64 / frame.period as f64, (next.number - frame.number) as f64, 1e-5);
    }
}

#[test]
fn the_pas6337s_usual_bits_share_events_with_xclk() {
    let mut rig = Rig::streaming(Name::Pas6337, Scene::flat(GREY));
    rig.set(&[(0xEF, 3), (0x11, 1), (0x0F, 0), (0x0F, 1)]);
    rig.frame();
    let (mut events, mut edges, mut level) = (0, 0, rig.bench.sensor.pins().lane_clock());
    rig.bench.watch(10 * MS, |_, pins| {
        events += 1;
        edges += u32::from(std::mem::replace(&mut level, pins.lane_clock()) != level);
    });
    assert_eq!((events, edges), (1_920_000, 1_920_000));
}

#[test]
fn red_has_its_bytes_in_every_format_once_the_update_flag_is_set() {
    for (name, narrow) in BOTH.into_iter().zip([[0x7C, 0x0F], [0xF8, 0xF0]]) {
        let mut rig = Rig::streaming(name, Scene::flat(RED));
        rig.set(&[(0xEF, 2)]);
        let orders = [(4, [85, 76, 255, 76]), (6, [255, 76, 85, 76]), (2, [76, 255, 76, 85]), (0, [76, 85, 76, 255])];
        for (swaps, bytes) in orders {
            assert_eq!(rig.frame_after(&[(0xBF, swaps)]).samples[..4], bytes);
        }
        assert_eq!(rig.frame_after(&[(0xC0, 0x10)]).samples[..2], [76, 85], "the format waits for its flag");
        assert_eq!(rig.get(0xC0), 0x10);
        for (format, high) in [(0x10, 0xF8), (0x20, narrow[0]), (0x30, narrow[1])] {
            assert_eq!(rig.frame_after(&[(0xC0, format), (0x00, 1)]).samples[..2], [high, 0]);
        }
        assert_eq!(rig.frame_after(&[(0xBF, 4)]).samples[..2], [0, narrow[1]]);
    }
}

#[test]
fn green_and_blue_have_their_words() {
    let words =
        [[[0x07E0, 0x001F], [0x03E0, 0x001F], [0x00F0, 0x000F]], [[0x07E0, 0x1F], [0x07C0, 0x1F], [0x0780, 0x1E]]];
    for (name, words) in BOTH.into_iter().zip(words) {
        let mut rig = Rig::streaming(name, Scene::flat(GREY));
        for (format, words) in [0x10, 0x20, 0x30].into_iter().zip(words) {
            rig.set(&[(0xEF, 2), (0xC0, format), (0x00, 1)]);
            for (&colour, word) in PRIMARIES[1..].iter().zip(words) {
                rig.bench.sensor.set_scene(Scene::flat(colour));
                assert_eq!(rig.frame().samples[..2], [word & 0xFF, word >> 8]);
            }
        }
    }
}

#[test]
fn the_pas6329_flips_windows_and_decimates() {
    let mut rig = Rig::streaming(Name::Pas6329, Scene::test_card());
    assert_near(error(&rig.frame_after(&[(0xEF, 1), (0x21, 4)]), false, false), 0.0, 2.0);
    assert_near(error(&rig.frame_after(&[(0x11, 1)]), true, false), 0.0, 2.0);
    let whole = rig.frame_after(&[(0x21, 8), (0x11, 1), (0xEF, 2)]);
    assert_near(error(&whole, false, true), 0.0, 2.0);
    let quarter = rig.frame_after(&[(0xB2, 0x44), (0x00, 1)]);
    assert_eq!((quarter.width, quarter.height), (160, 120));
    assert_near(error(&quarter, false, true), 0.0, 5.0);
    rig.set_words(&[(0x9B, 100), (0x9D, 20), (0x9F, 50), (0xA1, 7)]);
    let cropped: Vec<_> = lines_of(&whole)[7..27].iter().map(|line| line[100..300].to_vec()).collect();
    assert!(lines_of(&rig.frame_after(&[(0xB2, 0), (0x00, 1)])) == cropped);
}

#[test]
fn the_pas6337s_packet_size_is_set_apart_from_its_picture() {
    let mut rig = Rig::streaming(Name::Pas6337, Scene::test_card());
    let frame =
        rig.frame_after(&[(0xEF, 3), (0x07, 0x40), (0x08, 1), (0x04, 0xF0), (0x05, 0), (0xEF, 0), (0x98, 0x25)]);
    assert_eq!((frame.width, frame.height), (320, 240));
    assert_near(error(&frame, true, false), 0.0, 3.0);
    rig.set(&[(0x98, 0x0A)]);
    rig.assert_broke(Rule::Setting, "packets of 320x240 do not fit the picture, 160x120");
}

#[test]
fn the_pas6337s_pll_waits_for_its_flag_and_has_a_limit() {
    let mut rig = Rig::streaming(Name::Pas6337, Scene::flat(GREY));
    for (write, bit_time) in [((0x4E, 1), 5208.0), ((0xED, 1), 2604.0)] {
        rig.frame_after(&[(0xEF, 3), write]);
        assert_near(shortest_level(&rig.trace(5 * MS), Pins::LANE_CLOCK) as f64, bit_time, 40.0);
    }
    rig.set(&[(0x44, 1), (0xED, 1)]);
    rig.assert_broke(Rule::Clock, "576 Mbit/s");
}

#[test]
fn flicker_is_cancelled_only_with_the_right_mains_and_clock() {
    let mut rig = Rig::streaming(Name::Pas6329, Scene::flat(GREY));
    rig.bench.sensor.set_mains(Some(50.0));
    assert!(banding(&rig.frame()) > 5);
    assert!(banding(&rig.frame_after(&[(0x66, 0x10)])) <= 1);
    assert!(banding(&rig.frame_after(&[(0x67, 0x00), (0x68, 0x24)])) > 5);
}

#[test]
fn automatic_controls_follow_the_light_only_while_they_are_on() {
    for name in BOTH {
        let mut rig = Rig::streaming(name, Scene::flat(GREY));
        rig.bench.sensor.set_light(-3.0, 5800.0);
        assert_colour(mean(&rig.frame_after(&[(0x72, 1)])), GREY, 2.0);
        rig.set(&[(0x66, 0), (0x72, 0)]);
        rig.bench.sensor.set_light(-2.0, 4000.0);
        let [red, green, blue] = mean(&rig.frame());
        assert!(red > green + 10.0 && green > blue + 10.0 && green > 170.0);
    }
}

#[test]
fn picture_controls_act() {
    let cases: [(Writes, [u8; 3]); 9] = [
        (&[(0x8F, 0x64), (0x90, 0x8D), (0x93, 3), (0x94, 1), (0xED, 1)], [132, 114, 64]),
        (&[(0xEF, 2), (0x6A, 20)], [180, 120, 80]),
        (&[(0xEF, 2), (0x65, 0x80), (0x00, 1)], [143, 83, 43]),
        (&[(0xEF, 2), (0x60, 0x0B)], [137, 107, 87]),
        (&[(0x94, 1)], [160, 100, 60]),
        (&[(0x94, 1), (0xED, 1)], [113; 3]),
        (&[(0x93, 1), (0x94, 1), (0xED, 1)], [95, 155, 195]),
        (&[(0x29, 0)], [90, 32, 12]),
        (&[(0x0C, 5)], [0, 0, 255]),
    ];
    for (writes, expected) in cases {
        let mut rig = Rig::streaming(Name::Pas6329, Scene::flat([160, 100, 60]));
        assert_colour(mean(&rig.frame_after(writes)), expected, 2.0);
    }
    let mut rig = Rig::streaming(Name::Pas6337, Scene::test_card());
    assert!(detail(&rig.frame()) < detail(&rig.frame_after(&[(0xEF, 2), (0x58, 0x1F)])));
}
