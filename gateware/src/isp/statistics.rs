//! Statistics for automatic exposure and white balance.

use camgate_registers::isp::{PATCH_WIDTH, measurement};
use rust_hdl::prelude::*;

use crate::primitives::{Named, Ram};
use crate::soc::bus::{Access, register_file};
use crate::stream::PixelsIn;

register_file! {
    struct StatisticsRegisters for isp {
        numbers: patch_pitch;
        strobes: measure, patch_address;
        readings: measurement, patch_sums, patch_sum;
    }
}

/// Measures one frame on request, before its white balance: a grid of patches, each 8 samples by 2 lines.
///
/// Each line of a patch gives the sum of its even samples and then of its odd ones. Sums are stored as they come, and
/// the firmware may read them while the frame is still passing. Those that do not fit are dropped.
#[derive(LogicBlock, Default)]
pub struct Statistics<const ADDRESS_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub read_data: Signal<Out, Bits<16>>,
    pub incoming: PixelsIn<12>,
    registers: StatisticsRegisters,
    none: Named<2, { measurement::NONE as u64 }>,
    waiting: Named<2, { measurement::WAITING as u64 }>,
    running: Named<2, { measurement::RUNNING as u64 }>,
    done: Named<2, { measurement::DONE as u64 }>,
    last_pair: Named<7, { PATCH_WIDTH as u64 / 2 - 1 }>,
    state: DFF<Bits<2>>,
    ends_to_wait: DFF<Bits<2>>,
    /// From the patch's corner.
    column: DFF<Bits<8>>,
    line: DFF<Bits<8>>,
    /// The running sums of the last sample's colour and of the next one's.
    last_sum: DFF<Bits<14>>,
    next_sum: DFF<Bits<14>>,
    storing: DFF<Bit>,
    stored: DFF<Bits<11>>,
    sums: Ram<14, ADDRESS_BITS>,
    has_room: Signal<Local, Bit>,
    request: Signal<Local, Bits<16>>,
    pair: Signal<Local, Bits<7>>,
}

impl<const ADDRESS_BITS: usize> Logic for Statistics<ADDRESS_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, ends_to_wait, column, line, last_sum, next_sum, storing, stored);
        clock!(self, clock, registers);
        self.registers.bus.next = self.bus.val();
        self.registers.measurement.next = self.state.q.val();
        self.registers.patch_sums.next = self.stored.q.val();
        self.registers.patch_sum.next = self.sums.read_data.val();
        self.read_data.next = self.registers.read_data.val();

        self.pair.next = self.column.q.val().get_bits::<7>(1);
        self.storing.d.next = false;
        if self.incoming.marks.val().valid {
            self.column.d.next = self.column.q.val() + 1;
            self.last_sum.d.next = self.next_sum.q.val() + bit_cast::<14, 12>(self.incoming.data.val());
            self.next_sum.d.next = self.last_sum.q.val();
            if !self.column.q.val().any() {
                self.next_sum.d.next = 0.into();
            }
            if (self.column.q.val() == self.registers.patch_pitch.val()) | self.incoming.marks.val().line_end {
                self.column.d.next = 0.into();
                self.next_sum.d.next = 0.into();
            }
            self.storing.d.next = (self.pair.val() == self.last_pair.val())
                & !self.line.q.val().get_bits::<7>(1).any()
                & (self.state.q.val() == self.running.val());
        }
        if self.incoming.marks.val().line_end {
            self.line.d.next = self.line.q.val() + 1;
            if self.line.q.val() == self.registers.patch_pitch.val() {
                self.line.d.next = 0.into();
            }
        }
        if self.incoming.marks.val().frame_start {
            self.column.d.next = 0.into();
            self.line.d.next = 0.into();
            self.next_sum.d.next = 0.into();
            if (self.state.q.val() == self.waiting.val()) & !self.ends_to_wait.q.val().any() {
                self.state.d.next = self.running.val();
            }
        }
        if self.incoming.marks.val().frame_end {
            if self.ends_to_wait.q.val().any() {
                self.ends_to_wait.d.next = self.ends_to_wait.q.val() - 1;
            }
            if self.state.q.val() == self.running.val() {
                self.state.d.next = self.done.val();
                if self.incoming.marks.val().damaged {
                    self.state.d.next = self.none.val();
                }
            }
        }

        self.sums.write_clock.next = self.clock.val();
        self.sums.write_address.next = self.stored.q.val().get_bits::<ADDRESS_BITS>(0);
        self.has_room.next = bit_cast::<11, ADDRESS_BITS>(self.sums.write_address.val()) == self.stored.q.val();
        self.sums.write.next = self.storing.q.val() & self.has_room.val();
        self.sums.write_data.next = self.last_sum.q.val();
        self.sums.read_clock.next = self.clock.val();
        self.request.next = self.bus.val().data;
        self.sums.read.next = self.registers.patch_address.val();
        self.sums.read_address.next = self.request.val().get_bits::<ADDRESS_BITS>(0);
        if self.storing.q.val() & self.has_room.val() {
            self.stored.d.next = self.stored.q.val() + 1;
        }

        if self.registers.measure.val() {
            self.state.d.next = self.waiting.val();
            self.ends_to_wait.d.next = self.request.val().get_bits::<2>(0);
            self.storing.d.next = false;
            self.stored.d.next = 0.into();
        }
        if self.reset.val() {
            self.state.d.next = self.none.val();
        }
    }
}
