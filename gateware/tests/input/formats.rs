//! Pure colours in every encoding of the parallel bus.

use camgate_abi::names::YuvOrder;
use camgate_models::link::parallel::Bus;
use camgate_registers::receiver::{ByteOrder, Encoding};

use crate::bench::{Bench, FAMILIES, spans};

/// Sends two lines of these bytes, on both families and at a pixel a clock or fewer.
fn check(encoding: Encoding, line: &[u8], expected: &[u32]) {
    for (family, hertz) in FAMILIES.into_iter().flat_map(|family| [(family, 5e6), (family, 54e6)]) {
        let bus = Bus::at(hertz);
        let mut bench = Bench::parallel(family, &bus, encoding, expected.len() as u16, 2);
        bench.play(&bus, &spans(&[vec![line.to_vec(); 2]]));
        assert_eq!(bench.out.take(), [Some(vec![expected.to_vec(); 2])], "{encoding:?} on {family:?}");
    }
}

/// Red, green, blue, and a colour whose fields all differ.
fn check_rgb(encoding: fn(ByteOrder) -> Encoding, words: [u16; 4], mixed: u32) {
    let expected = [0xFF_0000, 0x00_FF00, 0x00_00FF, mixed];
    check(encoding(ByteOrder::LowFirst), words.map(u16::to_le_bytes).as_flattened(), &expected);
    check(encoding(ByteOrder::HighFirst), words.map(u16::to_be_bytes).as_flattened(), &expected);
}

#[test]
fn rgb565() {
    check_rgb(Encoding::Rgb565, [0xF800, 0x07E0, 0x001F, 0b10011 << 11 | 0b011001 << 5 | 0b00110], 0x9C_6531);
}

#[test]
fn rgb555_ignores_its_padding() {
    check_rgb(Encoding::Rgb555, [0x7C00, 0x83E0, 0x801F, 0b10011 << 10 | 0b01101 << 5 | 0b00110], 0x9C_6B31);
}

#[test]
fn rgb444_ignores_its_padding() {
    check_rgb(Encoding::Rgb444, [0x0F00, 0xF0F0, 0xF00F, 0x09C3], 0x99_CC33);
}

#[test]
fn yuv_in_four_orders() {
    // BT.601's red, green and blue. Each pair's second luma is one more, to tell the two apart.
    let colours: [[u8; 3]; 3] = [[81, 90, 240], [145, 54, 34], [41, 240, 110]];
    let pair = |[y, cb, cr]: [u8; 3]| [[y, cb], [y + 1, cr]].map(|bytes| u32::from(u16::from_le_bytes(bytes)));
    for order in [YuvOrder::Yuyv, YuvOrder::Uyvy, YuvOrder::Yvyu, YuvOrder::Vyuy] {
        let line = colours.map(|[y, cb, cr]| match order {
            YuvOrder::Yuyv => [y, cb, y + 1, cr],
            YuvOrder::Uyvy => [cb, y, cr, y + 1],
            YuvOrder::Yvyu => [y, cr, y + 1, cb],
            _ => [cr, y, cb, y + 1],
        });
        check(Encoding::Yuv(order), line.as_flattened(), colours.map(pair).as_flattened());
    }
}

#[test]
fn raw_is_aligned_to_the_top_and_grey_has_no_colour() {
    check(Encoding::Raw8, &[0xFF, 0x00, 0x5A], &[0xFF0, 0x000, 0x5A0]);
    check(Encoding::Grey, &[0xFF, 0x00, 0x5A], &[0x80FF, 0x8000, 0x805A]);
}
