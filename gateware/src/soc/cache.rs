//! Runs the firmware from the SPI flash (XIP), through a direct-mapped cache.
//!
//! SCK runs at half the system clock, in mode 0, and comes from a register like the other pins. The flash's bits are
//! sampled as SCK falls, a whole period after the edge that launched them, which leaves time for the pads both ways.

use camgate_registers::memory::{CACHE_LINE_BYTES, IMAGE_ROOM, flash::READ_DUAL};
use rust_hdl::prelude::*;

use crate::primitives::{Family, Named, Parameter, TagRam};

const LINE_BITS: usize = (IMAGE_ROOM / CACHE_LINE_BYTES).ilog2() as usize;
/// The command, the address and eight dummy clocks.
const HEADER_BITS: u64 = 40;
/// Half periods of SCK in a line's data.
const DATA_HALVES: u64 = 8 * CACHE_LINE_BYTES as u64;

/// What the cache drives.
#[derive(Copy, Clone, Debug, Default, PartialEq, LogicStruct)]
pub struct FlashLevels {
    pub selected: Bit,
    pub sck: Bit,
    pub io0: Bit,
    pub io0_released: Bit,
}

/// The lines are kept in the main memory, whose port the cache takes while the core waits. A hit costs no clock, and a
/// miss 340.
#[derive(LogicBlock, Default)]
pub struct Cache {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The core asks for the firmware's word at `address`.
    pub read: Signal<In, Bit>,
    pub address: Signal<In, Bits<15>>,
    /// The memory does not show that word yet.
    pub stall: Signal<Out, Bit>,
    /// The memory's port takes the three signals below.
    pub has_memory: Signal<Out, Bit>,
    pub memory_address: Signal<Out, Bits<15>>,
    pub store: Signal<Out, Bits<4>>,
    pub store_data: Signal<Out, Bits<32>>,
    pub levels: Signal<Out, FlashLevels>,
    /// IO1 in bit 1 and IO0 in bit 0.
    pub from_flash: Signal<In, Bits<2>>,
    /// The header for the image's first line.
    first_header: Parameter<40>,
    first_half: Named<9, { DATA_HALVES - 2 * HEADER_BITS }>,
    word_mask: Named<15, { CACHE_LINE_BYTES as u64 / 4 - 1 }>,
    tags: TagRam<LINE_BITS>,
    wanted: DFF<Bits<15>>,
    looking: DFF<Bit>,
    filling: DFF<Bit>,
    /// The line is whole, and the memory is asked for the word again.
    retrying: DFF<Bit>,
    /// Counts half periods of SCK, so that bit 8 is high during the data. Zero at rest.
    halves: DFF<Bits<9>>,
    pins: DFF<FlashLevels>,
    sampling: DFF<Bit>,
    shifted: DFF<Bits<8>>,
    ends_byte: DFF<Bit>,
    storing: DFF<Bit>,
    /// Within the line.
    next_byte: DFF<Bits<5>>,
    octet: Signal<Local, Bits<32>>,
    misses: Signal<Local, Bit>,
    completes: Signal<Local, Bit>,
    header: Signal<Local, Bits<40>>,
    header_bit: Signal<Local, Bits<6>>,
}

impl Cache {
    /// A cache of `bytes`, for an image at this address in the flash.
    pub fn new(family: Family, bytes: u32, image_at: u32) -> Self {
        Self {
            first_header: Parameter::new(u64::from(READ_DUAL) << 32 | u64::from(image_at) << 8),
            tags: TagRam::new(family, bytes / CACHE_LINE_BYTES),
            ..Self::default()
        }
    }
}

impl Logic for Cache {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, wanted, looking, filling, retrying, halves, pins);
        dff_setup!(self, clock, sampling, shifted, ends_byte, storing, next_byte);
        clock!(self, clock, tags);
        self.misses.next = self.looking.q.val() & !self.tags.hit.val();
        self.completes.next = self.storing.q.val() & self.next_byte.q.val().all();
        self.stall.next = self.misses.val() | self.filling.q.val() | self.retrying.q.val();
        self.looking.d.next = self.read.val();
        if !self.misses.val() & !self.filling.q.val() {
            self.wanted.d.next = self.address.val();
        }
        self.filling.d.next = self.misses.val() | (self.filling.q.val() & !self.completes.val());
        self.retrying.d.next = self.completes.val();

        // The place counts as empty until its last byte, in case a reset comes first.
        self.tags.sought.next = self.address.val().get_bits::<LINE_BITS>(3);
        self.tags.line.next = self.wanted.q.val().get_bits::<LINE_BITS>(3);
        self.tags.write.next = self.filling.q.val();
        self.tags.is_whole.next = self.completes.val();

        if self.misses.val() {
            self.halves.d.next = self.first_half.val();
        } else if self.halves.q.val().any() {
            self.halves.d.next = self.halves.q.val() + 1;
        }
        self.header.next = self.first_header.val() | (bit_cast::<40, LINE_BITS>(self.tags.line.val()) << 13);
        self.header_bit.next = !self.halves.q.val().get_bits::<6>(1);
        self.pins.d.next.selected = self.filling.q.val();
        self.pins.d.next.sck = self.halves.q.val().get_bit(0);
        self.pins.d.next.io0 = false;
        if self.halves.q.val().get_bit(7) & !self.halves.q.val().get_bit(8) {
            self.pins.d.next.io0 = self.header.val().get_bit(self.header_bit.val().index());
        }
        // From the dummy clocks until a clock after the flash has been deselected.
        self.pins.d.next.io0_released =
            self.halves.q.val().get_bits::<4>(4).all() | (self.pins.q.val().io0_released & self.pins.q.val().selected);
        self.levels.next = self.pins.q.val();

        self.sampling.d.next = self.halves.q.val().get_bit(8) & self.halves.q.val().get_bit(0);
        self.ends_byte.d.next = self.halves.q.val().get_bits::<3>(0).all();
        self.storing.d.next = self.sampling.q.val() & self.ends_byte.q.val();
        if self.sampling.q.val() {
            self.shifted.d.next = (self.shifted.q.val() << 2) | bit_cast::<8, 2>(self.from_flash.val());
        }
        self.has_memory.next = self.filling.q.val() | self.retrying.q.val();
        self.octet.next = bit_cast::<32, 8>(self.shifted.q.val());
        self.store_data.next =
            (self.octet.val() << 24) | (self.octet.val() << 16) | (self.octet.val() << 8) | self.octet.val();
        self.store.next = 0.into();
        self.memory_address.next = self.wanted.q.val();
        if self.storing.q.val() {
            self.next_byte.d.next = self.next_byte.q.val() + 1;
            self.store.next = bits::<4>(1) << self.next_byte.q.val().get_bits::<2>(0);
            self.memory_address.next = (self.wanted.q.val() & (!self.word_mask.val()))
                | bit_cast::<15, 3>(self.next_byte.q.val().get_bits::<3>(2));
        }

        if self.reset.val() {
            self.looking.d.next = false;
            self.filling.d.next = false;
            self.halves.d.next = 0.into();
            self.next_byte.d.next = 0.into();
        }
    }
}
