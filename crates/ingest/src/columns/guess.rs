//! Finds the label and the text among columns, by their names and their cells.

use super::column::{Column, all_shown, shown, words_in};
use super::names::{
    LABEL_NAMES, ends_as_label, is_among, is_number, last_key, names_label, names_text, says_label,
};
use crate::labels::truth_of;
use crate::messages::Fault;
use crate::options::Options;

/// A sample of this many rows may be only the first class of a sorted file.
const LONG_SAMPLE: usize = 1000;

/// Those `places` whose column meets the condition.
fn select(columns: &[Column], places: &[usize], holds: impl Fn(&Column) -> bool) -> Vec<usize> {
    places
        .iter()
        .copied()
        .filter(|&at| holds(&columns[at]))
        .collect()
}

/// The column of the labels, or several with 0 and 1 for a label each. None only if labels are
/// optional.
pub(super) fn labels(
    columns: &[Column],
    free: &[usize],
    text_is_open: bool,
    options: &Options,
) -> Result<Vec<usize>, Fault> {
    let [surest, likely, possible] = LABEL_NAMES.map(|names| {
        select(columns, free, |column| {
            is_among(last_key(&column.name), names)
        })
    });
    let known = select(columns, free, |column| column.has_known_labels(options));
    if options.labels_are_optional {
        return Ok([surest, known, likely]
            .concat()
            .into_iter()
            .take(1)
            .collect());
    }
    let only_one = |candidates: Vec<usize>| match candidates[..] {
        [_] => Ok(candidates),
        _ => Err(Fault::SeveralLabelColumns(shown(columns, &candidates))),
    };
    for candidates in [surest, known, likely] {
        if !candidates.is_empty() {
            return only_one(candidates);
        }
    }
    check_may_guess(columns, options)?;
    let is_pair =
        select(columns, free, |column| !column.is_id()).len() <= 1 + usize::from(text_is_open);
    let free = &select(columns, free, |column| !column.is_counter());

    let measured = select(columns, free, |column| {
        column.holds_numbers() && !column.is_id() && !column.is_constant()
    });
    let promising = select(columns, &measured, |column| {
        ends_as_label(&column.name) || possible.iter().any(|&at| columns[at].name == column.name)
    });
    if options.regression && !measured.is_empty() {
        return only_one(if promising.is_empty() {
            measured
        } else {
            promising
        });
    }
    let mut repeating = select(columns, free, |column| {
        (column.is_categorical() || column.has_label_lists()) && !names_text(&column.name, options)
    });
    // Short texts may repeat too, and one column must be left for them.
    if text_is_open && repeating.len() == free.len() && repeating.len() > 1 {
        repeating.retain(|&at| columns[at].mean(words_in) < 2.0);
    }
    let varying = select(columns, &repeating, |column| {
        let may_be_sorted = column.cells.len() >= LONG_SAMPLE && is_number(&column.cells[0]);
        !column.is_constant() || may_be_sorted
    });
    let suffixed = select(columns, &varying, |column| ends_as_label(&column.name));
    let said = select(columns, &varying, |column| says_label(&column.name));
    let indicators = indicators(columns, free);
    let others: Vec<usize> = varying
        .iter()
        .copied()
        .filter(|at| !indicators.contains(at))
        .collect();
    if indicators.len() > 2 * others.len() {
        if said.len() == 1 {
            return Ok(said);
        }
        // One of them may be the label, or they may be counts of votes.
        let is_doubtful = match suffixed[..] {
            [only] if !indicators.contains(&only) => return Ok(suffixed),
            [_] => true,
            _ => !others.is_empty() && !select(columns, &indicators, Column::has_counts).is_empty(),
        };
        if is_doubtful {
            return Err(Fault::LabelOrIndicators(shown(columns, &varying)));
        }
        return Ok(indicators);
    }
    // A constant is the first class of a sorted file only if nothing but a text stands beside it.
    if !is_pair {
        repeating.retain(|&at| columns[at].cells.len() >= LONG_SAMPLE);
    }
    let possible = select(columns, &possible, |column| !column.is_constant());
    for candidates in [suffixed, said, varying, repeating, possible] {
        if !candidates.is_empty() {
            return only_one(candidates);
        }
    }

    // There are too few rows for any label to repeat.
    let size = |at: usize| (columns[at].mean(words_in), columns[at].mean(str::len));
    let is_short = |at: usize| columns[at].mean(words_in) <= 2.0;
    match select(columns, free, |column| {
        !column.is_id() && (is_pair || !column.is_constant())
    })[..]
    {
        [only] if !text_is_open => Ok(vec![only]),
        [first, second] if text_is_open && (is_short(first) || is_short(second)) => {
            let shorter = if size(first) <= size(second) {
                first
            } else {
                second
            };
            Ok(vec![shorter])
        }
        _ => Err(Fault::NoLabelColumn(all_shown(columns))),
    }
}

/// The constant columns that lost to a `label` which only its cells spoke for. The sample cannot
/// tell a constant from the first class of a sorted file.
pub(super) fn maybe_sorted(
    columns: &[Column],
    free: &[usize],
    label: Option<usize>,
    options: &Options,
) -> Vec<usize> {
    let is_named = |at: usize| {
        let name = &columns[at].name;
        names_label(last_key(name), options) || ends_as_label(name)
    };
    if options.like.is_some() || label.is_some_and(is_named) {
        return Vec::new();
    }
    select(columns, free, |column| {
        column.is_constant() && column.is_categorical() && !names_text(&column.name, options)
    })
}

/// Where a test file lacks the label column of training, any guess would be another column.
fn check_may_guess(columns: &[Column], options: &Options) -> Result<(), Fault> {
    let Some(earlier) = options.earlier_choice() else {
        return Ok(());
    };
    let shares_names = earlier.width.is_none()
        && columns
            .iter()
            .any(|column| earlier.texts.contains(&column.name));
    if !shares_names {
        return Ok(());
    }
    Err(Fault::MissingLabelColumn {
        earlier: earlier
            .label
            .iter()
            .chain(&earlier.indicators)
            .cloned()
            .collect(),
        all: all_shown(columns),
    })
}

/// The columns of 0 and 1, if at least two vary. One without a 1 may be a rare label's, and a blank
/// may stand for 0.
fn indicators(columns: &[Column], free: &[usize]) -> Vec<usize> {
    let ones = |column: &Column| {
        column
            .cells
            .iter()
            .filter(|cell| truth_of(cell) == Some(true))
            .count()
    };
    let found = select(columns, free, |column| {
        column.is_zero_or_one() && !column.is_id() && ones(column) < column.records
    });
    if select(columns, &found, |column| ones(column) > 0).len() < 2 {
        return Vec::new();
    }
    found
}

pub(super) fn texts(
    columns: &[Column],
    free: &[usize],
    options: &Options,
) -> Result<Vec<usize>, Fault> {
    let is_named = |column: &Column| {
        names_text(&column.name, options) || names_text(last_key(&column.name), options)
    };
    let is_candidate = |column: &Column| {
        !column.is_id() && column.share(is_number) < 0.5 && !column.cells.is_empty()
    };
    let is_prose = |column: &Column, words| {
        is_candidate(column) && !column.is_categorical() && column.mean(words_in) >= words
    };
    let surest_first = [
        select(columns, free, |column| {
            (is_named(column) && !column.is_constant()) || is_prose(column, 3.0)
        }),
        select(columns, free, is_named),
        select(columns, free, |column| is_prose(column, 1.5)),
        select(columns, free, |column| {
            is_candidate(column) && !column.is_constant() && column.mean(words_in) >= 1.5
        }),
        select(columns, free, |column| {
            is_candidate(column) && !column.is_constant()
        }),
        select(columns, free, is_candidate),
    ];
    // Beside other features there need be no text, so a column of short cells is not taken for one.
    if options.has_feature_columns() {
        return Ok(surest_first
            .into_iter()
            .take(2)
            .find(|found| !found.is_empty())
            .unwrap_or_default());
    }
    for found in surest_first {
        if !found.is_empty() {
            return Ok(found);
        }
    }
    Err(Fault::NoTextColumn(all_shown(columns)))
}
