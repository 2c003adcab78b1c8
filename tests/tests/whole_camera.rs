//! The whole camera's picture on generated scenes, through `camgate-sim develop`.

use camgate_models::Scene;
use camgate_reference::demosaic::scenes::{SATURATED, SIDE, cpsnr, shapes};
use camgate_tests::whole_camera::{develop, sample};

fn scores(scene: &[[u16; 3]], gain: f64, other: &str) -> [f64; 2] {
    let samples = sample(scene, SIDE, gain);
    [&[][..], &[other]].map(|controls| cpsnr(scene, &develop(&samples, SIDE, gain, controls).unwrap(), SIDE))
}

fn card() -> Vec<[u16; 3]> {
    Scene::test_card().to_rgb(SIDE, SIDE).as_chunks::<3>().0.iter().map(|pixel| pixel.map(u16::from)).collect()
}

#[test]
fn the_denoiser_gains_under_noise_even_on_saturated_shapes() {
    for (scene, least) in [(card(), 2.0), (shapes(SATURATED[1].1, 1), 0.5)] {
        let [with, without] = scores(&scene, 8.0, "denoise=0");
        assert!(with > without + least, "{with:.2} dB against {without:.2}");
    }
}

#[test]
fn defect_correction_spares_the_detail_and_catches_the_defects() {
    let scene = card();
    let [with, without] = scores(&scene, 0.0, "defect-correction=off");
    assert!(with > without - 0.15, "{with:.2} dB against {without:.2}");

    let mut samples = sample(&scene, SIDE, 0.0);
    samples.iter_mut().step_by(307).zip([1023, 64].into_iter().cycle()).for_each(|(sample, stuck)| *sample = stuck);
    let [mended, left] = ["on", "off"].map(|switch| {
        cpsnr(&scene, &develop(&samples, SIDE, 0.0, &[&format!("defect-correction={switch}")]).unwrap(), SIDE)
    });
    assert!(with - mended < (with - left) / 3.0, "{mended:.2} dB against {left:.2}, and {with:.2} with no defects");
}
