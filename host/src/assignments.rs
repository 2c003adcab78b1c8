//! Internal to camgate: `NAME=VALUE`, as its programs take it.

use crate::{Control, Error, ErrorKind, Result, parse_value};

/// The four controls that the name `window` stands for, in the order in which it is written.
pub const WINDOW: [Control; 4] = [Control::WindowWidth, Control::WindowHeight, Control::WindowX, Control::WindowY];
/// A window's width and height when there is none.
pub const WHOLE_PICTURE: i32 = 0;
/// A window's place when none is given.
pub const CENTRED: i32 = -1;

fn wrong_call(message: String) -> Error {
    Error::new(ErrorKind::Invalid, message)
}

/// Whether a name stands for [`WINDOW`].
pub fn is_window(name: &str) -> bool {
    name.trim().eq_ignore_ascii_case("window")
}

/// The control with a name, however it is spelt.
pub fn control(name: &str) -> Result<Control> {
    let wanted = name.trim().to_ascii_lowercase().replace('_', "-");
    Control::from_name(if wanted == "fps" { "frame-rate" } else { &wanted }).ok_or_else(|| {
        let start: String = wanted.chars().take(4).collect();
        let similar: Vec<_> =
            Control::ALL.iter().map(|it| it.name()).filter(|it| start.len() > 2 && it.contains(&start)).collect();
        let hint = if similar.is_empty() {
            "`camgate get` lists them".to_owned()
        } else {
            format!("try {}", similar.join(" or "))
        };
        wrong_call(format!("there is no control named {name:?}; {hint}"))
    })
}

/// Reads `WxH`.
pub fn parse_size(text: &str) -> Result<(u16, u16), &'static str> {
    let side = |text: &str| text.trim().parse().ok().filter(|&side| side > 0);
    let size = text.split_once(['x', 'X', '×']).and_then(|(width, height)| side(width).zip(side(height)));
    size.ok_or("write it as WIDTHxHEIGHT, such as 640x480, each from 1 to 65535")
}

fn parse_window(text: &str) -> Option<[i32; 4]> {
    let size = |text| parse_size(text).ok().map(|(width, height)| (i32::from(width), i32::from(height)));
    let offset = |text: &str| text.trim().parse::<u16>().ok().map(i32::from);
    let ((width, height), x, y) = match text.trim().split('+').collect::<Vec<_>>()[..] {
        [word] if word.eq_ignore_ascii_case("full") => ((WHOLE_PICTURE, WHOLE_PICTURE), CENTRED, CENTRED),
        [both] => (size(both)?, CENTRED, CENTRED),
        [both, x, y] => (size(both)?, offset(x)?, offset(y)?),
        _ => return None,
    };
    Some([width, height, x, y])
}

/// Reads `NAME=VALUE` arguments.
pub fn parse_settings(texts: &[String]) -> Result<Vec<(Control, i32)>> {
    let mut settings = Vec::new();
    for text in texts {
        let (name, value) =
            text.split_once('=').ok_or_else(|| wrong_call(format!("{text:?} is not NAME=VALUE, such as gain=2")))?;
        if is_window(name) {
            let wrong = || wrong_call(format!("window takes WxH+X+Y, WxH or full, not {value:?}"));
            settings.extend(WINDOW.into_iter().zip(parse_window(value).ok_or_else(wrong)?));
        } else {
            let control = control(name)?;
            settings.push((control, parse_value(control, value)?));
        }
    }
    Ok(settings)
}
