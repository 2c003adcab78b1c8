//! A board as users reach it: through the `camgate` library or the programs.

use std::process::Command;
use std::{env, panic, thread};

use camgate::Camera;
use camgate_models::usb::UsbIpServer;
use camgate_sim::board::SimulatedBoard;
use camgate_sim::serve::serve;

/// Serves the board on the loopback address for as long as `client` runs. It gets the address.
pub fn with_server<T: Send>(board: &mut SimulatedBoard, client: impl FnOnce(String) -> T + Send) -> T {
    let mut server = UsbIpServer::bind(0).expect("a free port");
    let deadline = board.now() + camgate_models::SECOND;
    serve(board, &mut server, |board, server| server.is_enumerated() || board.now() > deadline);
    let address = server.address().to_string();
    thread::scope(|scope| {
        let client = scope.spawn(|| client(address));
        serve(board, &mut server, |_, _| client.is_finished());
        client.join().unwrap_or_else(|failure| panic::resume_unwind(failure))
    })
}

/// Runs the board for as long as `client` uses it as a camera.
pub fn with_camera<T: Send>(board: &mut SimulatedBoard, client: impl FnOnce(&Camera) -> T + Send) -> T {
    with_server(board, |address| client(&Camera::connect(&address).expect("the board is served")))
}

/// One of the workspace's programs, from the folder that the running one was built into.
pub fn program(name: &str) -> Command {
    let running = env::current_exe().expect("the running program has a path");
    let built = running.ancestors().skip(1).map(|folder| folder.join(name)).find(|path| path.is_file());
    Command::new(built.unwrap_or_else(|| panic!("{name} is not built; use ./run test")))
}
