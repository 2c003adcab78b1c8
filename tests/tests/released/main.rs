//! What has been released and must keep working, as docs/contributing.md lists it.
//!
//! A later release may add to these tests and their data. One that has to change or remove a line breaks its users.

mod api;
mod constraints;
mod cores;
mod flags;
mod json;
mod registers;
mod requests;
mod shape;
mod user;

/// A data file's lines, without comments and blank ones.
fn data_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.trim().is_empty() && !line.trim_start().starts_with('#'))
}

/// A data file's unindented lines, each with the indented ones below it.
fn sections(text: &str) -> Vec<(&str, Vec<&str>)> {
    let mut sections: Vec<(&str, Vec<&str>)> = Vec::new();
    for line in data_lines(text) {
        match sections.last_mut().filter(|_| line.starts_with(' ')) {
            Some((_, body)) => body.push(line.trim()),
            None => sections.push((line, Vec::new())),
        }
    }
    assert!(!sections.is_empty(), "the data file is empty");
    sections
}

/// Shows all that is broken at once, since some runs take a minute.
#[track_caller]
fn assert_none_broken(broken: impl IntoIterator<Item = String>) {
    let broken: Vec<_> = broken.into_iter().collect();
    assert!(broken.is_empty(), "\n{}\n", broken.join("\n"));
}

/// Every line that comes of choosing within each word such as `raw|yuv`. A choice may be empty.
fn alternatives(line: &str) -> Vec<String> {
    line.split_whitespace().fold(vec![String::new()], |starts, word| {
        let extend = |start| word.split('|').map(move |choice| format!("{start} {choice}").trim().to_owned());
        starts.iter().flat_map(extend).collect()
    })
}
