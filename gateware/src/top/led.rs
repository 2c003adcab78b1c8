//! The status LED.

use camgate_boards::Led;
use rust_hdl::prelude::*;

use crate::primitives::Parameter;

#[derive(LogicBlock, Default)]
pub struct StatusLed {
    pub lit: Signal<In, Bit>,
    pub flash_select_n: Signal<In, Bit>,
    pub pin: Signal<Out, Bit>,
    is_active_low: Parameter<1>,
    /// The pin also selects a PSRAM on the flash's lines, so the LED goes out while the flash is read.
    selects_psram: Parameter<1>,
    glows: Signal<Local, Bit>,
}

impl StatusLed {
    pub fn new(led: &Led) -> Self {
        let [is_active_low, selects_psram] = [led.is_active_low, led.selects_psram].map(|is| Parameter::new(is.into()));
        Self { is_active_low, selects_psram, ..Self::default() }
    }
}

impl Logic for StatusLed {
    #[hdl_gen]
    fn update(&mut self) {
        self.glows.next = self.lit.val() & (self.flash_select_n.val() | !self.selects_psram.val().any());
        self.pin.next = self.glows.val() ^ self.is_active_low.val().any();
    }
}
