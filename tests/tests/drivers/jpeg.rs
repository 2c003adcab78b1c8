//! The sensors' own JPEG, within each kind of board's limits.

use camgate_models::{Frame, Pins, Scene, Time, US};
use camgate_sensors::Control::*;
use camgate_sensors::{Error, Limits, Link, Plan, Sensor, Size, Source};

use crate::picture::{Picture, patches};
use crate::rig::{Rig, is_csi2};
use crate::sensors;

const SENSORS: [Sensor; 3] = [Sensor::Ov2640, Sensor::Ov5640, Sensor::Ov5640Csi2];
const UP5K: Limits = limits(20_000_000, 1, 250);
const ECP5: Limits = limits(54_000_000, 2, 624);

const fn limits(jpeg_bytes_per_second: u32, lanes: u8, fastest_lane_mbps: u16) -> Limits {
    let mut limits = Limits::NONE;
    (limits.lanes, limits.slowest_lane_mbps, limits.fastest_lane_mbps) = (lanes, 190, fastest_lane_mbps);
    limits.jpeg_bytes_per_second = jpeg_bytes_per_second;
    // As for full-speed USB, which must not slow JPEG down.
    limits.pixels_per_second = 550_000;
    limits
}

fn rig(sensor: Sensor, scene: Scene, limits: Limits) -> Rig {
    let mut rig = Rig::new(sensor, scene);
    rig.limits = limits;
    rig
}

fn rate(frame: &Frame) -> f64 {
    1e12 / frame.period as f64
}

fn file(frame: &Frame) -> &[u8] {
    assert!(!frame.disturbed, "{frame:?}");
    frame.jpeg.as_deref().expect("the frame is JPEG")
}

/// The first of luma's steps, which is 16 in the standard's table.
fn dc_step(frame: &Frame) -> u16 {
    let table = file(frame).windows(2).position(|marker| marker == [0xFF, 0xDB]).unwrap();
    file(frame)[table + 5].into()
}

/// The most bytes a second that the pins show from now on. Short packets are timed from start to start.
fn burst_rate(rig: &mut Rig, plan: &Plan) -> f64 {
    let mask = if is_csi2(rig.driver.sensor()) { Pins::LANE_CLOCK } else { Pins::PCLK };
    let (mut edges, mut level): (Vec<Time>, _) = (Vec::new(), rig.model().pins().is_high(mask));
    let time = if mask == Pins::PCLK { 100 } else { u64::from(plan.interval_us) / 4 };
    rig.board().bench.watch(time * US, |now, pins| {
        edges.extend((std::mem::replace(&mut level, pins.is_high(mask)) != level).then_some(now));
    });
    let shortest =
        |times: &[Time], apart: usize| times.windows(apart + 1).map(|run| run[apart] - run[0]).min().unwrap();
    let Link::Csi2 { lanes, .. } = plan.link else { return 50e12 / shortest(&edges, 100) as f64 };
    if plan.line_bytes == 1024 {
        // A bit on each edge.
        return f64::from(lanes) * 10e12 / shortest(&edges, 80) as f64;
    }
    let bursts = edges.chunk_by(|one, next| next - one < 100_000);
    let starts: Vec<Time> = bursts.filter(|it| it.len() > 8 * usize::from(plan.line_bytes)).map(|it| it[0]).collect();
    f64::from(plan.line_bytes) * 1e12 / shortest(&starts, 1) as f64
}

#[test]
fn every_mode_gives_the_scene_at_its_rate_and_within_each_boards_limit() {
    let scene = patches();
    for (sensor, limits) in SENSORS.into_iter().flat_map(|sensor| [(sensor, UP5K), (sensor, ECP5)]) {
        let mut rig = rig(sensor, scene.clone(), limits);
        rig.set(&[(FrameRate, 30_000)]);
        let modes = rig.driver.modes().iter().skip_while(|mode| mode.source != Source::Jpeg);
        let sizes: Vec<_> = modes.map(|mode| (mode.size.width, mode.size.height)).collect();
        assert_eq!((sizes[0], sizes.len()), ((640, 480), if sensor == Sensor::Ov2640 { 5 } else { 7 }));
        for (width, height) in sizes {
            let (plan, case) = (rig.stream(Source::Jpeg, width, height), format!("{sensor} {width} {limits:?}"));
            let frame = rig.frame();
            let (picture, (width, height)) = (Picture::new(&frame, &plan, None), (width.into(), height.into()));
            let expected = match (sensor, height) {
                (Sensor::Ov2640, 720) => {
                    Picture::of_scene(&scene, 1280, 960).rearranged(1280, 720, |x, y| (x, y + 120))
                }
                _ => Picture::of_scene(&scene, width, height),
            };
            assert!(picture.distance(&expected) < 4.0, "{case}: {}", picture.distance(&expected));

            let least_rate = match (sensor, width) {
                (_, ..=800) | (Sensor::Ov5640 | Sensor::Ov5640Csi2, 1280) => 30.0,
                (Sensor::Ov5640Csi2, 1920) if limits == UP5K => 22.0,
                (Sensor::Ov5640Csi2, _) if limits == UP5K => 10.0,
                (_, 1920) => 30.0,
                _ => 15.0,
            };
            assert!((0.998 * least_rate..30.1).contains(&rate(&frame)), "{case}: {}", rate(&frame));
            assert!((rate(&frame) * f64::from(plan.interval_us) - 1e6).abs() < 1e3, "{case}");

            let (measured, planned) = (burst_rate(&mut rig, &plan), f64::from(plan.jpeg_bytes_per_second));
            assert!((0.97..1.003).contains(&(measured / planned)), "{case}: {measured} for {planned}");
            assert!(plan.jpeg_bytes_per_second <= limits.jpeg_bytes_per_second && plan.line_bytes % 2 == 0, "{case}");
            if let Link::Csi2 { data_type, lanes, lane_mbps, .. } = plan.link {
                assert!(data_type == 0x2A && lanes <= limits.lanes, "{case}");
                assert!((190..=limits.fastest_lane_mbps).contains(&lane_mbps), "{case}");
            }
        }
    }
}

#[test]
fn a_lower_rate_is_kept_and_spreads_the_bytes_over_the_frame() {
    for sensor in SENSORS {
        let mut rig = rig(sensor, patches(), UP5K);
        // The OV2640 has no clock for 25, and its lines come in nine rows of ten.
        for (wanted, ov2640_share) in [(25.0, 0.72), (15.0, 0.87), (7.5, 0.87)] {
            rig.limits.interval_us = (1e6 / wanted) as u32;
            rig.stream(Source::Jpeg, 640, 480);
            let frame = rig.frame();
            assert!((rate(&frame) / wanted - 1.0).abs() < 0.002, "{sensor}: {}", rate(&frame));
            let share = (frame.last_pixel.unwrap() - frame.start) as f64 / frame.period as f64;
            assert!(share > if sensor == Sensor::Ov2640 { ov2640_share } else { 0.94 }, "{sensor} {wanted}: {share}");
            // The OV5640's blanking comes first, so its share would be large even if that grew.
            let rows = u16::from_be_bytes([0x380E, 0x380F].map(|address| rig.model().register(0, address)));
            assert!(sensor == Sensor::Ov2640 || rows < 1000, "{sensor} {wanted}: {rows}");
        }
    }
}

#[test]
fn a_coarser_scale_gives_smaller_files_from_the_next_frame_and_is_kept() {
    for sensor in SENSORS {
        let mut rig = rig(sensor, Scene::test_card(), UP5K);
        rig.stream(Source::Jpeg, 320, 240);
        assert_eq!(dc_step(&rig.frame()), 12);
        let mut lengths = Vec::new();
        for (asked, nearest) in [(0, 32), (71, 64), (72, 80), (256, 256), (600, 608), (u16::MAX, 1008)] {
            assert_eq!(rig.driver.set_jpeg_scale(&mut rig.bus, asked), Ok(nearest));
            let frame = rig.frame();
            assert_eq!(dc_step(&frame), nearest / 16, "{sensor}");
            lengths.push(file(&frame).len());
        }
        assert!(lengths.is_sorted_by(|finer, coarser| finer > coarser), "{sensor}: {lengths:?}");

        rig.driver.stop(&mut rig.bus).unwrap();
        let writes = rig.model().writes().len();
        rig.driver.set_jpeg_scale(&mut rig.bus, 320).unwrap();
        assert_eq!(rig.model().writes().len(), writes);
        rig.restart();
        assert_eq!(dc_step(&rig.frame()), 20);
    }
}

#[test]
fn noise_at_quality_50_does_not_overflow_the_chip_on_the_slower_board() {
    let mut random = fastrand::Rng::with_seed(5);
    let pixels: Vec<u8> = (0..3 * 640 * 480).map(|_| random.u8(..)).collect();
    for sensor in SENSORS {
        let mut rig = rig(sensor, Scene::from_pixels(640, 480, &pixels).unwrap(), UP5K);
        rig.driver.set_jpeg_scale(&mut rig.bus, 256).unwrap();
        rig.stream(Source::Jpeg, 640, 480);
        assert!(file(&rig.frame()).len() > 100_000, "{sensor}");
    }
}

#[test]
fn other_sources_work_before_and_after_jpeg() {
    for sensor in SENSORS {
        let (mut rig, expected) = (Rig::new(sensor, patches()), Picture::of_scene(&patches(), 640, 480));
        let other = if is_csi2(sensor) { Source::Raw } else { Source::Rgb565 };
        for source in [Source::Yuv, Source::Jpeg, other, Source::Jpeg, Source::Yuv] {
            let plan = rig.stream(source, 640, 480);
            assert_eq!(plan.jpeg_bytes_per_second != 0, source == Source::Jpeg);
            assert!(rig.picture().distance(&expected) < 4.0, "{sensor} {source}");
        }
    }
}

#[test]
fn what_cannot_be_done_is_refused() {
    for sensor in sensors() {
        let mut rig = Rig::new(sensor, Scene::flat([0; 3]));
        let plan = |size, limits: &Limits| rig.driver.plan(Source::Jpeg, size, limits).err();
        if SENSORS.contains(&sensor) {
            assert_eq!(plan(None, &limits(0, 2, 624)), Some(Error::Unsupported));
            assert_eq!(plan(None, &limits(100_000, 2, 624)), Some(Error::TooFast));
            assert_eq!(plan(Some(Size { width: 160, height: 120 }), &ECP5), Some(Error::BadSize));
        } else {
            assert_eq!(plan(None, &ECP5), Some(Error::Unsupported));
            assert_eq!(rig.driver.set_jpeg_scale(&mut rig.bus, 256), Err(Error::Unsupported));
        }
    }
}
