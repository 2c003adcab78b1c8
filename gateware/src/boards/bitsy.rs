//! The iCEBreaker-bitsy v1.1: an iCE40 UP5K with USB on two pins.

use rust_hdl::prelude::*;

use crate::isp::SmallPipeline;
use crate::primitives::{Family, Ice40Clocks};
use crate::soc::Soc;
use crate::stream::PixelsOut;
use crate::usb::PinUsb;

const SYSTEM_MHZ: u64 = 24;

macro_rules! bitsy {
    ($name:ident, $input:ty, $($pin:ident: $kind:ty),+) => {
        #[derive(LogicBlock, Default)]
        pub struct $name {
            pub oscillator: Signal<In, Clock>,
            pub led_n: Signal<Out, Bit>,
            pub flash_select_n: Signal<Out, Bit>,
            pub flash_sck: Signal<Out, Bit>,
            pub to_flash: Signal<Out, Bit>,
            pub from_flash: Signal<In, Bit>,
            pub flash_protect_n: Signal<Out, Bit>,
            pub flash_hold_n: Signal<Out, Bit>,
            pub usb_dp: Signal<InOut, Bit>,
            pub usb_dn: Signal<InOut, Bit>,
            pub usb_pull_up: Signal<InOut, Bit>,
            pub scl: Signal<InOut, Bit>,
            pub sda: Signal<InOut, Bit>,
            pub xclk: Signal<InOut, Bit>,
            pub reset_n: Signal<Out, Bit>,
            pub power_down: Signal<Out, Bit>,
            $(pub $pin: Signal<In, $kind>,)+
            clocks: Ice40Clocks,
            soc: Soc,
            receiver: $input,
            pipeline: SmallPipeline,
            usb: PinUsb,
            system_clock: Signal<Local, Clock>,
        }

        impl $name {
            pub fn new() -> Self {
                Self { soc: Soc::new(Family::Ice40, SYSTEM_MHZ), receiver: <$input>::new(Family::Ice40), ..Self::default() }
            }
        }

        impl Logic for $name {
            #[hdl_gen]
            fn update(&mut self) {
                self.clocks.oscillator.next = self.oscillator.val();
                self.system_clock.next = self.clocks.system.val();
                clock!(self, system_clock, soc, receiver, pipeline, usb);
                self.usb.fast_clock.next = self.clocks.usb.val();
                self.soc.supplies_ready.next = true;
                self.soc.clock_locked.next = self.clocks.locked.val();
                self.soc.locked_27.next = false;
                self.clocks.send_24.next = self.soc.send_24.val();
                Signal::<InOut, Bit>::link(&mut self.xclk, &mut self.clocks.sensor_pin);

                self.soc.read_data.next =
                    self.receiver.read_data.val() | self.pipeline.read_data.val() | self.usb.read_data.val();
                self.receiver.bus.next = self.soc.bus.val();
                self.pipeline.bus.next = self.soc.bus.val();
                self.usb.bus.next = self.soc.bus.val();
                self.receiver.reset.next = self.soc.reset.val();
                self.pipeline.reset.next = self.soc.reset.val();
                self.usb.reset.next = self.soc.reset.val();

                $(self.receiver.$pin.next = self.$pin.val();)+
                PixelsOut::<24>::join(&mut self.receiver.pixels, &mut self.pipeline.incoming);
                PixelsOut::<24>::join(&mut self.pipeline.outgoing, &mut self.usb.pixels);
                self.receiver.room.next = self.usb.room.val();
                self.receiver.frame_done.next = self.usb.frame_done.val();
                self.usb.now.next = self.soc.now.val();
                self.usb.microsecond.next = self.soc.microsecond.val();

                Signal::<InOut, Bit>::link(&mut self.scl, &mut self.soc.scl);
                Signal::<InOut, Bit>::link(&mut self.sda, &mut self.soc.sda);
                self.reset_n.next = self.soc.sensor_reset_n.val();
                self.power_down.next = self.soc.sensor_power_down.val();
                self.flash_select_n.next = self.soc.flash_select_n.val();
                self.to_flash.next = self.soc.to_flash.val();
                self.soc.from_flash.next = self.from_flash.val();
                self.flash_protect_n.next = true;
                self.flash_hold_n.next = true;
                self.flash_sck.next = self.soc.flash_sck.val();
                // The LED's pin also selects the PSRAM, which shares the flash's lines.
                self.led_n.next = !(self.soc.led.val() & self.soc.flash_select_n.val());

                Signal::<InOut, Bit>::link(&mut self.usb_dp, &mut self.usb.pins.dp);
                Signal::<InOut, Bit>::link(&mut self.usb_dn, &mut self.usb.pins.dn);
                Signal::<InOut, Bit>::link(&mut self.usb_pull_up, &mut self.usb.pins.pull_up);
            }
        }
    };
}
super::with_each_input!(bitsy);
