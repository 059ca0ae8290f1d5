//! Rasa's training data: YAML with a list of intents under `nlu`, each with its examples.

use super::typed::InMemory;
use std::io::Read;

use irsmd_core::Field;
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::{ScanError, Yaml, YamlLoader};

use super::feed::Outcome;
use crate::bytes::source::Bytes;
use crate::limits::{MAX_COLUMN_DEPTH, MAX_RECORD};
use crate::messages::ContainerFault;

const NAMES: [&str; 2] = ["intent", "text"];

pub(crate) fn is_rasa(head: &str) -> bool {
    let has_examples = head
        .split(['\r', '\n'])
        .any(|line| line.trim_start_matches([' ', '-']).starts_with("examples:"));
    has_examples
        && head
            .split(['\r', '\n'])
            .any(|line| line.trim_start_matches('\u{feff}').trim_end() == "nlu:")
}

/// A record for each example.
pub(super) fn read(bytes: Bytes) -> Outcome<InMemory> {
    let mut text = Vec::new();
    if bytes.take(MAX_RECORD as u64 + 1).read_to_end(&mut text)? > MAX_RECORD {
        return Err(ContainerFault::BadYaml(
            1,
            format!("it is longer than {} MiB", MAX_RECORD >> 20),
        ));
    }
    let text = str::from_utf8(&text).map_err(|fault| {
        let line = text[..fault.valid_up_to()]
            .split(|&byte| byte == b'\n')
            .count();
        ContainerFault::BadYaml(line, "it must be saved as UTF-8".into())
    })?;
    let text = text.trim_start_matches('\u{feff}');
    check_is_plain(text)?;
    let mut records = Vec::new();
    for document in YamlLoader::load_from_str(text).map_err(not_valid)? {
        // Synonyms, patterns and lookup tables stand among the intents, and have no such key.
        for item in document["nlu"].as_vec().into_iter().flatten() {
            let Some(intent) = scalar(&item["intent"]) else {
                continue;
            };
            for example in examples(&item["examples"]) {
                let fields = [intent.clone(), without_entities(&example)]
                    .map(|text| Field::Text(text.into()));
                records.push(NAMES.map(Into::into).into_iter().zip(fields).collect());
            }
        }
    }
    Ok(InMemory::new(records))
}

fn not_valid(fault: ScanError) -> ContainerFault {
    ContainerFault::BadYaml(fault.marker().line(), fault.info().into())
}

/// The loader copies what an alias names, and recurses into each level. Neither has a bound.
fn check_is_plain(text: &str) -> Outcome<()> {
    let mut parser = Parser::new_from_str(text);
    let mut depth = 0;
    loop {
        let (event, place) = parser.next_token().map_err(not_valid)?;
        match event {
            Event::StreamEnd => return Ok(()),
            Event::Alias(_) => {
                return Err(ContainerFault::BadYaml(
                    place.line(),
                    "it has an alias".into(),
                ));
            }
            Event::SequenceStart(..) | Event::MappingStart(..) => depth += 1,
            Event::SequenceEnd | Event::MappingEnd => depth -= 1,
            _ => {}
        }
        if depth > MAX_COLUMN_DEPTH {
            return Err(ContainerFault::NestedTooDeep);
        }
    }
}

fn scalar(value: &Yaml) -> Option<String> {
    match value {
        Yaml::String(text) | Yaml::Real(text) => Some(text.trim().into()),
        Yaml::Integer(number) => Some(number.to_string()),
        Yaml::Boolean(truth) => Some(truth.to_string()),
        _ => None,
    }
}

/// They are the lines of one string, each after a dash; or a list, whose items may have metadata.
fn examples(value: &Yaml) -> Vec<String> {
    match value {
        Yaml::String(lines) => lines
            .lines()
            .filter_map(|line| line.trim().strip_prefix('-'))
            .map(|text| text.trim().into())
            .collect(),
        Yaml::Array(items) => items
            .iter()
            .filter_map(|item| scalar(item).or_else(|| scalar(&item["text"])))
            .collect(),
        _ => Vec::new(),
    }
}

/// Leaves the words of `[words](entity)`, `[words]{…}` and `[words][{…}]`.
fn without_entities(example: &str) -> String {
    let mut plain = String::new();
    let mut rest = example;
    while let Some((before, inside)) = rest.split_once('[')
        && let Some((words, after)) = inside.split_once(']')
    {
        let skipped = |(opening, closing)| {
            Some(
                after
                    .strip_prefix::<&str>(opening)?
                    .split_once::<&str>(closing)?
                    .1,
            )
        };
        match [("(", ")"), ("{", "}"), ("[{", "}]")]
            .into_iter()
            .find_map(skipped)
        {
            Some(later) => {
                plain.extend([before, words]);
                rest = later;
            }
            None => {
                plain.extend([before, "[", words, "]"]);
                rest = after;
            }
        }
    }
    plain + rest
}
