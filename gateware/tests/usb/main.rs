//! The USB device.
#[path = "../support/mod.rs"]
mod support;
#[test]
fn dump() {
    std::fs::write("../target/ulpi.v", camgate_gateware::verilog(camgate_gateware::usb::UlpiUsb::default())).unwrap();
    std::fs::write("../target/pins.v", camgate_gateware::verilog(camgate_gateware::usb::PinUsb::default())).unwrap();
    support::simulate(camgate_gateware::usb::UlpiUsb::default());
    support::simulate(camgate_gateware::usb::PinUsb::default());
}
