//! Tells labels that a mark joins from names that merely hold the mark.

use irsmd_constants::TABLE;
use irsmd_core::labels;
use std::collections::{BTreeSet, HashMap};

/// The marks that may join labels, the least likely to be part of a name first.
pub(crate) const MARKS: [char; 4] = ['|', ';', '#', ','];

/// Where one piece occurs among the distinct cells.
#[derive(Default)]
struct Places {
    cells: usize,
    is_first: bool,
    is_later: bool,
    is_alone: bool,
}

/// The mark whose pieces also occur apart or in other combinations. Less evidence will do if the
/// column's name `promises_several`.
pub(crate) fn joining_mark(cells: &BTreeSet<&str>, promises_several: bool) -> Option<char> {
    if cells.iter().all(|cell| are_addresses(cell)) && cells.iter().any(|cell| cell.contains(' ')) {
        return Some(' ');
    }
    MARKS
        .into_iter()
        .find(|&mark| joins(mark, cells, promises_several))
}

/// Whether `cell` is one or more addresses, as Annif names subjects: `<http://…> <http://…>`.
pub(crate) fn are_addresses(cell: &str) -> bool {
    cell.split(' ').all(|word| {
        word.trim_start_matches('<')
            .split_once("://")
            .is_some_and(|(scheme, _)| scheme.bytes().all(|byte| byte.is_ascii_lowercase()))
    })
}

fn pieces(cell: &str, mark: char) -> impl Iterator<Item = &str> {
    cell.split(mark)
        .map(str::trim)
        .filter(|piece| !piece.is_empty())
}

fn joins(mark: char, cells: &BTreeSet<&str>, promises_several: bool) -> bool {
    let is_joined = |cell: &&str| pieces(cell, mark).nth(1).is_some();
    let joined: Vec<&str> = cells.iter().copied().filter(is_joined).collect();
    if joined.is_empty() || joined.iter().all(|cell| is_half_step(cell)) {
        return false;
    }
    if mark == ',' && are_decimals(cells) {
        return false;
    }
    // The mark belongs to a name such as `C#`.
    if mark == '#' && cells.iter().any(|cell| cell.ends_with('#')) {
        return false;
    }
    let mut places = HashMap::<&str, Places>::new();
    for cell in cells {
        let is_alone = !is_joined(cell);
        for (at, piece) in pieces(cell, mark).enumerate() {
            let places = places.entry(piece).or_default();
            places.cells += 1;
            places.is_first |= at == 0;
            places.is_later |= at > 0;
            places.is_alone |= is_alone;
        }
    }
    let used: Vec<&Places> = joined
        .iter()
        .flat_map(|cell| pieces(cell, mark))
        .map(|piece| &places[piece])
        .collect();
    let recurring = used.iter().filter(|places| places.cells > 1).count();
    if promises_several && mark != '#' {
        let reads_as_prose = joined.iter().all(|cell| cell.contains(", "));
        return mark != ',' || recurring > 0 || !reads_as_prose;
    }
    // The parts of a name such as `Paris, Texas` recur too, but each keeps its place.
    let moves = |places: &&Places| places.is_alone || (places.is_first && places.is_later);
    2 * recurring > used.len() && used.iter().any(moves)
}

/// Whether a cell is a rating such as `3,5`, with a comma for decimals.
fn is_half_step(cell: &str) -> bool {
    let whole = cell.strip_suffix(",5").or(cell.strip_suffix(",0"));
    whole.is_some_and(|whole| whole.parse::<i32>().is_ok())
}

/// Whether the commas are decimal points: nearly all cells have one, with more kinds of digits after
/// it than before it.
fn are_decimals(cells: &BTreeSet<&str>) -> bool {
    let (wholes, fractions): (Vec<&str>, Vec<&str>) =
        cells.iter().filter_map(|cell| cell.split_once(',')).unzip();
    let kinds = |parts: &[&str]| parts.iter().collect::<BTreeSet<_>>().len();
    let is_padded = |fraction: &&str| fraction.len() > 1 && fraction.starts_with('0');
    let is_number =
        |cell: &&str| labels::number(cell).is_some() || labels::marks_missing_number(cell);
    let are_many =
        wholes.len() as f64 > TABLE.most_fraction_labels && 5 * wholes.len() >= 4 * cells.len();
    cells.iter().all(is_number)
        && are_many
        && (fractions.iter().any(is_padded) || 3 * kinds(&wholes) <= 2 * kinds(&fractions))
}
