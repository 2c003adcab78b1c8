//! A full-speed device on two of the FPGA's own pins.

mod decoder;
mod encoder;
mod monitor;
mod sampler;

use rust_hdl::prelude::*;

use decoder::Decoder;
use encoder::Encoder;
use monitor::Monitor;
use sampler::Sampler;

use super::Buffering;
use super::engine::Engine;
use crate::primitives::{Family, FullSpeedPads, Named};
use crate::soc::bus::Access;
use crate::stream::PixelsIn;

/// A zero is stuffed in after this many ones.
type LongestRun = Named<3, 6>;

#[derive(LogicInterface, Default)]
#[join = "UsbPins"]
pub struct UsbPins {
    pub dp: Signal<InOut, Bit>,
    pub dn: Signal<InOut, Bit>,
    /// Feeds 1.5 kΩ to D+: high while connected, and otherwise floating.
    pub pull_up: Signal<InOut, Bit>,
}

/// A USB device with no PHY, and a FIFO of at most 64 KB.
///
/// The ECP5 samples five times a bit with the system's 60 MHz, since no PLL setting within the data sheet makes 48 MHz
/// from 25. The UP5K samples four times.
#[derive(LogicBlock, Default)]
pub struct PinUsb {
    /// The system clock.
    pub clock: Signal<In, Clock>,
    /// On the ECP5 the same. On the UP5K 48 MHz, in step with `clock`.
    pub fast_clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub read_data: Signal<Out, Bits<16>>,
    pub pixels: PixelsIn<24>,
    /// The bytes in a word of JPEG.
    pub count: Signal<In, Bits<2>>,
    /// The device clock, and a strobe in the clock before it changes.
    pub now: Signal<In, Bits<32>>,
    pub microsecond: Signal<In, Bit>,
    /// Strobe: a frame has been taken or dropped, and the next may start.
    pub frame_done: Signal<Out, Bit>,
    /// 7 KB or more are free, and a frame that starts with no reserve set is taken.
    pub room: Signal<Out, Bit>,
    /// What the FIFO can surely take.
    pub free_kb: Signal<Out, Bits<7>>,
    pub pins: UsbPins,
    pads: FullSpeedPads,
    sampler: Sampler,
    decoder: Decoder,
    encoder: Encoder,
    monitor: Monitor,
    engine: Engine<16, 8>,
}

impl PinUsb {
    pub fn new(buffering @ Buffering { family, .. }: Buffering) -> Self {
        const BIT_RATE_MHZ: u32 = 12;
        let samples_a_bit = match family {
            Family::Ecp5 => 5,
            Family::Ice40 => 4,
        };
        Self {
            pads: FullSpeedPads::new(family),
            sampler: Sampler::new(samples_a_bit),
            encoder: Encoder::new((family.system_mhz() / BIT_RATE_MHZ).into()),
            engine: Engine::new(buffering),
            ..Self::default()
        }
    }
}

impl Logic for PinUsb {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, pads, sampler, decoder, encoder, monitor, engine);
        Signal::<InOut, Bit>::link(&mut self.pins.dp, &mut self.pads.dp);
        Signal::<InOut, Bit>::link(&mut self.pins.dn, &mut self.pads.dn);
        Signal::<InOut, Bit>::link(&mut self.pins.pull_up, &mut self.pads.pull_up);
        self.pads.fast_clock.next = self.fast_clock.val();
        self.pads.attach.next = self.engine.connect.val();
        self.pads.drive.next = self.encoder.drive.val();
        self.pads.driven.next = self.encoder.driven.val();

        self.sampler.fast_clock.next = self.fast_clock.val();
        self.sampler.sampled.next = self.pads.sampled.val();
        self.decoder.deaf.next = self.encoder.drive.val();
        self.decoder.symbol.next = self.sampler.symbol.val();
        self.decoder.fresh.next = self.sampler.fresh.val();
        self.encoder.line_idle.next = !self.sampler.symbol.val().se0 & !self.sampler.symbol.val().k;
        self.encoder.outgoing.next = self.engine.outgoing.val();
        self.monitor.microsecond.next = self.microsecond.val();
        self.monitor.connect.next = self.engine.connect.val();
        self.monitor.symbol.next = self.sampler.symbol.val();

        self.engine.condition.next = self.monitor.condition.val();
        self.engine.incoming.next = self.decoder.incoming.val();
        self.engine.take.next = self.encoder.take.val();
        self.engine.done.next = self.encoder.done.val();
        self.engine.reset.next = self.reset.val();
        self.engine.bus.next = self.bus.val();
        self.engine.pixel_clock.next = self.clock.val();
        self.engine.count.next = self.count.val();
        self.engine.pixels.data.next = self.pixels.data.val();
        self.engine.pixels.marks.next = self.pixels.marks.val();
        self.engine.now.next = self.now.val();
        self.engine.microsecond.next = self.microsecond.val();
        self.read_data.next = self.engine.read_data.val();
        self.frame_done.next = self.engine.frame_done.val();
        self.room.next = self.engine.room.val();
        self.free_kb.next = self.engine.free_kb.val();
    }
}
