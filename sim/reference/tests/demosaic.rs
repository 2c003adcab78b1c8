//! The demosaic references against what can be known without them.

use camgate_abi::names::Bayer;
use camgate_reference::demosaic::scenes::{BORDER, SATURATED, SIDE, cpsnr, shapes, star};
use camgate_reference::demosaic::{adaptive, bilinear, mirror, mosaic};
use fastrand::Rng;

const ORDERS: [Bayer; 4] = [Bayer::Rggb, Bayer::Grbg, Bayer::Gbrg, Bayer::Bggr];

type Picture = Vec<[u16; 3]>;

fn paint(width: usize, height: usize, mut colour: impl FnMut(usize, usize) -> [u16; 3]) -> Picture {
    (0..width * height).map(|at| colour(at % width, at / width)).collect()
}

/// The bilinear and the adaptive result.
fn develop(picture: &Picture, width: usize, bits: u32, bayer: Bayer) -> [Picture; 2] {
    let samples = mosaic(picture, width, bayer);
    [bilinear(&samples, width, bayer), adaptive(&samples, width, bits, bayer)]
}

#[test]
fn mirroring_skips_the_edge_pixel() {
    assert_eq!((-4..8).map(|index| mirror(index, 4)).collect::<Vec<_>>(), [2, 3, 2, 1, 0, 1, 2, 3, 2, 1, 0, 1]);
    assert_eq!([mirror(-3, 1), mirror(2, 1)], [0, 0]);
}

#[test]
fn orders_name_the_first_two_by_two_pixels() {
    let tiles = ORDERS.map(|bayer| mosaic(&[[1, 2, 3]; 4], 2, bayer));
    assert_eq!(tiles, [[1, 2, 2, 3], [2, 1, 3, 2], [2, 3, 1, 2], [3, 2, 2, 1]]);
}

#[test]
fn cpsnr_follows_its_definition() {
    let (side, inner) = (2 * BORDER + 2, BORDER..BORDER + 2);
    let wrong = paint(side, side, |x, y| if inner.contains(&x) && inner.contains(&y) { [1; 3] } else { [200; 3] });
    // An error of one step everywhere is 20 log 255.
    assert!((cpsnr(&vec![[0; 3]; side * side], &wrong, side) - 48.1308).abs() < 1e-4);
}

#[test]
fn flat_colours_are_exact_up_to_the_edges() {
    for bits in 8..=12 {
        let levels = [0, 1, 100, (1 << bits) - 1];
        for colour in (0..64).map(|code| [code % 4, code / 4 % 4, code / 16].map(|level| levels[level])) {
            for (bayer, (width, height)) in ORDERS.into_iter().flat_map(|b| [(b, (2, 2)), (b, (3, 4)), (b, (13, 7))]) {
                let flat = vec![colour; width * height];
                assert!(develop(&flat, width, bits, bayer).iter().all(|result| *result == flat), "{colour:?} {bayer}");
            }
        }
    }
}

#[test]
fn ramps_are_exact_away_from_the_edges() {
    let ramp = paint(30, 30, |x, y| [100 + 7 * x + 3 * y, 900 + 7 * x + 3 * y, 2000 + 7 * x + 3 * y].map(|v| v as u16));
    for result in ORDERS.into_iter().flat_map(|bayer| develop(&ramp, 30, 12, bayer)) {
        assert_eq!(cpsnr(&ramp, &result, 30), f64::INFINITY);
    }
}

#[test]
fn bilinear_gives_values_worked_by_hand() {
    let result = bilinear(&[10, 20, 31, 40, 50, 61, 71, 83, 90], 3, Bayer::Rggb);
    assert_eq!(result[0], [10, 30, 50]);
    assert_eq!(result[1], [20, 20, 50]);
    // Red is (40 + 60) / 2 from the two columns, and green (50 + 51) / 2, rounded up.
    assert_eq!(result[4], [50, 51, 50]);
    assert_eq!(result[5], [60, 61, 50]);
}

/// Along a stripe the colour difference is constant, so that direction must win outright.
#[test]
fn adaptive_restores_tinted_stripes_of_any_fineness() {
    let rng = &mut Rng::with_seed(1);
    let levels: Vec<_> = (0..40).map(|at| 50 * (at % 3) + rng.u16(..20)).collect();
    for bayer in ORDERS {
        for upright in [false, true] {
            let stripes = paint(40, 40, |x, y| [90, 40, 10].map(|tint| tint + levels[if upright { x } else { y }]));
            let [_, result] = develop(&stripes, 40, 8, bayer);
            assert_eq!(cpsnr(&stripes, &result, 40), f64::INFINITY, "{bayer}, upright {upright}");
        }
    }
}

#[test]
fn adaptive_is_far_better_on_fine_detail() {
    let star = star();
    let [plain, sharp] = develop(&star, SIDE, 8, Bayer::Rggb).map(|result| cpsnr(&star, &result, SIDE));
    assert!(sharp > plain + 3.0, "{sharp} against {plain} dB");
}

#[test]
fn adaptive_is_no_worse_on_saturated_scenes() {
    for (seed, (name, palette)) in (100..).zip(SATURATED) {
        let scene = shapes(palette, seed);
        for bayer in ORDERS {
            let [plain, sharp] = develop(&scene, SIDE, 8, bayer).map(|result| cpsnr(&scene, &result, SIDE));
            assert!(sharp >= plain, "{name}, {bayer}: {sharp} against {plain} dB");
        }
    }
}
