//! Boards and wires as tables of text.

use camgate_boards::{Board, Build, Link};

use crate::flash::tool_program;

/// Rows with their columns lined up.
pub fn table<const COLUMNS: usize>(rows: &[[String; COLUMNS]]) -> String {
    let widths: [_; COLUMNS] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; COLUMNS]| {
        let cells: String = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        cells.trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

fn input(build: Build) -> String {
    match build.socket().link {
        Link::Parallel { .. } => build.input().to_string(),
        Link::Csi2 { lane_mbps, .. } => format!("{} ({} x {lane_mbps} Mbit/s)", build.input(), build.lanes()),
    }
}

/// The built-in boards, with their inputs and limits.
pub fn boards() -> String {
    let mut rows = vec![["BOARD", "FPGA", "USB", "INPUTS", "WIDEST", "FIFO", "JPEG", "PROGRAMMER"].map(String::from)];
    rows.extend(Board::built_in().map(|board| {
        [
            board.name.clone(),
            board.fpga.part.clone(),
            if board.usb.phy().is_some() { "high speed" } else { "full speed" }.into(),
            board.builds().map(input).collect::<Vec<_>>().join(", "),
            format!("{} px", board.pipeline.width),
            format!("{} KB", board.memory.fifo_bytes / 1024),
            if board.jpeg_width == 0 { "-".into() } else { format!("{} px", board.jpeg_width) },
            tool_program(&board.programmer.tool).0.into(),
        ]
    }));
    table(&rows)
}
