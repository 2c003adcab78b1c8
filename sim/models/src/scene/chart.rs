//! The ColorChecker's 24 colours, six by four, out to the picture's corners.

/// In sRGB and in reading order, as X-Rite publishes them.
pub const CHART: [[u8; 3]; 24] = [
    [115, 82, 68],
    [194, 150, 130],
    [98, 122, 157],
    [87, 108, 67],
    [133, 128, 177],
    [103, 189, 170],
    [214, 126, 44],
    [80, 91, 166],
    [193, 90, 99],
    [94, 60, 108],
    [157, 188, 64],
    [224, 163, 46],
    [56, 61, 150],
    [70, 148, 73],
    [175, 54, 60],
    [231, 199, 31],
    [187, 86, 149],
    [8, 133, 161],
    [243, 243, 242],
    [200, 200, 200],
    [160, 160, 160],
    [122, 122, 121],
    [85, 85, 85],
    [52, 52, 52],
];
const FRAME: [u8; 3] = [25; 3];

pub fn draw(width: usize, height: usize) -> Vec<u8> {
    // In sixteenths of a patch, of which the outer ones are the frame's.
    let place = |pixel: usize, pixels: usize, patches: usize| {
        let sixteenths = 16 * patches * pixel / pixels;
        (1..15).contains(&(sixteenths % 16)).then_some(sixteenths / 16)
    };
    let colour = |at: usize| Some(CHART[6 * place(at / width, height, 4)? + place(at % width, width, 6)?]);
    (0..width * height).flat_map(|at| colour(at).unwrap_or(FRAME)).collect()
}
