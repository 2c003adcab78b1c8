//! Endpoint 0: a UVC 1.1 camera with vendor requests.

mod controls;
mod descriptors;
mod reply;
mod streaming;
mod uvc;
mod vendor;

use camgate_abi::payload;
use camgate_abi::protocol::{CONTROL_INTERFACE, PRODUCT_ID, STREAMING_INTERFACE, StreamState, VENDOR_ID};
use camgate_routing::Choice;
use camgate_usb::video;
use usb_device::bus::{UsbBus, UsbBusAllocator};
use usb_device::class::{ControlIn, ControlOut, UsbClass};
use usb_device::control::{Recipient, Request, RequestType};
use usb_device::device::{UsbDevice, UsbDeviceBuilder, UsbVidPid};

use crate::hal::{self, Bus};
use crate::meters::Meters;
use crate::shared::Shared;
use reply::Reply;
use streaming::Negotiation;
use uvc::Refusal;

type Driver = camgate_usb::Bus<Bus>;

/// The control interface's own control, which says why the last request stalled.
const REQUEST_ERROR_CODE: u8 = 2;

#[derive(Default)]
struct State {
    dual_speed: bool,
    configured: bool,
    negotiation: Negotiation,
    refusal: Option<Refusal>,
}

pub struct Usb<'a> {
    device: UsbDevice<'a, Driver>,
    state: State,
}

impl<'a> Usb<'a> {
    #[inline(never)]
    pub fn new(allocator: &'a UsbBusAllocator<Driver>, dual_speed: bool) -> Self {
        let builder = UsbDeviceBuilder::new(allocator, UsbVidPid(VENDOR_ID, PRODUCT_ID));
        let Ok(builder) = builder.max_packet_size_0(descriptors::CONTROL_PACKET_BYTES) else { hal::halt() };
        Self { device: builder.build(), state: State { dual_speed, ..State::default() } }
    }

    #[inline(never)]
    pub fn poll(&mut self, shared: &mut Shared, meters: &mut Meters) {
        self.device.poll(&mut [&mut Class { state: &mut self.state, shared, meters }]);
    }
}

struct Class<'a> {
    state: &'a mut State,
    shared: &'a mut Shared,
    meters: &'a mut Meters,
}

impl Class<'_> {
    /// Stops the video endpoint before the request ends, and leaves the slow part to the camera side.
    fn want(&mut self, wanted: Option<Choice>) {
        video::stop(&mut Bus);
        (self.shared.wanted, self.shared.wanted_changed) = (wanted, true);
        self.shared.stream.state = if wanted.is_some() { StreamState::Starting } else { StreamState::Stopped }.code();
    }

    fn has_interface(&self, index: u16) -> bool {
        self.state.configured && index <= STREAMING_INTERFACE.into()
    }

    fn standard_in(&mut self, reply: &mut Reply, request: &Request) -> Option<()> {
        let is_video = self.state.configured && request.index == payload::ENDPOINT.into();
        match (request.recipient, request.request) {
            (Recipient::Device, Request::GET_DESCRIPTOR) => {
                let (kind, index) = request.descriptor_type_index();
                descriptors::write(reply, self.shared, self.state.dual_speed, kind, index)?;
            }
            (Recipient::Device, Request::GET_CONFIGURATION) => reply.byte(self.state.configured.into()),
            (Recipient::Device, Request::GET_STATUS) => reply.half(0),
            (Recipient::Interface, Request::GET_STATUS) if self.has_interface(request.index) => reply.half(0),
            (Recipient::Interface, Request::GET_INTERFACE) if self.has_interface(request.index) => reply.byte(0),
            (Recipient::Endpoint, Request::GET_STATUS) if is_video => {
                reply.half(Driver::new(Bus).is_stalled(payload::ENDPOINT.into()).into());
            }
            (Recipient::Endpoint, Request::GET_STATUS) if request.index & 0x7F == 0 => reply.half(0),
            _ => return None,
        }
        Some(())
    }

    /// Acts on the camera's part of a standard request, and says whether usb-device may go on to accept it.
    fn standard_out(&mut self, request: &Request) -> bool {
        let is_video = self.state.configured && request.index == payload::ENDPOINT.into();
        let ends_stream = match (request.recipient, request.request, request.value) {
            (Recipient::Device, Request::SET_ADDRESS, _) => false,
            (Recipient::Device, Request::SET_CONFIGURATION, value)
                if value <= descriptors::CONFIGURATION_VALUE.into() =>
            {
                self.state.configured = value != 0;
                true
            }
            (Recipient::Interface, Request::SET_INTERFACE, 0) if self.has_interface(request.index) => {
                request.index == STREAMING_INTERFACE.into()
            }
            (Recipient::Endpoint, Request::CLEAR_FEATURE, _) if request.index & 0x7F == 0 => false,
            (Recipient::Endpoint, Request::CLEAR_FEATURE, Request::FEATURE_ENDPOINT_HALT) if is_video => true,
            (Recipient::Endpoint, Request::SET_FEATURE, _) if is_video => false,
            _ => return false,
        };
        if ends_stream {
            self.want(None);
            video::flush(&mut Bus);
        }
        true
    }

    fn video_in(&mut self, reply: &mut Reply, request: &Request) -> Result<(), Refusal> {
        let ([interface, unit], [_, selector]) = (request.index.to_le_bytes(), request.value.to_le_bytes());
        match (interface, unit, selector, request.request) {
            (CONTROL_INTERFACE, 0, REQUEST_ERROR_CODE, uvc::GET_CUR) => {
                reply.byte(self.state.refusal.map_or(0, |refusal| refusal as u8));
            }
            (CONTROL_INTERFACE, 0, REQUEST_ERROR_CODE, uvc::GET_INFO) => reply.byte(uvc::CAN_GET),
            (CONTROL_INTERFACE, 0, ..) => return Err(Refusal::InvalidControl),
            (CONTROL_INTERFACE, ..) => controls::get(reply, self.shared, request.request, unit, selector)?,
            (STREAMING_INTERFACE, 0, ..) => {
                self.state.negotiation.get(reply, self.shared, request.request, selector)?
            }
            _ => return Err(Refusal::InvalidUnit),
        }
        Ok(())
    }

    fn video_out(&mut self, request: &Request, data: &[u8]) -> Result<(), Refusal> {
        let ([interface, unit], [_, selector]) = (request.index.to_le_bytes(), request.value.to_le_bytes());
        match (request.request, interface, unit) {
            (uvc::SET_CUR, CONTROL_INTERFACE, _) => controls::set(self.shared, unit, selector, data),
            (uvc::SET_CUR, STREAMING_INTERFACE, 0) if self.state.configured => {
                if let Some(committed) = self.state.negotiation.set(self.shared, selector, data)? {
                    self.want(Some(committed));
                }
                Ok(())
            }
            _ => Err(Refusal::InvalidRequest),
        }
    }

    fn note(&mut self, result: Result<(), Refusal>) -> Option<()> {
        self.state.refusal = result.err();
        result.ok()
    }
}

impl UsbClass<Driver> for Class<'_> {
    fn reset(&mut self) {
        *self.state = State { dual_speed: self.state.dual_speed, ..State::default() };
        self.shared.prepared = None;
        self.want(None);
    }

    fn control_in(&mut self, transfer: ControlIn<Driver>) {
        let request = *transfer.request();
        self.shared.identity.high_speed = camgate_usb::is_high_speed(&mut Bus).into();
        reply::answer(transfer, |reply| match (request.request_type, request.recipient) {
            (RequestType::Standard, _) => self.standard_in(reply, &request),
            (RequestType::Class, Recipient::Interface) => {
                let result = self.video_in(reply, &request);
                self.note(result)
            }
            (RequestType::Vendor, Recipient::Device) => {
                vendor::get(reply, self.shared, self.meters, request.request, request.value)
            }
            _ => None,
        });
    }

    fn control_out(&mut self, transfer: ControlOut<Driver>) {
        let request = *transfer.request();
        self.shared.identity.high_speed = camgate_usb::is_high_speed(&mut Bus).into();
        let accepted = match (request.request_type, request.recipient) {
            (RequestType::Standard, _) if self.standard_out(&request) => return,
            (RequestType::Class, Recipient::Interface) => {
                let result = self.video_out(&request, transfer.data());
                self.note(result)
            }
            (RequestType::Vendor, Recipient::Device) => {
                vendor::set(self.shared, request.request, request.value, transfer.data())
            }
            _ => None,
        };
        // Both fail only when a newer request has replaced this one.
        let _ = if accepted.is_some() { transfer.accept() } else { transfer.reject() };
    }
}
