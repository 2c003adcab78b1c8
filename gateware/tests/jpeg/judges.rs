//! libjpeg-turbo and ffmpeg.

use std::fs;
use std::process::Command;

use camgate_gateware::jpeg::tables::HEADER_BYTES;

/// What a program prints in a folder that holds these files, named 0, 1 and so on. It must not warn.
pub fn silent(call: &str, files: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    (0..).zip(files).for_each(|(number, file)| fs::write(folder.path().join(format!("{number}")), file).unwrap());
    let words: Vec<_> = call.split_whitespace().collect();
    let output = Command::new(words[0]).args(&words[1..]).current_dir(&folder).output();
    let output = output.unwrap_or_else(|error| panic!("cannot start {}: {error}", words[0]));
    let warnings = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && warnings.is_empty(), "{}: {warnings}", words[0]);
    output.stdout
}

/// Each file is one packet, as it is in UVC.
const FFMPEG: &str = "ffmpeg -nostdin -v warning -err_detect explode -f image2 -c:v mjpeg -i %d";

/// Both decoders take each file without a warning.
pub fn assert_decodable(files: &[Vec<u8>]) {
    assert!(!files.is_empty());
    for file in files {
        assert!(silent("djpeg -strict 0", &[file]).starts_with(b"P6"));
    }
    // ffmpeg 5.1 probes the first file, and then misses its EOI unless a byte is stuffed. It does so with libjpeg's too.
    let mut files = files.to_vec();
    files.sort_by_key(|file| !file[HEADER_BYTES..].windows(2).any(|pair| pair == [0xFF, 0]));
    let sums = silent(&format!("{FFMPEG} -autoscale 0 -fps_mode passthrough -f framecrc -"), &files);
    assert_eq!(String::from_utf8(sums).unwrap().lines().filter(|line| !line.starts_with('#')).count(), files.len());
}

/// The samples that ffmpeg finds, in the layout of a `Picture`.
pub fn decoded(file: &[u8]) -> Vec<[u8; 2]> {
    let planes = silent(&format!("{FFMPEG} -f rawvideo -pix_fmt yuvj422p -"), &[file]);
    let (luma, chroma) = planes.split_at(planes.len() / 2);
    (0..luma.len()).map(|at| [luma[at], chroma[at % 2 * luma.len() / 2 + at / 2]]).collect()
}
