//! The wiring as SVG: one straight wire a row, and beside them a map of each connector.

use std::fmt::Write;

use super::{Kind, PULL_UP, Wire, Wiring};

const WIDTH: usize = 1040;
const MARGIN: usize = 24;
const TOP: usize = 76;
const ROW: usize = 26;
const LINE: usize = 20;
/// The right edge of the sensor's box, and the two edges of the board's.
const SENSOR_EDGE: usize = 210;
const BOARD_EDGES: [usize; 2] = [520, 790];
const MAP_LEFT: usize = 830;
const MAP_PITCH: usize = 26;
const LETTERS_IN_A_LINE: usize = 125;

fn colour(kind: Kind) -> &'static str {
    match kind {
        Kind::Pixels => "#1565c0",
        Kind::Clock => "#8e24aa",
        Kind::I2c => "#2e7d32",
        Kind::Control => "#b45f06",
        Kind::Supply => "#c62828",
        Kind::Ground => "#212121",
    }
}

#[derive(Default)]
struct Canvas(String);

impl Canvas {
    fn text(&mut self, (x, y): (usize, usize), style: &str, text: &str) {
        let text =
            text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(['\u{FFFE}', '\u{FFFF}'], "");
        _ = writeln!(self.0, r#"<text x="{x}" y="{}" {style}>{text}</text>"#, y + 5);
    }

    fn rectangle(&mut self, [left, right]: [usize; 2], [top, bottom]: [usize; 2], fill: &str, stroke: &str) {
        let (width, height) = (right - left, bottom - top);
        _ = writeln!(
            self.0,
            r#"<rect x="{left}" y="{top}" width="{width}" height="{height}" rx="4" fill="{fill}" stroke="{stroke}"/>"#
        );
    }

    fn line(&mut self, [left, right]: [usize; 2], y: usize, colour: &str) {
        _ = writeln!(self.0, r#"<path d="M{left} {y}H{right}" stroke="{colour}" stroke-width="2.5"/>"#);
    }

    fn dot(&mut self, (x, y): (usize, usize), radius: usize, fill: &str) {
        _ = writeln!(self.0, r#"<circle cx="{x}" cy="{y}" r="{radius}" fill="{fill}"/>"#);
    }

    /// Returns the height below it.
    fn paragraph(&mut self, mut y: usize, style: &str, text: &str) -> usize {
        let mut lines = vec![String::new()];
        for word in text.split(' ') {
            match lines.last_mut() {
                Some(line) if line.len() + word.len() < LETTERS_IN_A_LINE => *line += &format!("{word} "),
                _ => lines.push(format!("{word} ")),
            }
        }
        for line in lines {
            self.text((MARGIN, y), style, line.trim_end());
            y += LINE;
        }
        y + 4
    }
}

impl Wiring<'_> {
    fn draw_wire(&self, canvas: &mut Canvas, wire: &Wire, y: usize) {
        let (colour, reaches_board) = (colour(wire.kind), wire.contact.is_some() || wire.ball.is_some());
        let small = format!(r#"font-size="12" fill="{colour}""#);
        canvas.text((SENSOR_EDGE - 12, y), r#"text-anchor="end""#, &wire.sensor_pin);
        canvas.dot((SENSOR_EDGE, y), 4, colour);
        if !reaches_board {
            canvas.line([SENSOR_EDGE, SENSOR_EDGE + 30], y, colour);
            return canvas.text((SENSOR_EDGE + 36, y), &small, &wire.note);
        }
        canvas.line([SENSOR_EDGE, BOARD_EDGES[0]], y, colour);
        canvas.dot((BOARD_EDGES[0], y), 4, colour);
        let contact = wire.contact.map_or("on no connector".into(), |contact| self.contact_name(contact));
        canvas.text((BOARD_EDGES[0] + 12, y), "", &contact);
        if let Some(ball) = &wire.ball {
            canvas.text(
                (BOARD_EDGES[1] - 10, y),
                r##"text-anchor="end" font-size="12" fill="#666""##,
                &format!("FPGA {ball}"),
            );
        }
        if wire.kind == Kind::I2c && !wire.note.is_empty() {
            let x = SENSOR_EDGE + 24;
            canvas.dot((x, y), 3, colour);
            _ = writeln!(canvas.0, r#"<path d="M{x} {y}v-13h60" fill="none" stroke="{colour}"/>"#);
            canvas.rectangle([x + 14, x + 46], [y - 18, y - 8], "#fff", colour);
            canvas.text((x + 66, y - 14), &small, &format!("{PULL_UP} to the sensor's I/O supply"));
        } else if !wire.note.is_empty() {
            canvas.text((SENSOR_EDGE + 24, y - 12), &small, &wire.note);
        }
    }

    /// Shows which of a connector's pins are used, and returns the height below it.
    fn draw_map(&self, canvas: &mut Canvas, index: usize, top: usize) -> usize {
        let connector = &self.build.board.connectors[index];
        let Some(columns) = connector.columns.filter(|columns| MAP_LEFT + columns * MAP_PITCH < WIDTH) else {
            return top;
        };
        let bottom = top + LINE + connector.contacts.len().div_ceil(columns) * MAP_PITCH + 6;
        canvas.text((MAP_LEFT, top), r#"font-weight="bold""#, &connector.name);
        canvas.rectangle([MAP_LEFT, MAP_LEFT + columns * MAP_PITCH + 6], [top + LINE - 4, bottom], "#fafafa", "#999");
        for (place, contact) in connector.contacts.iter().enumerate() {
            let at = (MAP_LEFT + 16 + place % columns * MAP_PITCH, top + LINE + 14 + place / columns * MAP_PITCH);
            let wire = self.wires.iter().find(|wire| wire.contact == Some((index, place)));
            canvas.dot(at, 11, wire.map_or("#e4e4e4", |wire| colour(wire.kind)));
            let style = format!(
                r#"text-anchor="middle" font-size="11" fill="{}""#,
                if wire.is_some() { "#fff" } else { "#777" }
            );
            canvas.text((at.0, at.1 - 1), &style, &contact.number.map_or(String::new(), |number| number.to_string()));
            if contact.leads_to == "5V" {
                let (x, y) = at;
                _ = writeln!(
                    canvas.0,
                    r#"<path d="M{} {}l20 -20" stroke="{}" stroke-width="2"/>"#,
                    x - 10,
                    y + 10,
                    colour(Kind::Supply)
                );
            }
        }
        bottom + LINE
    }

    /// The picture.
    pub fn svg(&self) -> String {
        let (mut canvas, mut wires) = (Canvas::default(), self.wires.iter().collect::<Vec<_>>());
        // In the connectors' order, so that no wire crosses another.
        wires.sort_by_key(|wire| (wire.contact.is_none(), wire.ball.is_none() && wire.contact.is_none(), wire.contact));
        let mut heights = Vec::new();
        for wire in &wires {
            let has_label_above = wire.ball.is_some() && !wire.note.is_empty();
            heights.push(heights.last().unwrap_or(&(TOP - 6)) + ROW + if has_label_above { 10 } else { 0 });
        }
        let bottom = heights.last().unwrap_or(&TOP) + LINE;
        let last_on_board = wires.iter().rposition(|wire| wire.contact.is_some() || wire.ball.is_some());
        canvas.text((MARGIN, 28), r#"font-size="20" font-weight="bold""#, &self.title);
        canvas.rectangle([MARGIN, SENSOR_EDGE], [TOP, bottom], "#f1f5fb", "#789");
        canvas.rectangle(
            BOARD_EDGES,
            [TOP, last_on_board.map_or(bottom, |last| heights[last] + LINE)],
            "#f2f8f1",
            "#797",
        );
        canvas.text((MARGIN, TOP - 14), r#"font-weight="bold""#, "Sensor");
        canvas.text((BOARD_EDGES[0], TOP - 14), r#"font-weight="bold""#, "Board");
        if let Some(last) = last_on_board.filter(|_| self.needs_level_shifters) {
            let (x, bottom) = (BOARD_EDGES[0] - 12, heights[last] + LINE);
            canvas.rectangle([x - 7, x + 3], [TOP, bottom], "#fde7e7", colour(Kind::Supply));
            let style = format!(r#"text-anchor="end" font-size="12" fill="{}""#, colour(Kind::Supply));
            canvas.text((x + 3, TOP - 12), &style, "level shifters, on single-ended signals");
        }
        wires.iter().zip(heights).for_each(|(wire, y)| self.draw_wire(&mut canvas, wire, y));

        let mut in_use: Vec<_> = wires.iter().filter_map(|wire| Some(wire.contact?.0)).collect();
        in_use.dedup();
        let mut y = in_use.iter().fold(TOP - 14, |top, &index| self.draw_map(&mut canvas, index, top)).max(bottom + 28);
        for connector in
            in_use.iter().map(|&index| &self.build.board.connectors[index]).filter(|it| !it.title.is_empty())
        {
            let has_five_volts =
                connector.columns.is_some() && connector.contacts.iter().any(|contact| contact.leads_to == "5V");
            let caution = if has_five_volts { " Its pins that are struck out carry 5 V." } else { "" };
            y = canvas.paragraph(y, "", &format!("{}: {}.{caution}", connector.name, connector.title));
        }
        let red = format!(r#"fill="{}""#, colour(Kind::Supply));
        y = self.warnings.iter().fold(y, |y, warning| canvas.paragraph(y, &red, &format!("Warning: {warning}")));
        if in_use.iter().any(|&index| self.build.board.connectors[index].columns.is_some()) {
            y = canvas.paragraph(
                y,
                "",
                "A map shows the numbering, and may be a mirror image of your view. Find pin 1 on the board.",
            );
        }
        y = self.notes.iter().fold(y, |y, note| canvas.paragraph(y, "", note));
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{y}" viewBox="0 0 {WIDTH} {y}" font-family="sans-serif" font-size="14">
<rect width="100%" height="100%" fill="#fff"/>
{}</svg>
"##,
            canvas.0
        )
    }
}
