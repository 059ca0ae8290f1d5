//! For training: numbers the terms of texts as they come.

use crate::{Recipe, Renumbered, TermMap, Terms, Weighting};

use super::tokenize::WordCutter;
use crate::text::tally::Tally;

/// Turns texts into rows over a vocabulary of its own.
#[derive(Default)]
pub struct TermCounter {
    numbers: TermMap,
    cutter: WordCutter,
    occurrences: Vec<(u32, u32)>,
    tally: Tally,
    row: Renumbered,
}

impl TermCounter {
    /// Forgets the terms, and keeps the memory.
    pub fn clear(&mut self) {
        self.numbers.clear();
    }

    /// The terms so far, by number.
    pub fn terms(&self) -> &Terms {
        self.numbers.terms()
    }

    /// The row of the text that comes in these `pieces`. Under tf-idf its values are still counts,
    /// since the idf is not known yet.
    pub fn count<'t>(
        &mut self,
        recipe: &Recipe,
        pieces: impl Iterator<Item = &'t str>,
    ) -> &Renumbered {
        let tokenizer = recipe.tokenizer.unwrap_or_default();
        self.occurrences.clear();
        for text in pieces {
            self.cutter.cut(tokenizer, text, |term| {
                self.occurrences.push((self.numbers.insert(term), 1));
            });
        }
        let is_binary = recipe.weighting == Weighting::Binary;
        let value = |count: u32| if is_binary { 1.0 } else { count as f32 };
        let terms = self.numbers.terms().len();
        self.tally
            .count(&self.occurrences, terms, &mut self.row, value);
        &self.row
    }
}
