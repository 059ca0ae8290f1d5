//! Vowpal Wabbit: `label [weight] ['tag] |namespace[:scale] name[:value] ... |other ...`.
//!
//! A feature's name here is `namespace^name`, as Vowpal Wabbit prints it.

use super::{filled_lines, parse_value, parse_weight, split_word};
use crate::block::{Block, Fault};
use crate::error::quoted;

/// The words before the first bar, without the tag.
fn header_words(header: &str) -> impl Iterator<Item = &str> {
    // A word that touches the bar is a tag.
    let untagged = header.trim_end_matches(|c: char| !c.is_whitespace());
    untagged
        .split_whitespace()
        .take_while(|word| !word.starts_with('\''))
}

/// In a table with bars for separators, the first field touches the bar.
pub(super) fn looks_like_row(line: &str) -> bool {
    line.split_once('|').is_some_and(|(header, _)| {
        let words: Vec<&str> = header_words(header).take(5).collect();
        let is_number = |word: &&str| word.trim_end_matches(',').parse::<f64>().is_ok();
        match words[..] {
            [] => header.is_empty() || header.starts_with('\''),
            [label] if header.trim_end() == label => !label.eq_ignore_ascii_case("label"),
            _ => {
                words.len() < 5
                    && words[0].split(',').all(|label| is_number(&label)) | (words.len() > 1)
                    && words[1..].iter().all(is_number)
            }
        }
    })
}

pub(super) fn parse(chunk: &str, block: &mut Block) -> Result<(), Fault> {
    let mut name = String::new();
    filled_lines(chunk).try_for_each(|line| {
        parse_line(line, &mut name, block).map_err(Fault::in_piece(chunk, line))
    })
}

fn parse_line(line: &str, name: &mut String, block: &mut Block) -> Result<(), String> {
    let (header, namespaces) = line
        .split_once('|')
        .ok_or("the line has no `|` before its features; check --format")?;
    let mut words = header_words(header);
    for word in words.by_ref() {
        if word.contains(':') {
            return Err(format!(
                "{}: labels with costs are not read; write plain labels",
                quoted(word)
            ));
        }
        word.split(',')
            .try_for_each(|label| block.add_label(label))?;
        if !word.ends_with(',') {
            break;
        }
    }
    let weight = words.next().map_or(Ok(1.0), parse_weight)?;
    if let Some(extra) = words.find(|&word| parse_value(word) != Ok(0.0)) {
        return Err(format!(
            "{}: only a label, a weight and a 'tag may stand before the first `|`",
            quoted(extra)
        ));
    }

    for namespace in namespaces.split('|') {
        let (space, features) = split_word(namespace);
        let (space, scale) = name_and_value(space)?;
        for feature in features.split_whitespace() {
            let (own, value) = name_and_value(feature)?;
            name.clear();
            name.extend([space, if space.is_empty() { "" } else { "^" }, own]);
            if own.is_empty() || !block.add_term(name, scale * value).is_finite() {
                return Err(format!(
                    "{}: a feature needs a name, and a value within 32 bits",
                    quoted(feature)
                ));
            }
        }
    }
    block.end_row(weight);
    Ok(())
}

fn name_and_value(word: &str) -> Result<(&str, f32), String> {
    let Some((name, value)) = word.split_once(':') else {
        return Ok((word, 1.0));
    };
    Ok((
        name,
        parse_value(value).map_err(|what| format!("{}: {what}", quoted(word)))?,
    ))
}
