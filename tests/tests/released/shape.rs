//! Compares JSON with what was released, and lets it have more.

use serde_json::Value;

/// Where `actual` falls short of `released`.
///
/// In `released`, `"<integer>"`, `"<number>"` and `"<string>"` stand for any value of that type. An object may have
/// further keys, and an array further items between the released ones.
pub fn shortfalls(path: &str, released: &Value, actual: &Value) -> Vec<String> {
    let fits = match (released, actual) {
        (Value::Object(released), Value::Object(actual)) => {
            let compare = |(key, released)| match actual.get(key) {
                Some(actual) => shortfalls(&format!("{path}.{key}"), released, actual),
                None => vec![format!("{path}.{key} is missing")],
            };
            return released.iter().flat_map(|(key, released)| compare((key.as_str(), released))).collect();
        }
        (Value::Array(released), Value::Array(items)) => {
            let mut rest = items.iter();
            let missing = released.iter().find(|item| !rest.any(|it| shortfalls(path, item, it).is_empty()));
            return Vec::from_iter(
                missing.map(|item| format!("{path} lacks {item} in its place: {:.2000}", actual.to_string())),
            );
        }
        _ if released == "<integer>" => actual.is_i64(),
        _ if released == "<number>" => actual.is_number(),
        _ if released == "<string>" => actual.is_string(),
        _ => released == actual,
    };
    if fits { Vec::new() } else { vec![format!("{path} is {actual}, not {released}")] }
}

#[test]
fn additions_fit_and_losses_do_not() {
    use serde_json::json;
    let released = json!({"size": "<integer>", "cause": null, "modes": ["raw", "yuv"]});
    let count = |actual| shortfalls("", &released, &actual).len();
    assert_eq!(count(json!({"size": 1, "cause": null, "modes": ["raw", "new", "yuv"], "new": 1})), 0);
    assert_eq!(count(json!({"size": 1.5, "modes": ["raw"]})), 3);
}
