//! Vowpal Wabbit: `label [weight [initial]] ['tag] |namespace[:scale] name[:value] ... |other ...`.
//!
//! A feature's name here is `namespace^name`, as Vowpal Wabbit prints it. `name:word` is the
//! feature `name^word`, and features without a name are numbered from 0.

use std::collections::{HashMap, HashSet};

use super::reader::{FaultAt, Reader};
use crate::messages::{BadEntry, Fault, Oddity};
use crate::options::Options;
use crate::records::block::Block;
use crate::records::cells::{add_labels, parse_value, parse_weight};
use crate::records::lines::{filled_lines, offset_in, split_word};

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
    let has_tag = header.split_whitespace().any(|word| word.starts_with('\''));
    match words[..] {
        [] => header.is_empty() || header.starts_with('\''),
        [label] if header.trim_end() == label => !label.eq_ignore_ascii_case("label"),
        [_] if has_tag && header.split_whitespace().count() == 2 => true,
        ["ccb" | "slates", ..] => true,
        [labels] => labels.split(',').all(is_number),
        [_, ref numbers @ ..] => numbers.len() < 4 && numbers.iter().all(|word| is_number(word)),
    }
}

fn is_number(word: &str) -> bool {
    word.trim_end_matches(',').parse::<f64>().is_ok()
}

/// The first word before the bar of each line that has one.
fn first_words(head: &str) -> impl Iterator<Item = &str> {
    filled_lines(head).filter_map(|line| header_words(line.split_once('|')?.0).next())
}

/// Such an example has a line for each action, may start with a shared line, and ends in a blank
/// one.
fn has_multi_line_examples(head: &str) -> bool {
    let has_shared = first_words(head).any(|word| matches!(word, "shared" | "ccb" | "slates"));
    let has_costs = first_words(head).any(|word| word.contains(':'));
    let has_gaps = head.trim().lines().any(|line| line.trim().is_empty());
    let has_bare_lines = filled_lines(head).any(|line| line.starts_with('|'));
    (has_shared && (has_gaps || has_costs || has_bare_lines)) || (has_costs && has_gaps)
}

pub(crate) struct Vw {
    /// Where most labels are numbers, the names that are labels too. Any other is a slip.
    names_among_numbers: Option<HashSet<String>>,
}

impl Reader for Vw {
    fn parse(&self, chunk: &str, _starts_input: bool, block: &mut Block) -> Result<(), FaultAt> {
        let mut name = String::new();
        for line in filled_lines(chunk) {
            let at = offset_in(chunk, line);
            self.parse_line(line, at, &mut name, block)
                .map_err(|fault| FaultAt { at, fault })?;
        }
        Ok(())
    }
}

impl Vw {
    /// Learns from the lines of `head` what kind of labels the input has.
    pub(crate) fn new(head: &str, options: &Options) -> Result<Self, Fault> {
        if has_multi_line_examples(head) {
            return Err(Fault::MultiLineExamples);
        }
        let mut numbers = 0;
        let mut names = HashMap::<&str, usize>::new();
        for label in first_words(head).flat_map(|word| word.split_terminator(',')) {
            if is_number(label) {
                numbers += 1;
            } else {
                *names.entry(label).or_default() += 1;
            }
        }
        let mut accepted: HashSet<String> = options.known_labels.iter().cloned().collect();
        for (&name, &count) in &names {
            if count > 1 {
                accepted.insert(name.into());
            }
        }
        let is_numbered = numbers > names.values().sum::<usize>() && !options.labels_are_optional;
        Ok(Self {
            names_among_numbers: is_numbered.then_some(accepted),
        })
    }

    /// The `line` starts `at` this byte of its chunk. `name` is memory to reuse.
    fn parse_line(
        &self,
        line: &str,
        at: usize,
        name: &mut String,
        block: &mut Block,
    ) -> Result<(), Fault> {
        let Some((header, namespaces)) = line.split_once('|') else {
            return Err(Fault::NoBar);
        };
        let weight = self.parse_header(header, at, block)?;
        for namespace in namespaces.split('|') {
            parse_namespace(namespace, name, block)?;
        }
        block.end_row(weight);
        Ok(())
    }

    /// Adds the row's labels, and returns its weight.
    fn parse_header(&self, header: &str, at: usize, block: &mut Block) -> Result<f32, Fault> {
        let mut words = header_words(header);
        for word in words.by_ref() {
            self.check_labels(word)?;
            add_labels(word, Some(','), block)?;
            if !word.ends_with(',') {
                break;
            }
        }
        let weight = match words.next() {
            Some(word) => parse_weight(word)?,
            None => 1.0,
        };
        if let Some(word) = words.next() {
            let initial = parse_value(word).map_err(|_| Fault::SurplusBeforeBar(word.into()))?;
            if initial != 0.0 {
                block.oddities.push((Oddity::InitialValue, at));
            }
        }
        if let Some(extra) = words.find(|&word| parse_value(word) != Ok(0.0)) {
            return Err(Fault::SurplusBeforeBar(extra.into()));
        }
        Ok(weight)
    }

    fn check_labels(&self, word: &str) -> Result<(), Fault> {
        if word.contains(':') {
            return Err(Fault::LabelWithCost(word.into()));
        }
        let Some(names) = &self.names_among_numbers else {
            return Ok(());
        };
        for label in word.split(',') {
            if !label.is_empty() && !is_number(label) && !names.contains(label) {
                return Err(Fault::LabelAmongNumbers(label.into()));
            }
        }
        Ok(())
    }
}

/// Adds the features between two bars. `name` is memory to reuse.
fn parse_namespace(namespace: &str, name: &mut String, block: &mut Block) -> Result<(), Fault> {
    let (first, features) = split_word(namespace);
    let (space, scale) = first.split_once(':').unwrap_or((first, "1"));
    let scale = parse_value(scale).map_err(|why| Fault::bad_entry(first, why))?;
    let mut unnamed = 0;
    for feature in features.split_whitespace() {
        name.clear();
        if !space.is_empty() {
            name.push_str(space);
            name.push('^');
        }
        let mut value = 1.0;
        if let Some((own, spelled)) = feature.split_once(':') {
            name.push_str(own);
            match parse_value(spelled) {
                Ok(number) => value = number,
                Err(why) if is_string_value(spelled, why) => {
                    name.push('^');
                    name.push_str(spelled);
                }
                Err(why) => return Err(Fault::bad_entry(feature, why)),
            }
            if own.is_empty() && is_number(spelled) {
                name.push_str(&unnamed.to_string());
                unnamed += 1;
            }
        } else {
            name.push_str(feature);
        }
        if !block.add_term(name, scale * value).is_finite() {
            return Err(Fault::bad_entry(feature, BadEntry::TooLarge));
        }
    }
    Ok(())
}

/// Whether a value that is no number is a word, and not a number misspelled, such as `0,5`.
fn is_string_value(spelled: &str, why: BadEntry) -> bool {
    match why {
        BadEntry::NotANumber => true,
        BadEntry::Comma => spelled.contains(char::is_alphabetic),
        _ => false,
    }
}
