//! From a document's sections to a [`Board`].

use camgate_registers::isp::{Capacity, Stages};
use camgate_registers::memory::IMAGE_ROOM;

use crate::budget::JPEG_WIDTHS;
use crate::document::{Document, Entry, Result};
use crate::pins::{NAME_RULE, PinReader, is_name};
use crate::*;

const KB: u32 = 1024;
/// Three address bytes reach this far.
const LARGEST_FLASH: u32 = 1 << 24;
/// The smallest block that every programmer erases at once.
const ERASE_BLOCK: u32 = 64 * KB;
const SECTIONS: [&str; 16] = [
    "format",
    "extends",
    "name",
    "title",
    "fpga",
    "oscillator",
    "usb",
    "flash",
    "led",
    "pins",
    "rails",
    "memory",
    "pipeline",
    "connectors",
    "inputs",
    "programmer",
];

impl Board {
    /// A built-in board, or the file at a path that ends in `.toml`.
    pub fn open(name: &str) -> Result<Self> {
        Self::read(&Document::open(name)?)
    }

    /// A board from its file's text.
    pub fn parse(file: &str, text: &str) -> Result<Self> {
        Self::read(&Document::parse(file, text)?)
    }

    /// Every built-in board.
    pub fn built_in() -> impl Iterator<Item = Self> {
        built_in_names().map(|name| Self::open(name).unwrap_or_else(|mistake| panic!("{mistake}")))
    }

    fn read(document: &Document) -> Result<Self> {
        let top = document.top();
        let name = top.section(&SECTIONS)?.required("name")?;
        if !is_name(name.text()?) {
            return Err(name.must_be(NAME_RULE));
        }
        let fpga = Fpga::read(&top.required("fpga")?)?;
        let connectors = top.optional("connectors", Entry::entries)?.unwrap_or_default();
        let connectors =
            connectors.iter().map(|section| Connector::read(section, &fpga)).collect::<Result<Vec<_>>>()?;
        let pins = PinReader { fpga: &fpga, connectors: &connectors };
        let usb = usb(&top.required("usb")?, &pins)?;
        let (flash, mut held) = flash(&top.required("flash")?, &pins)?;
        let (also_held, forbidden) = top.optional("pins", |section| other_pins(section, &pins))?.unwrap_or_default();
        held.extend(also_held);
        let rails = top.optional("rails", |section| rails(section, &pins, &usb))?;
        let pipeline = pipeline(&top.required("pipeline")?, fpga.family)?;
        let memory = memory(&top, fpga.family, &usb, &flash, pipeline.stages)?;
        let jpeg_width = top.required("pipeline")?.optional("jpeg_width", |entry| jpeg_width(entry, &pipeline))?;
        let mut board = Self {
            name: name.string()?,
            title: top.optional("title", Entry::string)?.unwrap_or(name.string()?),
            oscillator: oscillator(&top.required("oscillator")?, &pins)?,
            led: top.optional("led", |section| led(section, &pins))?,
            pipeline,
            jpeg_width: jpeg_width.unwrap_or(0),
            sockets: sockets(&top.required("inputs")?, &pins, rails.is_some(), &usb)?,
            programmer: programmer(&top.required("programmer")?, &flash, &memory)?,
            text: document.text(),
            usb,
            flash,
            held,
            rails,
            memory,
            connectors: connectors.clone(),
            fpga: fpga.clone(),
        };
        if jpeg_width.is_none() {
            board.fit_encoder();
        }
        if pipeline.stages == Stages::None {
            // The CSI-2 receiver and the encoder do not fit together.
            board.sockets.retain(|socket| matches!(socket.link, Link::Parallel { .. }));
            if board.sockets.is_empty() {
                return Err(top.required("inputs")?.mistake("stages = \"jpeg\" needs a section [inputs.dvp]"));
            }
        }
        board.check_budget(&top)?;
        board.builds().try_for_each(|build| build.check(&forbidden))?;
        Ok(board)
    }
}

fn oscillator(section: &Entry, pins: &PinReader) -> Result<Oscillator> {
    let rate = section.section(&["pin", "mhz"])?.required("mhz")?;
    Ok(Oscillator { pin: pins.required(section, "pin")?, khz: rate.kilohertz(400)?, place: rate.place() })
}

fn usb(section: &Entry, pins: &PinReader) -> Result<Usb> {
    const TWO_PINS: &[&str] = &["kind", "dp", "dn", "pull_up"];
    const ULPI: &[&str] = &["kind", "data", "dir", "nxt", "stp", "clock", "reset", "volts", "crossed"];
    let kind = section.section(&[TWO_PINS, &ULPI[1..]].concat())?.required("kind")?;
    let pin = |key| pins.required(section, key);
    let Some(drives_clock) = kind.choice(&[("pins", None), ("usb3343", Some(false)), ("usb3300", Some(true))])? else {
        section.section(TWO_PINS)?;
        return Ok(Usb::Pins { dp: pin("dp")?, dn: pin("dn")?, pull_up: pin("pull_up")? });
    };
    if pins.fpga.family != Family::Ecp5 {
        return Err(kind.mistake("a ULPI PHY needs an ECP5, since the UP5K cannot reach 60 MHz; use kind = \"pins\""));
    }
    // Only the USB3343 has a register that swaps the lines.
    section.section(if drives_clock { &ULPI[..ULPI.len() - 1] } else { ULPI })?;
    let voltages = [("1.8", Voltage::V1_8), ("2.5", Voltage::V2_5), ("3.3", Voltage::V3_3)];
    Ok(Usb::Ulpi(Box::new(Ulpi {
        phy: Phy { drives_clock, is_crossed: section.optional("crossed", Entry::flag)?.unwrap_or(false) },
        voltage: section.optional("volts", |volts| volts.choice(&voltages))?.unwrap_or(Voltage::V3_3),
        data: pins.several(&section.required("data")?)?,
        dir: pin("dir")?,
        nxt: pin("nxt")?,
        stp: pin("stp")?,
        clock: pin("clock")?,
        reset: pin("reset")?,
    })))
}

fn address(entry: &Entry, step: u32, range: std::ops::RangeInclusive<u32>) -> Result<u32> {
    let address = entry.whole(range.clone()).ok().filter(|address| address.is_multiple_of(step));
    address.ok_or_else(|| {
        entry.must_be(format_args!("a multiple of {step:#x} from {:#x} to {:#x}", range.start(), range.end()))
    })
}

/// The flash, and its two pins that must stay high.
fn flash(section: &Entry, pins: &PinReader) -> Result<(Flash, Vec<Held>)> {
    const KEYS: [&str; 9] = ["sck", "select_n", "io0", "io1", "io2", "io3", "start", "firmware", "end"];
    let has_sck = pins.fpga.family == Family::Ice40;
    section.section(&KEYS[usize::from(!has_sck)..])?;
    let start = address(&section.required("start")?, ERASE_BLOCK, 0..=LARGEST_FLASH - IMAGE_ROOM)?;
    let flash = Flash {
        select_n: pins.required(section, "select_n")?,
        sck: has_sck.then(|| pins.required(section, "sck")).transpose()?,
        io0: pins.required(section, "io0")?,
        io1: pins.required(section, "io1")?,
        start,
        end: address(&section.required("end")?, ERASE_BLOCK, start + IMAGE_ROOM..=LARGEST_FLASH)?,
    };
    let mut held = Vec::new();
    for (key, port) in [("io2", "flash_protect_n"), ("io3", "flash_hold_n")] {
        held.extend(pins.optional(section, key)?.map(|pin| Held { port: port.into(), pin, level: true }));
    }
    Ok((flash, held))
}

fn led(section: &Entry, pins: &PinReader) -> Result<Led> {
    section.section(&["pin", "active_low", "selects_psram"])?;
    let flag = |key| Ok(section.optional(key, Entry::flag)?.unwrap_or(false));
    Ok(Led {
        pin: pins.required(section, "pin")?,
        is_active_low: flag("active_low")?,
        selects_psram: flag("selects_psram")?,
    })
}

/// Pins that are held, and pins that must never be used.
fn other_pins(section: &Entry, pins: &PinReader) -> Result<(Vec<Held>, Vec<Pin>)> {
    section.section(&["high", "low", "never"])?;
    let mut held = Vec::new();
    for (key, level) in [("high", true), ("low", false)] {
        for entry in section.optional(key, Entry::entries)?.unwrap_or_default() {
            // No Verilog keyword and no block of ours is named so, but for the few that are listed.
            let port = entry.key();
            let is_taken = ["flash_clock", "phy_start"].contains(&port) || port.starts_with("pulsestyle");
            if !is_name(port)
                || port.contains('-')
                || !port.contains('_')
                || port.starts_with(|first: char| first.is_ascii_digit())
                || is_taken
            {
                return Err(entry.mistake(format!(
                    "{port:?} cannot name a port; use two words with _ between, as in esp32_enable"
                )));
            }
            held.push(Held { port: port.into(), pin: pins.pin(&entry)?, level });
        }
    }
    let never = section.optional("never", |list| list.list(0..=200))?.unwrap_or_default();
    Ok((held, never.iter().map(|entry| pins.pin(entry)).collect::<Result<_>>()?))
}

fn rails(section: &Entry, pins: &PinReader, usb: &Usb) -> Result<Rails> {
    section.section(&["a", "b", "ulpi", "enable"])?;
    if !matches!(usb, Usb::Ulpi(ulpi) if !ulpi.phy.drives_clock && ulpi.voltage == Voltage::V1_8) {
        return Err(section
            .mistake("these are the ButterStick's regulators, which feed a usb3343 with volts = 1.8; remove [rails]"));
    }
    let pin = |key| pins.required(section, key);
    Ok(Rails { controls: [pin("a")?, pin("b")?, pin("ulpi")?], enable: pin("enable")? })
}

fn kilobytes(entry: &Entry, least: u32, most: u32) -> Result<u32> {
    let names: Vec<_> = (least.ilog2()..=most.ilog2()).map(|bits| ((1 << bits).to_string(), KB << bits)).collect();
    entry.choice(&names.iter().map(|(name, bytes)| (name.as_str(), *bytes)).collect::<Vec<_>>())
}

fn memory(top: &Entry, family: Family, usb: &Usb, flash: &Flash, stages: Stages) -> Result<Memory> {
    let section = top.required("memory")?;
    let home = section
        .section(&["firmware", "firmware_kb", "cache_kb", "video_fifo_kb", "tables_in_logic"])?
        .required("firmware")?;
    let is_ecp5 = family == Family::Ecp5;
    let (firmware, size) = if home.choice(&[("flash", true), ("bitstream", false)])? {
        let (at, cache) = (top.required("flash")?.required("firmware")?, section.required("cache_kb")?);
        let address = address(&at, IMAGE_ROOM, flash.start + IMAGE_ROOM..=flash.end - IMAGE_ROOM)?;
        (FirmwareHome::Flash { address, cache_bytes: kilobytes(&cache, 8, 32)? }, cache)
    } else if is_ecp5 {
        let size = section.optional("firmware_kb", |size| size.whole(16..=IMAGE_ROOM / KB))?.unwrap_or(IMAGE_ROOM / KB);
        (FirmwareHome::Bitstream { bytes: size.next_multiple_of(16) * KB }, section.get("firmware_kb").unwrap_or(home))
    } else {
        return Err(home.mistake("the UP5K's large RAMs start empty; use firmware = \"flash\""));
    };
    let has_tables_in_logic = section.optional("tables_in_logic", |entry| match entry.flag()? {
        true if !is_ecp5 => Err(entry.mistake("the UP5K's logic cannot hold tables; remove this line")),
        flag => Ok(flag),
    })?;
    // The UP5K's encoder takes one of the FIFO's two large RAMs.
    let most_kb = if stages == Stages::None {
        32
    } else if usb.phy().is_some() {
        128
    } else {
        64
    };
    Ok(Memory {
        firmware,
        firmware_place: size.place(),
        fifo_bytes: kilobytes(&section.required("video_fifo_kb")?, 16, most_kb)?,
        has_tables_in_logic: has_tables_in_logic.unwrap_or(false),
    })
}

fn pipeline(section: &Entry, family: Family) -> Result<Capacity> {
    let kind = section.section(&["stages", "max_width", "jpeg_width"])?.required("stages")?;
    let stages = kind.choice(&[("full", Stages::Full), ("small", Stages::Small), ("jpeg", Stages::None)])?;
    let width = section.required("max_width")?;
    let width = match (stages, family) {
        (Stages::Full, Family::Ice40) => {
            Err(kind.mistake("the full pipeline is too big for the UP5K; use stages = \"small\""))
        }
        (Stages::None, Family::Ecp5) => {
            Err(kind.mistake("an ECP5 has room for the JPEG encoder beside its pipeline; use stages = \"full\""))
        }
        (Stages::Full, _) => width.choice(&[("1024", 1024), ("2048", 2048)]),
        _ => width.choice(&[("768", 768)]),
    }?;
    if let (Some(entry), Family::Ice40) = (section.get("jpeg_width"), family) {
        return Err(entry.mistake("an UP5K has its JPEG encoder only with stages = \"jpeg\"; remove this line"));
    }
    Ok(Capacity { width, ..Capacity::widest(stages) })
}

fn jpeg_width(entry: &Entry, pipeline: &Capacity) -> Result<u16> {
    let widths = JPEG_WIDTHS.into_iter().rev().filter(|&width| width <= pipeline.width);
    let names: Vec<_> = widths.map(|width| (width.to_string(), width)).collect();
    entry.choice(&names.iter().map(|(name, width)| (name.as_str(), *width)).collect::<Vec<_>>())
}

fn pixel_mhz(entry: &Entry, usb: &Usb) -> Result<u32> {
    if usb.phy().is_none() {
        return Err(entry.mistake("full-speed USB has no use for a faster pipeline; remove this line"));
    }
    entry.choice(&[("60", 60), ("80", 80)])
}

fn sockets(section: &Entry, pins: &PinReader, has_rails: bool, usb: &Usb) -> Result<Vec<Socket>> {
    const SHARED: [&str; 8] = ["rail", "scl", "sda", "xclk", "reset_n", "power_down", "pull_ups", "notes"];
    let socket = |section: &Entry| {
        let (shared, pin) = (&SHARED[usize::from(!has_rails)..], |key| pins.required(section, key));
        let link = if section.key() == "dvp" {
            section.section(&[&["data", "pclk", "hsync", "vsync"], shared].concat())?;
            let data = pins.several(&section.required("data")?)?;
            Link::Parallel { data, pclk: pin("pclk")?, hsync: pin("hsync")?, vsync: pin("vsync")? }
        } else {
            section.section(&[&["clock", "lanes", "lane_mbps", "pixel_mhz"], shared].concat())?;
            let (lanes, most) = (section.required("lanes")?.list(1..=2)?, pins.fpga.lane_mbps);
            Link::Csi2 {
                clock: pins.several(&section.required("clock")?)?,
                lanes: lanes.iter().map(|pair| pins.several(pair)).collect::<Result<_>>()?,
                lane_mbps: section.optional("lane_mbps", |rate| rate.whole(80..=most))?.unwrap_or(most),
            }
        };
        let notes = section.optional("notes", |notes| notes.list(0..=12))?.unwrap_or_default();
        Ok(Socket {
            link,
            pixel_mhz: section
                .optional("pixel_mhz", |entry| pixel_mhz(entry, usb))?
                .unwrap_or(pins.fpga.family.system_mhz()),
            scl: pin("scl")?,
            sda: pin("sda")?,
            xclk: pins.optional(section, "xclk")?,
            reset_n: pins.optional(section, "reset_n")?,
            power_down: pins.optional(section, "power_down")?,
            rail: has_rails.then(|| section.required("rail")?.choice(&[("a", 0), ("b", 1)])).transpose()?,
            has_pull_ups: section.optional("pull_ups", Entry::flag)?.unwrap_or(false),
            notes: notes.iter().map(Entry::string).collect::<Result<_>>()?,
        })
    };
    match section.section(&["dvp", "csi2"])?.entries()?.as_slice() {
        [] => Err(section.mistake("add a section [inputs.dvp] or [inputs.csi2]")),
        sections => sections.iter().map(socket).collect(),
    }
}

fn programmer(section: &Entry, flash: &Flash, memory: &Memory) -> Result<Programmer> {
    const SHARED: &[&str] = &["tool", "prepare", "replaces"];
    const DFU: &[&str] = &["device", "firmware_zone", "detach"];
    const LOADER: &[&str] = &["board", "behind_bootloader"];
    let tool = section.section(&[SHARED, DFU, LOADER].concat())?.required("tool")?;
    let flag = |key| Ok(section.optional(key, Entry::flag)?.unwrap_or(false));
    let dfu_util = || {
        let device = section.section(&[SHARED, DFU].concat())?.required("device")?;
        let is_id = |id: &str| id.len() == 4 && id.chars().all(|digit| digit.is_ascii_hexdigit());
        if !device.text()?.split_once(':').is_some_and(|(vendor, product)| is_id(vendor) && is_id(product)) {
            return Err(device.must_be("the bootloader's USB IDs, as in \"1209:5af1\""));
        }
        Ok(Tool::DfuUtil {
            device: device.text()?.to_lowercase(),
            has_firmware_zone: flag("firmware_zone")?,
            detaches: flag("detach")?,
        })
    };
    let loader = || {
        let board = section.section(&[SHARED, LOADER].concat())?.required("board")?;
        if !is_name(board.text()?) {
            return Err(board.must_be("a name that `openFPGALoader --list-boards` shows"));
        }
        let limit = if let FirmwareHome::Flash { address, .. } = memory.firmware { address } else { flash.end };
        let behind = |entry: &Entry| address(entry, ERASE_BLOCK, ERASE_BLOCK..=limit - ERASE_BLOCK);
        Ok(Tool::OpenFpgaLoader {
            board: board.string()?,
            behind_bootloader: section.optional("behind_bootloader", behind)?,
        })
    };
    let plain = |tool| section.section(SHARED).map(|_| tool);
    let tools: [(_, &dyn Fn() -> Result<Tool>); 5] = [
        ("dfu-util", &dfu_util),
        ("openFPGALoader", &loader),
        ("iceprog", &|| plain(Tool::Iceprog)),
        ("icesprog", &|| plain(Tool::Icesprog)),
        ("apollo", &|| plain(Tool::Apollo)),
    ];
    Ok(Programmer {
        tool: tool.choice(&tools)?()?,
        prepare: section
            .optional("prepare", Entry::string)?
            .unwrap_or_else(|| "Plug the board's programmer in.".into()),
        replaces: section.optional("replaces", Entry::string)?,
    })
}
