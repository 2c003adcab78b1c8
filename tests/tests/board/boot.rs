//! The boot ROM, and the cache through which the core runs from the flash.

use camgate_abi::names::Sensor as Chip;
use camgate_image::image;
use camgate_models::MS;
use camgate_models::usb::Rig;
use camgate_registers::BASE;
use camgate_registers::memory::{ENTRY, IMAGE_ROOM};
use camgate_registers::system::LED;
use camgate_sim::board::{Setup, SimulatedBoard};
use camgate_tests::setup;

use crate::assert_no_rule_broken;

const FLIP_X1: u32 = 0x0010_C093;
/// Halts the core, so that a wrong word from the cache shows.
const NOT_CODE: u32 = 0;

/// A board whose bitstream was built for `firmware`, and whose flash holds `flash`.
fn board_with(board: &str, firmware: &[u8], flash: &[u8]) -> SimulatedBoard {
    SimulatedBoard::new(Setup { firmware: firmware.into(), flash: Some(flash.into()), ..setup(board, Chip::None) })
        .unwrap()
}

fn show_x1() -> u32 {
    let place = (BASE + 4 * u32::from(LED.address)) & 0xFFF;
    (place >> 5) << 25 | 1 << 20 | 1 << 12 | (place & 31) << 7 | 0x23
}

fn jump(offset: u32) -> u32 {
    (offset >> 20 & 1) << 31 | (offset >> 1 & 0x3FF) << 21 | (offset >> 11 & 1) << 20 | offset & 0xF_F000 | 0x6F
}

fn image_of(words: impl IntoIterator<Item = u32>) -> Vec<u8> {
    image(&words.into_iter().flat_map(u32::to_le_bytes).collect::<Vec<_>>())
}

/// Flickers the LED far faster than the boot ROM would.
fn flicker(last_word: u32) -> Vec<u8> {
    image_of([FLIP_X1, show_x1(), jump(-8_i32 as u32)].into_iter().chain(1..50).chain([last_word]))
}

/// How often the LED comes on until this many milliseconds have passed.
fn blinks(board: &mut SimulatedBoard, milliseconds: u64) -> usize {
    let (mut count, mut was_lit) = (0, board.led());
    while board.now() < milliseconds * MS {
        board.tick();
        count += usize::from(!std::mem::replace(&mut was_lit, board.led()) && was_lit);
    }
    count
}

#[test]
fn only_this_bitstreams_whole_image_is_started() {
    let good = flicker(7);
    let flipped =
        |place: usize| good.iter().enumerate().map(|(index, &byte)| byte ^ u8::from(index == place)).collect();
    let mut exchanged = good.clone();
    exchanged[40..48].rotate_left(4);
    let cut_short = good[..good.len() - 1].to_vec();
    let bad =
        [Vec::new(), flicker(8), cut_short, exchanged, flipped(0), flipped(4), flipped(8), flipped(good.len() - 1)];
    for board in ["bitsy", "ulx3s-12f"] {
        assert!(blinks(&mut board_with(board, &good, &good), 3) > 50, "{board}");
        for (index, flash) in bad.iter().enumerate() {
            assert_eq!(blinks(&mut board_with(board, &good, flash), 3), 1, "{board}, image {index}");
        }
    }
}

#[test]
fn the_longest_image_runs_though_its_lines_evict_each_other() {
    let mut words = vec![NOT_CODE; ((IMAGE_ROOM - ENTRY) / 4) as usize];
    // Each stop falls on the same line of any cache as others do, and the last is the image's last word.
    let stops = [0, 0x2000, 0x4004, 0x8008, 0x1_000C, 0x1_8000, 0x1_2000, words.len() * 4 - 12];
    for (index, &stop) in stops.iter().enumerate() {
        words[stop / 4] = jump(stops[(index + 1) % stops.len()].wrapping_sub(stop) as u32);
    }
    let last = words.len() - 3;
    words[last..].copy_from_slice(&[FLIP_X1, show_x1(), jump((last as u32 + 2).wrapping_neg().wrapping_mul(4))]);
    let firmware = image_of(words);
    for (name, checked_by) in [("icesugar", 90), ("ulx3s-12f", 40)] {
        let mut board = board_with(name, &firmware, &firmware);
        blinks(&mut board, checked_by);
        assert!(blinks(&mut board, checked_by + 4) > 10, "{name}");
        assert_no_rule_broken(&board);
    }
}

#[test]
#[ignore = "simulates three seconds; ./run test-slow runs it"]
fn the_led_says_what_is_wrong_with_an_image() {
    let good = flicker(7);
    for (bad, code) in [(Vec::new(), 2), (flicker(8), 3), (good[..100].to_vec(), 4)] {
        assert_eq!(blinks(&mut board_with("bitsy", &good, &bad), 1100), code);
    }
}
