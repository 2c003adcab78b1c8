//! Joins payloads into UVC frames (UVC 1.1, section 2.4.3.3).
//!
//! Frames begin to arrive before their size is final, so whoever takes them checks their length.

use camgate_abi::payload::{END_OF_FRAME, ERROR, FRAME_ID, HAS_PRESENTATION_TIME, SECOND_FIELD};

/// The longest frame, which is room for the IMX219's whole array in 16-bit words.
pub const LONGEST_FRAME: usize = 16 << 20;

/// One UVC frame: a picture, or a field of one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Picture {
    /// Counts all that began, damaged ones too.
    pub number: u64,
    /// The device time at which it began.
    pub time: u32,
    pub second_field: bool,
    pub damaged: bool,
    /// Not kept once it is damaged.
    pub data: Vec<u8>,
}

impl Picture {
    fn spoil(&mut self) {
        (self.damaged, self.data) = (true, Vec::new());
    }
}

#[derive(Default)]
pub struct Assembler {
    open: Option<Picture>,
    /// The frame ID and time of the open picture, or else of the last.
    identity: Option<(u8, u32)>,
    /// Something was lost between pictures, which may have been the start of the next.
    lost_start: bool,
    begun: u64,
    last_length: usize,
}

/// A payload's flags, time and pixels.
fn split(payload: &[u8]) -> Option<(u8, u32, &[u8])> {
    let (header, pixels) = payload.split_at_checked((*payload.first()?).into())?;
    let &[_, flags, a, b, c, d, ..] = header else { return None };
    (flags & HAS_PRESENTATION_TIME != 0).then_some((flags, u32::from_le_bytes([a, b, c, d]), pixels))
}

impl Assembler {
    /// Takes one payload, and hands on each picture that it ends.
    pub fn push(&mut self, payload: &[u8], mut deliver: impl FnMut(Picture)) {
        if payload.is_empty() {
            return;
        }
        let Some((flags, time, pixels)) = split(payload) else { return self.lose() };
        let identity = Some((flags & FRAME_ID, time));
        if identity != self.identity {
            if let Some(mut unfinished) = self.open.take() {
                unfinished.spoil();
                deliver(unfinished);
            }
        } else if self.open.is_none() && pixels.is_empty() {
            return;
        }
        self.identity = identity;
        let picture = self.open.get_or_insert_with(|| {
            self.begun += 1;
            let (damaged, data) = (std::mem::take(&mut self.lost_start), Vec::with_capacity(self.last_length));
            Picture { number: self.begun - 1, time, second_field: flags & SECOND_FIELD != 0, damaged, data }
        });
        if picture.damaged || flags & ERROR != 0 || picture.data.len() + pixels.len() > LONGEST_FRAME {
            picture.spoil();
        } else {
            picture.data.extend_from_slice(pixels);
        }
        if let Some(mut picture) = self.open.take_if(|_| flags & END_OF_FRAME != 0) {
            picture.data.shrink_to_fit();
            self.last_length = picture.data.len();
            deliver(picture);
        }
    }

    /// Notes that a payload was lost.
    pub fn lose(&mut self) {
        match &mut self.open {
            Some(picture) => picture.spoil(),
            None => self.lost_start = true,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn payload(flags: u8, time: u32, pixels: &[u8]) -> Vec<u8> {
        [&[12, 0x8C | flags], &time.to_le_bytes()[..], &[0; 6], pixels].concat()
    }

    fn assemble(payloads: &[Vec<u8>]) -> Vec<Picture> {
        let (mut assembler, mut pictures) = (Assembler::default(), Vec::new());
        payloads.iter().for_each(|payload| assembler.push(payload, |picture| pictures.push(picture)));
        pictures
    }

    fn outline(payloads: &[Vec<u8>]) -> Vec<Option<Vec<u8>>> {
        assemble(payloads).into_iter().map(|picture| (!picture.damaged).then_some(picture.data)).collect()
    }

    #[test]
    fn a_header_alone_can_end_a_frame_and_empty_reads_do_no_harm() {
        let payloads = [payload(0, 7, b"ab"), vec![], payload(0, 7, b"c"), payload(2, 7, b""), payload(2, 7, b"")];
        assert_eq!(assemble(&payloads), [Picture { time: 7, data: b"abc".into(), ..Picture::default() }]);
    }

    #[test]
    fn each_kind_of_loss_damages_one_frame() {
        let next = payload(3, 9, b"ok");
        for broken in [
            vec![payload(0, 7, b"no end")],
            vec![payload(1, 7, b"no end, and the same frame ID as the next")],
            vec![payload(0, 9, b"no end, and the same time as the next")],
            vec![payload(0x40, 7, b"error"), payload(2, 7, b"end")],
            vec![payload(0, 7, b"start"), payload(0x42, 7, b"")],
            vec![payload(0, 7, b"start"), vec![200, 0x8C, 1], payload(2, 7, b"end")],
            vec![vec![1], payload(2, 7, b"end")],
        ] {
            assert_eq!(outline(&[broken, vec![next.clone()]].concat()), [None, Some(b"ok".into())]);
        }
    }

    #[test]
    fn an_endless_frame_takes_no_more_memory_than_the_longest() {
        let (mut assembler, endless) = (Assembler::default(), payload(0, 0, &[0; 1 << 16]));
        for _ in 0..1000 {
            assembler.push(&endless, |_| panic!("it has no end"));
            assert!(assembler.open.as_ref().unwrap().data.len() <= LONGEST_FRAME);
        }
        assert!(assembler.open.unwrap().damaged);
    }

    #[test]
    fn fuzzed_payloads_never_mix_two_frames() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut payloads = Vec::new();
        for frame in 0..20_000_u32 {
            for part in 0..3 {
                let flags = (frame as u8 & FRAME_ID) | if part == 2 { END_OF_FRAME } else { 0 };
                let mut bytes = payload(flags, frame << 8, &[frame as u8; 5]);
                match random.u8(..20) {
                    0 => continue,
                    1 => bytes[1] = random.u8(..),
                    2 => bytes.truncate(random.usize(..bytes.len())),
                    3 => bytes = (0..random.usize(..40)).map(|_| random.u8(..16) | 1).collect(),
                    _ => {}
                }
                payloads.push(bytes);
            }
        }
        let pictures = assemble(&payloads);
        assert!(pictures.iter().zip(0..).all(|(picture, number)| picture.number == number));
        let whole: Vec<_> =
            pictures.iter().filter(|it| !it.damaged && it.data.len() == 15 && it.time & 1 == 0).collect();
        assert!(whole.iter().all(|picture| picture.data == [(picture.time >> 8) as u8; 15]));
        assert!(whole.len() > 8_000, "{}", whole.len());
    }
}
