//! Rate control, against scenes whose size follows a power of the scale.

use camgate_pipeline::{FrameCost, RateControl, quality_of, scale_of};

const AIM: f64 = 28_000.0;

/// Runs a frame for each size at quality 50. A new scale takes effect `delay` frames late. Returns scales and sizes.
fn run(sizes: impl IntoIterator<Item = f64>, power: f64, delay: usize, fits: f64) -> Vec<(u16, f64)> {
    let mut control = RateControl::new(640 * 480, AIM as u32);
    let mut coming = std::collections::VecDeque::from(vec![control.scale(); delay]);
    let frame = |size: f64| {
        coming.push_back(control.scale());
        let scale = coming.pop_front().unwrap();
        let bytes = size * (256.0 / f64::from(scale)).powf(power);
        control.update(&FrameCost { scale, bytes: bytes as u32, was_strained: bytes > fits, was_cut: false });
        (scale, bytes)
    };
    sizes.into_iter().map(frame).collect()
}

#[test]
fn qualities_have_libjpegs_scales() {
    // jpeg_quality_scaling gives 5000, 200, 100, 50, 20 and 0 percent.
    assert_eq!([1, 25, 50, 75, 90, 100].map(scale_of), [12_800, 512, 256, 128, 51, 0]);
    assert!((1..=100).all(|quality| quality_of(scale_of(quality)) == quality));
}

#[test]
fn a_still_scene_comes_to_rest_at_the_aim_however_it_answers_to_the_scale() {
    let mut random = fastrand::Rng::with_seed(1);
    for (size, power, delay) in [15e3, 38e3, 120e3].into_iter().flat_map(|size| {
        [0.4, 0.65, 1.0, 1.6].into_iter().flat_map(move |power| [0, 1].map(|delay| (size, power, delay)))
    }) {
        let frames = run((0..120).map(|_| size * (0.995 + 0.01 * random.f64())), power, delay, f64::MAX);
        let (case, late) = (format!("{size} {power} {delay}: {frames:?}"), &frames[60..]);
        assert!(frames[30..].iter().all(|frame| (frame.1 / AIM - 1.0).abs() < 0.06), "{case}");
        assert!(late.windows(2).filter(|pair| pair[0].0 != pair[1].0).count() <= 2, "it pumps at {case}");
    }
}

#[test]
fn a_busier_scene_is_met_at_once_and_a_calmer_one_gently() {
    let frames = run([[20e3; 30], [160e3; 30], [20e3; 30]].concat(), 0.65, 1, f64::MAX);
    assert!(frames[32].1 < 1.15 * AIM && frames[89].1 > 0.93 * AIM, "{frames:?}");
    assert!(frames[60..].windows(2).all(|pair| pair[1].0 <= pair[0].0 && pair[1].1 < 1.5 * pair[0].1), "{frames:?}");
}

#[test]
fn the_aim_drops_where_the_link_takes_less_than_it_should() {
    let fits = 0.7 * AIM;
    let frames = run([38e3; 600], 0.65, 1, fits);
    let late = &frames[100..];
    let strained = late.iter().filter(|frame| frame.1 > fits).count();
    assert!(strained < late.len() / 20 && late.iter().all(|frame| frame.1 > 0.75 * fits), "{strained}: {frames:?}");
}

#[test]
fn a_frame_that_was_cut_short_does_not_raise_the_quality() {
    let mut control = RateControl::new(640 * 480, AIM as u32);
    let scale = control.scale();
    (0..20).for_each(|_| control.update(&FrameCost { scale, bytes: 700, was_strained: false, was_cut: true }));
    assert_eq!(control.scale(), scale);
}
