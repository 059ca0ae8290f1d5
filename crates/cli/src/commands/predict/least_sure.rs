//! `--least-sure`: the records that are most worth labelling, in bounded memory.

use irsmd_review::{NearCopies, Sketch};

/// A record as it will be written.
pub(super) struct Candidate {
    pub gap: f64,
    pub sketch: Sketch,
    pub text: String,
}

pub(super) struct LeastSure {
    wanted: usize,
    candidates: Vec<Candidate>,
}

impl LeastSure {
    pub(super) fn new(wanted: usize) -> Self {
        Self {
            wanted,
            candidates: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, candidate: Candidate) {
        self.candidates.push(candidate);
        if self.candidates.len() > 8 * self.wanted + 1024 {
            // Spare ones take the place of those that a later record turns out to copy.
            self.keep(2 * self.wanted);
        }
    }

    /// The least sure first.
    pub(super) fn finish(mut self) -> impl Iterator<Item = String> {
        self.keep(self.wanted);
        self.candidates.into_iter().map(|candidate| candidate.text)
    }

    fn keep(&mut self, count: usize) {
        self.candidates
            .sort_by(|left, right| left.gap.total_cmp(&right.gap));
        let mut kept = NearCopies::default();
        let originals = self
            .candidates
            .drain(..)
            .filter(|candidate| kept.original_of(0, &candidate.sketch).is_none());
        self.candidates = originals.take(count).collect();
    }
}
