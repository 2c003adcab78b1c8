//! The USB/IP server, with Linux's `usbip` and with messages laid out by hand from usbip_protocol.rst.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::process::Command;
use std::sync::Mutex;
use std::thread;
use std::time::Duration;

use camgate_models::usb::{Rig, Setup, UsbIpServer};
use camgate_models::{MS, US};

use crate::fake::function::{DEVICE, LOAD, store};
use crate::fake::{Bench, Kind, Quirk};

/// Runs a board's loop for as long as the client takes.
fn serve(client: impl FnOnce(SocketAddr, &Mutex<Bench>) + Send) {
    let (bench, mut server) = (Mutex::new(Bench::new(Kind::UlpiHigh, Quirk::None)), UsbIpServer::bind(0).unwrap());
    let address = server.address();
    assert!(address.ip().is_loopback());
    thread::scope(|scope| {
        let client = scope.spawn(|| client(address, &bench));
        while !client.is_finished() {
            let mut bench = bench.lock().unwrap();
            server.poll(&mut bench.host);
            if !server.should_wait(&bench.host) {
                bench.run_for(200 * US);
            }
            drop(bench);
            server.wait(Duration::from_micros(100));
        }
    });
    bench.lock().unwrap().assert_clean();
}

struct Client(TcpStream);

impl Client {
    fn import(address: SocketAddr, bus_id: &str) -> Result<Self, u8> {
        let mut client = Self(TcpStream::connect(address).unwrap());
        client.0.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        let mut request = [&[0x01, 0x11, 0x80, 0x03, 0, 0, 0, 0], bus_id.as_bytes()].concat();
        request.resize(40, 0);
        client.0.write_all(&request).unwrap();
        let reply = client.receive(8);
        assert_eq!(reply[..7], [0x01, 0x11, 0x00, 0x03, 0, 0, 0]);
        if reply[7] != 0 {
            return Err(reply[7]);
        }
        let device = client.receive(0x138);
        assert_eq!(device[0x100..0x104], *b"1-1\0");
        assert_eq!(device[0x128..], [0, 0, 0, 3, 0x12, 0x09, 0x00, 0x01, 0x12, 0x34, 0xEF, 2, 1, 1, 1, 2]);
        Ok(client)
    }

    fn receive(&mut self, length: usize) -> Vec<u8> {
        let mut bytes = vec![0; length];
        self.0.read_exact(&mut bytes).unwrap();
        bytes
    }

    fn send(&mut self, words: [u32; 7], setup: [u8; 8], data: &[u8]) {
        let words = words.map(u32::to_be_bytes);
        self.0.write_all(&[words.as_flattened(), &[0; 12], &setup, data].concat()).unwrap();
    }

    fn control(&mut self, sequence: u32, setup: Setup, data: &[u8]) {
        self.send([1, sequence, 0x1_0002, setup.is_in().into(), 0, 0, setup.length.into()], setup.to_bytes(), data);
    }

    fn read(&mut self, sequence: u32, length: u32) {
        self.send([1, sequence, 0x1_0002, 1, 1, 0, length], [0; 8], &[]);
    }

    fn unlink(&mut self, sequence: u32, victim: u32) {
        self.send([2, sequence, 0x1_0002, 0, 0, victim, 0], [0; 8], &[]);
    }

    /// The command, sequence number, status and length.
    fn reply(&mut self) -> [i32; 4] {
        let header = self.receive(48);
        [0, 1, 5, 6].map(|word| i32::from_be_bytes(header.as_chunks().0[word]))
    }

    fn is_closed(&mut self) -> bool {
        matches!(self.0.read(&mut [0]), Ok(0))
    }
}

#[test]
fn linux_lists_the_device_while_it_is_in_use() {
    serve(|address, _| {
        let _client = Client::import(address, "1-1").unwrap();
        let arguments = ["--tcp-port", &address.port().to_string(), "list", "--remote", "127.0.0.1"];
        let output = ["usbip", "/usr/sbin/usbip"].iter().find_map(|it| Command::new(it).args(arguments).output().ok());
        let text = String::from_utf8(output.expect("this test needs usbip").stdout).unwrap();
        for words in ["1-1:", "(1209:0001)", "(ef/02/01)", "(0e/01/00)", "(0e/02/00)"] {
            assert!(text.contains(words), "{text}");
        }
    });
}

#[test]
fn transfers_are_submitted_and_unlinked() {
    serve(|address, bench| {
        let mut client = Client::import(address, "1-1").unwrap();
        client.read(1, 1024);
        client.control(2, store(3), &[7, 8, 9]);
        assert_eq!(client.reply(), [3, 2, 0, 3]);
        client.control(3, LOAD, &[]);
        assert_eq!((client.reply(), client.receive(3)), ([3, 3, 0, 3], vec![7, 8, 9]));
        client.control(4, Setup::get_descriptor(9, 0, 9), &[]);
        assert_eq!(client.reply(), [3, 4, -32, 0]);
        client.unlink(5, 1);
        assert_eq!(client.reply(), [4, 5, -104, 0]);
        client.unlink(6, 2);
        assert_eq!(client.reply(), [4, 6, 0, 0]);
        bench.lock().unwrap().function.source.extend([5; 1024]);
        client.read(7, 1024);
        assert_eq!((client.reply(), client.receive(1024)), ([3, 7, 0, 1024], vec![5; 1024]));
    });
}

#[test]
fn time_stands_still_while_a_streaming_client_is_behind() {
    serve(|address, bench| {
        let mut client = Client::import(address, "1-1").unwrap();
        bench.lock().unwrap().function.source.extend([5; 512]);
        let before = bench.lock().unwrap().host.now();
        client.read(1, 512);
        assert_eq!(client.reply(), [3, 1, 0, 512]);
        let after = bench.lock().unwrap().host.now();
        thread::sleep(Duration::from_millis(100));
        assert!(after < before + 100 * MS, "it would have stopped anyway");
        assert_eq!(bench.lock().unwrap().host.now(), after);
    });
}

#[test]
fn one_client_has_the_device_and_the_next_finds_it_reset() {
    serve(|address, bench| {
        assert_eq!(Client::import(address, "1-10").err(), Some(4));
        let mut first = Client::import(address, "1-1").unwrap();
        assert_eq!(Client::import(address, "1-1").err(), Some(2));
        first.read(1, 512);
        drop(first);
        let mut second = Client::import(address, "1-1").unwrap();
        assert_eq!(bench.lock().unwrap().host.counters().resets, 2);
        bench.lock().unwrap().function.source.extend([5; 512]);
        second.read(9, 512);
        assert_eq!((second.reply(), second.receive(512)), ([3, 9, 0, 512], vec![5; 512]));
    });
}

#[test]
fn nonsense_is_refused_and_the_server_lives_on() {
    serve(|address, _| {
        let mut stranger = Client(TcpStream::connect(address).unwrap());
        stranger.0.write_all(b"GET / HT").unwrap();
        assert!(stranger.is_closed());
        let mut client = Client::import(address, "1-1").unwrap();
        client.read(1, u32::MAX);
        assert_eq!(client.reply(), [3, 1, -22, 0]);
        client.send([1, 2, 0x1_0002, 1, 99, 0, 8], [0; 8], &[]);
        assert_eq!(client.reply(), [3, 2, -22, 0]);
        client.send([1, 3, 0x1_0002, 0, 0, 0, u32::MAX], [0; 8], &[]);
        assert!(client.is_closed());
        let mut client = Client::import(address, "1-1").unwrap();
        client.control(1, Setup::get_descriptor(1, 0, 64), &[]);
        assert_eq!((client.reply(), client.receive(18)), ([3, 1, 0, 18], DEVICE.to_vec()));
    });
}

#[test]
fn a_device_that_leaves_the_bus_takes_its_client_with_it() {
    serve(|address, bench| {
        let mut client = Client::import(address, "1-1").unwrap();
        client.read(1, 512);
        client.control(2, store(0), &[]);
        assert_eq!(client.reply(), [3, 2, 0, 0]);
        bench.lock().unwrap().is_powered = false;
        assert_eq!(client.reply(), [3, 1, -108, 0]);
        assert!(client.is_closed());
        bench.lock().unwrap().is_powered = true;
        assert!(Client::import(address, "1-1").is_ok());
    });
}
