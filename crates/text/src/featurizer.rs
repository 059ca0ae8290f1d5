//! For scoring: finds a model's terms in a text.

use irsmd_data::{Features, Names, Renumbered, TermMap, Tokenizer, Weighting};

use crate::compact::{self, Keys, TermTable};
use crate::tally::Tally;
use crate::tfidf;

/// A fixed vocabulary, indexed once. Threads share it, and each brings its own [`Scratch`].
pub struct Featurizer {
    tokenizer: Tokenizer,
    columns: usize,
    lookup: Lookup,
}

enum Lookup {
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
    tfidf: tfidf::Cutter,
    unknown_terms: TermMap,
    occurrences: Vec<u32>,
    tally: Tally,
    entries: Renumbered,
}

impl Scratch {
    /// The distinct terms of the last text that training never saw. The compact recipe counts none,
    /// since it cannot tell them from terms without a weight.
    pub fn unknown_terms(&self) -> usize {
        self.unknown_terms.terms().len()
    }
}

impl Featurizer {
    /// None unless the features come from raw text.
    pub fn new(features: &Features) -> Option<Self> {
        let mut tokenizer = features.recipe.tokenizer?;
        let Names::Terms(terms) = &features.names else {
            return None;
        };
        let lookup = if features.recipe.weighting == Weighting::Compact {
            let table = TermTable::new(terms);
            if !table.has_characters {
                tokenizer.char_ngrams = None;
            }
            Lookup::Compact(table)
        } else {
            Lookup::ByName {
                terms: terms.into(),
                idf: features.idf.clone(),
            }
        };
        Some(Self {
            tokenizer,
            columns: terms.len(),
            lookup,
        })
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
            Lookup::Compact(table) => {
                scratch.keys.clear();
                let mut tokens = 0;
                for text in pieces {
                    tokens += scratch.compact.cut(self.tokenizer, text, &mut scratch.keys);
                }
                table.find_all(&mut scratch.keys, occurrences);
                tally.count(
                    occurrences,
                    self.columns,
                    entries,
                    compact::value_in(tokens),
                );
            }
            Lookup::ByName { terms, idf } => {
                occurrences.clear();
                scratch.unknown_terms.clear();
                for text in pieces {
                    scratch
                        .tfidf
                        .cut(self.tokenizer, text, |term| match terms.get(term) {
                            Some(column) => occurrences.push(column),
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
