//! For training: numbers the terms of texts as they come.
//!
//! Each thread counts some rows with a [`TermCounter`] of its own. One [`Vocabulary`] then absorbs
//! the counters in the order of the rows, so the numbers do not depend on the threads.

use irsmd_data::{NO_COLUMN, Recipe, Renumbered, TermMap, Terms, Weighting};

use crate::compact::{self, Occurrences, TermNumbers};
use crate::tally::Tally;
use crate::tfidf;

/// Terms with their numbers. Only one of the two tables is in use.
#[derive(Default)]
pub struct Vocabulary {
    /// Of the compact recipe.
    by_key: TermNumbers,
    /// Of every other.
    by_name: TermMap,
}

impl Vocabulary {
    /// The number of terms.
    pub fn len(&self) -> usize {
        self.by_key.len() + self.by_name.terms().len()
    }

    /// Whether there is no term.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number here of each term of `counter`. Past `limit` terms, a new one gets [`NO_COLUMN`].
    pub fn absorb(&mut self, counter: &TermCounter, limit: usize) -> Vec<u32> {
        let own = &counter.vocabulary;
        if own.by_key.len() > 0 {
            self.by_key.absorb(&own.by_key, limit)
        } else {
            self.absorb_names(own.by_name.terms(), &Recipe::default(), limit)
        }
    }

    /// The same, for terms of `recipe` that have their names already.
    pub fn absorb_names(&mut self, terms: &Terms, recipe: &Recipe, limit: usize) -> Vec<u32> {
        if recipe.weighting == Weighting::Compact {
            let mut own = TermNumbers::default();
            let own_numbers: Vec<u32> = terms.iter().map(|name| own.insert_name(name)).collect();
            let numbers = self.by_key.absorb(&own, limit);
            return own_numbers
                .into_iter()
                .map(|number| numbers[number as usize])
                .collect();
        }
        let mut numbers = Vec::with_capacity(terms.len());
        for term in terms.iter() {
            if self.by_name.terms().len() < limit {
                numbers.push(self.by_name.insert(term));
            } else {
                numbers.push(self.by_name.get(term).unwrap_or(NO_COLUMN));
            }
        }
        numbers
    }

    /// The names of the terms with these `numbers`.
    pub fn names(&self, numbers: impl Iterator<Item = u32>) -> Terms {
        let mut names = Terms::default();
        let mut name = String::new();
        for number in numbers {
            if self.by_key.len() > 0 {
                name.clear();
                self.by_key.write_name(number, &mut name);
                names.push(&name);
            } else {
                names.push(self.by_name.terms().get(number));
            }
        }
        names
    }
}

/// Turns texts into rows over a vocabulary of its own.
#[derive(Default)]
pub struct TermCounter {
    vocabulary: Vocabulary,
    compact: compact::Cutter,
    tfidf: tfidf::Cutter,
    occurrences: Vec<u32>,
    tally: Tally,
    row: Renumbered,
}

impl TermCounter {
    /// Forgets the terms, and keeps the memory.
    pub fn clear(&mut self) {
        self.vocabulary.by_key.clear();
        self.vocabulary.by_name.clear();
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
        if recipe.weighting == Weighting::Compact {
            let mut sink = Occurrences {
                numbers: &mut self.vocabulary.by_key,
                list: &mut self.occurrences,
            };
            let mut tokens = 0;
            for text in pieces {
                tokens += self.compact.cut(tokenizer, text, &mut sink);
            }
            self.tally.count(
                &self.occurrences,
                self.vocabulary.len(),
                &mut self.row,
                compact::value_in(tokens),
            );
        } else {
            for text in pieces {
                self.tfidf.cut(tokenizer, text, |term| {
                    self.occurrences.push(self.vocabulary.by_name.insert(term))
                });
            }
            let is_binary = recipe.weighting == Weighting::Binary;
            let value = |count: u32| if is_binary { 1.0 } else { count as f32 };
            self.tally.count(
                &self.occurrences,
                self.vocabulary.len(),
                &mut self.row,
                value,
            );
        }
        &self.row
    }
}
