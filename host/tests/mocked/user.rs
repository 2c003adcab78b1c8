//! Runs programs as a user does, in a folder of their own.

use std::fs;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

use crate::mock::Mock;

pub const CAMGATE: &str = env!("CARGO_BIN_EXE_camgate");
/// Only a test that has failed waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct User(TempDir);

impl User {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Every name in the folder, hidden ones too.
    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command.env("CAMGATE_SIM", self.path("no-simulator")).env_remove("CAMGATE_TIMEOUT").env_remove("DISPLAY");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn camgate(&self, mock: &Mock, arguments: &str) -> Command {
        self.command(CAMGATE, &format!("--usbip {} {arguments}", mock.address))
    }

    pub fn run(&self, mock: &Mock, arguments: &str) -> Ended {
        Running::start(&mut self.camgate(mock, arguments)).wait()
    }

    pub fn run_alone(&self, arguments: &str) -> Ended {
        Running::start(&mut self.command(CAMGATE, arguments)).wait()
    }

    /// Runs as if the disk were full once a file has this many bytes.
    pub fn run_with_room(&self, bytes: usize, mock: &Mock, arguments: &str) -> Ended {
        let mut command = self.command("prlimit", &format!("--fsize={bytes}"));
        Running::start(command.arg(CAMGATE).args(self.camgate(mock, arguments).get_args())).wait()
    }

    /// The output of an outside program, which must have no complaint.
    pub fn judge(&self, program: &str, arguments: &str) -> Vec<u8> {
        let ended = Running::start(&mut self.command(program, arguments)).wait().good();
        assert_eq!(ended.messages, "", "{program} {arguments}");
        ended.output
    }

    /// A file's frames as ffmpeg decodes them.
    pub fn decode(&self, name: &str, pixel_format: &str) -> Vec<u8> {
        let exactly = "-sws_flags neighbor+accurate_rnd+full_chroma_int";
        self.judge("ffmpeg", &format!("-v error -i {name} {exactly} -f rawvideo -pix_fmt {pixel_format} -"))
    }

    /// These entries of a file's stream, in ffprobe's order and with commas between them.
    pub fn probe(&self, name: &str, entries: &str) -> String {
        let arguments = format!("-v error -count_frames -show_entries stream={entries} -of csv=p=0 {name}");
        String::from_utf8(self.judge("ffprobe", &arguments)).unwrap().trim().to_owned()
    }
}

pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(result) = attempt() {
            return result;
        }
        assert!(began.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// A program that a failing test does not leave behind.
pub struct Running(pub Child);

impl Running {
    pub fn start(command: &mut Command) -> Self {
        Self(command.spawn().unwrap_or_else(|error| panic!("cannot start {:?}: {error}", command.get_program())))
    }

    pub fn signal(&self, signal: i32) {
        // SAFETY: it takes no pointers, and the child has not been waited for, so the ID is still its own.
        assert_eq!(unsafe { libc::kill(self.0.id() as i32, signal) }, 0);
    }

    pub fn wait(mut self) -> Ended {
        fn collect(pipe: Option<impl std::io::Read + Send + 'static>) -> std::thread::JoinHandle<Vec<u8>> {
            std::thread::spawn(|| {
                let mut bytes = Vec::new();
                pipe.map(|mut pipe| pipe.read_to_end(&mut bytes));
                bytes
            })
        }
        let (stdout, stderr) = (collect(self.0.stdout.take()), collect(self.0.stderr.take()));
        let status = eventually("a program's end", || self.0.try_wait().unwrap());
        Output { status, stdout: stdout.join().unwrap(), stderr: stderr.join().unwrap() }.into()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

pub struct Ended {
    /// `None` if a signal killed it.
    pub status: Option<i32>,
    pub output: Vec<u8>,
    pub messages: String,
}

impl From<Output> for Ended {
    fn from(Output { status, stdout, stderr }: Output) -> Self {
        // Progress lines come only when the machine is very slow.
        let is_progress = |line: &&str| line.ends_with(" s)\n");
        let messages = String::from_utf8_lossy(&stderr).split_inclusive('\n').filter(|it| !is_progress(it)).collect();
        Self { status: status.code(), output: stdout, messages }
    }
}

impl Ended {
    #[track_caller]
    pub fn good(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.messages);
        self
    }

    /// Checks that it gave no result, and one line that holds this explanation.
    #[track_caller]
    pub fn refused(&self, status: i32, explanation: &str) {
        let seen = (self.status, self.messages.lines().count(), self.output.len());
        assert_eq!(seen, (Some(status), 1, 0), "{explanation}: {}", self.messages);
        assert!(self.messages.starts_with("camgate: "), "{}", self.messages);
        assert!(self.messages.contains(explanation), "{explanation}: {}", self.messages);
    }

    pub fn text(&self) -> &str {
        str::from_utf8(&self.output).unwrap()
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.output).unwrap()
    }
}
