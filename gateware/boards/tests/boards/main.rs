//! Board files: the built-in ones, mistakes in a copy, and the PLLs that follow from them.

mod mistakes;
mod pll;

use camgate_boards::{Board, built_in_names};

/// All that a build depends on, without the lines that it came from.
fn meaning(board: &Board) -> String {
    let pins = |build: camgate_boards::Build| {
        build.ports().iter().map(|port| format!("{} {} {:?}", port.name, port.pin.ball, port.khz)).collect()
    };
    let pins: Vec<Vec<_>> = board.builds().map(pins).collect();
    format!(
        "{pins:?} {:?}",
        (&board.name, &board.fpga.nextpnr, board.memory.firmware, board.budget(), &board.programmer)
    )
}

#[test]
fn a_built_in_boards_printed_file_stands_alone_and_means_the_same() {
    for name in built_in_names() {
        let board = Board::open(&name.to_uppercase()).unwrap();
        assert!(board.name == name && !board.text.contains("extends"), "{}", board.text);
        assert_eq!(meaning(&Board::parse("copy.toml", &board.text).unwrap()), meaning(&board));
    }
}

#[test]
fn a_12f_or_25f_has_the_full_pipeline_and_an_encoder() {
    let small: Vec<_> = Board::built_in().filter(|board| board.fpga.block_rams == 56).collect();
    assert_eq!(small.len(), 6);
    assert!(small.iter().all(|board| board.pipeline.is_full() && board.jpeg_width >= 640));
}

#[test]
fn the_encoder_takes_the_block_ram_that_a_file_leaves_and_never_makes_it_too_big() {
    let width = |rest: &str| {
        let text = format!("format = 1\nextends = \"cynthion\"\nname = \"mine\"\n{rest}");
        Board::parse("mine.toml", &text).map(|board| board.jpeg_width).map_err(|mistake| mistake.to_string())
    };
    assert_eq!(width("[memory]\nvideo_fifo_kb = 32"), Ok(0));
    assert_eq!(width("[pipeline]\njpeg_width = 0"), Ok(0));
    let both = width("[memory]\nvideo_fifo_kb = 32\n[pipeline]\njpeg_width = 640").unwrap_err();
    assert!(both.contains("too big") && both.contains("for jpeg_width (mine.toml, line 7)"), "{both}");
    let widths = ["butterstick", "bitsy", "bitsy-jpeg"].map(|name| Board::open(name).unwrap().jpeg_width);
    assert_eq!(widths, [2048, 0, 640]);
}

#[test]
fn a_file_is_read_however_its_editor_saved_it() {
    let (board, folder) = (Board::open("icesugar").unwrap(), tempfile::tempdir().unwrap());
    let windows = format!("\u{FEFF}{}", board.text.replace('\n', "\r\n"));
    let wide = |unit: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(unit).collect::<Vec<_>>();
    let latin_1 = [b"# 3,3 V \xB1 5%\n", board.text.as_bytes()].concat();
    let loosely = board.text.replace("\"35\"", "35").replace("PMOD2.", "pmod2.").replace("mhz = 12", "mhz = 12.0");
    let path = folder.path().join("Mine.TOML");
    for bytes in [wide(u16::to_le_bytes), wide(u16::to_be_bytes), windows.clone().into(), latin_1, loosely.into()] {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(meaning(&Board::open(path.to_str().unwrap()).unwrap()), meaning(&board));
    }
    std::fs::write(&path, vec![b' '; 70_000]).unwrap();
    assert!(Board::open(path.to_str().unwrap()).unwrap_err().to_string().contains("at most 64 KB"));
}

#[test]
fn a_file_of_version_1_keeps_its_meaning() {
    let board = Board::parse("version-1.toml", include_str!("version-1.toml")).unwrap();
    let ball = |name: &str| {
        let build = board.builds().last().unwrap();
        build.ports().iter().find(|port| port.name == name).map(|port| port.pin.ball.clone())
    };
    assert_eq!(
        ["ulpi_data[7]", "lane0", "sda", "esp32_enable"].map(|port| ball(port).unwrap()),
        ["K16", "G1", "T2", "R3"]
    );
    let budget = board.budget().unwrap();
    assert_eq!((ball("lane1"), ball("xclk"), budget.total() - budget.jpeg), (None, None, 42));
}
