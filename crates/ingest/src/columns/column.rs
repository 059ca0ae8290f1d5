//! A sample of one column, and what its cells look like.

use super::names::names_counter;
use crate::labels::are_addresses;
use irsmd_core::labels;
use std::collections::HashMap;
use std::collections::HashSet;

use super::names::{VERDICT_NAME, is_among, is_number, names_id};
use crate::labels::{LabelRule, MARKS, truth_of};
use crate::messages::ShownColumn;
use crate::options::Options;

/// One column of the sample.
pub(crate) struct Column {
    /// From the header; else its number, from 1.
    pub name: String,
    /// The cells that are not blank.
    pub cells: Vec<String>,
    /// How many records the sample has. A list gives several cells.
    pub records: usize,
}

/// A count of words, in which two characters of a script without spaces make one.
pub(crate) fn words_in(cell: &str) -> usize {
    let spaced = cell
        .split_whitespace()
        .filter(|word| word.contains(char::is_alphabetic))
        .count();
    spaced.max(cell.chars().filter(|&c| c >= '\u{e00}').count() / 2)
}

/// The labels of a cell, as far as it shows them by itself.
fn names_in(cell: &str) -> Vec<String> {
    if are_addresses(cell) {
        return cell.split(' ').map(String::from).collect();
    }
    let mut names = Vec::new();
    let read = LabelRule::default().read_text(cell, &mut |name| {
        names.push(name.to_owned());
        Ok(())
    });
    if read.is_ok() { names } else { Vec::new() }
}

/// Whether a cell is a date or a time, in figures or with English names.
fn is_timestamp(cell: &str) -> bool {
    const NAMES: &str = "monday tuesday wednesday thursday friday saturday sunday january february \
        march april may june july august september october november december am pm";
    if cell.len() > 50 {
        return false;
    }
    let mut has_name = false;
    for word in cell.split(|c: char| !c.is_alphabetic()) {
        let lowercase = word.to_lowercase();
        let is_name = word.len() > 1 && NAMES.split(' ').any(|name| name.starts_with(&lowercase));
        let is_zone = word.len() <= 4 && word.chars().all(|c| c.is_ascii_uppercase());
        if !is_name && !is_zone {
            return false;
        }
        has_name |= is_name;
    }
    let numbers: Vec<&str> = cell
        .split(|c: char| !c.is_ascii_digit())
        .filter(|digits| !digits.is_empty())
        .collect();
    let is_year = |digits: &&str| digits.len() == 4 && ("1900".."2100").contains(digits);
    let has_day = numbers.iter().any(is_year) || cell.contains([':', '/']);
    has_day && numbers.len() + usize::from(has_name) >= 3 && (has_name || !cell.contains(MARKS))
}

/// Whether a cell is a hash or a UUID.
fn is_key(cell: &str) -> bool {
    let is_hash = cell.len() >= 16 && cell.chars().all(|c| c.is_ascii_hexdigit() || c == '-');
    is_hash && cell.contains(|c: char| c.is_ascii_digit()) && cell.contains(char::is_alphabetic)
}

impl Column {
    pub(crate) fn share(&self, holds: impl Fn(&str) -> bool) -> f64 {
        self.cells.iter().filter(|cell| holds(cell)).count() as f64 / self.cells.len().max(1) as f64
    }

    pub(super) fn mean(&self, size: fn(&str) -> usize) -> f64 {
        self.cells.iter().map(|cell| size(cell)).sum::<usize>() as f64
            / self.cells.len().max(1) as f64
    }

    /// Whether its cells are short and repeat, as labels do.
    pub(crate) fn is_categorical(&self) -> bool {
        let distinct = self.cells.iter().collect::<HashSet<_>>().len();
        distinct > 0
            && 3 * distinct <= 2 * self.cells.len()
            && self.mean(words_in) <= 5.0
            && !self.is_id()
    }

    /// Whether most of its cells are labels that the model has.
    pub(crate) fn has_known_labels(&self, options: &Options) -> bool {
        let known: HashSet<&str> = options.known_labels.iter().map(String::as_str).collect();
        let is_known = |name: &str| known.contains(&*options.spell(name));
        let all_known = |name: &String| is_known(name) || name.split(MARKS).all(is_known);
        self.share(|cell| is_known(cell) || names_in(cell).first().is_some_and(all_known)) > 0.5
    }

    /// Whether its cells are short lists whose items repeat, though the lists may not.
    pub(super) fn has_label_lists(&self) -> bool {
        if self.share(|cell| LabelRule::default().unpacks(cell) || are_addresses(cell)) <= 0.5 {
            return false;
        }
        let items = Self {
            name: self.name.clone(),
            cells: self.cells.iter().flat_map(|cell| names_in(cell)).collect(),
            records: self.records,
        };
        items.cells.len() <= 5 * self.cells.len() && items.is_categorical()
    }

    /// Whether it says which row this is, or when it was made.
    pub(super) fn is_id(&self) -> bool {
        let mut first = self.cells.iter().take(20);
        names_id(&self.name)
            || (!self.cells.is_empty() && first.all(|cell| is_timestamp(cell) || is_key(cell)))
    }

    pub(super) fn is_constant(&self) -> bool {
        self.cells.len() > 2 && self.cells.iter().all(|cell| *cell == self.cells[0])
    }

    pub(super) fn holds_numbers(&self) -> bool {
        self.share(|cell| labels::number(cell).is_some() || labels::marks_missing_number(cell))
            > 0.9
    }

    /// Whether it counts something, or numbers the rows.
    pub(super) fn is_counter(&self) -> bool {
        self.numbers_the_rows()
            || (names_counter(&self.name)
                && self.cells.iter().all(|cell| cell.parse::<i64>().is_ok()))
    }

    pub(super) fn numbers_the_rows(&self) -> bool {
        let next_after = |cell: &String| cell.parse::<i64>().ok()?.checked_add(1);
        self.cells.len() > 3
            && self.cells.windows(2).all(|pair| {
                pair[1]
                    .parse()
                    .is_ok_and(|own| Some(own) == next_after(&pair[0]))
            })
    }

    /// Whether its name is one such as `wait_time`, whose numbers are no ids.
    pub(super) fn names_a_time(&self) -> bool {
        ["time", "date", "stamp"]
            .iter()
            .any(|ending| self.name.to_lowercase().ends_with(ending))
    }

    /// A few other cells do not count against it: reading reports them, where leaving the column out
    /// would lose a label.
    pub(super) fn is_zero_or_one(&self) -> bool {
        self.share(|cell| truth_of(cell).is_some()) >= 0.9
    }

    /// Whether a cell is a whole number above 1.
    pub(super) fn has_counts(&self) -> bool {
        self.cells
            .iter()
            .any(|cell| cell.parse::<u32>().is_ok_and(|count| count > 1))
    }

    /// Whether it holds an annotator's verdict on each row's label, as Prodigy writes it.
    pub(super) fn is_verdict(&self) -> bool {
        let is_verdict = |cell: &String| is_among(cell, &["accept", "reject", "ignore"]);
        self.name == VERDICT_NAME && self.cells.iter().all(is_verdict)
    }

    /// For a message: by name, or by number with an example.
    pub(super) fn shown(&self) -> ShownColumn {
        match self.cells.first() {
            Some(example) if is_number(&self.name) => ShownColumn::Numbered {
                number: self.name.clone(),
                example: example.clone(),
            },
            _ => ShownColumn::Named(self.name.clone()),
        }
    }
}

pub(super) fn shown(columns: &[Column], places: &[usize]) -> Vec<ShownColumn> {
    places.iter().map(|&at| columns[at].shown()).collect()
}

pub(super) fn all_shown(columns: &[Column]) -> Vec<ShownColumn> {
    columns.iter().map(Column::shown).collect()
}

/// A name that heads several columns, as Jira's `Labels` does, is one column of lists. The first
/// gets the cells of all, and the others lose their name. Returns the later places of each column.
pub(crate) fn join_namesakes(columns: &mut [Column]) -> Vec<Vec<usize>> {
    let mut namesakes = vec![Vec::new(); columns.len()];
    let mut first_with = HashMap::new();
    for at in 0..columns.len() {
        let first = *first_with.entry(columns[at].name.clone()).or_insert(at);
        // Two full columns without a value in common are two different things.
        let goes_on = |later: &Column| {
            later.cells.len() < later.records
                || later
                    .cells
                    .iter()
                    .take(100)
                    .any(|cell| columns[first].cells.contains(cell))
        };
        if first != at && !columns[at].name.is_empty() && goes_on(&columns[at]) {
            let cells = std::mem::take(&mut columns[at].cells);
            columns[first].cells.extend(cells);
            columns[at].name.clear();
            namesakes[first].push(at);
        }
    }
    namesakes
}
