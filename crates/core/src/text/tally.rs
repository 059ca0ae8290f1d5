//! Counts the terms of one row.

use crate::Renumbered;

#[derive(Default)]
pub(crate) struct Tally {
    /// For each term; all zeros between rows.
    counts: Vec<u32>,
}

impl Tally {
    /// Replaces `row` by the distinct terms among the `occurrences`, in the order in which they
    /// first come, each with the `value` of the sum of its counts. All are below `terms`.
    #[inline]
    pub(crate) fn count(
        &mut self,
        occurrences: &[(u32, u32)],
        terms: usize,
        row: &mut Renumbered,
        value: impl Fn(u32) -> f32,
    ) {
        if self.counts.len() < terms {
            self.counts.resize(terms, 0);
        }
        row.columns.resize(occurrences.len(), 0);
        let mut distinct = 0;
        // No branch on whether a term is new, since that cannot be predicted.
        for &(term, more) in occurrences {
            let count = &mut self.counts[term as usize];
            row.columns[distinct] = term;
            distinct += usize::from(*count == 0);
            *count += more;
        }
        row.columns.truncate(distinct);
        row.values.clear();
        let counts = &mut self.counts;
        row.values.extend(
            row.columns
                .iter()
                .map(|&term| value(std::mem::take(&mut counts[term as usize]))),
        );
    }
}
