//! The ButterStick r1.0: an ECP5 with a ULPI PHY. The sensor is on SYZYGY port A (parallel) or B (CSI-2).

use rust_hdl::prelude::*;

use super::rails::{Rails, Voltage};
use crate::isp::Pipeline;
use crate::primitives::{Ecp5Clocks, Ecp5FlashClock, Family};
use crate::soc::Soc;
use crate::stream::PixelsOut;
use crate::usb::UlpiUsb;

const SYSTEM_MHZ: u64 = 60;

macro_rules! butterstick {
    ($name:ident, $input:ty, $($pin:ident: $kind:ty),+) => {
        #[derive(LogicBlock, Default)]
        pub struct $name {
            pub oscillator: Signal<In, Clock>,
            pub rail_a: Signal<Out, Bit>,
            pub rail_b: Signal<Out, Bit>,
            pub rail_ulpi: Signal<Out, Bit>,
            pub rails_enable: Signal<Out, Bit>,
            pub led: Signal<Out, Bit>,
            pub led_green: Signal<Out, Bit>,
            pub flash_select_n: Signal<Out, Bit>,
            pub to_flash: Signal<Out, Bit>,
            pub from_flash: Signal<In, Bit>,
            pub flash_protect_n: Signal<Out, Bit>,
            pub flash_hold_n: Signal<Out, Bit>,
            pub ulpi_data: Signal<InOut, Bits<8>>,
            pub ulpi_dir: Signal<In, Bit>,
            pub ulpi_nxt: Signal<In, Bit>,
            pub ulpi_stp: Signal<Out, Bit>,
            pub ulpi_clock: Signal<Out, Bit>,
            pub ulpi_reset_n: Signal<Out, Bit>,
            pub scl: Signal<InOut, Bit>,
            pub sda: Signal<InOut, Bit>,
            pub xclk: Signal<Out, Bit>,
            pub reset_n: Signal<Out, Bit>,
            pub power_down: Signal<Out, Bit>,
            $(pub $pin: Signal<In, $kind>,)+
            rails: Rails,
            clocks: Ecp5Clocks,
            flash_clock: Ecp5FlashClock,
            soc: Soc,
            receiver: $input,
            pipeline: Pipeline,
            usb: UlpiUsb,
            system_clock: Signal<Local, Clock>,
        }

        impl $name {
            /// A top level with these voltages on the SYZYGY ports.
            pub fn new(port_a: Voltage, port_b: Voltage) -> Self {
                Self {
                    rails: Rails::new(port_a, port_b),
                    soc: Soc::new(Family::Ecp5, SYSTEM_MHZ),
                    receiver: <$input>::new(Family::Ecp5),
                    ..Self::default()
                }
            }
        }

        impl Logic for $name {
            #[hdl_gen]
            fn update(&mut self) {
                self.rails.clock.next = self.oscillator.val();
                self.rail_a.next = self.rails.port_a.val();
                self.rail_b.next = self.rails.port_b.val();
                self.rail_ulpi.next = self.rails.ulpi.val();
                self.rails_enable.next = self.rails.enable.val();
                self.soc.supplies_ready.next = self.rails.ready.val();

                self.clocks.oscillator.next = self.oscillator.val();
                self.system_clock.next = self.clocks.system.val();
                clock!(self, system_clock, soc, receiver, pipeline, usb);
                self.soc.clock_locked.next = self.clocks.locked.val();
                self.soc.locked_27.next = self.clocks.locked_27.val();
                self.clocks.send_24.next = self.soc.send_24.val();
                self.clocks.send_27.next = self.soc.send_27.val();
                self.xclk.next = self.clocks.sensor_pin.val();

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
                self.flash_clock.sck.next = self.soc.flash_sck.val();
                self.led.next = self.soc.led.val();
                self.led_green.next = true;

                Signal::<InOut, Bits<8>>::link(&mut self.ulpi_data, &mut self.usb.pins.data);
                self.usb.pins.dir.next = self.ulpi_dir.val();
                self.usb.pins.nxt.next = self.ulpi_nxt.val();
                self.ulpi_stp.next = self.usb.pins.stp.val();
                self.ulpi_clock.next = self.usb.pins.clock.val();
                self.ulpi_reset_n.next = self.usb.pins.reset_n.val();
            }
        }
    };
}
super::with_each_input!(butterstick);
