use camgate_abi::names::{Bayer, Sensor as Name};
use camgate_models::{Frame, MS, NS, Pins, Rule, Scene, US};

use crate::modules::*;
use crate::probe::*;
use crate::rig::*;

const YUV_MATRIX: [u8; 6] = [0x80, 0x80, 0x00, 0x22, 0x5E, 0x80];
const RGB_MATRIX: [u8; 6] = [0xB3, 0xB3, 0x00, 0x3D, 0xA7, 0xE4];
const GAMMA: [u8; 15] = [0x10, 0x1E, 0x35, 0x5A, 0x69, 0x76, 0x80, 0x88, 0x8F, 0x96, 0xA3, 0xAF, 0xC4, 0xD7, 0xE8];
const RGB565: Writes = &[(0x12, 0x04), (0x40, 0xD0)];
const HALF: Writes = &[(0x0C, 0x04), (0x3E, 0x19), (0x72, 0x11), (0x73, 0xF1)];
const QUARTER: Writes = &[(0x0C, 0x04), (0x3E, 0x1A), (0x72, 0x22), (0x73, 0xF2)];
/// 153 rows are 10 ms.
const MANUAL: Writes = &[(0x13, 0xC0), (0x10, 38), (0x04, 1), (0x00, 0), (0x01, 0x40), (0x02, 0x60), (0x6A, 0x40)];
const BROWN: [u8; 3] = [160, 100, 60];

/// VGA in YUYV at 30 frames a second, with the usual tuning. It is left asleep, so that no frame is wasted.
fn rig(scene: Scene) -> Rig {
    let mut rig = awake(Name::Ov7670, 0x21, scene);
    rig.bench.scl_period = 2600 * NS;
    rig.set(&[(0x09, 0x11), (0x11, 0x01), (0x6B, 0x4A), (0x3A, 0x04), (0x3D, 0xC0), (0x41, 0x38), (0xB0, 0x84)]);
    rig.set(&[(0x13, 0xC7), (0x14, 0x18), (0x24, 0x95), (0x25, 0x33), (0x58, 0x9E)]);
    set_run(&mut rig, 0x4F, &YUV_MATRIX);
    set_run(&mut rig, 0x7B, &GAMMA);
    set_window(&mut rig, [158, 14, 10, 490]);
    rig
}

fn set_window(rig: &mut Rig, [left, right, top, bottom]: [u16; 4]) {
    set_run(rig, 0x17, &[left / 8, right / 8, top / 4, bottom / 4].map(|high| high as u8));
    rig.set(&[(0x32, (0x80 + right % 8 * 8 + left % 8) as u8), (0x03, (bottom % 4 * 4 + top % 4) as u8)]);
}

/// The frame that begins when it wakes from these writes, which saves the wait for its pixels.
#[track_caller]
fn plan(rig: &mut Rig, writes: &[(u16, u8)]) -> Frame {
    rig.set(&[&[(0x09, 0x11)], writes, &[(0x09, 0x01)]].concat());
    let frame = rig.bench.sensor.frames().last().unwrap();
    assert!(!frame.disturbed && frame.last_pixel.is_none(), "no frame began after {writes:x?}");
    frame.clone()
}

#[test]
fn it_streams_uyvy_from_reset_and_keeps_its_id() {
    let mut rig = awake(Name::Ov7670, 0x21, Scene::flat([0; 3]));
    let frame = rig.frame();
    assert_eq!((frame.width, frame.height, &frame.samples[..4]), (640, 480, &[128, 0, 128, 0][..]));
    rig.set(&[(0x0A, 0), (0x1D, 0)]);
    assert_eq!([0x0A, 0x0B, 0x1C, 0x1D].map(|at| sccb_get(&mut rig, at).unwrap()), [0x76, 0x73, 0x7F, 0xA2]);
    rig.set(&[(0x09, 0x11)]);
    assert_eq!(rig.trace(5 * MS).len(), 1);
}

#[test]
fn the_pins_carry_each_size_with_the_datasheets_timing() {
    let sizes: [(Writes, _, _); 3] =
        [(&[], [158, 14, 10, 490], 1), (HALF, [174, 30, 10, 490], 2), (QUARTER, [186, 42, 11, 491], 4)];
    for (writes, window, ratio) in sizes {
        let mut rig = rig(Scene::test_card());
        set_window(&mut rig, window);
        let frame = plan(&mut rig, writes);
        let trace = rig.trace(frame.period + 20 * US);
        assert_eq!(rig.bench.sensor.violations(), []);
        assert_eq!((frame.width, frame.height), (640 / ratio, 480 / ratio));
        assert_near(error(&frame, false, false), 0.0, 1.0 + ratio as f64);
        assert!(parallel_frames(&inverted(&trace, Pins::VSYNC))[0] == lines_of(&frame));
        assert_near(rate(&frame), 30.012, 0.001);
        assert_near(shortest_level(&trace, Pins::PCLK) as f64, 20_833.0 * ratio as f64, 100.0);
        let (pulse, lines) = (edges(&trace, Pins::VSYNC, true)[0] - frame.period, edges(&trace, Pins::HSYNC, true));
        let rows = |time: u64| (time as f64 / 65.3333e6 * 100.0).round() / 100.0;
        assert_eq!(rows(edges(&trace, Pins::VSYNC, false)[0] - pulse), 3.0);
        assert_eq!([rows(lines[0] - pulse), rows(lines[1] - lines[0])], [f64::from(window[2] + 10), ratio as f64]);
    }
}

#[test]
fn the_frame_rate_follows_the_clock_and_the_dummies() {
    let cases: [(Writes, f64); 8] = [
        (&[(0x11, 0x03)], 15.006),
        (&[(0x11, 0x03), (0x6B, 0x8A)], 22.509),
        (&[(0x11, 0x03), (0x6B, 0xCA)], 30.012),
        (&[(0x6B, 0x0A)], 7.503),
        (&[(0x6B, 0x0A), (0x11, 0x41)], 30.012),
        (&[(0x2A, 0x30), (0x2B, 0x10)], 15.006),
        (&[(0x93, 0x01), (0x92, 0xFE)], 15.006),
        (&[(0x2E, 0x01), (0x2D, 0xFE)], 15.006),
    ];
    for (writes, expected) in cases {
        assert_near(rate(&plan(&mut rig(Scene::flat(GREY)), writes)), expected, 0.001);
    }
    let cases: [(Writes, u64, u64); 3] =
        [(&[(0x92, 30)], 3, 50), (&[(0x92, 30), (0x4D, 0x80)], 3, 20), (&[(0x2D, 30)], 33, 50)];
    for (writes, pulse, first) in cases {
        let mut rig = rig(Scene::flat(GREY));
        let (start, trace) = (plan(&mut rig, writes).start, rig.trace(4 * MS));
        let row = |pin, level| (edges(&trace, pin, level)[0] - start + US) / (65_333 * NS);
        assert_eq!((row(Pins::VSYNC, false), row(Pins::HSYNC, true)), (pulse, first));
    }
}

#[test]
fn the_window_crops_and_is_rewritten_while_it_is_automatic() {
    let mut rig = rig(Scene::test_card());
    for (mode, mirrored, flipped) in [(0x21, true, false), (0x11, false, true), (0x31, true, true)] {
        set_window(&mut rig, [158, 14, 10, 490]);
        let whole = plan(&mut rig, &[(0x1E, mode)]);
        assert_near(error(&whole, mirrored, flipped), 0.0, 2.0);
        set_window(&mut rig, [598, 6, 41, 91]);
        let part: Vec<_> = lines_of(&whole)[31..81].iter().map(|line| line[880..1264].to_vec()).collect();
        assert!(lines_of(&plan(&mut rig, &[])) == part);
    }
    assert_eq!(plan(&mut rig, &[(0x3A, 0x05), (0x12, 0x00)]).width, 192);
    assert_eq!(plan(&mut rig, HALF).width, 320);
    assert_eq!(sccb_get(&mut rig, 0x17), Some(0x11));
}

#[test]
fn the_sync_register_sets_polarities_and_gating() {
    let mut rig = rig(Scene::test_card());
    set_window(&mut rig, [158, 174, 10, 14]);
    for (mode, flipped) in [(0x02, 0), (0x0A, Pins::HSYNC), (0x12, Pins::PCLK), (0x22, 0)] {
        let frame = plan(&mut rig, &[(0x15, mode)]);
        let trace = inverted(&rig.trace(2 * MS), flipped);
        assert_eq!(parallel_frames(&trace)[0].concat(), lines_of(&frame).concat(), "{mode:#x}");
        assert_eq!(sampled(&trace).len() == 128, mode == 0x22);
    }
}

#[test]
fn red_has_its_bytes_in_every_format() {
    let mut rig = rig(Scene::flat(RED));
    let (y, u, v) = (76, 85, 255);
    let orders = [
        (0x04, 0xC0, [y, u, y, v]),
        (0x04, 0xC1, [y, v, y, u]),
        (0x0C, 0xC0, [u, y, v, y]),
        (0x0C, 0xC1, [v, y, u, y]),
    ];
    for (first, swap, bytes) in orders {
        assert_eq!(plan(&mut rig, &[(0x3A, first), (0x3D, swap)]).samples[..4], bytes);
    }
    assert_eq!([0x80, 0x00].map(|range| plan(&mut rig, &[(0x40, range)]).samples[0]), [0xFE, 0xF0]);
    set_run(&mut rig, 0x4F, &RGB_MATRIX);
    rig.bench.sensor.set_scene(Scene::flat([255, 0, 255]));
    let formats = [(0xD0, 0, [0xF8, 0x1F]), (0xF0, 0, [0x7C, 0x1F]), (0xD0, 2, [0x0F, 0x0F]), (0xD0, 3, [0xF0, 0xF0])];
    for (format, rgb444, bytes) in formats {
        assert_eq!(plan(&mut rig, &[(0x12, 0x04), (0x40, format), (0x8C, rgb444)]).samples[..2], bytes);
    }
}

#[test]
fn raw_samples_are_linear_and_unbalanced_at_half_the_clock() {
    let mut rig = rig(Scene::flat(GREY));
    let frame = plan(&mut rig, &[(0x12, 0x01)]);
    // sRGB's 128 is 21.6%, and red is weaker by 1.5.
    assert_eq!([&frame.samples[..2], &frame.samples[640..642]], [[55, 55], [55, 37]]);
    assert_eq!(shortest_level(&rig.trace(MS), Pins::PCLK) / 1000, 41);
    assert_near(rate(&frame), 30.012, 0.001);
    rig.bench.sensor.set_scene(Scene::flat(RED));
    let cases =
        [(0x01, 0, 0, Bayer::Bggr), (0x21, 0, 0, Bayer::Gbrg), (0x11, 0, 0, Bayer::Grbg), (0x01, 1, 1, Bayer::Rggb)];
    for (mode, x, y, bayer) in cases {
        set_window(&mut rig, [158 + x, 14 + x, 10 + y, 490 + y]);
        let frame = plan(&mut rig, &[(0x1E, mode)]);
        assert_eq!((frame.bayer, brightest(&frame)), (Some(bayer), bayer.code()));
    }
}

#[test]
fn colours_are_wrong_without_the_reserved_value_or_the_formats_matrix() {
    let mut rig = rig(Scene::test_card());
    assert!(error(&plan(&mut rig, &[(0xB0, 0)]), false, false) > 20.0);
    rig.set(&[(0xB0, 0x84)]);
    rig.bench.sensor.set_scene(Scene::flat(BROWN));
    // Red's and blue's distances from Y, which is 113, shrink by 0x80/0xB3 and 0x80/0xE4, or grow by as much.
    assert_colour(mean(&plan(&mut rig, RGB565)), [147, 102, 83], 4.0);
    set_run(&mut rig, 0x4F, &RGB_MATRIX);
    assert_colour(mean(&plan(&mut rig, &[])), BROWN, 5.0);
    assert_colour(mean(&plan(&mut rig, &[(0x12, 0)])), [179, 98, 18], 2.0);
}

#[test]
fn manual_exposure_is_late_and_cut_to_the_frame_and_gain_follows_its_law() {
    let mut rig = rig(Scene::flat(GREY));
    assert_eq!(plan(&mut rig, &[MANUAL, &[(0x12, 0x01)]].concat()).samples[0], 55);
    rig.set(&[(0x10, 19), (0x04, 0), (0x00, 0x18)]);
    assert_eq!([rig.frame().samples[0], rig.frame().samples[0]], [165, 82]);
    let longest = plan(&mut rig, &[(0x07, 1), (0x00, 0)]);
    assert_eq!((longest.samples[0], rate(&longest).round()), (183, 30.0));
    rig.set(&[(0x07, 0), (0x10, 5)]);
    assert_eq!([0x30, 0x50, 0x70, 0xFF].map(|code| plan(&mut rig, &[(0x00, code)]).samples[0]), [29, 29, 58, 223]);
}

#[test]
fn automatic_controls_follow_the_light_and_show_all_but_the_exposure() {
    let mut rig = rig(Scene::flat(GREY));
    rig.bench.sensor.set_light(-3.0, 4000.0);
    assert_colour(mean(&plan(&mut rig, &[])), GREY, 2.0);
    rig.frame();
    // 80 ms are wanted and 33.2 fit, which leaves a gain of 2.4.
    assert_eq!([0x00, 0x10, 0x2F].map(|at| sccb_get(&mut rig, at).unwrap()), [0x13, 0x40, 128]);
    assert!(sccb_get(&mut rig, 0x01) > Some(0x58) && sccb_get(&mut rig, 0x02) < Some(0x50));
    assert_colour(mean(&plan(&mut rig, &[(0x14, 0x08)])), [117; 3], 2.0);
    assert_colour(mean(&plan(&mut rig, &[(0x13, 0xC3), (0x00, 0x30)])), GREY, 2.0);
    assert_colour(mean(&plan(&mut rig, &[(0x13, 0xC6), (0x10, 77), (0x14, 0x28)])), GREY, 2.0);
    assert!(mean(&plan(&mut rig, &[(0x13, 0xC7), (0x24, 0xC0)]))[1] > 150.0);
    assert_colour(mean(&plan(&mut rig, &[(0xAA, 0x94), (0x9F, 0x78), (0xA0, 0x68)])), GREY, 2.0);
    let [red, green, blue] = mean(&plan(&mut rig, MANUAL));
    assert!(red > green && green > blue && red < 70.0);
}

#[test]
fn band_steps_cancel_flicker() {
    let mut rig = rig(Scene::flat(GREY));
    rig.bench.sensor.set_light(-0.5, 6500.0);
    rig.set(&[(0x9D, 153), (0x9E, 127)]);
    let cases =
        [(50.0, 0xC7, 0x08, false), (50.0, 0xE7, 0x08, true), (50.0, 0xE7, 0x00, false), (50.0, 0xE7, 0x10, true)];
    for (mains, controls, choice, is_even) in
        cases.into_iter().chain([(60.0, 0xE7, 0x00, true), (60.0, 0xE7, 0x18, true)])
    {
        rig.bench.sensor.set_mains(Some(mains));
        assert_eq!(banding(&plan(&mut rig, &[(0x13, controls), (0x3B, choice)])) <= 1, is_even, "{mains} {choice:#x}");
    }
    rig.bench.sensor.set_mains(None);
    rig.bench.sensor.set_light(1.0, 6500.0);
    assert_colour(mean(&plan(&mut rig, &[(0x3B, 0x08)])), [176; 3], 2.0);
    assert_colour(mean(&plan(&mut rig, &[(0x3B, 0x0A)])), GREY, 1.0);
}

#[test]
fn picture_controls_act() {
    let cases: [(Writes, [u8; 3]); 12] = [
        (&[], BROWN),
        (&[(0x55, 20)], [180, 120, 80]),
        (&[(0x55, 0x80 + 20)], [140, 80, 40]),
        (&[(0x56, 0x80)], [145, 85, 45]),
        (&[(0x4F, 0x40), (0x50, 0x40), (0x52, 0x11), (0x53, 0x2F), (0x54, 0x40)], [137, 107, 87]),
        (&[(0x3A, 0x24)], [95, 155, 195]),
        (&[(0x3A, 0x14), (0x67, 0x80), (0x68, 0x94)], [141, 99, 113]),
        (&[(0x3D, 0x40)], [90, 32, 12]),
        (&[(0x7E, 0x5A + 10), (0x7F, 0x69 + 10), (0x7D, 0x35)], [160, 110, 62]),
        (&[(0x02, 0x30)], [116, 100, 60]),
        (&[(0x6A, 0x80)], [160, 138, 60]),
        (&[(0x01, 0x80)], [160, 100, 85]),
    ];
    for (writes, expected) in cases {
        let mut rig = rig(Scene::flat(BROWN));
        set_window(&mut rig, [158, 174, 10, 14]);
        assert_colour(mean(&plan(&mut rig, &[MANUAL, writes].concat())), expected, 2.0);
    }
    let mut rig = rig(Scene::test_card());
    let automatic = detail(&plan(&mut rig, &[]));
    let [soft, usual, sharp] = [0, 4, 12].map(|factor| detail(&plan(&mut rig, &[(0x41, 0x18), (0x3F, factor)])));
    assert!(soft < usual && usual == automatic && usual < sharp);
}

#[test]
fn patterns_ignore_the_exposure() {
    let mut rig = rig(Scene::flat(GREY));
    rig.set(&[MANUAL, RGB565, &[(0x10, 0)]].concat());
    for (register, on, off) in [(0x71, 0xB5, 0x35), (0x12, 0x06, 0x04), (0x42, 0x08, 0x00)] {
        let bytes = plan(&mut rig, &[(register, on)]).samples;
        let words: Vec<u16> = bytes[..1280].chunks(160).map(|bar| bar[0] << 8 | bar[1]).collect();
        assert_eq!(words, [0xFFFF, 0xFFE0, 0x07FF, 0x07E0, 0xF81F, 0xF800, 0x001F, 0x0000]);
        rig.set(&[(register, off)]);
    }
    plan(&mut rig, &[(0x70, 0xBA), (0x15, 0x02)]);
    assert_eq!(parallel_frames(&rig.trace(2 * MS))[0][0][..9], [1, 2, 4, 8, 16, 32, 64, 128, 1]);
    let fading = plan(&mut rig, &[(0x71, 0xB5)]).to_rgb();
    assert!(fading[639] == [0; 3] && fading[640 * 480 - 1][0] > 100);
}

#[test]
fn impossible_settings_are_named() {
    let cases: [(Writes, Rule, &str); 9] = [
        (&[(0x11, 0x00)], Rule::Clock, "48 MHz"),
        (&[(0x6B, 0x5A)], Rule::PowerUp, "regulator"),
        (&[(0x0C, 0x04)], Rule::Setting, "by 2"),
        (&[(0x0C, 0x04), (0x3E, 0x19)], Rule::Setting, "by 2"),
        (&[(0x12, 0x11)], Rule::Setting, "cannot be scaled"),
        (&[(0x12, 0x04)], Rule::Setting, "GRB"),
        (&[(0x12, 0x20)], Rule::Setting, "CIF"),
        (&[(0x1A, 0x02)], Rule::Setting, "empty"),
        (&[(0x1A, 0x7F)], Rule::Setting, "do not fit"),
    ];
    for (writes, rule, words) in cases {
        let mut rig = rig(Scene::flat(GREY));
        rig.set(&[writes, &[(0x09, 0x01)]].concat());
        rig.assert_broke(rule, words);
    }
}

#[test]
fn no_register_values_make_it_panic_or_hang() {
    let busy = [0x03, 0x0C, 0x11, 0x12, 0x13, 0x15, 0x17, 0x18, 0x19, 0x1A, 0x2A, 0x2E, 0x32, 0x3E, 0x72, 0x93, 0x9D];
    let mut random = fastrand::Rng::with_seed(7670);
    for _ in 0..16 {
        let mut rig = rig(Scene::flat(GREY));
        set_window(&mut rig, [158, 190, 10, 26]);
        for _ in 0..4 {
            for register in [busy[random.usize(..busy.len())], random.u16(..0x100), random.u16(..0x100)] {
                let value = [0, 1, 0xFF, random.u8(..)][random.usize(..4)];
                rig.set(&[(register, if register == 0x12 { value & 0x7F } else { value })]);
            }
            rig.set(&[(0x09, 0x11), (0x09, 0x01)]);
            rig.bench.wait(100 * US);
            let last = rig.bench.sensor.frames().last().unwrap();
            assert_eq!(last.to_rgb().len(), last.width * last.height);
        }
    }
}
