//! The generated scene: a landscape with a balloon, above colour patches, greys and detail.
//!
//! It is drawn afresh for each size. Places are fractions of the width and the height, and round things are measured
//! in heights, so that they stay round.

use std::f32::consts::{PI, TAU};

type Colour = [f32; 3];

const PANEL: Colour = [34.0; 3];
const WHITE: Colour = [245.0; 3];
const HORIZON: f32 = 0.60;
const PATCHES: [Colour; 12] = [
    [200.0, 50.0, 55.0],
    [230.0, 130.0, 45.0],
    [235.0, 205.0, 50.0],
    [160.0, 190.0, 65.0],
    [65.0, 155.0, 75.0],
    [50.0, 175.0, 170.0],
    [85.0, 150.0, 215.0],
    [55.0, 70.0, 175.0],
    [115.0, 70.0, 160.0],
    [195.0, 80.0, 155.0],
    [205.0, 155.0, 130.0],
    [120.0, 80.0, 65.0],
];

pub fn draw(width: usize, height: usize) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(3 * width * height);
    let ridges: Vec<[f32; 3]> = (0..width).map(|column| ridges((column as f32 + 0.5) / width as f32)).collect();
    for row in 0..height {
        for (column, ridges) in ridges.iter().enumerate() {
            let point = Point {
                x: (column as f32 + 0.5) / width as f32,
                y: (row as f32 + 0.5) / height as f32,
                aspect: width as f32 / height as f32,
                pixel: 1.0 / height as f32,
            };
            let colour = if point.y < HORIZON { landscape(point, ridges) } else { chart(point) };
            bytes.extend(colour.map(|level| (level + 0.5) as u8));
        }
    }
    bytes
}

#[derive(Clone, Copy)]
struct Point {
    x: f32,
    y: f32,
    aspect: f32,
    pixel: f32,
}

impl Point {
    /// Across and down from a place, in heights.
    fn from(self, x: f32, y: f32) -> (f32, f32) {
        ((self.x - x) * self.aspect, self.y - y)
    }

    /// How much of this pixel a shape covers, from how far outside the shape its centre is. A lens softens the edge.
    fn cover(self, distance: f32) -> f32 {
        (0.5 - distance / (1.5 * self.pixel)).clamp(0.0, 1.0)
    }

    /// The same for a box with round corners.
    fn in_box(self, [left, top, right, bottom]: [f32; 4]) -> f32 {
        const CORNER: f32 = 0.008;
        let across = (left - self.x).max(self.x - right) * self.aspect + CORNER;
        let down = (top - self.y).max(self.y - bottom) + CORNER;
        self.cover(length(across.max(0.0), down.max(0.0)) + across.max(down).min(0.0) - CORNER)
    }
}

fn length(across: f32, down: f32) -> f32 {
    (across * across + down * down).sqrt()
}

fn mix(under: Colour, over: Colour, amount: f32) -> Colour {
    let amount = amount.clamp(0.0, 1.0);
    [0, 1, 2].map(|index| under[index] + (over[index] - under[index]) * amount)
}

/// The skylines of three ranges of hills, the farthest first.
fn ridges(x: f32) -> [f32; 3] {
    let peaks = |turns: f32, phase: f32| ((x * turns + phase).fract() - 0.5).abs();
    [
        0.29 + 0.22 * peaks(2.3, 0.62) + 0.07 * peaks(6.1, 0.2) + 0.02 * peaks(17.0, 0.0),
        0.475 + 0.028 * (7.0 * x + 0.6).sin() + 0.010 * (19.0 * x).sin(),
        0.540 + 0.026 * (4.5 * x + 3.4).sin(),
    ]
}

fn landscape(point: Point, ridges: &[f32; 3]) -> Colour {
    let mut colour = mix([62.0, 124.0, 188.0], [238.0, 202.0, 162.0], point.y / 0.42);
    let (across, down) = point.from(0.14, 0.14);
    let from_sun = length(across, down);
    colour = mix(colour, [250.0, 230.0, 190.0], 0.7 * (1.0 - from_sun / 0.22).max(0.0).powi(2));
    colour = mix(colour, [255.0, 250.0, 230.0], point.cover(from_sun - 0.055));
    let hills = [
        ([100.0, 100.0, 135.0], [175.0, 155.0, 160.0], 0.32, 0.2),
        ([70.0, 115.0, 85.0], [120.0, 145.0, 105.0], 0.44, 0.14),
        ([135.0, 160.0, 65.0], [70.0, 110.0, 50.0], 0.51, 0.14),
    ];
    for (ridge, (top, foot, highest, depth)) in ridges.iter().zip(hills) {
        colour = mix(colour, mix(top, foot, (point.y - highest) / depth), point.cover(ridge - point.y));
    }
    balloon(point, colour)
}

fn balloon(point: Point, behind: Colour) -> Colour {
    const RADIUS: f32 = 0.125;
    const NECK: f32 = 0.165;
    let (across, down) = point.from(0.70, 0.18);
    if across.abs() > 1.2 * RADIUS {
        return behind;
    }
    let rope = point.cover(((across.abs() - 0.016).abs() - 0.0012).max((down - 0.178).abs() - 0.018));
    let basket = point.cover((across.abs() - 0.02).max((down - 0.205).abs() - 0.014));
    let colour = mix(behind, [95.0, 60.0, 40.0], rope.max(basket));
    let (half_width, outside) = if down < 0.0 {
        ((RADIUS * RADIUS - down * down).max(1e-6).sqrt(), length(across, down) - RADIUS)
    } else {
        let half_width = 0.022 + (RADIUS - 0.022) * (down.min(NECK) / NECK * PI / 2.0).cos();
        (half_width, (0.8 * (across.abs() - half_width)).max(down - NECK))
    };
    let turn = (across / half_width).clamp(-1.0, 1.0);
    let stripe = 0.5 + (7.0 * turn.asin()).cos() * half_width / (12.0 * point.pixel);
    let cloth = mix([245.0, 225.0, 190.0], [215.0, 50.0, 50.0], stripe);
    let shade = 1.0 - 0.09 * (turn + 0.6).powi(2);
    mix(colour, cloth.map(|level| level * shade), point.cover(outside))
}

fn chart(point: Point) -> Colour {
    const MARGIN: f32 = 0.02;
    // Which of so many boxes between the margin and `right` is nearest, and how much of the pixel it covers.
    let in_row = |count: usize, right: f32, top: f32, bottom: f32| {
        let pitch = (right - MARGIN) / count as f32;
        let index = (((point.x - MARGIN) / pitch) as usize).min(count - 1);
        let left = MARGIN + pitch * index as f32;
        (index, point.in_box([left + 0.004, top, left + pitch - 0.004, bottom]))
    };
    if point.y < 0.735 {
        let (index, cover) = in_row(PATCHES.len(), 1.0 - MARGIN, 0.625, 0.725);
        return mix(PANEL, PATCHES[index], cover);
    }
    if point.x > 0.775 {
        return star(point);
    }
    if point.x > 0.655 {
        return arrow(point);
    }
    let along = (point.x - MARGIN) / 0.635;
    if point.y < 0.83 {
        let (index, cover) = in_row(8, 0.66, 0.74, 0.825);
        mix(PANEL, [(22.0 + 32.0 * index as f32) * f32::from(index > 0); 3], cover)
    } else if point.y < 0.902 {
        let hue = [0.0, 1.0, 2.0].map(|third| 135.0 + 95.0 * (TAU * (along - third / 3.0)).cos());
        mix(PANEL, hue, in_row(1, 0.66, 0.84, 0.895).1)
    } else {
        // Bars that narrow to a period of about five pixels at 640 columns.
        let bars = 135.0 + 95.0 * (TAU * along * (8.0 + 36.0 * along)).sin();
        mix(PANEL, [bars; 3], in_row(1, 0.66, 0.91, 0.975).1)
    }
}

fn arrow(point: Point) -> Colour {
    let (across, down) = point.from(0.722, 0.755);
    let head = (0.87 * across.abs() - 0.5 * down).max(down - 0.095);
    let shaft = (across.abs() - 0.02).max((down - 0.145).abs() - 0.062);
    mix(PANEL, WHITE, point.cover(head.min(shaft)))
}

fn star(point: Point) -> Colour {
    const SPOKES: f32 = 16.0;
    let (across, down) = point.from(0.885, 0.858);
    let radius = length(across, down);
    let contrast = (radius / (SPOKES * point.pixel) - 0.4).max(0.0);
    let spoke = mix([25.0; 3], WHITE, 0.5 + 0.6 * contrast * (SPOKES * down.atan2(across)).sin());
    mix(PANEL, spoke, point.cover(radius - 0.116))
}
