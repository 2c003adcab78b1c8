//! Users' register files. `gc0329-dump.txt` is as release 0.1.0 wrote it, with three registers changed from reset.

use serde_json::{Value, json};

use crate::assert_none_broken;
use crate::shape::shortfalls;
use crate::user::User;

const DUMP: &str = include_str!("gc0329-dump.txt");

/// The line, bank, address and value of each `BANK:0xADDRESS = 0xVALUE`.
fn dumped_writes() -> Vec<[usize; 4]> {
    let parse = |(line, text): (usize, &str)| {
        let mut numbers = text.split([':', ' ', '=']).filter(|word| !word.is_empty());
        let mut next = || usize::from_str_radix(numbers.next().unwrap().trim_start_matches("0x"), 16).unwrap();
        [line, next(), next(), next()]
    };
    (1..).zip(DUMP.lines()).filter(|(_, text)| !text.starts_with('#')).map(parse).collect()
}

fn write([line, bank, address, value]: [usize; 4], mask: u8) -> Value {
    json!({"line": line, "bank": bank, "address": address, "mask": mask, "value": value})
}

/// Here a further step or omission would be a change of meaning.
fn script_shortfalls(report: &Value, steps: &[Value], left_out: &[Value]) -> Vec<String> {
    let count = |key| report[key].as_array().map(Vec::len);
    assert_eq!([count("steps"), count("left_out")], [Some(steps.len()), Some(left_out.len())], "{report}");
    shortfalls("", &json!({"steps": steps, "left_out": left_out}), report)
}

#[test]
fn a_released_dump_loads_whole_and_reads_back() {
    let user = User::new();
    user.write("dump.txt", DUMP);
    // The bitsy is the quicker to simulate.
    let (_server, address) = user.serve("--board bitsy");
    let writes = dumped_writes();
    assert_eq!(writes.len(), 319);

    let loaded = user.json(&format!("camgate --usbip {address} --json reg load dump.txt"));
    let steps: Vec<_> = writes.iter().map(|&it| write(it, 0xFF)).collect();
    assert_none_broken(script_shortfalls(&loaded, &steps, &[]));

    let dumped = user.json(&format!("camgate --usbip {address} --json reg dump"));
    let register = |&[_, bank, address, value]: &[usize; 4]| json!({"bank": bank, "address": address, "value": value});
    let values = json!({"sensor": "gc0329", "registers": Vec::from_iter(writes.iter().map(register))});
    let in_full = json!({"registers": [{
        "bank": 0, "address": 0xD3, "reset": 0x40, "access": "read-write", "value": 0x50,
        "fields": [{"name": "luma_contrast", "mask": 0xFF, "value": 0x50}],
    }]});
    assert_none_broken([values, in_full].iter().flat_map(|released| shortfalls("", released, &dumped)));
}

#[test]
fn a_released_script_makes_the_same_writes() {
    let user = User::new();
    user.write("script.txt", include_str!("gc0329-script.txt"));
    let delay = |line: u32, microseconds: u32| json!({"line": line, "delay_us": microseconds});
    let steps = [
        write([2, 0, 0xFC, 0x16], 0xFF),
        write([4, 1, 0x13, 0x50], 0xFF),
        write([6, 1, 0x21, 0xC0], 0xFF),
        write([8, 0, 0xD3, 0x50], 0xFF),
        write([9, 0, 0x17, 0x01], 0x01),
        write([10, 0, 0x17, 0x02], 0x02),
        write([11, 0, 0x03, 0x01], 0x0F),
        write([11, 0, 0x04, 0x23], 0xFF),
        write([12, 1, 0x13, 0x48], 0xFF),
        delay(13, 10_000),
        delay(14, 5_000),
        delay(15, 20),
    ];
    let report = user.json("camgate --json reg check script.txt --sensor gc0329");
    assert_none_broken(script_shortfalls(&report, &steps, &[json!({"line": 5, "reason": "<string>"})]));
}
