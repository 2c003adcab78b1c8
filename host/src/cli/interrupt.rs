//! Ctrl-C, SIGTERM and SIGHUP. They end the program at once, unless it has something to finish or to give back.

use std::sync::Mutex;

use anyhow::{Context, Result};

use super::output::note;

struct State {
    guards: usize,
    requested: bool,
}

static STATE: Mutex<State> = Mutex::new(State { guards: 0, requested: false });

pub fn install() -> Result<()> {
    // A limit on file size then fails the write, as a full disk does, and does not kill us in mid-frame.
    #[cfg(unix)]
    // SAFETY: ignoring a signal installs no handler.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN)
    };
    let on_signal = || {
        let mut state = STATE.lock().unwrap();
        // A second signal is for when tidying up is itself stuck.
        if state.guards == 0 || state.requested {
            note("camgate: interrupted");
            std::process::exit(1);
        }
        state.requested = true;
    };
    ctrlc::set_handler(on_signal).context("cannot watch for Ctrl-C")
}

/// While one lives, a signal only makes [`requested`] true.
pub struct Guard(());

impl Guard {
    pub fn new() -> Self {
        STATE.lock().unwrap().guards += 1;
        Self(())
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        STATE.lock().unwrap().guards -= 1;
    }
}

pub fn requested() -> bool {
    STATE.lock().unwrap().requested
}
