//! How labels are spelled and ordered.

use std::borrow::Cow;
use std::cmp::Ordering;

use unicode_normalization::UnicodeNormalization;

/// Past this, an `f64` cannot tell neighbouring integers apart.
const EXACT_INTEGERS: f64 = (1u64 << 53) as f64;

/// The one spelling of a label: trimmed and composed (NFC). A whole number takes its shortest form
/// (`+1` and `1.0` are `1`), but a code such as `1.10`, `007` or `1E5` keeps its digits.
pub fn canonical(label: &str) -> Cow<'_, str> {
    let label = label.trim();
    let Some(number) = value(label) else {
        return shortest(label);
    };
    let digits = label.trim_start_matches(['+', '-']);
    let is_padded = matches!(digits.as_bytes(), [b'0', b'0'..=b'9', ..]);
    // Programs write an exponent with a sign or after a point.
    let is_lettered = digits.contains(['e', 'E']) && !digits.contains(['+', '-', '.']);
    if is_padded || is_lettered || number.fract() != 0.0 {
        return label.trim_start_matches('+').into();
    }
    shortest(label)
}

/// `true` or `false`, if `label` is one of them as Python, R or JSON writes it.
pub fn truth_value(label: &str) -> Option<&'static str> {
    match label.trim() {
        "true" | "True" | "TRUE" => Some("true"),
        "false" | "False" | "FALSE" => Some("false"),
        _ => None,
    }
}

/// The place among `names` of the label that a user calls `wanted`.
pub fn find(names: &[String], wanted: &str) -> Option<usize> {
    let position = |spelling: &str| names.iter().position(|name| name == spelling);
    let as_truth = || {
        let wanted = truth_value(wanted)?;
        names
            .iter()
            .position(|name| truth_value(name) == Some(wanted))
    };
    position(wanted)
        .or_else(|| position(&canonical(wanted)))
        .or_else(as_truth)
}

/// The spelling in files of format version 1, where every number takes its shortest form.
pub fn shortest(label: &str) -> Cow<'_, str> {
    let label = label.trim();
    if let Ok(integer) = label.parse::<i128>() {
        return integer.to_string().into();
    }
    if let Some(number) = value(label)
        && number.abs() < EXACT_INTEGERS
    {
        // Adding zero turns −0 into 0.
        return (number + 0.0).to_string().into();
    }
    if label.is_ascii() {
        return label.into();
    }
    label.nfc().collect()
}

/// Numbers by value, then names in code point order. Of two classes, the greater is the positive
/// one.
pub fn compare(left: &str, right: &str) -> Ordering {
    let by_value = match (value(left), value(right)) {
        (Some(left), Some(right)) => left.total_cmp(&right),
        (Some(_), None) => Ordering::Less,
        (None, Some(_)) => Ordering::Greater,
        (None, None) => Ordering::Equal,
    };
    by_value.then_with(|| left.cmp(right))
}

/// The numbers of `labels`, in the order of [`compare`].
pub fn sorted(labels: &[String]) -> Vec<u32> {
    let mut numbers: Vec<u32> = (0..labels.len() as u32).collect();
    numbers.sort_by(|&left, &right| compare(&labels[left as usize], &labels[right as usize]));
    numbers
}

/// The first few of `names`, for a message.
pub fn some_of(names: &[String]) -> String {
    const SHOWN: usize = 8;
    let shown = names[..names.len().min(SHOWN)].join(", ");
    if names.len() > SHOWN {
        format!("{shown} and {} more", names.len() - SHOWN)
    } else {
        shown
    }
}

/// `text` with its control and direction characters spelled out, so that it cannot break a line,
/// drive a terminal or reorder what follows.
pub fn printable(text: &str) -> Cow<'_, str> {
    spelled_out(text, drives_a_terminal)
}

/// As [`printable`], for text whose tabs and line breaks are its own layout.
pub fn printable_lines(text: &str) -> Cow<'_, str> {
    spelled_out(text, |character| {
        drives_a_terminal(character) && !matches!(character, '\t' | '\n')
    })
}

fn drives_a_terminal(character: char) -> bool {
    let is_direction_mark = matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}');
    let sets_direction = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    character.is_control() || is_direction_mark || sets_direction
}

fn spelled_out(text: &str, is_unsafe: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(&is_unsafe) {
        return text.into();
    }
    let mut spelled = String::new();
    for character in text.chars() {
        if is_unsafe(character) {
            spelled.extend(character.escape_default());
        } else {
            spelled.push(character);
        }
    }
    spelled.into()
}

/// The finite number that a label is, also with a comma for its decimal point.
pub fn number(label: &str) -> Option<f64> {
    value(label.trim()).or_else(|| value(&label.trim().replacen(',', ".", 1)))
}

/// Whether a cell is a usual mark for a missing number.
pub fn marks_missing_number(cell: &str) -> bool {
    const MARKS: [&str; 10] = [
        "", "na", "n/a", "#n/a", "nan", "null", "none", "\\n", "?", "-",
    ];
    MARKS
        .iter()
        .any(|mark| cell.trim().eq_ignore_ascii_case(mark))
}

fn value(label: &str) -> Option<f64> {
    label.parse().ok().filter(|number: &f64| number.is_finite())
}

/// Text that a spreadsheet would run as a formula, or take for an open quote, gets an apostrophe in
/// front.
pub fn spreadsheet_cell(text: &str) -> Cow<'_, str> {
    let is_number = text.parse::<f64>().is_ok_and(f64::is_finite);
    let is_risky = !is_number
        && text
            .trim_start()
            .starts_with(['=', '+', '-', '@', '"', '\'']);
    let shown = printable(text);
    if is_risky {
        format!("'{shown}").into()
    } else {
        shown
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_have_one_spelling_and_names_keep_theirs() {
        for (given, wanted) in [
            ("+1", "1"),
            ("-1.0", "-1"),
            ("-0.0", "0"),
            ("1.000e+01", "10"),
            ("1E5", "1E5"),
            ("007", "007"),
            (" 1.10 ", "1.10"),
            ("9007199254740993", "9007199254740993"),
            ("nan", "nan"),
            ("Inf", "Inf"),
            ("cafe\u{301}", "café"),
        ] {
            assert_eq!(canonical(given), wanted);
        }
    }

    #[test]
    fn numbers_sort_by_value_before_names() {
        let labels = ["spam", "10", "ham", "9", "-1"].map(String::from);
        assert_eq!(sorted(&labels), [4, 3, 1, 2, 0]);
    }
}
