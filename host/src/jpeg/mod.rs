//! Baseline JPEG (ITU-T T.81), which each frame of MJPEG is.
//!
//! Decoders make a picture of almost anything, such as half a frame with an end marker. So a frame is first walked
//! here, code by code, and only one that is whole reaches the decoder.

mod headers;
mod huffman;
mod scan;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use headers::Headers;

/// The byte that follows [`marker::PREFIX`] (table B.1).
mod marker {
    pub const PREFIX: u8 = 0xFF;
    /// No marker: the prefix was a byte of the scan.
    pub const STUFFING: u8 = 0x00;
    pub const SOF0: u8 = 0xC0;
    pub const DHT: u8 = 0xC4;
    pub const RST0: u8 = 0xD0;
    pub const RST7: u8 = 0xD7;
    pub const SOI: u8 = 0xD8;
    pub const EOI: u8 = 0xD9;
    pub const SOS: u8 = 0xDA;
    pub const DQT: u8 = 0xDB;
    pub const DRI: u8 = 0xDD;
    pub const APP0: u8 = 0xE0;
    pub const APP15: u8 = 0xEF;
    pub const COM: u8 = 0xFE;

    /// The marker that these bytes start with, after any fill bytes, and what follows it.
    pub fn split(bytes: &[u8]) -> Option<(u8, &[u8])> {
        let at = bytes.iter().position(|&byte| byte != PREFIX).filter(|&at| at > 0)?;
        Some((bytes[at], &bytes[at + 1..]))
    }
}

/// Whether this is one picture of this size, with all its tables, every MCU, an end marker and nothing more.
pub fn is_whole(file: &[u8], size: (u16, u16)) -> bool {
    let is_coded_right =
        Headers::parse(file, size).is_some_and(|(headers, coded)| scan::walk(&headers, coded).is_some());
    // The decoder also reads application segments, which mean nothing to the walk.
    is_coded_right && decoder(file, ColorSpace::RGB).decode_headers().is_ok()
}

/// Red, green and blue for each pixel of a file that [`is_whole`].
pub fn to_rgb(file: &[u8], pixels: usize) -> Vec<u8> {
    decode(file, pixels, ColorSpace::RGB)
}

/// The luminance of each pixel of a file that [`is_whole`].
pub fn to_grey(file: &[u8], pixels: usize) -> Vec<u8> {
    decode(file, pixels, ColorSpace::Luma)
}

fn decoder(file: &[u8], colours: ColorSpace) -> JpegDecoder<ZCursor<&[u8]>> {
    let any_size = DecoderOptions::default().set_max_width(u16::MAX.into()).set_max_height(u16::MAX.into());
    JpegDecoder::new_with_options(ZCursor::new(file), any_size.jpeg_set_out_colorspace(colours))
}

fn decode(file: &[u8], pixels: usize, colours: ColorSpace) -> Vec<u8> {
    let mut samples = vec![0; pixels * colours.num_components()];
    let outcome = decoder(file, colours).decode_into(&mut samples);
    debug_assert!(outcome.is_ok(), "the decoder refuses a whole frame: {outcome:?}");
    samples
}
