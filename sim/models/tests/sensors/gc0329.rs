use camgate_abi::names::{Bayer, Sensor as Name};
use camgate_models::{Pins, Rule, Scene};

use crate::probe::*;
use crate::rig::*;

fn rig(scene: Scene) -> Rig {
    Rig::streaming(Name::Gc0329, scene)
}

#[test]
fn the_pins_carry_the_scene() {
    let (frame, trace) = rig(Scene::test_card()).traced_frame();
    assert!(parallel_frames(&trace)[0] == lines_of(&frame));
    assert_eq!((frame.width, frame.height), (640, 480));
    assert_near(error(&frame, false, false), 0.0, 2.0);
    let last_line_end = trace.windows(2).rfind(|pair| pair[0].1.hsync() && !pair[1].1.hsync()).unwrap()[1].0;
    assert_eq!(frame.last_pixel, Some(last_line_end));
}

#[test]
fn the_frame_rate_follows_the_datasheets_formula() {
    let mut rig = rig(Scene::flat(GREY));
    for (line_blanking, frame_blanking, expected) in [(106, 112, 25.0), (86, 16, 30.525), (556, 184, 14.286)] {
        rig.set_words(&[(0x05, line_blanking), (0x07, frame_blanking)]);
        let (first, second) = (rig.frame(), rig.frame());
        assert_near(rate(&first), expected, 0.001);
        assert!((second.start - first.start).abs_diff(first.period) <= 1);
    }
    rig.set_words(&[(0x05, 106), (0x03, 1200)]);
    rig.frame();
    assert_near(rate(&rig.frame()), 12.5, 0.001);
    assert_near(rate(&rig.frame_after(&[(0xFA, 0x11)])), 6.25, 0.001);
}

#[test]
fn pure_colours_have_their_bytes_in_every_format() {
    // Y, Cb and Cr by JFIF, and the RGB565 word.
    let colours = [([76, 85, 255], [0xF8, 0]), ([150, 44, 21], [0x07, 0xE0]), ([29, 255, 107], [0, 0x1F])];
    let mut rig = rig(Scene::flat(GREY));
    rig.set(&[(0x50, 1), (0x55, 0), (0x56, 2)]);
    for (colour, ([y, cb, cr], [high, low])) in PRIMARIES.into_iter().zip(colours) {
        rig.bench.sensor.set_scene(Scene::flat(colour));
        let formats =
            [[cb, y, cr, y], [cr, y, cb, y], [y, cb, y, cr], [y, cr, y, cb], [high, low, high, low], [y, y, y, y]];
        for (format, bytes) in [0, 1, 2, 3, 6, 0x11].into_iter().zip(formats) {
            assert_eq!(rig.frame_after(&[(0x44, format)]).samples[..4], bytes, "{colour:?} in format {format}");
        }
    }
}

#[test]
fn raw_samples_are_linear_at_half_the_clock() {
    let mut rig = rig(Scene::flat(GREY));
    rig.set(&[(0x44, 0x17)]);
    let (frame, trace) = rig.traced_frame();
    // sRGB's 128 is 21.6%, and red and blue are weaker by 1.25 and 1.125.
    assert_eq!([&frame.samples[..2], &frame.samples[640..642]], [[55, 44], [49, 55]]);
    assert_eq!((shortest_level(&trace, Pins::PCLK) / 1000, rate(&frame)), (41, 25.0));
}

#[test]
fn the_bayer_phase_follows_switches_flips_and_odd_offsets() {
    let cases: [(Writes, Bayer); 10] = [
        (&[], Bayer::Grbg),
        (&[(0x4E, 0x29)], Bayer::Rggb),
        (&[(0x4E, 0x49)], Bayer::Bggr),
        (&[(0x17, 1)], Bayer::Rggb),
        (&[(0x17, 2)], Bayer::Bggr),
        (&[(0x17, 3)], Bayer::Gbrg),
        (&[(0x0C, 3)], Bayer::Rggb),
        (&[(0x50, 1), (0x52, 1)], Bayer::Bggr),
        (&[(0x50, 1), (0x54, 3)], Bayer::Rggb),
        (&[(0x50, 1), (0x54, 3), (0x17, 1)], Bayer::Grbg),
    ];
    for (writes, bayer) in cases {
        let frame = Rig::small(Name::Gc0329, Scene::flat(RED)).frame_after(&[writes, &[(0x44, 0x17)]].concat());
        assert_eq!((frame.bayer, brightest(&frame)), (Some(bayer), bayer.code()), "{writes:x?}");
    }
}

#[test]
fn flips_crops_and_subsampling_move_the_picture() {
    let mut rig = rig(Scene::test_card());
    for (mode, mirrored, flipped) in [(1, true, false), (2, false, true)] {
        assert_near(error(&rig.frame_after(&[(0x17, mode)]), mirrored, flipped), 0.0, 2.0);
    }
    let whole = lines_of(&rig.frame_after(&[(0x17, 3), (0x44, 0x11)]));
    rig.set_words(&[(0x51, 31), (0x53, 101), (0x55, 50), (0x57, 200)]);
    let cropped: Vec<_> = whole[31..81].iter().map(|line| line[101..301].to_vec()).collect();
    assert!(lines_of(&rig.frame_after(&[(0x50, 1)])) == cropped);

    let half = rig.frame_after(&[(0x50, 0), (0x17, 0), (0x44, 2), (0x59, 0x22)]);
    assert_eq!((half.width, half.height), (320, 240));
    assert_near(error(&half, false, false), 0.0, 3.0);
    let quarter = rig.frame_after(&[(0x59, 0x44), (0x5B, 0), (0x5F, 0)]);
    assert_eq!((quarter.width, quarter.height, rate(&quarter)), (160, 120, 25.0));
}

#[test]
fn the_sync_register_sets_polarities_and_gating() {
    let mut rig = Rig::small(Name::Gc0329, Scene::test_card());
    for (mode, inverted) in [(0x02, Pins::VSYNC), (0x01, Pins::HSYNC), (0x07, Pins::PCLK), (0x3F, Pins::PCLK)] {
        rig.set(&[(0x46, mode)]);
        let (frame, trace) = rig.traced_frame();
        assert_ne!(parallel_frames(&trace).first(), Some(&lines_of(&frame)), "{mode:#x}");
        let trace: Vec<_> = trace.iter().map(|&(time, pins)| (time, Pins(pins.0 ^ inverted))).collect();
        assert_eq!(parallel_frames(&trace)[0], lines_of(&frame), "{mode:#x}");
        assert_eq!(sampled(&trace).len() < 1000, mode == 0x3F);
    }
    rig.set(&[(0xF1, 0)]);
    assert!(rig.traced_frame().1.iter().all(|(_, pins)| pins.data() == 0));
}

#[test]
fn exposure_shows_one_frame_later_than_gain() {
    let mut rig = rig(Scene::flat(GREY));
    rig.set(&[(0x44, 0x17)]);
    rig.frame();
    rig.set(&[(0x04, 75), (0x70, 0xC0)]);
    assert_eq!([rig.frame().samples[0], rig.frame().samples[0]], [165, 83]);
}

#[test]
fn automatic_controls_follow_the_light_and_cancel_flicker() {
    let mut rig = rig(Scene::flat(GREY));
    rig.bench.sensor.set_light(-1.5, 4500.0);
    let [red, green, blue] = mean(&rig.frame());
    assert!(red > green && green > blue && red < 100.0);
    rig.set(&[(0x4F, 1), (0x42, 0x1A)]);
    assert_colour(rig.colour_of(GREY), GREY, 2.0);
    assert_eq!([rig.get(0x03), rig.get(0x04)], 300_u16.to_be_bytes());
    assert_colour(rig.colour_of(RED), RED, 3.0);

    rig.bench.sensor.set_scene(Scene::flat(GREY));
    rig.bench.sensor.set_mains(Some(60.0));
    assert!(banding(&rig.frame()) > 5);
    assert!(banding(&rig.frame_after(&[(0xFE, 1), (0x2A, 125)])) <= 1);
    assert!(mean(&rig.frame_after(&[(0x13, 0x60)]))[1] > 160.0);
}

#[test]
fn picture_controls_act() {
    let cases: [(Writes, [u8; 3]); 8] = [
        (&[], [160, 100, 60]),
        (&[(0xD5, 0xEC)], [140, 80, 40]),
        (&[(0xD3, 0x80)], [145, 85, 45]),
        (&[(0xD0, 0)], [113; 3]),
        (&[(0x43, 1)], [95, 155, 195]),
        (&[(0x43, 2), (0xDB, 20)], [141, 99, 113]),
        (&[(0x40, 0xBF)], [90, 32, 12]),
        (&[(0xC3, 0x63 + 10), (0xC4, 0x76 + 10)], [160, 110, 60]),
    ];
    for (writes, expected) in cases {
        assert_colour(mean(&rig(Scene::flat([160, 100, 60])).frame_after(writes)), expected, 2.0);
    }
    let mut rig = rig(Scene::test_card());
    let [soft, usual, sharp] = [0x00, 0x45, 0xCC].map(|edges| detail(&rig.frame_after(&[(0x95, edges)])));
    assert!(soft < usual && usual < sharp);
    let bars = rig.frame_after(&[(0x4C, 1), (0x44, 6)]).to_rgb();
    assert_eq!([bars[40], bars[120], bars[440]], [[255; 3], [255, 255, 0], RED]);
}

#[test]
fn impossible_settings_are_named() {
    for (write, words) in [((0x08, 8), "Vs_st + Vs_et"), ((0x0F, 3), "a window of 904"), ((0x44, 9), "format 0x09")] {
        let mut rig = rig(Scene::flat(GREY));
        rig.set(&[write]);
        rig.assert_broke(Rule::Setting, words);
    }
}
