//! The bitsy's boot ROM.

use camgate_abi::memory::RAM_BYTES;
use camgate_abi::names::{Board, Sensor as Chip};
use camgate_abi::registers::BASE;
use camgate_abi::registers::system::LED;
use camgate_image::flash_image;
use camgate_models::MS;
use camgate_models::usb::Rig;
use camgate_sim::board::{Setup, SimulatedBoard};
use camgate_tests::setup;

fn board_with(flash: Vec<u8>) -> SimulatedBoard {
    SimulatedBoard::new(Setup { firmware: Some(flash), ..setup(Board::Bitsy, Chip::None) }).unwrap()
}

/// Flickers the LED far faster than the boot ROM would.
fn flicker() -> Vec<u8> {
    let place = (BASE + 4 * u32::from(LED.address)) & 0xFFF;
    let (flip_x1, jump_back_two) = (0x0010_C093, 0xFF9F_F06F);
    let store_x1 = (place >> 5) << 25 | 1 << 20 | 1 << 12 | (place & 31) << 7 | 0x23;
    [flip_x1, store_x1, jump_back_two].into_iter().flat_map(u32::to_le_bytes).chain(1..=201).collect()
}

/// How often the LED comes on within this many milliseconds.
fn blinks(board: &mut SimulatedBoard, milliseconds: u64) -> usize {
    let (mut count, mut was_lit) = (0, false);
    while board.now() < milliseconds * MS {
        board.tick();
        count += usize::from(!std::mem::replace(&mut was_lit, board.led()) && was_lit);
    }
    count
}

#[test]
fn only_a_whole_image_is_started() {
    let image = flash_image(&flicker());
    assert!(blinks(&mut board_with(image.clone()), 5) > 50);

    let flipped =
        |place: usize| image.iter().enumerate().map(|(index, &byte)| byte ^ u8::from(index == place)).collect();
    let too_long = flash_image(&[flicker(), vec![0; RAM_BYTES as usize]].concat());
    let cut_short = image[..image.len() - 1].to_vec();
    for (index, bad) in [Vec::new(), too_long, cut_short, flipped(0), flipped(4), flipped(8), flipped(image.len() - 1)]
        .into_iter()
        .enumerate()
    {
        assert_eq!(blinks(&mut board_with(bad), 5), 1, "image {index}");
    }
}

#[test]
#[ignore = "simulates three seconds; ./run test-slow runs it"]
fn the_led_says_what_is_wrong_with_an_image() {
    let image = flash_image(&flicker());
    let (too_long, cut_short) = (flash_image(&[0; RAM_BYTES as usize]), image[..100].to_vec());
    for (bad, code) in [(Vec::new(), 2), (too_long, 3), (cut_short, 4)] {
        assert_eq!(blinks(&mut board_with(bad), 1100), code);
    }
}
