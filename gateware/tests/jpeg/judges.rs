//! libjpeg-turbo and ffmpeg.

use std::fs;
use std::process::Command;

/// What a program prints when it is given a file after its arguments `before`. It must not warn.
pub fn silent(program: &str, before: &str, file: &[u8], after: &str) -> Vec<u8> {
    let input = tempfile::NamedTempFile::new().unwrap();
    fs::write(&input, file).unwrap();
    let mut command = Command::new(program);
    command.args(before.split_whitespace()).arg(input.path()).args(after.split_whitespace());
    let output = command.output().unwrap_or_else(|error| panic!("cannot start {program}: {error}"));
    let warnings = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && warnings.is_empty(), "{program}: {warnings}");
    output.stdout
}

/// Both decoders take each file without a warning.
pub fn assert_decodable(files: &[Vec<u8>]) {
    assert!(!files.is_empty());
    for file in files {
        assert!(silent("djpeg", "-strict", file, "").starts_with(b"P6"));
    }
    // A tiny file is not sure to be recognised, hence the decoder's name.
    let options = "-nostdin -v warning -err_detect explode -f jpeg_pipe -c:v mjpeg -i";
    let sums = silent("ffmpeg", options, &files.concat(), "-autoscale 0 -fps_mode passthrough -f framecrc -");
    assert_eq!(String::from_utf8(sums).unwrap().lines().filter(|line| !line.starts_with('#')).count(), files.len());
}

/// The samples that ffmpeg finds, in the layout of a `Picture`.
pub fn decoded(file: &[u8]) -> Vec<[u8; 2]> {
    let planes = silent("ffmpeg", "-nostdin -v warning -f jpeg_pipe -i", file, "-f rawvideo -pix_fmt yuvj422p -");
    let (luma, chroma) = planes.split_at(planes.len() / 2);
    (0..luma.len()).map(|at| [luma[at], chroma[at % 2 * luma.len() / 2 + at / 2]]).collect()
}
