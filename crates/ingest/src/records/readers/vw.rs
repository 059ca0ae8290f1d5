//! Vowpal Wabbit: `label [weight] ['tag] |namespace[:scale] name[:value] ... |other ...`.
//!
//! A feature's name here is `namespace^name`, as Vowpal Wabbit prints it.

use super::reader::{FaultAt, Reader};
use crate::messages::{BadEntry, Fault};
use crate::records::block::Block;
use crate::records::cells::{add_labels, parse_value, parse_weight};
use crate::records::lines::{filled_lines, split_word};

/// The words before the first bar, without the tag.
fn header_words(header: &str) -> impl Iterator<Item = &str> {
    // A word that touches the bar is a tag.
    let untagged = header.trim_end_matches(|c: char| !c.is_whitespace());
    untagged
        .split_whitespace()
        .take_while(|word| !word.starts_with('\''))
}

/// In a table with bars for separators, the first field touches the bar.
pub(crate) fn looks_like_row(line: &str) -> bool {
    let Some((header, _)) = line.split_once('|') else {
        return false;
    };
    let words: Vec<&str> = header_words(header).take(5).collect();
    let is_number = |word: &str| word.trim_end_matches(',').parse::<f64>().is_ok();
    match words[..] {
        [] => header.is_empty() || header.starts_with('\''),
        [label] if header.trim_end() == label => !label.eq_ignore_ascii_case("label"),
        [labels] => labels.split(',').all(is_number),
        [_, ref numbers @ ..] => numbers.len() < 4 && numbers.iter().all(|word| is_number(word)),
    }
}

pub(crate) struct Vw;

impl Reader for Vw {
    fn parse(&self, chunk: &str, _starts_input: bool, block: &mut Block) -> Result<(), FaultAt> {
        let mut name = String::new();
        for line in filled_lines(chunk) {
            parse_line(line, &mut name, block)
                .map_err(|fault| FaultAt::piece(chunk, line, fault))?;
        }
        Ok(())
    }
}

/// `name` is memory to reuse.
fn parse_line(line: &str, name: &mut String, block: &mut Block) -> Result<(), Fault> {
    let Some((header, namespaces)) = line.split_once('|') else {
        return Err(Fault::NoBar);
    };
    let weight = parse_header(header, block)?;
    for namespace in namespaces.split('|') {
        let (space, features) = split_word(namespace);
        let (space, scale) = name_and_value(space)?;
        for feature in features.split_whitespace() {
            let (own, value) = name_and_value(feature)?;
            name.clear();
            if !space.is_empty() {
                name.push_str(space);
                name.push('^');
            }
            name.push_str(own);
            let sum = block.add_term(name, scale * value);
            if own.is_empty() || !sum.is_finite() {
                return Err(Fault::bad_entry(feature, BadEntry::NoNameOrTooLarge));
            }
        }
    }
    block.end_row(weight);
    Ok(())
}

/// Adds the row's labels, and returns its weight.
fn parse_header(header: &str, block: &mut Block) -> Result<f32, Fault> {
    let mut words = header_words(header);
    for word in words.by_ref() {
        if word.contains(':') {
            return Err(Fault::LabelWithCost(word.into()));
        }
        add_labels(word, Some(','), block)?;
        if !word.ends_with(',') {
            break;
        }
    }
    let weight = match words.next() {
        Some(word) => parse_weight(word)?,
        None => 1.0,
    };
    if let Some(extra) = words.find(|&word| parse_value(word) != Ok(0.0)) {
        return Err(Fault::SurplusBeforeBar(extra.into()));
    }
    Ok(weight)
}

fn name_and_value(word: &str) -> Result<(&str, f32), Fault> {
    let Some((name, value)) = word.split_once(':') else {
        return Ok((word, 1.0));
    };
    let value = parse_value(value).map_err(|why| Fault::bad_entry(word, why))?;
    Ok((name, value))
}
