//! The mock's descriptors: USB 2.0, section 9.6, and UVC 1.1, section 3.

const DEVICE: u8 = 1;
const CONFIGURATION: u8 = 2;
const STRING: u8 = 3;
const YUY2_GUID: &[u8] = b"YUY2\x00\x00\x10\x00\x80\x00\x00\xAA\x00\x38\x9B\x71";

/// The descriptor that a GET_DESCRIPTOR's `wValue` asks for.
pub fn find(value: u16, product: &str, serial: &str) -> Option<Vec<u8>> {
    match value.to_be_bytes() {
        [DEVICE, 0] => Some(device()),
        [CONFIGURATION, 0] => Some(configuration()),
        [STRING, 1] => Some(string(product)),
        [STRING, 2] => Some(string(serial)),
        _ => None,
    }
}

/// The parts, after their length.
fn sized(parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [vec![body.len() as u8 + 1], body].concat()
}

fn string(text: &str) -> Vec<u8> {
    sized(&[&[STRING], &text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()])
}

pub fn device() -> Vec<u8> {
    sized(&[&[DEVICE, 0, 2, 0xEF, 2, 1, 64, 0x09, 0x12, 1, 0, 0, 1, 0, 1, 2, 1]])
}

/// An MJPEG format with the index 2, whose sizes make the configuration about 1.5 KB long.
fn mjpeg() -> Vec<u8> {
    const FRAMES: u8 = 44;
    let frame = |index: u8| {
        let (width, height) = (80 + 80 * u16::from(index), 60 + 60 * u16::from(index));
        let ceiling = 2 * u32::from(width) * u32::from(height) + 130_000;
        let [bit_rate, ceiling, interval] = [8_000_000, ceiling, 333_333].map(u32::to_le_bytes);
        let size = [width, height].map(u16::to_le_bytes).concat();
        sized(&[&[0x24, 7, index, 0], &size, &bit_rate, &bit_rate, &ceiling, &interval, &[1], &interval])
    };
    sized(&[&[0x24, 6, 2, FRAMES, 0, 1, 0, 0, 0, 0]]).into_iter().chain((1..=FRAMES).flat_map(frame)).collect()
}

/// The formats need not match the modes, since a prepared mode overrides them.
pub fn configuration() -> Vec<u8> {
    let [bit_rate, frame_bytes, interval, clock] = [147_456_000, 614_400, 333_333, 1_000_000].map(u32::to_le_bytes);
    let association = sized(&[&[11, 0, 2, 0x0E, 3, 0, 0]]);
    let control = sized(&[&[4, 0, 0, 0, 0x0E, 1, 0, 0]]);
    let control_header = sized(&[&[0x24, 1, 0x10, 1, 40, 0], &clock, &[1, 1]]);
    let camera = sized(&[&[0x24, 2, 1, 1, 2, 0, 0], &[0; 6], &[3, 0, 0, 0]]);
    let output = sized(&[&[0x24, 3, 2, 1, 1, 0, 1, 0]]);
    let streaming = sized(&[&[4, 1, 0, 1, 0x0E, 2, 0, 0]]);
    let format = sized(&[&[0x24, 4, 1, 1], YUY2_GUID, &[16, 1, 0, 0, 0, 0]]);
    let frame =
        sized(&[&[0x24, 5, 1, 0, 0x80, 2, 0xE0, 1], &bit_rate, &bit_rate, &frame_bytes, &interval, &[1], &interval]);
    let endpoint = sized(&[&[5, 0x81, 2, 0, 2, 0]]);
    let formats = [format, frame, mjpeg()].concat();
    let with_header = (15 + formats.len() as u16).to_le_bytes();
    let input_header = sized(&[&[0x24, 1, 2], &with_header, &[0x81, 0, 2, 0, 0, 0, 1, 0, 0]]);
    let rest =
        [association, control, control_header, camera, output, streaming, input_header, formats, endpoint].concat();
    let total = (9 + rest.len() as u16).to_le_bytes();
    [sized(&[&[CONFIGURATION], &total, &[2, 1, 0, 0x80, 250]]), rest].concat()
}
