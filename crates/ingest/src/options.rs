use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use irsmd_data::wording::Wording;
use irsmd_data::{ColumnChoice, Features, Recipe, SeenIndices, Terms, Tokenizer, Weighting};

use crate::space::check_packed_fits;
use crate::{Error, Format, Result};

/// Receives what the reader chose or noticed, a sentence at a time.
pub type Notes = Arc<dyn Fn(&str) + Send + Sync>;

/// How to read inputs. By default everything is detected.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The format of every text input.
    pub format: Option<Format>,
    /// The name of the text encoding, such as `windows-1252`.
    pub encoding: Option<String>,
    /// RCV1's topics file, which labels its tokens and vectors.
    pub qrels: Option<PathBuf>,
    /// The byte between the fields of a table.
    pub separator: Option<u8>,
    /// Whether a table starts with the names of its columns.
    pub header: Option<bool>,
    /// The column or JSON key of the labels: a name, or a number from 1.
    pub label_column: Option<String>,
    /// The columns or keys of the text, which are read as one.
    pub text_columns: Vec<String>,
    /// The column or key of the rows' weights.
    pub weight_column: Option<String>,
    /// What stands between several labels in a cell.
    pub label_separator: Option<char>,
    /// The longest run of words that is a term, from 0 (no words) to 8.
    pub word_ngrams: Option<u8>,
    /// The shortest and longest run of characters that is a term, from 1 to 16.
    pub char_ngrams: Option<(u8, u8)>,
    /// Turns every value that is not zero into 1.
    pub binary: bool,
    /// Relabels rows with this label as `1`, and all others as `-1`.
    pub positive: Option<String>,
    /// Drops terms that are in fewer rows than this.
    pub min_count: Option<u32>,
    /// Keeps at most this many terms: those in the most rows.
    pub max_vocabulary: Option<usize>,
    /// Repeats the recipe and vocabulary of a model or of other data.
    pub like: Option<Features>,
    /// With `like`: keeps only its columns, and counts indices that are not among these as unknown.
    #[doc(hidden)]
    pub seen: Option<SeenIndices>,
    /// A model's labels, by which a table's label column is recognised.
    #[doc(hidden)]
    pub known_labels: Vec<String>,
    /// The rows are for prediction, so plain lines are rows too.
    #[doc(hidden)]
    pub labels_are_optional: bool,
    /// Receives the start of each text row.
    #[doc(hidden)]
    pub excerpts: Option<Arc<Mutex<Terms>>>,
    /// Ends the reading of documents once it is set.
    #[doc(hidden)]
    pub stop: Option<Arc<AtomicBool>>,
    /// How faults and notes name the settings.
    #[doc(hidden)]
    pub wording: Wording,
    /// Receives notes.
    pub notes: Option<Notes>,
}

impl Options {
    /// These options, for held-out rows that must get the same `features` as the training rows.
    pub fn held_out(&self, features: &Features) -> Self {
        Self {
            like: Some(features.clone()),
            ..self.clone()
        }
    }

    pub(crate) fn note(&self, note: &str) {
        if let Some(notes) = &self.notes {
            notes(note);
        }
    }

    /// Notes how many entries were ignored because the model never saw their feature.
    #[doc(hidden)]
    pub fn note_unknown(&self, entries: u64) {
        if entries > 0 {
            self.note(&format!(
                "entries ignored, since their feature was never seen in training: {entries}"
            ));
        }
    }

    /// Fails if the options contradict each other.
    pub(crate) fn check(&self) -> Result<()> {
        let Tokenizer {
            word_ngrams,
            char_ngrams,
            ..
        } = self.tokenizer();
        if word_ngrams > 8
            || char_ngrams.map_or(word_ngrams == 0, |(least, most)| {
                least < 1 || least > most || most > 16
            })
        {
            let ranges = "--word-ngrams takes 1 to 8, or 0 with --char-ngrams, which takes MIN-MAX from 1 to 16";
            return Err(Error::Options(ranges.into()));
        }
        if self
            .separator
            .is_some_and(|byte| !byte.is_ascii() || b"\" \r\n".contains(&byte))
        {
            return Err(Error::Options(
                "--separator takes one ASCII character, but no space, quote or line break".into(),
            ));
        }
        match self
            .like
            .as_ref()
            .and_then(|like| Some((self.flag_against(&like.recipe)?, like)))
        {
            Some((flag, like)) => Err(Error::Options(format!(
                "{flag} conflicts with the recipe that is repeated ({}); leave the flag out",
                like.recipe
            ))),
            None => Ok(()),
        }
    }

    /// The first flag that asks for something other than `recipe`.
    fn flag_against(&self, recipe: &Recipe) -> Option<&'static str> {
        let own = recipe.tokenizer;
        [
            (
                "--binary",
                self.binary && recipe.weighting != Weighting::Binary,
            ),
            (
                "--word-ngrams",
                self.word_ngrams.is_some() && self.word_ngrams != own.map(|own| own.word_ngrams),
            ),
            (
                "--char-ngrams",
                self.char_ngrams.is_some()
                    && self.char_ngrams != own.and_then(|own| own.char_ngrams),
            ),
        ]
        .into_iter()
        .find_map(|(flag, conflicts)| conflicts.then_some(flag))
    }

    /// The first flag that would be lost on input in `format`.
    pub(crate) fn flag_needing_text(&self, format: Format) -> Option<&'static str> {
        [
            (
                "--word-ngrams",
                self.word_ngrams.is_some() && !format.is_raw_text(),
            ),
            (
                "--char-ngrams",
                self.char_ngrams.is_some() && !format.is_raw_text(),
            ),
            (
                "--min-count",
                self.min_count.is_some() && format.has_indices(),
            ),
            (
                "--max-vocabulary",
                self.max_vocabulary.is_some() && format.has_indices(),
            ),
        ]
        .into_iter()
        .find_map(|(flag, is_lost)| is_lost.then_some(flag))
    }

    pub(crate) fn tokenizer(&self) -> Tokenizer {
        let mut tokenizer = self
            .like
            .as_ref()
            .and_then(|like| like.recipe.tokenizer)
            .unwrap_or_default();
        tokenizer.word_ngrams = self.word_ngrams.unwrap_or(tokenizer.word_ngrams);
        tokenizer.char_ngrams = self.char_ngrams.or(tokenizer.char_ngrams);
        tokenizer
    }

    /// The columns of the table that `like` was made from.
    pub(crate) fn earlier_choice(&self) -> Option<&ColumnChoice> {
        self.like.as_ref()?.table.as_ref()
    }

    /// Fails if a `.bin` file with these `features` is not what the options ask for.
    pub(crate) fn check_packed(&self, name: &Path, features: &Features) -> Result<()> {
        match &self.like {
            Some(like) => check_packed_fits(name, features, like),
            None if self.flag_against(&features.recipe).is_some() => Err(Error::input(
                name,
                "a .bin file's recipe cannot change; give its text with these flags",
            )),
            None => Ok(()),
        }
    }

    /// The recipe for input in `format`.
    pub(crate) fn recipe(&self, format: Format) -> Recipe {
        if let Some(like) = &self.like {
            return like.recipe.clone();
        }
        let mut recipe = Recipe::default();
        recipe.tokenizer = format.is_raw_text().then(|| self.tokenizer());
        recipe.weighting = match format {
            _ if self.binary => Weighting::Binary,
            _ if format.is_raw_text() || format == Format::Rcv1Tokens => Weighting::TfIdf,
            _ => Weighting::Given,
        };
        recipe
    }
}
