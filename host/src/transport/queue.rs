//! Queued bulk reads, through libusb's asynchronous interface, which rusb does not wrap.
//!
//! The camera's FIFO covers a few milliseconds, so the endpoint must never be left without a read. Each read is as
//! long as the longest payload and a whole number of packets, so it holds exactly one payload and cannot overflow.
//! Reads have no time-out, since one that expired would cut a payload in two; the stream watches the time instead.
//!
//! libusb runs a callback on whichever thread is handling events, which may be one that waits for a control
//! transfer. So the callback only raises a flag, and one thread takes the reads in the order that they were queued.

use std::collections::VecDeque;
use std::ffi::c_int;
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};
use std::thread::{self, JoinHandle};

use camgate_abi::payload::ENDPOINT;
use rusb::constants::{
    LIBUSB_ERROR_NO_DEVICE, LIBUSB_ERROR_NO_MEM, LIBUSB_TRANSFER_COMPLETED, LIBUSB_TRANSFER_NO_DEVICE,
    LIBUSB_TRANSFER_STALL,
};
use rusb::ffi::{self, libusb_transfer};
use rusb::{Context, DeviceHandle, UsbContext};

use super::usb::explain;
use super::{QUEUED_READS, Read, Sink, unplugged, video_stalled};
use crate::Result;

/// The thread that keeps the queue full. Dropping it cancels the reads.
pub struct Reader {
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Reader {
    pub fn start(handle: Arc<DeviceHandle<Context>>, length: usize, mut sink: Sink) -> Result<Self> {
        let mut queue = Queue(VecDeque::new());
        for _ in 0..QUEUED_READS {
            let mut transfer = Transfer::new(handle.clone(), length)?;
            transfer.submit()?;
            queue.0.push_back(transfer);
        }
        let stop = Arc::new(AtomicBool::new(false));
        let stopped = stop.clone();
        let thread = thread::spawn(move || {
            if let Err(error) = queue.run(&stopped, &mut sink) {
                sink(Read::Ended(error));
            }
        });
        Ok(Self { stop, thread: Some(thread) })
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}

/// Submitted transfers, oldest first.
struct Queue(VecDeque<Transfer>);

impl Queue {
    fn run(&mut self, stop: &AtomicBool, sink: &mut Sink) -> Result<()> {
        let mut submitted = Ok(());
        while let Some(oldest) = self.0.front_mut().filter(|_| !stop.load(Ordering::Relaxed)) {
            let Some((status, data)) = oldest.wait_briefly() else { continue };
            match status {
                LIBUSB_TRANSFER_COMPLETED => sink(Read::Payload(data)),
                LIBUSB_TRANSFER_NO_DEVICE => return Err(unplugged()),
                LIBUSB_TRANSFER_STALL => return Err(video_stalled()),
                // An overflow or a bus error. Unplugging can show so too, and then the next submission fails.
                _ => sink(Read::Garbled),
            }
            // Reads that ended before the camera went still hold good video, so the queue is first run dry.
            submitted = submitted.and_then(|()| oldest.submit());
            if submitted.is_ok() { self.0.rotate_left(1) } else { drop(self.0.pop_front()) }
        }
        submitted
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        // Cancelling all before waiting for any is one round trip instead of many.
        self.0.iter().rev().for_each(Transfer::cancel);
    }
}

struct Transfer {
    raw: NonNull<libusb_transfer>,
    /// Written by libusb unless `idle`.
    buffer: Vec<u8>,
    /// 0 from submission until the callback.
    idle: Arc<AtomicI32>,
    handle: Arc<DeviceHandle<Context>>,
}

// SAFETY: libusb lets any thread submit, cancel and free a transfer, and `raw` has no other owner.
unsafe impl Send for Transfer {}

extern "system" fn on_completion(raw: *mut libusb_transfer) {
    // SAFETY: `user_data` is the transfer's `idle`, which lives until this store. libusb does not touch a transfer
    // after its callback.
    unsafe { (*(*raw).user_data.cast::<AtomicI32>()).store(1, Ordering::Release) }
}

impl Transfer {
    fn new(handle: Arc<DeviceHandle<Context>>, length: usize) -> Result<Self> {
        // SAFETY: it has no preconditions.
        let raw = NonNull::new(unsafe { ffi::libusb_alloc_transfer(0) }).ok_or_else(|| explain(rusb::Error::NoMem))?;
        Ok(Self { raw, buffer: vec![0; length], idle: Arc::new(AtomicI32::new(1)), handle })
    }

    fn is_idle(&self) -> bool {
        self.idle.load(Ordering::Acquire) != 0
    }

    fn submit(&mut self) -> Result<()> {
        const NO_TIMEOUT: u32 = 0;
        assert!(self.is_idle());
        self.idle.store(0, Ordering::Release);
        // SAFETY: the transfer is idle, and `drop` keeps the buffer, the flag and the handle until it is idle again.
        let status = unsafe {
            ffi::libusb_fill_bulk_transfer(
                self.raw.as_ptr(),
                self.handle.as_raw(),
                ENDPOINT,
                self.buffer.as_mut_ptr(),
                self.buffer.len() as c_int,
                on_completion,
                self.idle.as_ptr().cast(),
                NO_TIMEOUT,
            );
            ffi::libusb_submit_transfer(self.raw.as_ptr())
        };
        if status == 0 {
            return Ok(());
        }
        self.idle.store(1, Ordering::Release);
        Err(explain(match status {
            LIBUSB_ERROR_NO_DEVICE => rusb::Error::NoDevice,
            LIBUSB_ERROR_NO_MEM => rusb::Error::NoMem,
            _ => rusb::Error::Io,
        }))
    }

    /// The status and the data, if the transfer ends within 50 ms.
    fn wait_briefly(&self) -> Option<(c_int, &[u8])> {
        if !self.is_idle() {
            let timeout = libc::timeval { tv_sec: 0, tv_usec: 50_000 };
            let context = self.handle.context().as_raw();
            // SAFETY: all three outlive the call. It fails when a signal interrupts it, and the caller comes again.
            unsafe { ffi::libusb_handle_events_timeout_completed(context, &timeout, self.idle.as_ptr()) };
        }
        self.is_idle().then(|| {
            // SAFETY: libusb has finished with an idle transfer.
            let raw = unsafe { self.raw.as_ref() };
            (raw.status, self.buffer.get(..raw.actual_length as usize).unwrap_or_default())
        })
    }

    fn cancel(&self) {
        if !self.is_idle() {
            // SAFETY: the transfer is allocated. It is harmless if it has just ended or is already cancelled.
            unsafe { ffi::libusb_cancel_transfer(self.raw.as_ptr()) };
        }
    }
}

impl Drop for Transfer {
    fn drop(&mut self) {
        // Cancelling is asynchronous: the callback still comes, also when the device has gone.
        self.cancel();
        while self.wait_briefly().is_none() {}
        // SAFETY: the transfer is idle, and is not used again.
        unsafe { ffi::libusb_free_transfer(self.raw.as_ptr()) }
    }
}
