//! A bench for `Csi2Input`: a link on its pins, the driver on its bus.

use camgate_abi::names::Input;
use camgate_abi::protocol::Meter;
use camgate_bridge::{Model, Port};
use camgate_gateware::input::Csi2Input;
use camgate_gateware::primitives::Family;
use camgate_models::link::Wave;
use camgate_models::link::csi2::Packet;
use camgate_models::link::dphy::Link;
use camgate_registers::receiver::{self, Encoding, Lanes, Link as Wiring, Receiver, Setup};

use crate::support::{Bus, Clocked, mark, simulate};

pub type Picture = Vec<Vec<u32>>;

pub struct Board {
    model: Model,
    pub family: Family,
    pub link: Link,
    receiver: Option<Receiver>,
    /// In picoseconds.
    period: f64,
    until_tick: f64,
    pins: [Port; 3],
    ports: [Port; 4],
    picture: Picture,
    /// Each frame that has ended; none if as damaged.
    frames: Vec<Option<Picture>>,
}

/// The ECP5 with two lanes and with one, and the iCE40, at the ends of their ranges.
pub fn every_board() -> [Board; 4] {
    [(Family::Ecp5, 2, 800e6), (Family::Ecp5, 2, 190e6), (Family::Ecp5, 1, 190e6), (Family::Ice40, 1, 250e6)]
        .map(|(family, lanes, rate)| Board::new(family, Link::new(lanes, rate)))
}

impl Board {
    pub fn new(family: Family, link: Link) -> Self {
        let model = simulate(match family {
            Family::Ecp5 => Csi2Input::new(family, 2, 2048),
            Family::Ice40 => Csi2Input::new(family, 1, 512),
        });
        let mut board = Self {
            family,
            link,
            receiver: None,
            period: 1e6 / if family == Family::Ecp5 { 60.0 } else { 24.0 },
            until_tick: 0.0,
            pins: ["lane_clock", "lane0", "lane1"].map(|name| model.port(name)),
            ports: ["clock", "frame_done", "pixels$marks", "pixels$data"].map(|name| model.port(name)),
            model,
            picture: Picture::new(),
            frames: Vec::new(),
        };
        board.receiver = Some(Receiver::new(&mut Bus(&mut board), Input::Csi2, 0));
        board
    }

    pub fn expect(&mut self, encoding: Encoding, width: u16, height: u16) {
        self.expect_wired(Lanes::default(), encoding, width, height);
    }

    pub fn expect_wired(&mut self, lanes: Lanes, encoding: Encoding, width: u16, height: u16) {
        let setup = Setup::new(Wiring::Csi2(Lanes { two: self.link.lanes == 2, ..lanes }), encoding, width, height);
        let mut receiver = self.receiver.take().unwrap();
        receiver.configure(&mut Bus(self), &setup);
        receiver::enable(&mut Bus(self), true);
        self.receiver = Some(receiver);
    }

    pub fn meter(&mut self, meter: Meter) -> u32 {
        let mut receiver = self.receiver.take().unwrap();
        receiver.poll(&mut Bus(self), 0);
        let value = receiver.read(&mut Bus(self), meter).unwrap();
        self.receiver = Some(receiver);
        value
    }

    pub fn wave<B: AsRef<[u8]>>(&mut self, bursts: impl IntoIterator<Item = B>) -> Wave {
        let mut wave = Wave::default();
        for burst in bursts {
            self.link.burst(burst.as_ref(), &mut wave);
        }
        wave
    }

    /// Plays a wave, leaves the pins still until the FIFO is empty, and returns the frames that ended.
    pub fn play(&mut self, wave: &Wave) -> Vec<Option<Picture>> {
        const DRAIN: usize = 600;
        for step in &wave.steps {
            let levels = [step.pins.lane_clock(), step.pins.lane(0), step.pins.lane(1)];
            self.pins.into_iter().zip(levels).for_each(|(pin, level)| self.model.set(pin, level));
            self.model.evaluate();
            self.until_tick -= f64::from(step.ticks) * self.link.unit_interval();
            while self.until_tick < 0.0 {
                self.until_tick += self.period;
                self.tick();
            }
        }
        (0..DRAIN).for_each(|_| self.tick());
        std::mem::take(&mut self.frames)
    }

    pub fn send(&mut self, packets: &[Packet]) -> Vec<Option<Picture>> {
        let wave = self.wave(packets.iter().map(Packet::bytes));
        self.play(&wave)
    }
}

impl Clocked for Board {
    fn model(&mut self) -> &mut Model {
        &mut self.model
    }

    fn tick(&mut self) {
        let [clock, frame_done, marks, data] = self.ports;
        self.model.tick(clock);
        let marks = self.model.get(marks);
        self.model.set(frame_done, marks & mark::FRAME_END != 0);
        if marks & mark::FRAME_START != 0 {
            self.picture = vec![Vec::new()];
        }
        if marks & mark::VALID != 0 {
            self.picture.last_mut().expect("a pixel outside a frame").push(self.model.get(data) as u32);
        }
        if marks & mark::LINE_END != 0 {
            self.picture.push(Vec::new());
        }
        if marks & mark::FRAME_END != 0 {
            let mut picture = std::mem::take(&mut self.picture);
            picture.pop_if(|line| line.is_empty());
            self.frames.push((marks & mark::DAMAGED == 0).then_some(picture));
        }
    }
}

/// Random RAW8 lines, and the picture that they are.
pub fn raw8(random: &mut fastrand::Rng, width: usize, height: usize) -> (Vec<Vec<u8>>, Picture) {
    let lines: Vec<Vec<u8>> = (0..height).map(|_| (0..width).map(|_| random.u8(..)).collect()).collect();
    let picture = lines.iter().map(|line| line.iter().map(|&sample| u32::from(sample) << 4).collect()).collect();
    (lines, picture)
}
