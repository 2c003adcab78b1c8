//! The order of things in a frame.

use rust_hdl::prelude::*;

use crate::stream::Marks;

#[derive(Copy, Clone, Debug, PartialEq, LogicState)]
enum State {
    Idle,
    Opening,
    Heading,
    /// Between MCUs.
    Waiting,
    Scanning,
    Draining,
    Earning,
    /// The credit is cut to its cap.
    Capping,
    Padding,
    Flushing,
    Trailing,
    /// The frame is lost, and its end has yet to come in.
    Failed,
    /// A frame came in before the last one had gone out.
    Overtaken,
}

/// Steps through the header, the MCUs and the trailer, and marks the frame that goes out.
///
/// The coder empties after each MCU, so that the budget knows every byte, whatever the stalls.
#[derive(LogicBlock, Default)]
pub struct Sequencer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub incoming: Signal<In, Marks>,
    /// What has come in cannot make a good frame.
    pub has_failed: Signal<In, Bit>,
    pub is_starved: Signal<In, Bit>,
    /// A block's coefficients are ready.
    pub has_block: Signal<In, Bit>,
    /// Every block of the frame has been scanned.
    pub is_done: Signal<In, Bit>,
    pub ends_mcu: Signal<In, Bit>,
    /// The header or the coder has bytes to come.
    pub busy: Signal<In, Bit>,
    /// Strobes for the header, the budget and the coder.
    pub send: Signal<Out, Bit>,
    pub decide: Signal<Out, Bit>,
    pub scan: Signal<Out, Bit>,
    pub earn: Signal<Out, Bit>,
    pub pad: Signal<Out, Bit>,
    /// This clock's byte belongs in the file.
    pub is_open: Signal<Out, Bit>,
    /// The frame is being coded.
    pub is_working: Signal<Out, Bit>,
    /// It has all come in, and has yet to go out.
    pub is_finishing: Signal<Out, Bit>,
    pub frame_start: Signal<Out, Bit>,
    pub frame_end: Signal<Out, Bit>,
    pub damaged: Signal<Out, Bit>,
    state: DFF<State>,
    ended: DFF<Bit>,
    working: Signal<Local, Bit>,
    closes: Signal<Local, Bit>,
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, ended);
        self.send.next = false;
        self.decide.next = false;
        self.scan.next = false;
        self.earn.next = false;
        self.pad.next = false;
        self.frame_start.next = false;
        self.damaged.next = false;
        self.working.next = true;
        self.closes.next = false;
        match self.state.q.val() {
            State::Idle => self.working.next = false,
            State::Opening => {
                self.frame_start.next = true;
                self.send.next = true;
                self.state.d.next = State::Heading;
            }
            State::Heading => {
                if !self.busy.val() {
                    self.state.d.next = State::Waiting;
                }
            }
            State::Waiting => {
                self.decide.next = self.has_block.val();
                if self.has_block.val() {
                    self.state.d.next = State::Scanning;
                } else if self.is_done.val() & self.is_starved.val() {
                    self.state.d.next = State::Failed;
                } else if self.is_done.val() & self.ended.q.val() {
                    self.state.d.next = State::Padding;
                }
            }
            State::Scanning => {
                self.scan.next = self.has_block.val();
                if self.ends_mcu.val() {
                    self.state.d.next = State::Draining;
                }
            }
            State::Draining => {
                if !self.busy.val() {
                    self.state.d.next = State::Earning;
                }
            }
            State::Earning => {
                self.earn.next = true;
                self.state.d.next = State::Capping;
            }
            State::Capping => self.state.d.next = State::Waiting,
            State::Padding => {
                self.pad.next = true;
                self.state.d.next = State::Flushing;
            }
            State::Flushing => {
                if !self.busy.val() {
                    self.send.next = true;
                    self.state.d.next = State::Trailing;
                }
            }
            State::Trailing => {
                // At once, so that nothing can spoil a frame whose EOI has gone.
                if !self.busy.val() {
                    self.closes.next = true;
                    self.state.d.next = State::Idle;
                }
            }
            State::Failed => {
                self.working.next = false;
                self.closes.next = self.ended.q.val();
                self.damaged.next = self.ended.q.val();
                if self.ended.q.val() {
                    self.state.d.next = State::Idle;
                }
            }
            State::Overtaken => {
                self.working.next = false;
                self.closes.next = true;
                self.damaged.next = true;
                self.state.d.next = State::Opening;
            }
            _ => self.state.d.next = State::Idle,
        }
        if self.working.val() & !self.closes.val() & self.has_failed.val() {
            self.state.d.next = State::Failed;
        }
        if self.incoming.val().frame_end {
            self.ended.d.next = true;
        }
        if self.incoming.val().frame_start {
            self.ended.d.next = false;
            self.state.d.next = State::Overtaken;
            if self.closes.val() | (self.state.q.val() == State::Idle) {
                self.state.d.next = State::Opening;
            }
        }
        if self.reset.val() {
            self.state.d.next = State::Idle;
        }
        self.frame_end.next = self.closes.val();
        self.is_open.next =
            self.working.val() & !self.is_starved.val() & !self.has_failed.val() & !self.incoming.val().frame_start;
        self.is_working.next = self.working.val();
        self.is_finishing.next = self.working.val() & self.ended.q.val();
    }
}
