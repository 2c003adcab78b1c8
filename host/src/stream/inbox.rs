//! Carries pictures from the transport's thread to the user's. It never blocks the first and never outgrows its room.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use crate::transport::{Read, Sink};
use crate::uvc::payloads::{Assembler, Picture};
use crate::{Error, ErrorKind, Result};

/// Over half a second at the full rate of USB.
const ROOM_BYTES: usize = 32 << 20;

#[derive(Default)]
struct Shared {
    waiting_bytes: AtomicUsize,
    has_news: AtomicBool,
}

pub struct Inbox {
    pictures: Receiver<Result<Picture>>,
    shared: Arc<Shared>,
}

fn cost(picture: &Picture) -> usize {
    const UPKEEP: usize = 256;
    picture.data.capacity() + UPKEEP
}

impl Inbox {
    pub fn new() -> (Self, Sink) {
        let (sender, pictures) = mpsc::channel();
        let inbox = Self { pictures, shared: Arc::default() };
        let (shared, mut assembler) = (inbox.shared.clone(), Assembler::default());
        let sink = move |read: Read<'_>| match read {
            Read::Payload(payload) => assembler.push(payload, |picture| {
                shared.has_news.store(true, Relaxed);
                // One that finds no room shows as a gap in the pictures' numbers.
                if shared.waiting_bytes.load(Relaxed) + cost(&picture) <= ROOM_BYTES {
                    shared.waiting_bytes.fetch_add(cost(&picture), Relaxed);
                    sender.send(Ok(picture)).ok();
                }
            }),
            Read::Garbled => assembler.lose(),
            Read::Ended(error) => drop(sender.send(Err(error))),
        };
        (inbox, Box::new(sink))
    }

    /// The next picture, if one comes in time.
    pub fn take(&self, timeout: Duration) -> Result<Option<Picture>> {
        match self.pictures.recv_timeout(timeout) {
            Ok(picture) => {
                let picture = picture?;
                self.shared.waiting_bytes.fetch_sub(cost(&picture), Relaxed);
                Ok(Some(picture))
            }
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err(Error::new(ErrorKind::Disconnected, "the stream has ended")),
        }
    }

    /// Whether a picture has arrived since the last call.
    pub fn has_news(&self) -> bool {
        self.shared.has_news.swap(false, Relaxed)
    }
}
