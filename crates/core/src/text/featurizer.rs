//! For scoring: finds a model's terms in a text.

use super::compact::Naming;
use crate::{ColumnEncoder, Observation};
use crate::{Features, Names, Recipe, Renumbered, TermMap};

use crate::text::compact::{self, Keys, TermKind, TermTable, key_of_name};
use crate::text::tally::Tally;
use crate::text::tfidf;

/// A fixed vocabulary, indexed once. Threads share it, and each brings its own [`Scratch`].
pub struct Featurizer {
    recipe: Recipe,
    columns: usize,
    lookup: TermLookup,
    other_columns: ColumnEncoder,
}

enum TermLookup {
    Compact(TermTable),
    /// Without an idf table, every value is 1.
    ByName {
        terms: TermMap,
        idf: Vec<f32>,
    },
}

/// The buffers of one thread. After the first few texts, nothing more is allocated.
#[derive(Default)]
pub struct Scratch {
    compact: compact::Cutter,
    keys: Keys,
    name: String,
    tfidf: tfidf::WordCutter,
    unknown_terms: TermMap,
    occurrences: Vec<(u32, u32)>,
    tally: Tally,
    entries: Renumbered,
}

impl Scratch {
    /// The distinct terms of the last text that training never saw. A compact model counts none,
    /// since it cannot tell them from terms without a weight.
    pub fn unknown_terms(&self) -> usize {
        self.unknown_terms.terms().len()
    }
}

impl Featurizer {
    /// None unless the features come from raw text.
    pub fn new(features: &Features) -> Option<Self> {
        let mut tokenizer = features.encoding().recipe.tokenizer?;
        let Names::Terms(terms) = &features.names else {
            return None;
        };
        let mut recipe = features.encoding().recipe.clone();
        let lookup = if recipe.weighting.is_compact() {
            // A text need not be cut into character n-grams if no term is one.
            let is_of_characters = |name| TermKind::of(name) == TermKind::Characters;
            if tokenizer.char_ngrams.is_some() && !terms.iter().any(is_of_characters) {
                tokenizer.char_ngrams = None;
                recipe.tokenizer = Some(tokenizer);
            }
            TermLookup::Compact(TermTable::new(terms.iter().map(key_of_name)))
        } else {
            TermLookup::ByName {
                terms: terms.into(),
                idf: features.encoding().idf.clone(),
            }
        };
        Some(Self {
            recipe,
            columns: terms.len(),
            lookup,
            other_columns: ColumnEncoder::new(features.columns.iter(), terms, 0),
        })
    }

    /// For the terms with these `keys`, under a `recipe` that has compact models.
    pub fn of_keys(recipe: &Recipe, keys: &[u64]) -> Self {
        Self {
            recipe: recipe.clone(),
            columns: keys.len(),
            lookup: TermLookup::Compact(TermTable::new(keys.iter().copied())),
            other_columns: ColumnEncoder::default(),
        }
    }

    /// Also for the features of a table's other columns.
    #[must_use]
    pub fn with_columns(self, other_columns: ColumnEncoder) -> Self {
        Self {
            other_columns,
            ..self
        }
    }

    /// The entries of a record: those of its text, and then those of the `observations` in its other
    /// columns, as [`ColumnEncoder::encode`] takes them.
    #[inline]
    pub fn record_entries<'s, 't>(
        &self,
        pieces: impl IntoIterator<Item = &'t str>,
        observations: impl Iterator<Item = (u32, Observation<'t>)>,
        scratch: &'s mut Scratch,
    ) -> &'s Renumbered {
        self.entries(pieces, scratch);
        self.other_columns
            .encode(observations, &mut scratch.entries);
        &scratch.entries
    }

    /// Names terms of the `pieces` whose [`entries`](Self::entries) were found last. For each key that
    /// is `wanted`, it gives the number that it is wanted by, and its name.
    pub fn name_terms(
        &self,
        pieces: &[&str],
        scratch: &mut Scratch,
        wanted: impl FnMut(u64) -> Option<u32>,
        give: impl FnMut(u32, &str),
    ) {
        let mut naming = Naming {
            wanted,
            give,
            name: &mut scratch.name,
        };
        for (number, text) in pieces.iter().rev().enumerate() {
            // The last piece's tokens are still at hand.
            if number > 0 || !scratch.compact.repeat(&self.recipe, text, &mut naming) {
                scratch.compact.cut(&self.recipe, text, &mut naming);
            }
        }
    }

    /// The columns and values of the text that comes in these `pieces`.
    #[inline]
    pub fn entries<'s, 't>(
        &self,
        pieces: impl IntoIterator<Item = &'t str>,
        scratch: &'s mut Scratch,
    ) -> &'s Renumbered {
        let Scratch {
            occurrences,
            tally,
            entries,
            ..
        } = scratch;
        match &self.lookup {
            TermLookup::Compact(table) => {
                scratch.keys.clear();
                let mut length = 0.0;
                for text in pieces {
                    length += scratch.compact.cut(&self.recipe, text, &mut scratch.keys);
                }
                table.find_all(&mut scratch.keys, occurrences);
                tally.count(
                    occurrences,
                    self.columns,
                    entries,
                    compact::value_in(length),
                );
            }
            TermLookup::ByName { terms, idf } => {
                occurrences.clear();
                scratch.unknown_terms.clear();
                let tokenizer = self.recipe.tokenizer.unwrap_or_default();
                for text in pieces {
                    scratch
                        .tfidf
                        .cut(tokenizer, text, |term| match terms.get(term) {
                            Some(column) => occurrences.push((column, 1)),
                            None => {
                                scratch.unknown_terms.insert(term);
                            }
                        });
                }
                tally.count(occurrences, self.columns, entries, |count| count as f32);
                if idf.is_empty() {
                    entries.values.fill(1.0);
                } else {
                    tfidf::weigh(entries, idf);
                }
            }
        }
        entries
    }
}
