//! A mock camera behind a USB/IP server on the loopback address. It sends the video that it is given, as fast as the
//! host reads, and its clock all but stands still, so that a busy machine changes no result.

mod descriptors;
mod device;
mod offers;
mod server;
mod video;

use std::net::TcpListener;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, MutexGuard};
use std::thread;

pub use device::{Device, INTERVAL_US, SERIAL};
pub use offers::mode;
pub use video::{END_OF_FRAME, ERROR, Event, SECOND_FIELD, payload};

pub struct Mock {
    pub address: String,
    shared: Arc<server::Shared>,
    events: Sender<Event>,
}

impl Mock {
    /// Serves one client at a time, for as long as the process lives.
    pub fn serve(device: Device) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap().to_string();
        let shared = Arc::new(server::Shared::new(device));
        let (events, queue) = mpsc::channel();
        let (for_control, for_video) = (shared.clone(), shared.clone());
        // A client's leaving is an error to `serve`, and the normal end.
        thread::spawn(move || listener.incoming().for_each(|client| drop(for_control.serve(client.unwrap()))));
        thread::spawn(move || video::play(&for_video, queue));
        Self { address, shared, events }
    }

    /// Queues events, which happen while a stream runs.
    pub fn send(&self, events: impl IntoIterator<Item = Event>) {
        events.into_iter().for_each(|event| self.events.send(event).unwrap());
    }

    pub fn device(&self) -> MutexGuard<'_, Device> {
        self.shared.device.lock().unwrap()
    }
}
