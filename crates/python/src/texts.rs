//! Scores raw text. Threads share one set of tables, and each has its own buffers.

use std::cell::RefCell;

use irsmd_data::Row;
use irsmd_model::{Model, Scorer};
use irsmd_text::{Featurizer, Scratch};

/// A thread gives its buffers back after a text of more bytes than this.
const LONG_TEXT: usize = 1 << 20;

thread_local! {
    /// Kept between calls: it has a counter for every term, which is slow to make for one text.
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

pub(crate) struct TextScorer {
    featurizer: Featurizer,
    scorer: Scorer,
}

impl TextScorer {
    /// None for a model that was not trained on raw text.
    pub(crate) fn new(model: &Model) -> Option<Self> {
        Some(Self {
            featurizer: Featurizer::new(model.features())?,
            scorer: Scorer::for_model(model),
        })
    }

    /// Gives `visit` the row that `text` becomes.
    pub(crate) fn with_row<T>(&self, text: &str, visit: impl FnOnce(Row<'_>) -> T) -> T {
        // Taken, so that a panic cannot leave counts behind for the next text.
        let mut scratch = SCRATCH.take();
        let result = visit(self.featurizer.entries([text], &mut scratch).row(&[], 1.0));
        if text.len() <= LONG_TEXT {
            SCRATCH.set(scratch);
        }
        result
    }

    /// Puts each classifier's score into `scores`.
    pub(crate) fn score(&self, text: &str, scores: &mut Vec<f64>) {
        self.with_row(text, |row| self.scorer.score(row, scores));
    }

    /// Fills `places` with `width` scores for each text.
    pub(crate) fn score_all(&self, texts: &[impl AsRef<str>], places: &mut [f64], width: usize) {
        let mut scores = Vec::new();
        for (text, place) in texts.iter().zip(places.chunks_mut(width)) {
            self.score(text.as_ref(), &mut scores);
            place.copy_from_slice(&scores);
        }
    }
}
