//! How fast `camgate record` assembles and records video from the tests' mock camera, and in how much memory.
//!
//! It reads /proc, so it needs Linux. The exit status is 1 if a target is missed.

#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../tests/mocked/mock/mod.rs"]
mod mock;

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, ExitCode, Stdio};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use camgate::Format;
use image::ExtendedColorType;
use image::codecs::jpeg::JpegEncoder;
use mock::{Device, Event, Mock};

const SIZE: (u16, u16) = (640, 480);
const FRAME_BYTES: u64 = 2 * SIZE.0 as u64 * SIZE.1 as u64;
const RECORD_BYTES: u64 = "FRAME\n".len() as u64 + FRAME_BYTES;
const SHORT_RUN: u32 = 1000;
const LONG_RUN: u32 = 10_000;
/// The mock stays this many frames ahead of the output. Unpaced, it would measure how fast frames can be dropped.
const LEAD: u32 = 8;

const MJPEG_SIZE: (u16, u16) = (1920, 1080);
const MJPEG_RUN: u32 = 200;

const LEAST_MB_PER_SECOND: f64 = 500.0;
/// What a host takes at high speed. Every code of every frame is checked.
const LEAST_MJPEG_MB_PER_SECOND: f64 = 45.0;
const MOST_MB: f64 = 100.0;
/// The peak depends on how many frames of the lead ever waited at once. A leak of 600 bytes a frame is more.
const MOST_GROWTH_MB: f64 = (LEAD as u64 * FRAME_BYTES) as f64 / 1e6;

struct Recording {
    mock: Mock,
    child: Child,
    picture: Arc<[u8]>,
    sent: u32,
}

impl Recording {
    fn start(output: &Path) -> Self {
        let mut random = fastrand::Rng::with_seed(1);
        Self::start_with(Format::Yuyv, SIZE, (0..FRAME_BYTES).map(|_| random.u8(..)).collect(), output)
    }

    fn start_with(format: Format, (width, height): (u16, u16), picture: Arc<[u8]>, output: &Path) -> Self {
        let mock = Mock::serve(Device::new(format, width, height));
        let mut command = Command::new(env!("CARGO_BIN_EXE_camgate"));
        command.args(["--usbip", &mock.address, "record", "-o"]).arg(output);
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        Self { mock, child, picture, sent: 0 }
    }

    fn send_until(&mut self, frames: u32) {
        self.mock.send((self.sent..frames).map(|number| Event::frame(number, self.picture.clone())));
        self.sent = frames;
    }

    fn proc_file(&self, name: &str) -> String {
        fs::read_to_string(format!("/proc/{}/{name}", self.child.id())).expect("camgate runs, on Linux")
    }

    fn peak_mb(&self) -> f64 {
        let status = self.proc_file("status");
        let kibibytes = status.split_whitespace().skip_while(|&word| word != "VmHWM:").nth(1).unwrap();
        kibibytes.parse::<f64>().unwrap() * 1024.0 / 1e6
    }

    /// User and system time, of all threads.
    fn processor_seconds(&self) -> f64 {
        const TICKS_PER_SECOND: f64 = 100.0;
        const FIELDS_BEFORE_UTIME: usize = 13;
        let stat = self.proc_file("stat");
        let times = stat.split_whitespace().skip(FIELDS_BEFORE_UTIME).take(2);
        times.map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>() / TICKS_PER_SECOND
    }

    /// Prints the rates, and checks that every frame was kept. Returns the MB in a second.
    fn finish(self, what: &str, began: Instant) -> f64 {
        let megabytes = f64::from(self.sent) * self.picture.len() as f64 / 1e6;
        let (by_wall, by_processor) = (megabytes / began.elapsed().as_secs_f64(), megabytes / self.processor_seconds());
        self.mock.send([Event::Unplug]);
        let messages = String::from_utf8(self.child.wait_with_output().unwrap().stderr).unwrap();
        assert!(messages.contains(&format!("{} frames kept, 0 dropped, 0 damaged;", self.sent)), "{messages}");
        println!("{} frames to {what}: {by_wall:.0} MB/s, {by_processor:.0} MB per second of CPU time", self.sent);
        by_wall
    }
}

fn to_a_pipe() -> bool {
    let (began, mut recording) = (Instant::now(), Recording::start(Path::new("-")));
    let mut pipe = BufReader::new(recording.child.stdout.take().unwrap());
    recording.send_until(LEAD);
    pipe.skip_until(b'\n').unwrap();
    let (mut record, mut peaks) = (vec![0; RECORD_BYTES as usize], Vec::new());
    for done in 1..=LONG_RUN {
        pipe.read_exact(&mut record).unwrap();
        recording.send_until((done + LEAD).min(LONG_RUN));
        if done == SHORT_RUN || done == LONG_RUN {
            peaks.push(recording.peak_mb());
        }
    }
    let is_fast = recording.finish("a pipe", began) >= LEAST_MB_PER_SECOND;
    println!("peak memory: {:.1} MB after {SHORT_RUN} frames, {:.1} MB after {LONG_RUN}", peaks[0], peaks[1]);
    is_fast && peaks[1] < MOST_MB && peaks[1] - peaks[0] < MOST_GROWTH_MB
}

/// Has no target, since the file system sets the pace. Plain writes show what that is.
fn to_a_file() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let path = folder.path().join("bench.y4m");
    let (began, mut recording, mut done) = (Instant::now(), Recording::start(&path), 0);
    while done < SHORT_RUN {
        assert_eq!(recording.child.try_wait().unwrap(), None, "camgate has ended");
        recording.send_until((done + LEAD).min(SHORT_RUN));
        thread::sleep(Duration::from_micros(200));
        done = fs::metadata(&path).map_or(0, |it| it.len() / RECORD_BYTES) as u32;
    }
    recording.finish("a file", began);

    // While the first file is still there, so that neither reuses the other's cached pages.
    let (began, mut plain) = (Instant::now(), fs::File::create(folder.path().join("plain")).unwrap());
    let record = vec![1; RECORD_BYTES as usize];
    (0..SHORT_RUN).for_each(|_| plain.write_all(&record).unwrap());
    let megabytes = (u64::from(SHORT_RUN) * RECORD_BYTES) as f64 / 1e6;
    println!("as many plain writes to that file system: {:.0} MB/s", megabytes / began.elapsed().as_secs_f64());
}

/// The worst case for memory: the camera goes on while nobody reads the output.
fn to_a_stuck_pipe() -> bool {
    let mut recording = Recording::start(Path::new("-"));
    recording.send_until(LONG_RUN);
    recording.mock.send([Event::Change(|device| device.identity.restarts = 1)]);
    while recording.mock.device().identity.restarts == 0 {
        assert_eq!(recording.child.try_wait().unwrap(), None, "camgate has ended");
        thread::sleep(Duration::from_millis(10));
    }
    let peak = recording.peak_mb();
    recording.child.kill().and_then(|()| recording.child.wait()).unwrap();
    println!("peak memory with the output stuck for {LONG_RUN} frames: {peak:.1} MB");
    peak < MOST_MB
}

/// A ramp under noise of this height, as the image crate encodes it.
fn jpeg(noise: u8, quality: u8) -> Arc<[u8]> {
    let (width, height) = (u32::from(MJPEG_SIZE.0), u32::from(MJPEG_SIZE.1));
    let (mut random, mut file) = (fastrand::Rng::with_seed(1), Vec::new());
    let ramp = |at: u32| (at / 3 % width * u32::from(u8::MAX - noise) / width) as u8;
    let rgb: Vec<u8> = (0..3 * width * height).map(|at| ramp(at) + random.u8(..=noise)).collect();
    JpegEncoder::new_with_quality(&mut file, quality).encode(&rgb, width, height, ExtendedColorType::Rgb8).unwrap();
    file.into()
}

/// The time goes by the code, so slight noise with its short codes is harder than strong noise.
fn mjpeg_to_a_pipe((noise, quality): (u8, u8)) -> bool {
    let picture = jpeg(noise, quality);
    let mut frame = vec![0; picture.len()];
    let (began, mut recording) =
        (Instant::now(), Recording::start_with(Format::Mjpeg, MJPEG_SIZE, picture, Path::new("-")));
    let mut pipe = recording.child.stdout.take().unwrap();
    // Matroska's own few bytes stay in the pipe.
    for done in 0..MJPEG_RUN {
        recording.send_until((done + LEAD).min(MJPEG_RUN));
        pipe.read_exact(&mut frame).unwrap();
    }
    recording.finish(&format!("a pipe, of {} kB each", frame.len() / 1000), began) >= LEAST_MJPEG_MB_PER_SECOND
}

fn main() -> ExitCode {
    println!("camgate record, {}x{} YUYV over USB/IP on the loopback address", SIZE.0, SIZE.1);
    let met = [to_a_pipe(), to_a_stuck_pipe()];
    to_a_file();
    println!("camgate record, {}x{} MJPEG", MJPEG_SIZE.0, MJPEG_SIZE.1);
    let is_mjpeg_slow = [(24, 80), (32, 95), (255, 90)].map(mjpeg_to_a_pipe).contains(&false);
    if is_mjpeg_slow {
        println!("MISSED: at least {LEAST_MJPEG_MB_PER_SECOND} MB/s of MJPEG");
    }
    if met.contains(&false) {
        println!("MISSED: at least {LEAST_MB_PER_SECOND} MB/s, in under {MOST_MB} MB that does not grow");
    }
    ExitCode::from(u8::from(is_mjpeg_slow || met.contains(&false)))
}
