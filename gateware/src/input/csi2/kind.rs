//! What a data identifier means to this receiver.

use rust_hdl::prelude::*;

use crate::primitives::Named;

/// Sorts an identifier, with no clock.
#[derive(LogicBlock, Default)]
pub struct Kind {
    pub identifier: Signal<In, Bits<8>>,
    pub channel: Signal<In, Bits<2>>,
    pub picture_type: Signal<In, Bits<6>>,
    /// A payload follows the header.
    pub long: Signal<Out, Bit>,
    /// This and the rest are only for our virtual channel.
    pub frame_start: Signal<Out, Bit>,
    pub frame_end: Signal<Out, Bit>,
    pub picture: Signal<Out, Bit>,
    /// A picture line, or a frame, line, null, blanking or embedded packet: few enough that noise seldom hits one.
    pub familiar: Signal<Out, Bit>,
    /// A picture line of another type.
    pub unexpected: Signal<Out, Bit>,
    frame_start_type: Named<6, 0x00>,
    frame_end_type: Named<6, 0x01>,
    /// The bits that are zero in types 00 to 03 and 10 to 13.
    framing_mask: Named<6, 0x2C>,
    data_type: Signal<Local, Bits<6>>,
    ours: Signal<Local, Bit>,
    is_picture: Signal<Local, Bit>,
}

impl Logic for Kind {
    #[hdl_gen]
    fn update(&mut self) {
        self.data_type.next = self.identifier.val().get_bits::<6>(0);
        self.ours.next = self.identifier.val().get_bits::<2>(6) == self.channel.val();
        self.is_picture.next = self.data_type.val() == self.picture_type.val();
        self.long.next = self.data_type.val().get_bits::<2>(4).any();
        self.frame_start.next = self.ours.val() & (self.data_type.val() == self.frame_start_type.val());
        self.frame_end.next = self.ours.val() & (self.data_type.val() == self.frame_end_type.val());
        self.picture.next = self.ours.val() & self.is_picture.val();
        self.familiar.next =
            self.ours.val() & (self.is_picture.val() | !(self.data_type.val() & self.framing_mask.val()).any());
        // Pictures have the types from 18 to 2F.
        self.unexpected.next = self.ours.val()
            & !self.is_picture.val()
            & ((self.data_type.val().get_bits::<3>(3) == 3) | (self.data_type.val().get_bits::<2>(4) == 2));
    }
}
