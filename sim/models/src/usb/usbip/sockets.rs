//! The threads that wait on sockets, so that the simulation never does.

use std::io::{self, BufReader, Write};
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::thread;
use std::time::Duration;

use super::protocol::{self, Command, Greeting, Refusal};

const MOST_CONNECTIONS: usize = 32;
/// A client that sends faster than the simulation listens is held up here.
const QUEUED_EVENTS: usize = 256;
/// A client that takes no replies for this long is dropped, or they would pile up.
const WRITE_PATIENCE: Duration = Duration::from_secs(300);

/// The way to a client. Dropping it closes the connection, once all has been sent.
pub struct Connection {
    pub number: u64,
    outbox: Sender<Vec<u8>>,
}

impl Connection {
    pub fn send(&self, message: Vec<u8>) {
        // A client that has gone is reported by its reader.
        self.outbox.send(message).ok();
    }
}

pub enum Event {
    List(Connection),
    Import(Connection),
    Command { connection: u64, sequence: u32, command: Command },
    Closed { connection: u64 },
}

pub struct Listener {
    pub address: SocketAddr,
    pub events: Receiver<Event>,
    is_closed: Arc<AtomicBool>,
}

impl Listener {
    pub fn bind(port: u16) -> io::Result<Self> {
        let socket = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        let (sender, events) = mpsc::sync_channel(QUEUED_EVENTS);
        let listener = Self { address: socket.local_addr()?, events, is_closed: Arc::default() };
        let is_closed = listener.is_closed.clone();
        thread::Builder::new().spawn(move || accept(&socket, &sender, &is_closed))?;
        Ok(listener)
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.is_closed.store(true, Ordering::SeqCst);
        // Only a connection ends the wait in `accept`.
        TcpStream::connect_timeout(&self.address, Duration::from_secs(1)).ok();
    }
}

fn accept(listener: &TcpListener, events: &SyncSender<Event>, is_closed: &AtomicBool) {
    let mut readers: Vec<(thread::JoinHandle<()>, Arc<TcpStream>)> = Vec::new();
    for (socket, number) in listener.incoming().zip(0..) {
        if is_closed.load(Ordering::SeqCst) {
            break;
        }
        readers.retain(|(reader, _)| !reader.is_finished());
        match socket.map(Arc::new) {
            Ok(socket) if readers.len() < MOST_CONNECTIONS => {
                let (events, theirs) = (events.clone(), socket.clone());
                let reader = thread::Builder::new().spawn(move || {
                    read(&theirs, number, &events).ok();
                    events.send(Event::Closed { connection: number }).ok();
                });
                readers.extend(reader.map(|reader| (reader, socket)));
            }
            Ok(_) => {}
            Err(_) => thread::sleep(Duration::from_millis(100)),
        }
    }
    readers.iter().for_each(|(_, socket)| drop(socket.shutdown(Shutdown::Read)));
}

fn read(socket: &Arc<TcpStream>, number: u64, events: &SyncSender<Event>) -> io::Result<()> {
    let post = |event| events.send(event).map_err(|_| io::Error::other("the server has gone"));
    let (outbox, messages) = mpsc::channel();
    let writer = socket.clone();
    thread::Builder::new().spawn(move || {
        write(&writer, &messages).ok();
        writer.shutdown(Shutdown::Both).ok();
    })?;
    let (connection, mut socket) = (Connection { number, outbox }, BufReader::new(&**socket));
    match protocol::read_greeting(&mut socket)? {
        Greeting::List => return post(Event::List(connection)),
        Greeting::Import => post(Event::Import(connection))?,
        Greeting::ImportOfAnother => {
            connection.send(protocol::refusal(Refusal::NoSuchDevice));
            return Ok(());
        }
    }
    loop {
        let (sequence, command) = protocol::read_command(&mut socket)?;
        post(Event::Command { connection: number, sequence, command })?;
    }
}

fn write(mut socket: &TcpStream, messages: &Receiver<Vec<u8>>) -> io::Result<()> {
    socket.set_nodelay(true)?;
    socket.set_write_timeout(Some(WRITE_PATIENCE))?;
    messages.iter().try_for_each(|message| socket.write_all(&message))
}
