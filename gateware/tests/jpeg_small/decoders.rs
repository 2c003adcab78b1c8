//! libjpeg and ffmpeg, as judges.

use std::fs;
use std::process::Command;

use camgate_reference::jpeg::picture::Picture;

/// What a decoder makes of a file. It must have nothing to say about it.
fn output(program: &str, before: &str, file: &[u8], after: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("frame.jpg");
    fs::write(&path, file).unwrap();
    let output =
        Command::new(program).args(before.split_whitespace()).arg(path).args(after.split_whitespace()).output();
    let output = output.unwrap_or_else(|error| panic!("cannot start {program}; is it installed? {error}"));
    assert!(output.status.success() && output.stderr.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// The planes of each file in a stream. ffmpeg's probe is off: it misses the EOI of any scan with no stuffed byte,
/// libjpeg's too.
fn ffmpeg(stream: &[u8], filter: &str) -> Vec<u8> {
    let options = "-nostdin -v warning -err_detect explode -nofind_stream_info -r 100 -f mjpeg -i";
    output("ffmpeg", options, stream, &format!("-map 0 {filter} -r 100 -f rawvideo -pix_fmt yuvj422p -"))
}

/// Has both decoders decode every file. ffmpeg is slow to start, so it takes them as one stream.
pub fn decode_all(files: &[Vec<u8>]) {
    for file in files {
        assert!(output("djpeg", "-pnm", file, "").starts_with(b"P6"));
    }
    let corners = ffmpeg(&files.concat(), "-vf crop=2:2:0:0");
    assert_eq!(corners.len(), 8 * files.len());
}

fn psnr(decoded: &[u8], source: impl Iterator<Item = u8>) -> f64 {
    let errors: Vec<f64> = source.enumerate().map(|(place, value)| f64::from(decoded[place].abs_diff(value))).collect();
    assert_eq!(errors.len(), decoded.len());
    10.0 * (255.0 * 255.0 * errors.len() as f64 / errors.iter().map(|error| error * error).sum::<f64>()).log10()
}

/// Has both decoders decode a file. Returns the worst PSNR in dB, of libjpeg's luma and ffmpeg's three components.
pub fn judge(file: &[u8], source: &Picture) -> f64 {
    let luma = || source.pixels.iter().map(|pixel| pixel[0]);
    let chroma = |first: usize| source.pixels.iter().skip(first).step_by(2).map(|pixel| pixel[1]);
    let grey = output("djpeg", "-grayscale -pnm", file, "");
    let grey = grey.strip_prefix(format!("P5\n{} {}\n255\n", source.width, source.height).as_bytes()).unwrap();
    let planes = ffmpeg(file, "");
    let (y, rest) = planes.split_at(source.pixels.len());
    let (cb, cr) = rest.split_at(source.pixels.len() / 2);
    [psnr(grey, luma()), psnr(y, luma()), psnr(cb, chroma(0)), psnr(cr, chroma(1))].into_iter().fold(f64::MAX, f64::min)
}
