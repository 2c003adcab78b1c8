//! Probe and commit (UVC 1.1, section 4.3.1.1).

use camgate_abi::names::Board;
use camgate_models::usb::{Rig, Setup, Status};
use camgate_tests::{Direct, decode_jpeg};

use crate::descriptors::{self, Offer};
use crate::payloads::read_frame;
use crate::{CLASS_IN, CLASS_OUT, STREAMING_INTERFACE, field, on_each_camera};

pub const PROBE: u16 = 0x100;
pub const COMMIT: u16 = 0x200;
const SET_CUR: u8 = 0x01;
const GET_CUR: u8 = 0x81;
const GET_MIN: u8 = 0x82;
const GET_MAX: u8 = 0x83;
const GET_LEN: u8 = 0x85;
const GET_INFO: u8 = 0x86;
const GET_DEF: u8 = 0x87;
/// The structure in UVC 1.0, 1.1 and 1.5.
const LENGTHS: [usize; 3] = [26, 34, 48];

fn get(camera: &mut Direct, request: u8, control: u16, length: usize) -> Vec<u8> {
    camera.control_in(Setup::new(CLASS_IN, request, control, STREAMING_INTERFACE.into(), length as u16)).unwrap()
}

pub fn set(camera: &mut Direct, control: u16, data: &[u8]) -> Result<(), Status> {
    camera.control_out(Setup::new(CLASS_OUT, SET_CUR, control, STREAMING_INTERFACE.into(), data.len() as u16), data)
}

fn wish(format: u8, frame: u8, interval: usize, length: usize) -> Vec<u8> {
    let mut bytes = [[1, 0, format, frame], (interval as u32).to_le_bytes()].concat();
    bytes.resize(length, 0);
    bytes
}

fn offers(camera: &mut Direct) -> Vec<Offer> {
    descriptors::check(&camera.configuration, camera.board.host.speed())
}

/// Checks that an answer is something on offer, and returns that with the interval.
fn granted<'a>(answer: &[u8], offers: &'a [Offer]) -> (&'a Offer, usize) {
    let offer = offers.iter().find(|offer| [offer.format, offer.frame] == answer[2..4]).unwrap();
    assert!(offer.intervals.contains(&field(answer, 4, 4)), "{answer:?}");
    assert_eq!(field(answer, 18, 4), offer.bytes);
    assert!(field(answer, 22, 4) > 0 && field(answer, 22, 4).is_multiple_of(512));
    (offer, field(answer, 4, 4))
}

#[test]
fn a_stream_is_negotiated_at_each_versions_length() {
    on_each_camera(|camera, _| {
        let offers = offers(camera);
        let mut smallest: Vec<_> = offers.iter().filter(|offer| !offer.is_mjpeg).collect();
        smallest.sort_by_key(|offer| offer.bytes);
        for (length, offer) in LENGTHS.into_iter().zip(smallest) {
            set(camera, PROBE, &wish(offer.format, offer.frame, offer.intervals[1] + 7, length)).unwrap();
            let answer = get(camera, GET_CUR, PROBE, length);
            assert_eq!((answer.len(), &answer[2..4]), (length, &[offer.format, offer.frame][..]));
            assert_eq!(granted(&answer, &offers).1, offer.intervals[1]);
            set(camera, COMMIT, &answer).unwrap();
            assert_eq!(get(camera, GET_CUR, COMMIT, length), answer);
            assert_eq!(read_frame(camera, field(&answer, 22, 4)).pixels.len(), offer.bytes);
            camera.stop().unwrap();
        }
    });
}

#[test]
fn mjpeg_is_offered_wherever_there_is_an_encoder_and_comes_as_agreed() {
    on_each_camera(|camera, board| {
        let offers = offers(camera);
        let smallest = offers.iter().filter(|offer| offer.is_mjpeg).min_by_key(|offer| offer.bytes);
        assert_eq!(smallest.is_some(), board == Board::ButterStick);
        let Some(offer) = smallest else { return };
        set(camera, PROBE, &wish(offer.format, offer.frame, 0, 34)).unwrap();
        let answer = get(camera, GET_CUR, PROBE, 34);
        assert_eq!(granted(&answer, &offers).0.size, offer.size);
        set(camera, COMMIT, &answer).unwrap();
        let picture = decode_jpeg(&read_frame(camera, field(&answer, 22, 4)).pixels).unwrap();
        assert_eq!((picture.width() as usize, picture.height() as usize), offer.size);
    });
}

#[test]
fn both_controls_answer_every_query() {
    on_each_camera(|camera, _| {
        let offers = offers(camera);
        for control in [PROBE, COMMIT] {
            assert_eq!(get(camera, GET_LEN, control, 2), [34, 0]);
            assert_eq!(get(camera, GET_INFO, control, 1), [0b11]);
            for length in LENGTHS {
                let answers = [GET_MIN, GET_MAX, GET_DEF].map(|request| get(camera, request, control, length));
                assert!(answers.iter().all(|answer| answer.len() == length));
                let [least, most, default] = answers.each_ref().map(|answer| granted(answer, &offers));
                assert_eq!((least.0.intervals.first(), most.0.intervals.last()), (Some(&least.1), Some(&most.1)));
                assert_eq!(default.1, default.0.default_interval);
            }
        }
    });
}

#[test]
fn a_bad_probe_stalls_and_changes_nothing() {
    on_each_camera(|camera, _| {
        let before = get(camera, GET_CUR, PROBE, 34);
        for bad in [wish(99, 1, 0, 34), wish(1, 99, 0, 34), wish(1, 1, 0, 25), wish(1, 1, 0, 64), wish(1, 1, 0, 300)] {
            assert_eq!(set(camera, PROBE, &bad), Err(Status::Stalled), "{bad:?}");
            assert_eq!(get(camera, GET_CUR, PROBE, 34), before);
        }
    });
}
