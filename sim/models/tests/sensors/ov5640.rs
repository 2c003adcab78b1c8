use camgate_abi::names::{Bayer, Sensor as Name};
use camgate_models::{Bench, Frame, MS, Pins, Place, Rule, Scene, Sensor, US, Upset};

use crate::probe::*;
use crate::rig::*;

/// The vendor's usual tuning, with the mirror on.
const TUNING: &str = "3103=03 3634=40 5000=27 5381=1E 5B 08 0A 7E 88 7C 6C 10 01 98 5300=08 30 10 00 \
    5480=01 08 14 28 51 65 71 7D 87 91 9A AA B8 CD DD EA 1D 3A0F=30 28 3A18=00 F8 5580=02 5583=40 10 4300=30 501F=00";
const VGA: &str = "3034=1A 11 46 13 3108=01 460C=22 3824=02 5001=A3 370C=03 3820=41 07 \
    3800=00 00 00 04 0A 3F 07 9B 02 80 01 E0 07 68 03 D8 00 10 00 06 31 31";
const HD: &str = "5001=83 3800=00 00 00 FA 0A 3F 06 A9 05 00 02 D0 07 64 02 E4 00 10 00 04 31 31";
const FULL_HD: &str = "5001=83 370C=00 3820=40 06 3814=11 11 3808=07 80 04 38";
/// 64x48 from a short window, to be quick.
pub const SMALL: &str = "3806=01 8F 00 40 00 30 07 68 01 40";
/// 560 Mbit/s and an SCLK of 70 MHz, from 12 MHz.
const LANES: &str = "3034=18 11 46 15 300E=45 4800=24 4837=0E";
const RAW10: &str = "3034=1A 4837=12 4300=00 501F=03 5001=83";
const MANUAL: &str = "3503=03 3500=00 12 70 350A=00 10";
const BROWN: [u8; 3] = [160, 110, 80];
pub const BARS: [[u8; 3]; 8] =
    [[255; 3], [255, 255, 0], [0, 255, 255], [0, 255, 0], [255, 0, 255], RED, [0, 0, 255], [0; 3]];

/// A sensor with a 16-bit index.
pub struct Wide(pub Rig);

impl Wide {
    pub fn cold(name: Name, address: u8, scene: Scene) -> Self {
        let mut bench = Bench::new(Sensor::new(name, scene, 7).with_perfect_optics(), 24e6);
        bench.scl_period = 3 * US;
        bench.set_clock(name == Name::Ov5640);
        // The modules have no power-down pin.
        bench.set_pins(true, name != Name::Ov5640);
        Self(Rig { bench, address })
    }

    /// `3034=1A 11` writes 0x1A to 0x3034 and 0x11 to 0x3035.
    pub fn set(&mut self, writes: &str) -> &mut Self {
        let mut transfers: Vec<Vec<u8>> = Vec::new();
        for word in writes.split_whitespace() {
            if let Some((index, _)) = word.split_once('=') {
                transfers.push(u16::from_str_radix(index, 16).unwrap().to_be_bytes().to_vec());
            }
            transfers.last_mut().unwrap().push(u8::from_str_radix(&word[word.len() - 2..], 16).unwrap());
        }
        transfers.iter().for_each(|bytes| self.0.bench.write(self.0.address, bytes).unwrap());
        self
    }

    /// Two registers, high byte first.
    pub fn word(&mut self, index: u16) -> Option<u16> {
        let mut bytes = [0; 2];
        self.0.bench.write_read(self.0.address, &index.to_be_bytes(), &mut bytes).ok()?;
        Some(u16::from_be_bytes(bytes))
    }

    #[track_caller]
    pub fn after(&mut self, writes: &str) -> Frame {
        self.set(writes).0.frame()
    }

    pub fn is_silent(&mut self) -> bool {
        self.0.bench.wait(25 * MS);
        self.0.trace(15 * MS).len() == 1
    }

    /// Writes noise to these registers, and returns whether a frame followed.
    pub fn survives(&mut self, random: &mut fastrand::Rng, registers: &[std::ops::Range<u16>], start: &str) -> bool {
        for _ in 0..4 {
            let range = registers[random.usize(..registers.len())].clone();
            let register = random.u16(range);
            let value = [0, 1, 0xFF, random.u8(..)][random.usize(..4)];
            self.set(&format!("{register:04X}={value:02X}"));
        }
        self.set(start).0.bench.wait(MS);
        let last = self.0.bench.sensor.frames().last();
        last.inspect(|last| assert_eq!(last.to_rgb().len(), last.width * last.height)).is_some()
    }
}

/// Set up for 640x480, and in standby.
pub fn ready(name: Name, scene: Scene) -> Wide {
    let mut rig = Wide::cold(name, 0x3C, scene);
    rig.0.bench.wait(26 * MS);
    rig.set("3008=42").set(TUNING).set(VGA).set(if name == Name::Ov5640 { "3017=7F FC" } else { LANES });
    rig
}

fn small(name: Name, scene: Scene) -> Wide {
    let mut rig = ready(name, scene);
    rig.set(SMALL).set("3008=02").0.frame();
    rig
}

#[test]
fn it_is_deaf_after_its_pins_and_a_soft_reset() {
    for (name, deaf, lanes) in [(Name::Ov5640, 20 * MS, 0), (Name::Ov5640Csi2, 26 * MS, 1)] {
        let mut rig = Wide::cold(name, 0x3C, Scene::flat(GREY));
        for deaf in [deaf, 5 * MS] {
            rig.0.bench.wait(deaf - 200 * US);
            assert_eq!(rig.word(0x300A), None);
            rig.0.bench.wait(200 * US);
            assert_eq!((rig.word(0x300A), rig.word(0x3036)), (Some(0x5640), Some(0x6903)));
            rig.set("3036=46 3008=82");
        }
        assert_eq!(rig.0.bench.sensor.lanes(), lanes);
        rig.0.assert_broke(Rule::PowerUp, "too soon");
    }
}

#[test]
fn the_pads_are_silent_until_the_port_is_set_up() {
    let parallel = ["3017=00 00", "300E=45", "3008=42", "4202=0F"].map(|writes| (Name::Ov5640, writes));
    let serial = ["3017=7F FC", "300E=58", "300E=55", "3008=42", "4202=0F"].map(|writes| (Name::Ov5640Csi2, writes));
    for (name, writes) in parallel.into_iter().chain(serial) {
        assert!(small(name, Scene::flat(GREY)).set(writes).is_silent(), "{writes}");
    }
}

#[test]
fn the_parallel_port_carries_the_scene_in_every_other_row() {
    let mut rig = ready(Name::Ov5640, Scene::test_card());
    let (frame, trace) = rig.set("4740=21 3008=02").0.traced_frame();
    assert!(parallel_frames(&trace)[0] == lines_of(&frame));
    assert_near(error(&frame, false, false), 0.0, 2.0);
    let clocks = sampled(&trace);
    let starts: Vec<usize> = (1..clocks.len()).filter(|&at| clocks[at].hsync() && !clocks[at - 1].hsync()).collect();
    assert_eq!(starts[1] - starts[0], 2 * 1896);
    let pulse = sampled(&rig.set("4740=20").0.traced_frame().1)[..100_000].iter().filter(|pins| pins.vsync()).count();
    assert_eq!(pulse, 2 * 1896);
}

#[test]
fn the_worked_modes_have_their_rates() {
    let hd_lanes = "3034=18 11 3E 15 4837=10 380C=06 40 05 00";
    let yuv = "3034=18 11 4A 15 4837=0D 3800=01 50 01 B2 08 EF 05 F1 380C=08 BA 04 50 00 10 00 04";
    let raw =
        "3034=1A 21 69 05 3108=11 4837=18 4300=00 501F=03 3800=01 50 01 AA 08 EF 05 F9 380C=09 C4 04 60 00 10 00 0C";
    // Each has PCLK's or the lanes' edges in a microsecond.
    for (name, size, writes, width, frames, edges) in [
        (Name::Ov5640, "", "", 640, 30.02, 112.0),
        (Name::Ov5640, "", "3035=21", 640, 15.01, 56.0),
        (Name::Ov5640, "", "3036=3F 380C=06 A8 03 DA", 640, 30.0, 100.8),
        (Name::Ov5640, HD, "3035=41 69 460C=20 3824=04", 1280, 15.0, 84.0),
        (Name::Ov5640Csi2, HD, hd_lanes, 1280, 30.27, 496.0),
        (Name::Ov5640Csi2, FULL_HD, yuv, 1920, 30.0, 592.0),
        (Name::Ov5640Csi2, FULL_HD, raw, 1920, 30.0, 420.0),
    ] {
        let mut rig = ready(name, Scene::flat(GREY));
        let trace = rig.set(size).set(writes).set("3008=02").0.trace(300 * US);
        let frame = rig.0.bench.sensor.frames().first().expect(writes);
        assert_eq!(frame.width, width);
        assert_near(rate(frame), frames, 0.006);
        let clock = if name == Name::Ov5640 { Pins::PCLK } else { Pins::LANE_CLOCK };
        assert_near(1e6 / shortest_level(&trace, clock) as f64, edges, edges / 500.0);
    }
}

#[test]
fn red_has_its_bytes_in_every_format() {
    let mut rig = small(Name::Ov5640, Scene::flat(RED));
    for (writes, bytes) in [
        ("4300=30", [76, 85, 76, 255]),
        ("4300=31", [76, 255, 76, 85]),
        ("4300=32", [85, 76, 255, 76]),
        ("4300=33", [255, 76, 85, 76]),
        ("4300=3F", [85, 76, 255, 76]),
        ("4300=10", [76; 4]),
        ("4300=61 501F=01", [0xF8, 0, 0xF8, 0]),
        ("4300=6F", [0, 0xF8, 0, 0xF8]),
    ] {
        assert_eq!(rig.after(writes).samples[..4], bytes, "{writes}");
    }
}

#[test]
fn the_lanes_carry_numbered_frames_and_line_packets() {
    let mut rig = small(Name::Ov5640Csi2, Scene::test_card());
    for (writes, lanes, line) in [
        ("", 2, &[0x1E][..]),
        ("300E=25 4837=1C 4300=6F 501F=01", 1, &[0x22]),
        ("300E=45 4837=12 4800=34 3034=1A 4300=00 501F=03 5001=83", 2, &[0x02, 0x2B, 0x03]),
    ] {
        let (frame, trace) = rig.set(writes).0.traced_frame();
        let packets = csi2_frame(&trace, lanes);
        let kinds: Vec<u8> = packets.iter().map(|packet| packet.header[0]).collect();
        assert_eq!(kinds, [&[0x00][..], &line.repeat(48), &[0x01]].concat());
        assert_eq!(u64::from(packets[0].header[1]), frame.number + 1);
        assert!(frame.bits == 10 || packets[1].payload == lines_of(&frame)[0]);
    }
    assert_near(rate(&rig.0.frame()), 56e6 / 1896.0 / 320.0, 0.001);
    // This place is a line's start packet, which has no payload to damage.
    rig.0.bench.sensor.inject(Upset::PayloadBit(Place { line: 4, offset: 0 }));
    assert!(rig.0.frame().disturbed);
    rig.after("4800=04");
    assert_near(rig.0.trace(100 * US).len() as f64, 56_000.0, 5.0);
}

#[test]
fn raw_samples_are_unbalanced_and_stay_bggr() {
    let mut rig = small(Name::Ov5640Csi2, Scene::flat([255; 3]));
    let samples = rig.after(RAW10).samples;
    assert_eq!([samples[0], samples[1], samples[65]], [16 + 806, 1023, 16 + 671]);
    rig.0.bench.sensor.set_scene(Scene::flat(RED));
    for (writes, bayer) in [
        ("3820=41 01", Bayer::Bggr),
        ("3820=47 07", Bayer::Bggr),
        ("3820=41 03", Bayer::Gbrg),
        ("3820=41 07 4300=02", Bayer::Grbg),
    ] {
        let frame = rig.after(writes);
        assert_eq!((frame.bayer, brightest(&frame)), (Some(bayer), bayer.code()), "{writes}");
    }
}

#[test]
fn upright_needs_the_mirror_and_a_window_sees_its_part() {
    let mut rig = small(Name::Ov5640, Scene::test_card());
    assert!(error(&rig.after("3821=01"), true, false) < error(&rig.0.frame(), false, false) / 2.0);
    assert!(error(&rig.after("3820=47 07"), false, true) < error(&rig.0.frame(), false, false) / 2.0);
    let quarters = [RED, [0, 255, 0], [0, 0, 255], [0; 3]];
    rig.0.bench.sensor.set_scene(Scene::from_pixels(2, 2, &quarters.concat()).unwrap());
    rig.0.bench.sensor.fix_scene_to_array();
    assert_colour(mean(&rig.after("3820=41 07 3804=01 FF")), [0, 255, 0], 30.0);
    assert_colour(mean(&rig.after("3800=08 40 06 10 0A 3F 07 9B")), [0, 0, 255], 30.0);
}

#[test]
fn manual_exposure_and_gain_wait_a_frame_and_end_with_it() {
    let mut rig = small(Name::Ov5640, Scene::flat(GREY));
    rig.after(MANUAL);
    // 295 rows are 10 ms. Twice the light turns sRGB's 128 into 176, and half into 92.
    for (writes, levels) in [("350B=20", [128, 176]), ("3501=04 A0", [176, 92]), ("3501=FF 350B=10", [92, 132])] {
        rig.set(writes);
        levels.into_iter().for_each(|level| assert_colour(mean(&rig.0.frame()), [level; 3], 1.0));
    }
    assert_near(rate(&rig.0.frame()), 56e6 / 1896.0 / 320.0, 0.001);
}

#[test]
fn automatic_exposure_keeps_to_its_limits_and_reads_back() {
    let mut rig = small(Name::Ov5640, Scene::flat(GREY));
    rig.0.bench.sensor.set_light(-2.0, 6500.0);
    rig.0.bench.sensor.set_mains(Some(50.0));
    let frame = rig.0.frame();
    assert!(banding(&frame) <= 1 && banding(&rig.after("3C00=00 80")) > 5);
    for (writes, rows, gain) in [
        ("3C00=04", 295, 64),
        ("3C00=00", 246, 77),
        ("3A0A=00 64 3A0D=02", 200, 95),
        ("3A00=58", 316, 60),
        ("3A02=00 96", 150, 126),
        ("3A19=20", 150, 32),
        ("3A00=5C 3A02=10 00", 1181, 16),
    ] {
        rig.after(writes);
        assert_eq!((rig.word(0x3501), rig.word(0x350A)), (Some(16 * rows), Some(gain)), "{writes}");
    }
    assert_colour(mean(&rig.0.frame()), [128; 3], 1.0);
    assert_colour(mean(&rig.after("3A0F=18 14")), [61; 3], 2.0);
}

#[test]
fn white_balance_is_automatic_or_manual() {
    let mut rig = small(Name::Ov5640, Scene::flat(GREY));
    assert_eq!([0x519F, 0x51A1, 0x51A3].map(|index| rig.word(index).unwrap()), [0x600, 0x400, 0x500]);
    rig.0.bench.sensor.set_light(0.0, 3000.0);
    assert_colour(mean(&rig.0.frame()), GREY, 1.0);
    let [red, _, blue] = mean(&rig.after("3400=06 00 04 00 05 00 01"));
    assert!(red > blue + 40.0);
    rig.0.bench.sensor.set_light(0.0, 6500.0);
    assert_colour(mean(&rig.0.frame()), GREY, 1.0);
}

#[test]
fn the_effects_change_the_picture() {
    let mut rig = small(Name::Ov5640, Scene::flat(BROWN));
    // Its Y is 121.5.
    for (writes, colour) in [
        ("", BROWN),
        ("5583=20 20", [141, 116, 101]),
        ("5580=04 5587=10", [176, 126, 96]),
        ("5588=08", [144, 94, 64]),
        ("5586=00 00", [166, 116, 86]),
        ("5580=18 5583=80 A0", [166, 99, 122]),
        ("5580=40", [95, 145, 175]),
        ("5001=23", BROWN),
    ] {
        assert_colour(mean(&rig.after(writes)), colour, 1.5);
    }
    rig.0.bench.sensor.set_scene(Scene::test_card());
    let [soft, usual, sharp] = ["5302=00", "5302=10", "5303=20"].map(|writes| detail(&rig.after(writes)));
    assert!(soft < usual && usual < sharp);
}

#[test]
fn a_missing_set_up_spoils_the_scene_but_not_the_bars() {
    let resets_matrix = "5381=20 64 08 30 90 C0 A0 98 08";
    let blocks = ["5000=26", "5000=07", "5000=A7", "5001=A1", "5001=A2"];
    for writes in blocks.into_iter().chain(["3634=00", "370C=00", "3821=03", "5486=50", resets_matrix]) {
        let mut rig = small(Name::Ov5640, Scene::flat(BROWN));
        let found = mean(&rig.after(writes));
        assert!((0..3).any(|at| (found[at] - f64::from(BROWN[at])).abs() > 10.0), "{writes} gives {found:?}");
        let pixels = rig.after("503D=80 3503=03 3501=00 10 4300=61 501F=01").to_rgb();
        assert_eq!(std::array::from_fn(|bar| pixels[8 * bar + 4]), BARS);
    }
    assert_colour(mean(&small(Name::Ov5640, Scene::flat(BROWN)).after("5000=A7 5800=23")), BROWN, 1.5);
}

#[test]
fn each_limit_is_checked() {
    let parallel = [
        ("3103=11", Rule::Clock, "from the PLL"),
        ("3037=19", Rule::Clock, "no pre-divider"),
        ("3037=18", Rule::Clock, "input is 3.0"),
        ("3036=81", Rule::Clock, "multiply by 129"),
        ("3036=3D", Rule::Clock, "VCO is 488"),
        ("3036=7E", Rule::Clock, "VCO is 1008"),
        ("3036=79", Rule::Clock, "SCLK is 96.8"),
        ("3108=02", Rule::Clock, "SCLK2x"),
        ("460C=20", Rule::Clock, "PCLK is 112"),
        ("5001=83", Rule::Clock, "without the scaler"),
        ("3824=08", Rule::Setting, "do not fit a row"),
        ("3805=40", Rule::Setting, "leaves the array"),
        ("3808=05 02", Rule::Setting, "the window's 1280"),
        ("3814=35", Rule::Setting, "increments 0x35"),
        ("3814=11", Rule::Setting, "binning is on"),
        ("380C=05 9F", Rule::Setting, "HTS is 1439"),
        ("380F=D7", Rule::Setting, "972 rows need 984"),
        ("4300=00 501F=03", Rule::Setting, "cannot be scaled"),
        ("4300=61", Rule::Setting, "0x501f is 0"),
        ("3821=27", Rule::Setting, "JPEG"),
        ("4730=01", Rule::Setting, "BT.656"),
    ];
    let serial = [
        ("300E=05", Rule::Setting, "lane code"),
        ("3034=1A", Rule::Setting, "need 8 bits"),
        ("3035=12", Rule::Clock, "lanes' divider"),
        ("3035=81", Rule::Clock, "70.0 Mbit/s"),
        ("4837=30", Rule::Clock, "0x4837 is 48"),
        ("300E=25 4837=1C 3808=05 00", Rule::Clock, "a line takes"),
    ];
    for (name, cases) in [(Name::Ov5640, &parallel[..]), (Name::Ov5640Csi2, &serial)] {
        for &(writes, rule, words) in cases {
            ready(name, Scene::flat(GREY)).set(writes).set("3008=02").0.assert_broke(rule, words);
        }
    }
}

#[test]
fn no_register_values_make_it_panic_or_hang() {
    let timing = [0x3034..0x3038, 0x3108..0x3109, 0x3800..0x3816, 0x3820..0x3825, 0x4709..0x470A, 0x4740..0x4741];
    let picture = [0x3500..0x350C, 0x3A00..0x3A1A, 0x4800..0x4801, 0x5000..0x5002, 0x5381..0x538C, 0x5481..0x5491];
    let (mut random, registers) = (fastrand::Rng::with_seed(1), [timing, picture].concat());
    for name in [Name::Ov5640, Name::Ov5640Csi2] {
        let survives = |_: &u8| ready(name, Scene::flat(GREY)).set(SMALL).survives(&mut random, &registers, "3008=02");
        assert!((0..60).filter(survives).count() > 10);
    }
}
