//! The diagonal mirror map: a scale for each column, from its rarity and its evidence.
//!
//! ```text
//! d_j = √(idf_j / size_j) · (e_j/ē + 1)/2      idf_j = 1 + ln((1 + n)/(1 + rows_j))
//! ```
//!
//! `size_j` is the root mean square of the column's entries, so rows that are tf-idf already are
//! not weighed twice. `ē` is the root mean square of the [`evidence`] over the squared entries.
//!
//! A recipe with compact models leaves all weighing of terms to the map, so there the first factor is
//! `idf_j` itself, times a share for the term's kind.

use irsmd_constants::TABLE;
use irsmd_core::Names;
use irsmd_core::text::TermKind;

use super::balancing::ColumnCounts;

/// What the diagonal map goes by, besides the columns' counts.
pub(crate) struct MapInputs {
    /// `e_j` for each column.
    pub evidence: Vec<f32>,
    /// The rows behind an earlier model, and for each column those that had it. They count toward
    /// `idf_j`, and make a column firm: a few new rows hardly move one that many earlier ones rely on.
    pub earlier: Option<(f32, Vec<f32>)>,
}

/// The scale of each column: `d_j` under a diagonal `map`, else only what balances the columns.
/// Empty if they stay as they are.
pub(crate) fn column_scales(columns: &ColumnCounts<'_>, map: Option<MapInputs>) -> Vec<f32> {
    let balancing = columns.balancing_scales();
    let Some(MapInputs { evidence, earlier }) = map else {
        return balancing;
    };
    let balanced = columns.scaled(balancing);
    let norms = &balanced.norms;
    let mut factors = rarities(columns, norms, earlier.as_ref());

    let with_evidence = squared_norm(norms, |column| factors[column] * evidence[column]);
    let without = squared_norm(norms, |column| factors[column]);
    let mean_evidence =
        ((with_evidence / without).sqrt() as f32).max(TABLE.least_mean_evidence as f32);
    for (factor, evidence) in factors.iter_mut().zip(evidence) {
        *factor *= evidence / mean_evidence + 1.0;
    }

    // The rows keep their mean squared norm, so one step size suits every map of this data.
    let shrunk = squared_norm(norms, |_| 1.0) / squared_norm(norms, |column| factors[column]);
    let unit = if shrunk.is_normal() {
        shrunk.sqrt() as f32
    } else {
        1.0
    };
    for (column, factor) in factors.iter_mut().enumerate() {
        *factor *= unit * balanced.scale(column as u32);
    }
    factors
}

/// What each column's scale is before its evidence counts.
fn rarities(
    columns: &ColumnCounts<'_>,
    norms: &[f32],
    earlier: Option<&(f32, Vec<f32>)>,
) -> Vec<f32> {
    let (prior_rows, earlier) = match earlier {
        Some((all, of_columns)) => (*all, &of_columns[..]),
        None => (0.0, &[][..]),
    };
    let all_rows = columns.all_rows + prior_rows;

    let idf = |rows: f32| 1.0 + ((1.0 + all_rows) / (1.0 + rows.min(all_rows))).ln();
    // Most columns are rare, which spares their logarithms.
    let idf_of_rare: [f32; 64] = std::array::from_fn(|rows| idf(rows as f32));
    let idf = |column: usize| {
        let rows = columns.rows[column];
        match (earlier.get(column), idf_of_rare.get(rows as usize)) {
            (None, Some(&tabled)) => tabled,
            (more, _) => idf(rows as f32 + more.unwrap_or(&0.0)),
        }
    };

    let mut rarities = Vec::with_capacity(norms.len());
    let features = columns.features;
    if features.is_compact()
        && let Names::Terms(terms) = &features.names
    {
        for (column, name) in terms.iter().enumerate() {
            rarities.push(idf(column) * share_of(TermKind::of(name)));
        }
    } else {
        for (column, (&rows, &norm)) in columns.rows.iter().zip(norms).enumerate() {
            let size = norm / (rows as f32).sqrt();
            rarities.push(if size > 0.0 {
                (idf(column) / size.max(1e-30)).sqrt()
            } else {
                1.0
            });
        }
    }
    for ((rarity, &earlier), &rows) in rarities.iter_mut().zip(earlier).zip(columns.rows) {
        let outweighed = earlier / rows.max(1) as f32;
        *rarity *= (1.0 + outweighed).powf(-TABLE.firmness as f32);
    }
    rarities
}

/// Terms that repeat what the words say count for less than they.
fn share_of(kind: TermKind) -> f32 {
    match kind {
        TermKind::Token | TermKind::Syllables => 1.0,
        TermKind::Run => TABLE.pair_share as f32,
        TermKind::Prefix => TABLE.prefix_share as f32,
        TermKind::Suffix => TABLE.suffix_share as f32,
        TermKind::Inner => TABLE.inner_share as f32,
        TermKind::Characters => TABLE.characters_share as f32,
    }
}

/// The sum of the squares of all entries, with each column times its `factor`.
fn squared_norm(norms: &[f32], factor: impl Fn(usize) -> f32) -> f64 {
    let square = |(column, &norm): (usize, &f32)| f64::from(norm * factor(column)).powi(2);
    norms.iter().enumerate().map(square).sum()
}
