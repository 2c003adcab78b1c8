//! The vendor requests, byte for byte. The transcripts use none of `camgate-abi`, so they hold it to account too.
//!
//! An unindented line is a setup packet, with any data after a colon. Below it is `stall`, nothing for success, or the
//! reply. `..` is a byte that may vary. A reply of one record may grow at its end. A list has each record after a `+`,
//! and may gain others between them. After `await`, the request is repeated until the reply is right.

use camgate::{Board, Sensor};
use camgate_models::usb::{Rig, Setup, Status};
use camgate_models::{MS, US};
use camgate_tests::Direct;

use crate::{assert_none_broken, sections};

fn start(board: Board) -> Direct {
    Direct::start(camgate_tests::setup(board, Sensor::Gc0329)).unwrap()
}

/// `None` is `..`. Spaces only help the eye.
fn pattern(text: &str) -> Vec<Option<u8>> {
    let digits = text.replace([' ', '+'], "");
    let byte = |pair: &str| (pair != "..").then(|| u8::from_str_radix(pair, 16).expect(text));
    (0..digits.len()).step_by(2).map(|at| byte(&digits[at..at + 2])).collect()
}

fn starts_like(bytes: &[u8], pattern: &[Option<u8>]) -> bool {
    bytes.len() >= pattern.len() && pattern.iter().zip(bytes).all(|(wanted, byte)| wanted.is_none_or(|it| it == *byte))
}

fn transfer(camera: &mut Direct, request: &str) -> Result<Vec<u8>, Status> {
    let bytes: Vec<_> = pattern(&request.replace(':', "")).into_iter().map(Option::unwrap).collect();
    let word = |at: usize| u16::from_le_bytes([bytes[at], bytes[at + 1]]);
    let setup = Setup::new(bytes[0], bytes[1], word(2), word(4), word(6));
    match bytes[0] & 0x80 {
        0 => camera.control_out(setup, &bytes[8..]).map(|()| Vec::new()),
        _ => camera.control_in(setup),
    }
}

fn is_as_released(reply: &Result<Vec<u8>, Status>, released: &[&str]) -> bool {
    match (reply, released) {
        (_, ["stall"]) => *reply == Err(Status::Stalled),
        (Err(_), _) => false,
        (Ok(bytes), [first, ..]) if first.starts_with('+') => {
            let mut records = bytes.chunks_exact(pattern(first).len());
            records.remainder().is_empty()
                && released.iter().all(|line| records.any(|record| starts_like(record, &pattern(line))))
        }
        (Ok(bytes), _) => starts_like(bytes, &pattern(&released.concat())),
    }
}

fn follow(transcript: &str, mut camera: Direct) {
    assert_none_broken(sections(transcript).into_iter().filter_map(|(line, released)| {
        let (request, patience) = line.strip_prefix("await ").map_or((line, 0), |request| (request, 100 * MS));
        let deadline = camera.board.now() + patience;
        loop {
            let reply = transfer(&mut camera, request);
            if is_as_released(&reply, &released) {
                return None;
            }
            if camera.board.now() >= deadline {
                return Some(format!("{line} gives {reply:02x?}, not {released:?}"));
            }
            camera.run_for(100 * US);
        }
    }));
}

#[test]
fn the_butterstick_answers_as_released() {
    follow(include_str!("requests-butterstick.txt"), start(Board::ButterStick));
}

#[test]
fn the_bitsy_answers_as_released() {
    follow(include_str!("requests-bitsy.txt"), start(Board::Bitsy));
}
