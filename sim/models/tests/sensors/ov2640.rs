use camgate_abi::names::Sensor as Name;
use camgate_models::{Frame, MS, NS, Pins, Rule, Scene, US};

use crate::modules::*;
use crate::probe::*;
use crate::rig::*;

// In these lists the sensor's bank starts at 0x100.
const UXGA: Writes = &[(0x112, 0x00), (0x103, 0x0F), (0x132, 0x36), (0x118, 0x75), (0x119, 0x01), (0x11A, 0x97)];
const SVGA: Writes = &[(0x112, 0x40), (0x103, 0x0A), (0x132, 0x09), (0x118, 0x43), (0x119, 0x00), (0x11A, 0x4B)];
const CIF: Writes = &[(0x112, 0x20), (0x103, 0x0A), (0x132, 0x89), (0x118, 0x43), (0x119, 0x00), (0x11A, 0x25)];
const ANALOGUE: [u16; 10] = [0x13D, 0x135, 0x122, 0x137, 0x134, 0x10D, 0x10E, 0x106, 0x142, 0x16D];
const FULL: [u8; 10] = [0x34, 0x88, 0x0A, 0x40, 0xA0, 0xB7, 0x01, 0x02, 0x83, 0x80];
const SUBSAMPLED: [u8; 10] = [0x38, 0xDA, 0x1A, 0xC3, 0xC0, 0x87, 0x41, 0x88, 0x03, 0x00];
const GAMMA: [u8; 16] =
    [0x0E, 0x1A, 0x31, 0x5A, 0x69, 0x75, 0x7E, 0x88, 0x8F, 0x96, 0xA3, 0xAF, 0xC4, 0xD7, 0xE8, 0x20];
/// 202 rows are 10 ms.
const MANUAL: Writes = &[(0x113, 0xC0), (0x110, 50), (0x104, 0x2A), (0x100, 0)];
const SUN: Writes = &[(0xC7, 0x40), (0xCC, 0x5E), (0xCD, 0x41), (0xCE, 0x54)];
const BROWN: [u8; 3] = [160, 100, 60];

pub fn set(rig: &mut Rig, writes: &[(u16, u8)]) {
    for &(register, value) in writes {
        rig.set(&[(0xFF, (register >> 8) as u8), (register & 0xFF, value)]);
    }
}

/// A readout, all of which is scaled to the output.
fn mode(readout: Writes, [width, height]: [u16; 2], output: [u16; 2]) -> Vec<(u16, u8)> {
    let analogue = ANALOGUE.into_iter().zip(if width == 1600 { FULL } else { SUBSAMPLED });
    let [x, y] = output.map(|size| size / 4);
    let sizes = [(0xC0, width / 8), (0xC1, height / 8), (0x51, width / 4), (0x52, height / 4), (0x5A, x), (0x5B, y)];
    let high = [(0x55, height / 1024 * 0x80 + width / 1024 * 8), (0x5C, y / 256 * 4 + x / 256)];
    let dsp = sizes.into_iter().chain(high).map(|(register, value)| (register, value as u8));
    readout.iter().copied().chain(analogue).chain(dsp).collect()
}

/// 400x296 in YUYV at 60 frames a second, with the usual tuning. It sends nothing until its DVP block is let go.
pub fn rig(scene: Scene) -> Rig {
    let mut rig = awake(Name::Ov2640, 0x30, scene);
    rig.bench.scl_period = 2600 * NS;
    set(&mut rig, &mode(CIF, [400, 296], [400, 296]));
    set(&mut rig, &[(0x114, 0x48), (0x124, 0x40), (0x125, 0x38), (0x86, 0x3D), (0xC3, 0xFD), (0x05, 0), (0x90, 0)]);
    rig.set(&GAMMA.map(|value| (0x91, value)));
    rig
}

/// The frame that begins after these writes, which saves the wait for its pixels.
#[track_caller]
fn plan(rig: &mut Rig, writes: &[(u16, u8)]) -> Frame {
    set(rig, &[&[(0xE0, 0x04)], writes, &[(0xE0, 0x00)]].concat());
    let frame = rig.bench.sensor.frames().last().filter(|frame| !frame.disturbed && frame.last_pixel.is_none());
    frame.expect("a frame begins").clone()
}

#[test]
fn banks_and_ports_keep_their_own_values() {
    let mut rig = awake(Name::Ov2640, 0x30, Scene::flat(GREY));
    rig.set(&[(0x0A, 0)]);
    assert_eq!([0xFF, 0x0A, 0x0B, 0x1C, 0x1D].map(|register| rig.get(register)), [0x7F, 0x26, 0x42, 0x7F, 0xA2]);
    set(&mut rig, &[(0x7C, 3), (0x7D, 0x11), (0x17D, 0x33), (0x7D, 0x22), (0x12, 0x80), (0x7C, 4)]);
    assert_eq!([0x7D, 0x0A, 0xE0].map(|register| rig.get(register)), [0x22, 0x00, 0x04]);
    rig.set(&[(0xF7, 0x62)]);
    assert_eq!((rig.try_get(0xFF), rig.bench.write(0x31, &[0xFF])), (None, Ok(())));
}

#[test]
fn the_pins_are_silent_in_bypass_in_reset_and_in_standby() {
    assert_eq!(awake(Name::Ov2640, 0x30, Scene::flat(GREY)).trace(MS).len(), 1);
    let mut rig = rig(Scene::flat(GREY));
    plan(&mut rig, &[]);
    for (register, value) in [(0x05, 0x01), (0xE0, 0x04), (0x109, 0x10)] {
        set(&mut rig, &[(register, value)]);
        assert_eq!(rig.trace(MS).len(), 1);
        set(&mut rig, &[(register, 0)]);
        assert!(rig.trace(MS).len() > 1000);
    }
}

#[test]
fn the_pins_carry_each_readout() {
    let cases = [
        (mode(UXGA, [1600, 1200], [1280, 1024]), 0x82, (1280, 1024), 15.008, 72.0),
        (mode(SVGA, [800, 600], [640, 480]), 0x88, (640, 480), 30.012, 48.0),
        (mode(SVGA, [800, 600], [320, 240]), 0x07, (320, 240), 30.012, 48.0 / 7.0),
        (mode(CIF, [400, 296], [400, 296]), 0x01, (400, 296), 60.024, 24.0),
    ];
    for (writes, divider, size, expected, megahertz) in cases {
        let mut rig = rig(Scene::test_card());
        let frame = plan(&mut rig, &[&writes[..], &[(0xD3, divider)]].concat());
        let trace = rig.trace(frame.period + 20 * US);
        assert_eq!((frame.width, frame.height), size);
        assert_near(error(&frame, false, false), 0.0, 3.0);
        assert!(parallel_frames(&trace)[0] == lines_of(&frame));
        assert_near(rate(&frame), expected, 0.001);
        assert!((rig.bench.sensor.frames().last().unwrap().start - frame.start).abs_diff(frame.period) < NS);
        assert_near(0.5e6 / shortest_level(&trace, Pins::PCLK) as f64, megahertz, megahertz / 100.0);
        assert_eq!([true, false].map(|level| edges(&trace, Pins::VSYNC, level).len()), [1, 1]);
        assert_eq!(rig.bench.sensor.violations(), []);
    }
}

#[test]
fn the_frame_rate_follows_the_clock_and_the_dummies() {
    let cases: [(Writes, f64); 5] = [
        (&[(0x111, 0x02)], 20.008),
        (&[(0x111, 0x87)], 15.006),
        (&[(0x12A, 0x20), (0x12B, 0x53)], 30.012),
        (&[(0x147, 0x01), (0x146, 0x50)], 30.012),
        (&[(0x12E, 0x01), (0x12D, 0x50)], 30.012),
    ];
    for (writes, expected) in cases {
        assert_near(rate(&plan(&mut rig(Scene::flat(GREY)), writes)), expected, 0.001);
    }
    let mut rig = rig(Scene::flat(GREY));
    rig.bench.set_clock_rate(20e6);
    assert_near(rate(&plan(&mut rig, &[])), 50.02, 0.001);
}

#[test]
fn crops_and_flips_move_the_picture() {
    let mut rig = rig(Scene::test_card());
    for (flips, mirrored, flipped) in [(0x28, false, false), (0xA8, true, false), (0x78, false, true)] {
        let whole =
            plan(&mut rig, &[mode(SVGA, [800, 600], [800, 600]), vec![(0x104, flips), (0x53, 0), (0x54, 0)]].concat());
        assert_near(error(&whole, mirrored, flipped), 0.0, 2.0);
        let crop = [(0x51, 50), (0x5A, 50), (0x52, 10), (0x5B, 10), (0x55, 0x12), (0x53, 2), (0x54, 3)];
        let part: Vec<_> = lines_of(&whole)[259..299].iter().map(|line| line[1028..1428].to_vec()).collect();
        assert!(lines_of(&plan(&mut rig, &crop)) == part);
    }
}

#[test]
fn colours_are_wrong_after_a_bare_flip_or_with_another_readouts_values() {
    let mut rig = rig(Scene::test_card());
    assert!(error(&plan(&mut rig, &[(0x104, 0x68)]), false, true) > 20.0);
    set(&mut rig, &[mode(SVGA, [800, 600], [160, 120]), vec![(0x104, 0x28)]].concat());
    for (index, register) in ANALOGUE.into_iter().enumerate() {
        let error = error(&plan(&mut rig, &[(register, FULL[index])]), false, false);
        assert_eq!(error > 20.0, register != 0x16D, "{register:#x}");
        set(&mut rig, &[(register, SUBSAMPLED[index])]);
    }
}

#[test]
fn the_sync_register_sets_polarities_and_gating() {
    let mut rig = rig(Scene::test_card());
    set(&mut rig, &[(0x51, 4), (0x5A, 4), (0x52, 1), (0x5B, 1)]);
    for (mode, flipped) in [(0x02, Pins::VSYNC), (0x08, Pins::HSYNC), (0x10, Pins::PCLK), (0x20, 0)] {
        let frame = plan(&mut rig, &[(0x115, mode)]);
        let trace = inverted(&rig.trace(MS), flipped);
        assert_eq!(parallel_frames(&trace)[0].concat(), lines_of(&frame).concat(), "{mode:#x}");
        assert_eq!(sampled(&trace).len() == 128, mode == 0x20);
    }
}

#[test]
fn red_has_its_bytes_in_every_format_and_the_bars_are_pure() {
    let mut rig = rig(Scene::flat(RED));
    let (y, u, v) = (76, 85, 255);
    let formats = [
        (0x00, 0x0C, [y, u, y, v]),
        (0x01, 0x0C, [u, y, v, y]),
        (0x00, 0x1C, [y, v, y, u]),
        (0x01, 0x1C, [v, y, u, y]),
        (0x40, 0x0C, [y; 4]),
        (0x09, 0x0C, [0, 0xF8, 0, 0xF8]),
        (0x08, 0x0C, [0xF8, 0, 0xF8, 0]),
    ];
    for (format, swap, bytes) in formats {
        assert_eq!(plan(&mut rig, &[(0xDA, format), (0xC2, swap)]).samples[..4], bytes, "{format:#x}");
    }
    let bytes = plan(&mut rig, &[MANUAL, &[(0x110, 0), (0x112, 0x22)]].concat()).samples;
    let words: Vec<u16> = bytes[..800].chunks(100).map(|bar| bar[0] << 8 | bar[1]).collect();
    assert_eq!(words, [0xFFFF, 0xFFE0, 0x07FF, 0x07E0, 0xF81F, 0xF800, 0x001F, 0x0000]);
}

#[test]
fn manual_exposure_is_late_and_cut_to_the_frame() {
    let mut rig = rig(Scene::flat(GREY));
    // Without gamma, sRGB's 128 is 55.
    assert_eq!(plan(&mut rig, &[MANUAL, &[(0xC3, 0xDD)]].concat()).samples[0], 55);
    set(&mut rig, &[(0x110, 25), (0x104, 0x29), (0x100, 0x18)]);
    assert_eq!([rig.frame().samples[0], rig.frame().samples[0]], [165, 83]);
    let longest = plan(&mut rig, &[(0x145, 1), (0x100, 0)]);
    assert_eq!((longest.samples[0], rate(&longest).round()), (92, 60.0));
}

#[test]
fn automatic_controls_follow_the_light_and_show_all_but_the_balance() {
    let mut rig = rig(Scene::flat(GREY));
    rig.bench.sensor.set_light(-2.0, 4000.0);
    assert_colour(mean(&plan(&mut rig, &[])), GREY, 1.0);
    rig.frame();
    // 40 ms are wanted and 336 rows, or 16.7 ms, fit, which leaves a gain of 2.4.
    assert_eq!([0x00, 0x10, 0x2F].map(|register| rig.bench.sensor.register(1, register)), [0x13, 84, 128]);
    assert_eq!(rig.get(0xCC), 0);
    assert_colour(mean(&plan(&mut rig, &[(0x114, 0x08)])), [117; 3], 2.0);
    assert!(mean(&plan(&mut rig, &[(0x114, 0x48), (0x124, 0x58), (0x125, 0x50)]))[1] > 170.0);
    let [red, green, blue] = mean(&plan(&mut rig, SUN));
    assert!(red > green + 10.0 && green > blue + 10.0);

    rig.bench.sensor.set_light(0.0, 6500.0);
    set(&mut rig, &[(0x124, 0x48), (0x125, 0x40), (0x14F, 0xCA), (0x150, 0xA8)]);
    let cases =
        [(50.0, 0xC5, 0x3C, false), (50.0, 0xE5, 0x3C, true), (50.0, 0xE5, 0x38, false), (50.0, 0xE5, 0x3A, true)];
    for (mains, controls, choice, is_even) in cases.into_iter().chain([(60.0, 0xE5, 0x38, true)]) {
        rig.bench.sensor.set_mains(Some(mains));
        assert_eq!(
            banding(&plan(&mut rig, &[(0x113, controls), (0x10C, choice)])) <= 1,
            is_even,
            "{mains} {choice:#x}"
        );
    }
}

#[test]
fn picture_controls_act() {
    let cases: [(Writes, [u8; 3]); 10] = [
        (&[(0x7C, 3), (0x7D, 0), (0x7D, 0), (0x7C, 9), (0x7D, 0)], BROWN),
        (&[(0x7D, 0x04), (0x7C, 9), (0x7D, 0x34)], [180, 120, 80]),
        (&[(0x7D, 0x04), (0x7C, 8), (0x7D, 0x28)], [180, 120, 80]),
        (&[(0x7D, 0x04), (0x7C, 7), (0x7D, 0x20), (0x7D, 0x28), (0x7D, 0x0C)], BROWN),
        (&[(0x7D, 0x02), (0x7C, 3), (0x7D, 0x24), (0x7D, 0x24)], [137, 107, 87]),
        (&[(0x7D, 0x40)], [95, 155, 195]),
        (&[(0x7D, 0x40), (0x86, 0x2D)], BROWN),
        (&[(0x7D, 0x18), (0x7C, 5), (0x7D, 0x80), (0x7D, 0x94)], [141, 99, 113]),
        (&[(0x90, 3), (0x91, 0x5A + 10), (0x91, 0x69 + 10)], [160, 110, 63]),
        (&[(0xCC, 0x2F), (0xCE, 0xA8)], [116, 100, 85]),
    ];
    for (writes, expected) in cases {
        assert_colour(mean(&plan(&mut rig(Scene::flat(BROWN)), &[MANUAL, SUN, writes].concat())), expected, 2.0);
    }
    let mut rig = rig(Scene::test_card());
    let levels = [0xC0, 0xC3, 0xEF, 0xC9].map(|level| detail(&plan(&mut rig, &[(0x92, 1), (0x93, level)])));
    let [soft, usual, automatic, sharp] = levels;
    assert!(soft < usual && usual == automatic && usual < sharp);
}

#[test]
fn impossible_settings_are_named() {
    let cases: [(Writes, Rule, &str); 12] = [
        (&[(0x111, 0x80)], Rule::Clock, "pixel rate is 24 MHz"),
        (&[(0xD3, 0x02)], Rule::Clock, "cannot drain"),
        (&[(0xD3, 0x00)], Rule::Clock, "is 0"),
        (&[(0x112, 0x10)], Rule::Setting, "no readout 0x10"),
        (&[(0x119, 0x01)], Rule::Setting, "sensor's window"),
        (&[(0xC0, 0x64)], Rule::Setting, "expects 800 columns"),
        (&[(0x54, 0x01)], Rule::Setting, "does not fit 296"),
        (&[(0x5A, 0x65)], Rule::Setting, "404 columns of 400"),
        (&[(0x50, 0x08)], Rule::Setting, "296 rows of 148"),
        (&[(0x5A, 0x32), (0x86, 0x1D)], Rule::Setting, "0x86"),
        (&[(0xDA, 0x50)], Rule::Setting, "pairs of pixels"),
        (&[(0xDA, 0x04)], Rule::Setting, "not modelled"),
    ];
    for (writes, rule, words) in cases {
        let mut rig = rig(Scene::flat(GREY));
        set(&mut rig, &[writes, &[(0xE0, 0)]].concat());
        rig.assert_broke(rule, words);
    }
}

#[test]
fn no_register_values_make_it_panic_or_hang() {
    let busy = [0x50, 0x51, 0x52, 0x53, 0x5A, 0x5B, 0x7C, 0x7D, 0x91, 0xD3, 0x111, 0x113, 0x115, 0x12A, 0x12E, 0x147];
    let mut random = fastrand::Rng::with_seed(2640);
    for _ in 0..32 {
        let mut rig = rig(Scene::flat(GREY));
        plan(&mut rig, &[(0x5A, 1), (0x5B, 1)]);
        for _ in 0..4 {
            for register in [busy[random.usize(..busy.len())], random.u16(..0xF7), random.u16(0x100..0x1FF)] {
                let value = [0, 1, 0xFF, random.u8(..)][random.usize(..4)];
                set(&mut rig, &[(register, if register == 0x112 { value & 0x7F } else { value })]);
            }
            set(&mut rig, &[(0xE0, 0x04), (0xE0, 0x00)]);
            rig.bench.wait(100 * US);
            let last = rig.bench.sensor.frames().last().unwrap();
            assert_eq!(last.to_rgb().len(), last.width * last.height);
        }
    }
}
