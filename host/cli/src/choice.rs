//! An argument that is one of a few names.

use std::borrow::Borrow;

use clap::builder::{PossibleValuesParser, TypedValueParser};

/// Parses the name of one of these values, and offers the names to help and completions.
///
/// Letter case counts unless the argument has `ignore_case`.
pub fn one_of<T: Clone + Send + Sync + 'static, Name: Into<String>>(
    values: impl IntoIterator<Item = impl Borrow<T>>,
    name: impl Fn(T) -> Name,
) -> impl TypedValueParser<Value = T> {
    let values: Vec<T> = values.into_iter().map(|value| value.borrow().clone()).collect();
    let names: Vec<String> = values.iter().map(|value| name(value.clone()).into()).collect();
    PossibleValuesParser::new(names.clone()).try_map(move |text| {
        let index = names.iter().position(|name| name.eq_ignore_ascii_case(&text));
        index.map(|index| values[index].clone()).ok_or("unknown")
    })
}

#[cfg(test)]
mod tests {
    use clap::{Arg, Command};

    use super::*;

    fn parse(text: &str, ignore_case: bool) -> Option<u8> {
        let lane = Arg::new("lane").value_parser(one_of(vec![0, 1], |lane: u8| format!("lane{lane}")));
        let matches = Command::new("test").arg(lane.ignore_case(ignore_case)).try_get_matches_from(["test", text]);
        matches.ok()?.get_one("lane").copied()
    }

    #[test]
    fn the_argument_decides_whether_letter_case_counts() {
        assert_eq!(["lane1", "LANE1", "lane2"].map(|text| parse(text, false)), [Some(1), None, None]);
        assert_eq!(["lane0", "LANE1", "lane2"].map(|text| parse(text, true)), [Some(0), Some(1), None]);
    }
}
