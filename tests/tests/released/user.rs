//! Runs the programs as a user does, in a folder of their own.

use std::fs;
use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use std::thread;

use camgate_tests::program;
use serde_json::Value;
use tempfile::TempDir;

pub struct User {
    folder: TempDir,
}

pub struct Ended {
    pub status: Option<i32>,
    pub results: String,
    pub messages: String,
}

/// Ended when dropped.
pub struct Running(pub Child);

impl User {
    pub fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap() }
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.folder.path().join(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.folder.path().join(name)).unwrap()
    }

    /// `call` is a program's name and its arguments, parted by spaces.
    pub fn command(&self, call: &str) -> Command {
        let mut words = call.split_whitespace();
        let mut command = program(words.next().unwrap());
        command.args(words).current_dir(&self.folder).env_remove("DISPLAY").env_remove("CAMGATE_SIM");
        command
    }

    pub fn run(&self, call: &str) -> Ended {
        let output = self.command(call).output().unwrap();
        let [results, messages] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into());
        Ended { status: output.status.code(), results, messages }
    }

    /// What a call that must succeed prints.
    pub fn results(&self, call: &str) -> String {
        let Ended { status, results, messages } = self.run(call);
        assert_eq!(status, Some(0), "{call}: {messages}");
        results
    }

    pub fn json(&self, call: &str) -> Value {
        serde_json::from_str(&self.results(call)).unwrap_or_else(|error| panic!("{call}: {error}"))
    }

    /// Starts a board with a GC0329, and gives its address.
    pub fn serve(&self, options: &str) -> (Running, String) {
        let call = format!("camgate-sim serve --sensor gc0329 --port 0 --until-stdin-closes {options}");
        let mut server = Running::start(self.command(&call).stdin(Stdio::piped()));
        let address = server.first_line().strip_prefix("listening on ").expect("it gives its address").to_owned();
        (server, address)
    }
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        Self(command.stdout(Stdio::piped()).spawn().unwrap_or_else(|error| panic!("{command:?}: {error}")))
    }

    pub fn first_line(&mut self) -> String {
        BufReader::new(self.0.stdout.as_mut().unwrap()).lines().next().expect("it prints a line").unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // SIGTERM, so that Xvfb removes its socket.
        Command::new("sh").args(["-c", &format!("kill {}", self.0.id())]).status().ok();
        self.0.wait().ok();
    }
}

/// The address of a server that hangs up, so that a right call ends with 1 and touches no real camera.
pub fn no_camera() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    thread::spawn(move || listener.incoming().for_each(drop));
    address
}
