//! Help, completions, the manual page and the udev rule.

use std::fs;

use camgate_abi::protocol::{PRODUCT, PRODUCT_ID, VENDOR_ID};

use crate::user::User;

const COMMANDS: [&str; 12] =
    ["list", "info", "capture", "record", "view", "get", "set", "reg", "doctor", "completions", "man", "udev-rule"];

#[test]
fn help_names_every_command_and_gives_examples() {
    let user = User::new();
    let (help, bare) = (user.run_alone("--help").good(), user.run_alone(""));
    assert!(COMMANDS.iter().all(|command| help.text().contains(&format!("\n  {command} "))), "{}", help.text());
    assert_eq!((bare.status, &*bare.messages), (Some(2), help.text()));
    for command in &COMMANDS[2..] {
        let help = user.run_alone(&format!("{command} --help")).good();
        assert!(help.text().contains("\n  camgate "), "{command}");
    }
}

#[test]
fn bash_completes_commands_and_sensors() {
    let user = User::new();
    let script = user.run_alone("completions bash").good();
    for (before, word, expected) in [("camgate", "rec", "record\n"), ("--sim", "pas", "pas6329 pas6337\n")] {
        let words = if before == "camgate" { vec![before, word] } else { vec!["camgate", before, word] };
        let typed = format!("COMP_WORDS=({}); COMP_CWORD={}", words.join(" "), words.len() - 1);
        let call = format!("{typed}; _camgate camgate {word} {before}; echo ${{COMPREPLY[@]}}");
        fs::write(user.path("try.sh"), format!("{}\n{call}\n", script.text())).unwrap();
        assert_eq!(user.judge("bash", "try.sh"), expected.as_bytes());
    }
}

#[test]
fn man_shows_every_command_without_a_warning() {
    let user = User::new();
    fs::write(user.path("camgate.1"), user.run_alone("man").good().output).unwrap();
    let page = String::from_utf8(user.judge("env", "LC_ALL=C.UTF-8 MANWIDTH=120 man --warnings -l camgate.1")).unwrap();
    let headings = COMMANDS.iter().chain(&["reg load"]).map(|command| format!("\n   camgate {command}\n"));
    for expected in headings.chain(["--usbip", "--no-settle", "EXIT STATUS"].map(String::from)) {
        assert!(page.contains(&expected), "{expected} is not in {page}");
    }
}

#[test]
fn the_udev_rule_matches_the_cameras_ids() {
    let rules = User::new().run_alone("udev-rule").good();
    let [rule, ..] = rules.text().lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>()[..] else {
        panic!("{}", rules.text());
    };
    for expected in [
        format!("ATTR{{idVendor}}==\"{VENDOR_ID:04x}\""),
        format!("ATTR{{idProduct}}==\"{PRODUCT_ID:04x}\""),
        format!("ATTR{{product}}==\"{PRODUCT}\""),
        "TAG+=\"uaccess\"".to_owned(),
    ] {
        assert!(rule.split(", ").any(|part| part == expected), "{expected}");
    }
}
