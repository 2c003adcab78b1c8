//! Keeping up with the bus and the sensor. All times are simulated.

use camgate_abi::payload::{ENDPOINT, MAXIMUM_BYTES};
use camgate_models::usb::{Fault, Rig};
use camgate_models::{MS, SECOND, US};

use crate::board::Kind;
use crate::camera::{HEADER_BYTES, Style, noise};
use crate::device::Device;

#[test]
fn a_host_that_polls_back_to_back_never_waits() {
    for (kind, payloads, least) in
        [(Kind::UlpiHigh, 16, 49e6), (Kind::UlpiFull, 1, 1.1e6), (Kind::Pins, 1, 1.1e6), (Kind::Ecp5Pins, 1, 1.1e6)]
    {
        let mut device = Device::streaming(kind, 3);
        let pixel_bytes = payloads * (MAXIMUM_BYTES - HEADER_BYTES);
        device.play(&noise(pixel_bytes.next_multiple_of(3), 1), Style { waits_for_room: true, ..Style::burst(3) });
        device.run_for(20 * US);
        let (start, naks) = (device.host().now(), device.host().counters().naks);
        let transfers: Vec<_> = (0..payloads).map(|_| device.host().bulk_in(ENDPOINT, MAXIMUM_BYTES)).collect();
        transfers.into_iter().for_each(|transfer| assert_eq!(device.finish(transfer).data.len(), MAXIMUM_BYTES));
        let rate = pixel_bytes as f64 * SECOND as f64 / (device.host().now() - start) as f64;
        println!("{kind:?}: {:.3} MB/s", rate / 1e6);
        assert_eq!(device.host().counters().naks, naks);
        assert!(rate >= least, "{rate}");
    }
}

#[test]
fn vga_video_outlasts_a_pause_of_4_ms_and_is_not_held_back() {
    // 525 lines, 30 times a second.
    const LINE_CLOCKS: u32 = 80_000_000 / 30 / 525;
    let mut device = Device::streaming(Kind::UlpiHigh, 2);
    let frame = noise(640 * 2 * 160, 2);
    device.host().inject(Fault::Pause(4 * MS));
    device.pass(&frame, Style { line_gap: LINE_CLOCKS - 640, ..Style::burst(2) });
    let delay = device.host().now() - device.board().last_pixel_at;
    println!("the frame ended {} us after its last pixel", delay / US);
    assert!(delay < MS);
}
