//! A window's key presses. Asking which keys are down would miss one that came and went between two frames.

use std::sync::mpsc::{self, Receiver, Sender};

use minifb::{InputCallback, Key, Window};

struct Listener {
    /// A key that is held repeats its press, and counts once.
    held: Vec<Key>,
    presses: Sender<Key>,
}

impl InputCallback for Listener {
    fn add_char(&mut self, _: u32) {}

    fn set_key_state(&mut self, key: Key, is_down: bool) {
        if !is_down {
            self.held.retain(|&held| held != key);
        } else if !self.held.contains(&key) {
            self.held.push(key);
            self.presses.send(key).ok();
        }
    }
}

/// Gives each press in order, as the window is updated.
pub fn presses(window: &mut Window) -> Receiver<Key> {
    let (presses, receiver) = mpsc::channel();
    window.set_input_callback(Box::new(Listener { held: Vec::new(), presses }));
    receiver
}
