//! The exported cores' ports.

use crate::user::User;
use crate::{alternatives, assert_none_broken, sections};

/// The top module's ports, each as `DIRECTION NAME:WIDTH`.
fn ports(verilog: &str, top: &str) -> Vec<String> {
    let module = verilog.lines().map(str::trim).skip_while(|line| {
        line.strip_prefix("module ").and_then(|rest| rest.split(['(', ' ']).next()).is_none_or(|name| name != top)
    });
    let port = |line: &str| {
        let words: Vec<_> = line.strip_suffix(';')?.split_whitespace().collect();
        let direction = words.first().filter(|word| ["input", "output", "inout"].contains(word))?;
        let highest_bit = words.iter().find_map(|word| word.strip_prefix('[')?.strip_suffix(":0]")?.parse().ok());
        Some(format!("{direction} {}:{}", words.last()?, highest_bit.unwrap_or(0u32) + 1))
    };
    module.take_while(|line| !line.starts_with("endmodule")).filter_map(port).collect()
}

fn broken_ports(user: &User, call: &str, released: &[&str]) -> Vec<String> {
    user.results(&format!("camgate-build verilog {call} -o core.v"));
    let actual = ports(&String::from_utf8(user.read("core.v")).unwrap(), call.split(' ').next().unwrap());
    let bits = call.split(' ').find_map(|word| word.strip_prefix("--bits=")).unwrap_or("8");
    let mut expected = Vec::new();
    for (direction, names) in released.iter().map(|line| line.split_once(' ').unwrap()) {
        let with_width = |name: &str| if name.contains(':') { name.replace("BITS", bits) } else { format!("{name}:1") };
        expected.extend(names.split_whitespace().map(|name| format!("{direction} {}", with_width(name))));
    }
    let lost = expected.iter().filter(|port| !actual.contains(port)).map(|port| format!("{call} lacks {port}"));
    // A user's instance would leave a new input floating.
    let new_inputs = actual.iter().filter(|port| !port.starts_with("output") && !expected.contains(port));
    lost.chain(new_inputs.map(|port| format!("{call} needs {port}"))).collect()
}

#[test]
fn every_core_keeps_its_ports_with_every_option() {
    let user = User::new();
    let mut broken = Vec::new();
    for (calls, released) in sections(include_str!("cores.txt")) {
        broken.extend(alternatives(calls).iter().flat_map(|call| broken_ports(&user, call, &released)));
    }
    assert_none_broken(broken);
}
