//! Numbers, dates and lists, as people and spreadsheets spell them in a cell.

use super::time::{CivilDate, SECONDS_PER_DAY};

const MONTHS: [&str; 12] = [
    "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
];

/// A finite number such as `1,234.5`, `1.234,5 €`, `$12` or `(12)`. Marks between thousands must
/// part groups of three digits, or of two as in India.
pub fn parse_number(cell: &str, has_decimal_comma: bool) -> Option<f64> {
    let cell = cell.trim();
    if !has_decimal_comma && let Ok(plain) = cell.parse::<f64>() {
        return plain.is_finite().then_some(plain);
    }
    let is_unit =
        |c: char| c.is_whitespace() || matches!(c, '$' | '%' | '¢'..='¥' | '\u{20a0}'..='\u{20cf}');
    let mut rest = cell.trim_matches(is_unit);
    let in_brackets = rest
        .strip_prefix('(')
        .and_then(|inner| inner.strip_suffix(')'));
    let negated = in_brackets.or_else(|| rest.strip_prefix(['-', '−']));
    rest = negated.unwrap_or(rest).trim_matches(is_unit);
    let (point, thousands) = if has_decimal_comma {
        (',', '.')
    } else {
        ('.', ',')
    };
    let (whole, fraction) = rest.split_once(point).unwrap_or((rest, ""));
    let groups: Vec<&str> = whole
        .split([thousands, ' ', '\u{a0}', '\u{202f}', '\'', '’'])
        .collect();
    if let [first, middle @ .., last] = &groups[..] {
        let is_first = (1..=3).contains(&first.len()) && !first.starts_with('0');
        (is_first && last.len() == 3 && middle.iter().all(|group| (2..=3).contains(&group.len())))
            .then_some(())?;
    }
    let number: f64 = format!(
        "{}{}{fraction}",
        groups.concat(),
        if fraction.is_empty() { "" } else { "." }
    )
    .parse()
    .ok()?;
    number
        .is_finite()
        .then_some(if negated.is_some() { -number } else { number })
}

/// Seconds since 1970, by the clock as it is written: a time zone is passed over. `is_day_first`
/// decides a date such as `3/4/2024`; one that starts with its year, or names its month, needs no help.
pub fn parse_time(cell: &str, is_day_first: bool) -> Option<i64> {
    let lower = cell.trim().to_ascii_lowercase();
    let (mut parts, mut clock, mut month) = (Vec::new(), None, None);
    let mut afternoon = None;
    for word in lower
        .split([' ', ','])
        .flat_map(split_at_t)
        .filter(|word| !word.is_empty())
    {
        match word {
            "am" | "pm" => afternoon = Some(word == "pm"),
            _ if word.starts_with(['+', '-']) => clock.map(drop)?,
            _ if word.contains(':') => clock = Some(seconds_of(word)?),
            _ => {
                for piece in word
                    .split(['-', '/', '.'])
                    .filter(|piece| !piece.is_empty())
                {
                    match MONTHS.iter().position(|name| piece.starts_with(name)) {
                        Some(place) => month = Some(place as i64 + 1),
                        // A weekday, or a zone.
                        None if piece.bytes().all(|byte| byte.is_ascii_alphabetic())
                            && (piece.len() <= 4 || piece.ends_with("day")) => {}
                        None => parts.push((piece.parse::<u16>().ok()?.into(), piece.len())),
                    }
                }
            }
        }
    }
    let ((year, digits), month, day) = match (&parts[..], month) {
        (&[year @ (_, 4), (day, _)] | &[(day, _), year], Some(month)) => (year, month, day),
        (&[year @ (_, 4), (month, _), (day, _)], None) => (year, month, day),
        (&[(day, _), (month, _), year], None) if is_day_first => (year, month, day),
        (&[(month, _), (day, _), year], None) => (year, month, day),
        _ => return None,
    };
    // As POSIX reads a year of two digits.
    let year = match digits {
        4 => year,
        2 => year + if year < 69 { 2000 } else { 1900 },
        _ => return None,
    };
    let mut seconds = clock.unwrap_or(0);
    if let Some(afternoon) = afternoon {
        seconds = seconds % (SECONDS_PER_DAY / 2) + i64::from(afternoon) * SECONDS_PER_DAY / 2;
    }
    Some(CivilDate { year, month, day }.to_day()? * SECONDS_PER_DAY + seconds)
}

/// Parts ISO's `2024-03-04t10:00` into its date and its time.
fn split_at_t(word: &str) -> [&str; 2] {
    match word.split_once('t') {
        Some((date, time)) if time.contains(':') => [date, time],
        _ => [word, ""],
    }
}

/// Of `10:30`, `10:30:15.5z` or `10:30:15+02:00`.
fn seconds_of(clock: &str) -> Option<i64> {
    let mut numbers = clock
        .split(['+', '-', 'z', '.'])
        .next()?
        .split(':')
        .map(|part| part.parse::<u8>().ok());
    let (hour, minute) = (numbers.next()??, numbers.next()??);
    let second = numbers.next().unwrap_or(Some(0))?;
    (hour < 24 && minute < 60 && second < 61)
        .then(|| 3600 * i64::from(hour) + 60 * i64::from(minute) + i64::from(second))
}

/// The items of a list such as `['a', "b, c"]` or `[0.1 0.2]`; none if `cell` is not in brackets.
pub fn list_items(cell: &str) -> Option<Vec<&str>> {
    let inside = |open, close| cell.trim().strip_prefix(open)?.strip_suffix(close);
    let mut rest = inside('[', ']').or_else(|| inside('{', '}'))?.trim();
    // NumPy writes no commas.
    let mark = if rest.contains(',') { ',' } else { ' ' };
    let mut items = Vec::new();
    while let Some(first) = rest.chars().next() {
        let quoted = matches!(first, '"' | '\'')
            .then(|| rest[1..].split_once(first))
            .flatten();
        let (item, after) = quoted
            .or_else(|| rest.split_once(mark))
            .unwrap_or((rest, ""));
        items.push(item.trim());
        rest = after.trim_start_matches(|c: char| c == ',' || c.is_whitespace());
    }
    Some(items)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_as_their_country_writes_them() {
        for (cell, comma, number) in [
            ("$1,234.50", false, 1234.5),
            ("1.234,5 €", true, 1234.5),
            ("1 234,5", true, 1234.5),
            ("(12)", false, -12.0),
            ("1,23,456", false, 123_456.0),
            ("−1,5e3", true, -1500.0),
        ] {
            assert_eq!(parse_number(cell, comma), Some(number), "{cell}");
        }
        for (cell, comma) in [
            ("1,5", false),
            ("0,500", false),
            ("1.5", true),
            ("inf", false),
            ("inf", true),
            ("ten", false),
            ("$", false),
        ] {
            assert_eq!(parse_number(cell, comma), None, "{cell}");
        }
    }

    #[test]
    fn one_moment_in_many_spellings() {
        // By `date -u -d '2024-03-04 15:30' +%s`.
        let spellings = [
            "2024-03-04T15:30:00Z",
            "2024-03-04 15:30:00 -0800",
            "4.3.2024 15:30",
            "04/03/24 3:30 PM",
            "Mon Mar 04 15:30:00 +0000 2024",
            "4-Mar-2024 15:30",
        ];
        for cell in spellings {
            assert_eq!(parse_time(cell, true), Some(1_709_566_200), "{cell}");
        }
        assert_eq!(parse_time("3/4/2024 15:30", false), Some(1_709_566_200));
        for cell in ["31/2/2024", "1.2.3", "soon", "2024"] {
            assert_eq!(parse_time(cell, true), None, "{cell}");
        }
    }
}
