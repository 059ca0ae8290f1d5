//! Chooses the label, text and weight columns of a table or of JSON objects, from a sample of the
//! rows.

use std::collections::HashSet;

use irsmd_data::{ColumnChoice, labels};

use crate::Options;
use crate::error::quoted;

/// Names of label columns, the surest first.
const LABEL_NAMES: [&[&str]; 3] = [
    &["label", "labels"],
    &[
        "class",
        "classes",
        "category",
        "categories",
        "target",
        "y",
        "sentiment",
        "intent",
        "polarity",
        "topic",
        "topics",
        "tag",
        "tags",
    ],
    &["rating", "stars", "score", "type"],
];
const TEXT_NAMES: &[&str] = &[
    "text",
    "review",
    "sentence",
    "content",
    "body",
    "title",
    "message",
    "comment",
    "document",
    "description",
    "tweet",
    "headline",
    "subject",
    "summary",
    "question",
    "utterance",
    "abstract",
];
const ID_NAMES: &[&str] = &[
    "",
    "id",
    "idx",
    "index",
    "uuid",
    "url",
    "date",
    "time",
    "timestamp",
    "unnamed: 0",
];

/// One column of the sample.
pub(super) struct Column {
    /// From the header; else its number, from 1.
    pub name: String,
    /// The cells that are not blank.
    pub cells: Vec<String>,
}

/// Places among the columns.
#[derive(Debug, Default)]
pub(super) struct Chosen {
    pub label: Option<usize>,
    pub texts: Vec<usize>,
    pub weight: Option<usize>,
}

fn is_among(name: &str, names: &[&str]) -> bool {
    names.iter().any(|known| name.eq_ignore_ascii_case(known))
}

pub(super) fn same_name(left: &str, right: &str) -> bool {
    left.trim().to_lowercase() == right.trim().to_lowercase()
}

/// Whether a cell is a name that text columns commonly have, or one that the options give to one.
pub(super) fn names_text(cell: &str, options: &Options) -> bool {
    let mut given = options.text_columns.iter().chain(
        options
            .earlier_choice()
            .into_iter()
            .flat_map(|choice| &choice.texts),
    );
    is_among(cell, TEXT_NAMES) || (!is_number(cell) && given.any(|name| same_name(name, cell)))
}

/// The same, for label columns.
pub(super) fn names_label(cell: &str, options: &Options) -> bool {
    let mut given = options.label_column.iter().chain(
        options
            .earlier_choice()
            .and_then(|choice| choice.label.as_ref()),
    );
    LABEL_NAMES.iter().any(|names| is_among(cell, names))
        || (!is_number(cell) && given.any(|name| same_name(name, cell)))
}

pub(super) fn is_number(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit()) && !cell.contains(char::is_alphabetic)
        || cell.parse::<f64>().is_ok_and(f64::is_finite)
}

/// A count of words, in which two characters of a script without spaces make one.
pub(super) fn words_in(cell: &str) -> usize {
    let spaced = cell
        .split_whitespace()
        .filter(|word| word.contains(char::is_alphabetic))
        .count();
    spaced.max(cell.chars().filter(|&c| c >= '\u{e00}').count() / 2)
}

impl Column {
    pub(super) fn share(&self, holds: impl Fn(&str) -> bool) -> f64 {
        self.cells.iter().filter(|cell| holds(cell)).count() as f64 / self.cells.len().max(1) as f64
    }

    fn mean(&self, size: fn(&str) -> usize) -> f64 {
        self.cells.iter().map(|cell| size(cell)).sum::<usize>() as f64
            / self.cells.len().max(1) as f64
    }

    /// Whether its cells are short and repeat, as labels do.
    pub(super) fn is_categorical(&self) -> bool {
        let distinct = self.cells.iter().collect::<HashSet<_>>().len();
        distinct > 0
            && 3 * distinct <= 2 * self.cells.len()
            && self.mean(words_in) <= 5.0
            && !is_among(&self.name, ID_NAMES)
    }

    /// Whether most of its cells are labels that the model has.
    pub(super) fn has_known_labels(&self, options: &Options) -> bool {
        let known: HashSet<&str> = options.known_labels.iter().map(String::as_str).collect();
        self.share(|cell| known.contains(&*labels::canonical(cell))) > 0.5
    }
}

pub(super) fn choose(columns: &[Column], options: &Options) -> Result<Chosen, String> {
    let by_name = |name: &String| {
        let exact = columns.iter().position(|column| column.name == *name);
        exact.or_else(|| {
            columns
                .iter()
                .position(|column| same_name(&column.name, name))
        })
    };
    let by_flag = |flag: &str, name: &String| {
        let by_number = name
            .parse::<usize>()
            .ok()
            .filter(|number| (1..=columns.len()).contains(number))
            .map(|number| number - 1);
        by_name(name).or(by_number).ok_or_else(|| {
            format!(
                "{flag} {}: there is no such column; there are {}",
                quoted(name),
                listed(columns, 0..columns.len())
            )
        })
    };
    // Numbers carry over only to a table of the same width.
    let earlier = options
        .earlier_choice()
        .filter(|earlier| earlier.width.is_none_or(|width| width == columns.len()));
    let earlier_texts = earlier.and_then(|earlier| {
        earlier
            .texts
            .iter()
            .map(by_name)
            .collect::<Option<Vec<_>>>()
    });

    let mut chosen = Chosen {
        label: options
            .label_column
            .as_ref()
            .map(|name| by_flag("--label-column", name))
            .transpose()?,
        texts: options
            .text_columns
            .iter()
            .map(|name| by_flag("--text-column", name))
            .collect::<Result<_, _>>()?,
        weight: options
            .weight_column
            .as_ref()
            .map(|name| by_flag("--weight-column", name))
            .transpose()?,
    };
    if chosen
        .label
        .is_some_and(|label| chosen.texts.contains(&label))
    {
        return Err("--label-column and --text-column name the same column; the label would give itself away".into());
    }
    if chosen.texts.is_empty() {
        chosen.texts = earlier_texts.unwrap_or_default();
    }
    chosen.weight = chosen.weight.or_else(|| by_name(earlier?.weight.as_ref()?));
    chosen.label = chosen.label.or_else(|| by_name(earlier?.label.as_ref()?));
    let free = |chosen: &Chosen| -> Vec<usize> {
        let is_free = |at: &usize| {
            ![chosen.label, chosen.weight].contains(&Some(*at)) && !chosen.texts.contains(at)
        };
        (0..columns.len()).filter(is_free).collect()
    };
    if chosen.label.is_none() {
        chosen.label = choose_label(columns, &free(&chosen), chosen.texts.is_empty(), options)?;
    }
    if chosen.texts.is_empty() {
        chosen.texts = choose_texts(columns, &free(&chosen), options)?;
    }
    Ok(chosen)
}

fn choose_label(
    columns: &[Column],
    free: &[usize],
    text_is_open: bool,
    options: &Options,
) -> Result<Option<usize>, String> {
    let those = |holds: &dyn Fn(&Column) -> bool| -> Vec<usize> {
        free.iter()
            .copied()
            .filter(|&at| holds(&columns[at]))
            .collect()
    };
    let [surest, likely, possible] =
        LABEL_NAMES.map(|names| those(&|column| is_among(&column.name, names)));
    let known = those(&|column| column.has_known_labels(options));
    if options.labels_are_optional {
        return Ok([surest, known, likely].concat().first().copied());
    }
    let mut repeating =
        those(&|column| column.is_categorical() && !names_text(&column.name, options));
    // Short texts may repeat too, and one column must be left for them.
    if text_is_open && repeating.len() == free.len() && repeating.len() > 1 {
        repeating.retain(|&at| columns[at].mean(words_in) < 2.0);
    }
    let unnamed = if repeating.is_empty() {
        possible
    } else {
        repeating
    };
    let candidates = [surest, known, likely, unnamed]
        .into_iter()
        .find(|found| !found.is_empty());
    let sizes = |at: usize| (columns[at].mean(words_in), columns[at].mean(str::len));
    match (
        candidates.as_deref(),
        &those(&|column| !is_among(&column.name, ID_NAMES))[..],
    ) {
        (Some(&[only]), _) => Ok(Some(only)),
        (Some(several), _) => Err(format!(
            "the label could be in {}; name one with --label-column",
            listed(columns, several.iter().copied())
        )),
        // Too few rows for any label to repeat.
        (None, &[only]) if !text_is_open => Ok(Some(only)),
        (None, &[first, second]) if text_is_open && sizes(first).0.min(sizes(second).0) <= 2.0 => {
            Ok(Some(if sizes(first) <= sizes(second) {
                first
            } else {
                second
            }))
        }
        _ => Err(format!(
            "no label is found in {}; name its column with --label-column",
            listed(columns, 0..columns.len())
        )),
    }
}

fn choose_texts(
    columns: &[Column],
    free: &[usize],
    options: &Options,
) -> Result<Vec<usize>, String> {
    let those = |holds: &dyn Fn(&Column) -> bool| -> Vec<usize> {
        free.iter()
            .copied()
            .filter(|&at| holds(&columns[at]))
            .collect()
    };
    let is_named = |column: &Column| names_text(&column.name, options);
    let is_candidate = |column: &Column| {
        !is_among(&column.name, ID_NAMES)
            && column.share(is_number) < 0.5
            && !column.cells.is_empty()
    };
    let is_prose = |column: &Column, words| {
        is_candidate(column) && !column.is_categorical() && column.mean(words_in) >= words
    };
    let tiers = [
        those(&|column| is_named(column) || is_prose(column, 3.0)),
        those(&|column| is_prose(column, 1.5)),
        those(&|column| is_candidate(column) && column.mean(words_in) >= 1.5),
        those(&is_candidate),
    ];
    tiers.into_iter().find(|found| !found.is_empty()).ok_or_else(|| {
        let all = listed(columns, 0..columns.len());
        format!("no text is found in {all}; name its column with --text-column, or give numeric features as LIBSVM")
    })
}

/// Columns for a message: by name, or by number with an example.
fn listed(columns: &[Column], places: impl Iterator<Item = usize>) -> String {
    let describe = |at: usize| match (&columns[at], columns[at].cells.first()) {
        (column, Some(example)) if is_number(&column.name) => {
            format!("column {} ({})", column.name, quoted(example))
        }
        (column, _) => quoted(&column.name),
    };
    labels::some_of(&places.map(describe).collect::<Vec<_>>())
}

impl Chosen {
    /// What was chosen, for the user.
    pub(super) fn describe(&self, columns: &[Column]) -> String {
        let parts = [
            ("label", self.label.as_slice()),
            ("text", &self.texts),
            ("weight", self.weight.as_slice()),
        ];
        let present = parts.into_iter().filter(|(_, places)| !places.is_empty());
        present
            .map(|(role, places)| {
                format!("{role} from {}", listed(columns, places.iter().copied()))
            })
            .collect::<Vec<_>>()
            .join("; ")
    }

    /// What was chosen, for later files.
    pub(super) fn to_choice(
        &self,
        columns: &[Column],
        has_names: bool,
        label_separator: Option<char>,
    ) -> ColumnChoice {
        let name = |at: usize| columns[at].name.clone();
        ColumnChoice {
            label: self.label.map(name),
            texts: self.texts.iter().copied().map(name).collect(),
            weight: self.weight.map(name),
            width: (!has_names).then_some(columns.len()),
            label_separator,
        }
    }

    /// What stands between several labels in a cell: what the user says, or what a plural name and
    /// the cells show.
    pub(super) fn label_separator(&self, columns: &[Column], options: &Options) -> Option<char> {
        let column = &columns[self.label?];
        let is_plural = is_among(
            &column.name,
            &["labels", "tags", "topics", "categories", "classes"],
        );
        let shown = || {
            ['|', ';', ',']
                .into_iter()
                .find(|&mark| is_plural && column.share(|cell| cell.contains(mark)) > 0.0)
        };
        options
            .label_separator
            .or(options
                .earlier_choice()
                .and_then(|earlier| earlier.label_separator))
            .or_else(shown)
    }
}
