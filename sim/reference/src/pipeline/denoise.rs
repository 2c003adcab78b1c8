//! The denoiser, on roots.

use super::stages::{Picture, RgbPicture, magnitude, nearest};

/// The thresholds for luma and for chroma.
pub type Thresholds = [i64; 2];

/// How far each pixel is pulled by the one at an offset, in halves of their difference.
fn pulls(differences: &RgbPicture, [luma_threshold, chroma_threshold]: Thresholds) -> RgbPicture {
    let halves = |distance, threshold| i64::from(distance < threshold) + i64::from(distance < 2 * threshold);
    differences.map_at(|x, y, [luma, blue, red]| {
        let patch = (-1..=1).map(|right| magnitude(differences.near(x, y, (right, 0))[0])).sum();
        let chroma_halves = halves(magnitude(blue) + magnitude(red) + magnitude(luma) / 2, chroma_threshold);
        [luma * halves(patch, luma_threshold), blue * chroma_halves, red * chroma_halves]
    })
}

fn minus(one: [i64; 3], other: [i64; 3]) -> [i64; 3] {
    [0, 1, 2].map(|channel| one[channel] - other[channel])
}

/// Adds pulls, each with its share of luma and of chroma in eighths.
fn pulled(picture: &RgbPicture, pulls: &[(RgbPicture, [i64; 2])]) -> RgbPicture {
    picture.map_at(|x, y, pixel| {
        [0, 1, 2].map(|channel| {
            let sixteenths = pulls.iter().map(|(pull, shares)| pull.at(x, y)[channel] * shares[channel.min(1)]).sum();
            pixel[channel] + nearest(sixteenths, 16)
        })
    })
}

pub fn denoise(roots: &RgbPicture, lines: usize, down: Thresholds, across: Thresholds) -> RgbPicture {
    let picture = roots.map(|[red, green, blue]| [(red + 2 * green + blue) / 4, blue - green, red - green]);
    let from_line = |(below, shares)| {
        (pulls(&picture.map_at(|x, y, pixel| minus(picture.near(x, y, (0, below)), pixel)), down), shares)
    };
    let picture = pulled(&picture, &[(-1, [2, 2]), (1, [2, 2]), (-2, [1, 2]), (2, [1, 2])].map(from_line)[..lines - 1]);

    let from_both_sides = |(away, shares): (usize, _)| {
        let difference =
            |x: usize, y, pixel| x.checked_sub(away).map_or([0; 3], |left| minus(picture.at(left, y), pixel));
        let from_left: Picture<_> = pulls(&picture.map_at(difference), across);
        let on_right = |x: usize, y| if x + away < picture.width { from_left.at(x + away, y) } else { [0; 3] };
        (from_left.map_at(|x, y, pull| minus(pull, on_right(x, y))), shares)
    };
    let picture = pulled(&picture, &[(1, [2, 1]), (2, [1, 1]), (4, [0, 1]), (6, [0, 1])].map(from_both_sides));

    picture.map(|[luma, blue, red]| {
        let green = luma - (blue + red).div_euclid(4);
        [green + red, green, green + blue].map(|root| root.clamp(0, 511))
    })
}
