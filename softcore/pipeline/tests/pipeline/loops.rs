//! Automatic exposure and white balance.

use camgate_abi::controls::Control;
use camgate_abi::names::{Bayer, Format};
use camgate_models::Scene;
use camgate_pipeline::{Exposure, Raw};
use camgate_reference::rig::{Ideal, LIMITS, PLAIN_SENSOR, RAW10, Rig, USUAL_EXPOSURE, linear};

const WIDTH: usize = 160;
const HEIGHT: usize = 120;
const DEEP_SENSOR: Ideal = Ideal { raw: Raw { bayer: Bayer::Bggr, ..RAW10 }, daylight: (1818, 1538) };

fn draw(colour: impl Fn(usize, usize) -> [u8; 3]) -> Vec<[u8; 3]> {
    (0..WIDTH * HEIGHT).map(|index| colour(index % WIDTH, index / WIDTH)).collect()
}

fn card() -> Vec<[u8; 3]> {
    Scene::test_card().to_rgb(WIDTH, HEIGHT).as_chunks().0.to_vec()
}

/// Random colours in tiles, with a mid-grey patch that covers a sixteenth.
fn tiles(seed: u64) -> Vec<[u8; 3]> {
    draw(|x, y| {
        let mut rng = fastrand::Rng::with_seed(seed << 16 | (x / 10 * 100 + y / 10) as u64);
        if (60..100).contains(&x) && (40..70).contains(&y) { [128; 3] } else { [(); 3].map(|()| rng.u8(10..250)) }
    })
}

fn bars() -> Vec<[u8; 3]> {
    draw(|x, _| [2, 4, 1].map(|bit| if (x * 8 / WIDTH) & bit == 0 { 255 } else { 0 }))
}

/// Raw output, since developing takes longer and does not affect the loops.
fn rig(scene: &[[u8; 3]], sensor: Ideal) -> Rig {
    Rig::new(scene, WIDTH, sensor, Format::Raw)
}

fn run(rig: &mut Rig, frames: usize) {
    (0..frames).for_each(|_| drop(rig.frame()));
}

/// Runs 20 frames. From the tenth on they must be alike, and within 10% of `target`.
fn assert_settles_at(rig: &mut Rig, target: f64) {
    let first = rig.history.len();
    run(rig, 20);
    let levels: Vec<f64> = (first..first + 20).map(|frame| rig.level(frame) / target).collect();
    assert!(levels[9..].iter().all(|&level| level == levels[9] && (level - 1.0).abs() <= 0.1), "{levels:.2?}");
    let changes: Vec<bool> =
        levels.windows(2).filter(|pair| pair[0] != pair[1]).map(|pair| pair[0] < pair[1]).collect();
    // A clipped frame hides how far to go, so one step may be too long.
    assert!(changes.windows(2).filter(|pair| pair[0] != pair[1]).count() <= 1, "{levels:.2?}");
    assert!(rig.firmware.is_settled());
}

#[test]
fn four_stops_off_is_put_right_in_ten_frames() {
    // Highlights go to 94% of white, and a flat grey to 20%.
    let scenes =
        [(card(), 0.94 / linear(245)), (tiles(1), 0.94 / linear(247)), (draw(|_, _| [90; 3]), 0.2 / linear(90))];
    for ((scene, target), sensor) in scenes.iter().flat_map(|scene| [(scene, PLAIN_SENSOR), (scene, DEEP_SENSOR)]) {
        for stops in [-4.0, 4.0] {
            let mut rig = rig(scene, sensor);
            rig.stops = stops;
            assert_settles_at(&mut rig, *target);
            // And when the light comes back while the stream runs.
            rig.stops = 0.0;
            assert_settles_at(&mut rig, *target);
        }
    }
}

#[test]
fn a_slow_sensor_is_waited_for() {
    for delay_frames in 1..=3 {
        let mut rig = rig(&tiles(2), DEEP_SENSOR);
        (rig.stops, rig.limits.delay_frames) = (-3.0, delay_frames);
        assert_eq!(rig.settle(), Some(2 + usize::from(delay_frames)));
        assert!((rig.level(rig.history.len() - 1) - 1.0).abs() < 0.1);
    }
}

#[test]
fn a_good_picture_is_settled_after_one_frame_and_comes_back_as_it_was() {
    let flat = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 0], [0, 0, 128], [200, 120, 60], [128; 3], [255; 3]];
    for scene in flat.map(|colour| draw(|_, _| colour)).into_iter().chain([bars(), tiles(3)]) {
        let mut rig = Rig::new(&scene, WIDTH, DEEP_SENSOR, Format::Rgb);
        assert_eq!(rig.settle(), Some(1));
        let picture = rig.frame().pixels;
        assert_eq!(rig.history, [USUAL_EXPOSURE; 2]);
        for at in (5..WIDTH).step_by(10).map(|x| 55 * WIDTH + x) {
            let is_close = picture[at].iter().rev().zip(scene[at]).all(|(got, wanted)| got.abs_diff(wanted) <= 8);
            assert!(is_close, "{:?} came back as {:?}, blue first", scene[at], picture[at]);
        }
    }
}

#[test]
fn grey_ends_neutral_under_warm_and_cool_light() {
    for (scene, sensor) in (1..=4).map(tiles).zip([PLAIN_SENSOR, DEEP_SENSOR].into_iter().cycle()) {
        for (kelvin, stops) in [(3000.0, 0.0), (7500.0, 0.0), (4500.0, -4.0), (3000.0, 4.0)] {
            let mut rig = Rig::new(&scene, WIDTH, sensor, Format::Rgb);
            (rig.kelvin, rig.stops) = (kelvin, stops);
            rig.settle().unwrap();
            let [blue, green, red] = rig.frame().pixels[55 * WIDTH + 80].map(f64::from);
            assert!(rig.colour_error() <= 0.03, "{} at {kelvin} K", rig.colour_error());
            assert!((red / green - 1.0).abs() <= 0.03 && (blue / green - 1.0).abs() <= 0.03, "{red} {green} {blue}");
        }
    }
}

#[test]
fn the_test_card_is_balanced_by_its_greys_and_not_by_its_sunset() {
    let card: Vec<[u8; 3]> = Scene::test_card().to_rgb(640, 480).as_chunks().0.to_vec();
    for kelvin in [3000.0, 6500.0, 7500.0] {
        let mut rig = Rig::new(&card, 640, PLAIN_SENSOR, Format::Raw);
        rig.kelvin = kelvin;
        rig.settle().unwrap();
        assert!(rig.colour_error() <= 0.03, "{} at {kelvin} K", rig.colour_error());
    }
}

#[test]
fn with_no_grey_the_highlights_take_away_most_of_a_warm_cast() {
    let scene = draw(|x, _| [[250, 60, 60], [60, 250, 60], [60, 60, 250], [30, 60, 20]][x / 40]);
    let mut rig = rig(&scene, DEEP_SENSOR);
    rig.kelvin = 3000.0;
    assert!(rig.colour_error() > 0.5);
    rig.settle().unwrap();
    assert!(rig.colour_error() < 0.25);
}

#[test]
fn a_running_stream_follows_the_light_but_not_one_odd_frame() {
    let mut rig = rig(&tiles(5), DEEP_SENSOR);
    rig.settle().unwrap();
    let before = rig.firmware.white_balance();
    (rig.kelvin, rig.stops) = (7500.0, -0.1);
    run(&mut rig, 1);
    assert_eq!(rig.firmware.white_balance(), before);
    run(&mut rig, 3);
    assert!(rig.colour_error() <= 0.03);
    assert!(rig.history.iter().all(|&exposure| exposure == USUAL_EXPOSURE));
}

#[test]
fn exposure_is_a_whole_number_of_flickers() {
    for (choice, period_us) in [(1, 10_000.0), (2, 1e6 / 120.0)] {
        for stops in [0.0, -1.7, -2.5, -4.0] {
            let mut rig = rig(&card(), PLAIN_SENSOR);
            rig.firmware.set(Control::Flicker, choice).unwrap();
            rig.stops = stops;
            rig.settle().unwrap();
            let periods = f64::from(rig.history.last().unwrap().time_us) / period_us;
            assert!(periods > 0.9 && (periods - periods.round()).abs() < 0.01, "{periods} at {stops} stops");
            assert!((rig.level(rig.history.len() - 1) - 1.0).abs() < 0.1);
        }
    }
}

#[test]
fn darkness_and_glare_settle_at_the_sensors_limits() {
    for (stops, time_us, gain) in [(-20.0, LIMITS.longest_us, LIMITS.highest_gain), (20.0, LIMITS.shortest_us, 1000)] {
        let mut rig = rig(&card(), PLAIN_SENSOR);
        rig.stops = stops;
        assert!(rig.settle().unwrap() <= 10);
        let last: Exposure = *rig.history.last().unwrap();
        assert!(last.time_us.abs_diff(time_us) <= 64 && last.gain == gain, "{last:?}");
    }
}

#[test]
fn a_light_that_never_rests_is_not_waited_for() {
    let mut rig = rig(&card(), PLAIN_SENSOR);
    let is_settled = (0..25).any(|frame| {
        rig.stops = [3.0, -3.0][frame / 3 % 2];
        rig.frame();
        rig.firmware.is_settled()
    });
    assert!(is_settled && rig.history.len() > 10);
}

#[test]
fn frames_of_any_size_are_measured() {
    for (width, height) in [(16, 8), (8, 4), (23, 9), (2048, 8), (16, 2048), (327, 245)] {
        let mut rig = Rig::new(&vec![[124; 3]; width * height], width, DEEP_SENSOR, Format::Raw);
        (rig.stops, rig.kelvin) = (-2.0, 4000.0);
        rig.settle().unwrap();
        let level = rig.level(rig.history.len() - 1);
        assert!((level - 1.0).abs() < 0.1 && rig.colour_error() < 0.03, "{width}x{height}: {level}");
    }
}

#[test]
fn manual_settings_are_left_alone() {
    let mut rig = rig(&card(), DEEP_SENSOR);
    (rig.stops, rig.kelvin) = (-2.0, 3000.0);
    for (control, value) in [(Control::AutoExposure, 0), (Control::AutoWhiteBalance, 0), (Control::WhiteBalance, 3000)]
    {
        rig.firmware.set(control, value).unwrap();
    }
    run(&mut rig, 5);
    assert!(rig.firmware.is_settled() && rig.history == [USUAL_EXPOSURE; 5] && rig.colour_error() < 0.03);
    rig.firmware.set(Control::RedGain, 2000).unwrap();
    rig.firmware.set(Control::BlueGain, 500).unwrap();
    run(&mut rig, 5);
    assert_eq!(rig.firmware.white_balance(), (2000, 500));
}
