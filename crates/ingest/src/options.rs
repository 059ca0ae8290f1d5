use irsmd_core::{ColumnBlock, HeldOutBy};
use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use irsmd_core::wording::{Setting, Wording};
use irsmd_core::{ColumnChoice, Features, Recipe, SeenIndices, Tokenizer, Weighting, labels};

use crate::error::{Error, Result};
use crate::format::{Container, Format};
use crate::messages::{Fault, Note};

/// Receives what the reader chose or noticed, a sentence at a time.
pub type Notes = Arc<dyn Fn(&str) + Send + Sync>;

/// The character n-grams that tuning tries.
const TUNED_CHAR_NGRAMS: (u8, u8) = (2, 5);

/// How raw text becomes features.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TextRecipe {
    /// Words, marks, word pairs and prefixes. A model holds only the terms that have a weight.
    Compact,
    /// Words weighed by tf-idf, in rows of length 1. A model holds the whole vocabulary.
    TfIdf,
    /// As `Compact`, made to hold on texts that are shorter, longer or spelled otherwise than the
    /// training rows.
    #[default]
    Robust,
}

impl TextRecipe {
    /// Every recipe.
    pub const ALL: &[Self] = &[Self::Robust, Self::Compact, Self::TfIdf];

    /// The name that `--recipe` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Robust => "robust",
            Self::Compact => "compact",
            Self::TfIdf => "tf-idf",
        }
    }

    fn weighting(self) -> Weighting {
        match self {
            Self::Robust => Weighting::Robust,
            Self::Compact => Weighting::Compact,
            Self::TfIdf => Weighting::TfIdf,
        }
    }
}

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
    /// The sheet of a workbook: a name, or a number from 1.
    pub sheet: Option<String>,
    /// The byte between the fields of a table.
    pub separator: Option<u8>,
    /// Whether a table starts with the names of its columns.
    pub header: Option<bool>,
    /// The column or JSON key of the labels: a name, or a number from 1. Several, joined by commas,
    /// are a column of 0 and 1 for each label.
    pub label_column: Option<String>,
    /// The columns or keys of the text, which are read as one.
    pub text_columns: Vec<String>,
    /// Columns to learn from beside the text, or `all`. A name may end in a kind, as `zip:category` does.
    pub feature_columns: Vec<String>,
    /// Rows with the same value in this column are held out together.
    pub group_column: Option<String>,
    /// The rows with the latest dates in this column are the ones that are held out.
    pub time_column: Option<String>,
    /// The column or key of the rows' weights.
    pub weight_column: Option<String>,
    /// What stands between several labels in a cell.
    pub label_separator: Option<char>,
    /// How raw text becomes features.
    pub recipe: Option<TextRecipe>,
    /// The longest run of words that is a term, from 0 (no words) to 8.
    pub word_ngrams: Option<u8>,
    /// The shortest and longest run of characters that is a term, from 1 to 16.
    pub char_ngrams: Option<(u8, u8)>,
    /// The labels are numbers to predict. A word among them is then an error with its line.
    pub regression: bool,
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
    pub excerpts: Option<Arc<Mutex<crate::Excerpts>>>,
    /// With `like`: the rows are those of a run that is resumed, and are read as they were for it.
    #[doc(hidden)]
    pub resumes: bool,
    /// A label field is a name or a list of names, whatever marks they hold.
    #[doc(hidden)]
    pub has_plain_labels: bool,
    /// The norm that a column of vectors is scaled to, if not the usual one.
    #[doc(hidden)]
    pub vector_norm: Option<f64>,
    /// Ends the reading once it is set.
    #[doc(hidden)]
    pub stop: Option<Arc<AtomicBool>>,
    /// How faults and notes name the settings.
    #[doc(hidden)]
    pub wording: Wording,
    /// Also cuts text into the terms that tuning may choose, unless the terms are given.
    #[doc(hidden)]
    pub for_tuning: bool,
    /// Goes on after a record or a file that cannot be read. Notes count and name them.
    pub skip_bad: bool,
    /// Receives notes.
    pub notes: Option<Notes>,
    /// With `like`: repeats its recipe, and takes in the terms that it lacks.
    pub(crate) takes_new_terms: bool,
    /// The kind of file, if its records are not lines.
    pub(crate) container: Option<Container>,
    /// The labels come from the files' paths, so no column is chosen for them.
    pub(crate) labels_are_in_paths: bool,
}

impl Options {
    /// These options, for held-out rows that must get the same `features` as the training rows.
    pub fn held_out(&self, features: &Features) -> Self {
        Self {
            like: Some(features.clone()),
            takes_new_terms: false,
            resumes: false,
            ..self.clone()
        }
    }

    /// These options, for rows from which a model with these `features` will learn further. They get
    /// its recipe, and keep the terms that it lacks.
    pub fn further_from(&self, features: &Features) -> Self {
        Self {
            takes_new_terms: true,
            ..self.held_out(features)
        }
    }

    /// These options, for rows that a model will answer.
    #[doc(hidden)]
    pub fn for_prediction(self) -> Self {
        Self {
            labels_are_optional: true,
            ..self
        }
    }

    /// Only the recipe of these options, for records in memory that have these three fields.
    #[doc(hidden)]
    pub fn for_records(&self, text: &str, label: &str, weight: &str) -> Self {
        Self {
            text_columns: vec![text.into()],
            label_column: Some(label.into()),
            weight_column: Some(weight.into()),
            has_plain_labels: true,
            recipe: self.recipe,
            word_ngrams: self.word_ngrams,
            char_ngrams: self.char_ngrams,
            binary: self.binary,
            min_count: self.min_count,
            max_vocabulary: self.max_vocabulary,
            for_tuning: self.for_tuning,
            wording: self.wording,
            ..Self::default()
        }
    }

    /// These options, for a reading that is only tried.
    pub(crate) fn silent(&self) -> Self {
        Self {
            notes: None,
            ..self.clone()
        }
    }

    /// These options, for the records of a `container`.
    pub(crate) fn within(&self, container: Container) -> Self {
        let mut options = self.clone();
        options.container = Some(container);
        options.format = Some(Format::JsonLines);
        options
    }

    /// The user's separator, if it has a say in this input.
    pub(crate) fn given_separator(&self) -> Option<u8> {
        match self.container {
            Some(_) => None,
            None => self.separator,
        }
    }

    pub(crate) fn note(&self, note: Note<'_>) {
        if let Some(notes) = &self.notes {
            notes(&note.words(self.wording, self.container));
        }
    }

    /// The error for a `fault` in a line of `input`, or in the row that the line was made from.
    pub(crate) fn fault_at(&self, fault: Fault, input: &Path, line: u64) -> Error {
        match self.container {
            Some(_) => fault.at_row(input, line, self.wording),
            None => fault.at_line(input, line, self.wording),
        }
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.stop
            .as_ref()
            .is_some_and(|stop| stop.load(Ordering::Relaxed))
    }

    /// Notes how many entries were ignored because the model never saw their feature.
    #[doc(hidden)]
    pub fn note_unknown(&self, entries: u64) {
        if entries > 0 {
            self.note(Note::UnknownEntries { entries });
        }
    }

    /// Notes how many texts had no term that the model knows.
    #[doc(hidden)]
    pub fn note_strange_texts(&self, texts: u64) {
        if texts > 0 {
            self.note(Note::StrangeTexts { texts });
        }
    }

    /// Fails if the options contradict each other.
    pub(crate) fn check(&self) -> Result<()> {
        let tokenizer = self.tokenizer();
        let has_terms = match tokenizer.char_ngrams {
            Some((shortest, longest)) => 1 <= shortest && shortest <= longest && longest <= 16,
            None => tokenizer.word_ngrams > 0,
        };
        if tokenizer.word_ngrams > 8 || !has_terms {
            return Err(Fault::NgramsOutOfRange.in_options(self.wording));
        }
        if self.group_column.is_some() && self.time_column.is_some() {
            return Err(Fault::GroupAndTime.in_options(self.wording));
        }
        if !self.feature_columns.is_empty() && !self.recipe(Format::Csv).weighting.is_compact() {
            return Err(Fault::ColumnsUnderRecipe.in_options(self.wording));
        }
        if self.binary && self.recipe.is_some() {
            return Err(Fault::BinaryWithRecipe.in_options(self.wording));
        }
        if let Some(byte) = self.separator
            && (!byte.is_ascii() || b"\" \r\n".contains(&byte))
        {
            return Err(Fault::BadSeparator.in_options(self.wording));
        }
        if let Some(like) = &self.like
            && let Some(setting) = self.setting_against(&like.encoding().recipe)
        {
            let recipe = Box::new(like.encoding().recipe.clone());
            return Err(Fault::AgainstRecipe { setting, recipe }.in_options(self.wording));
        }
        Ok(())
    }

    /// The first setting that asks for something other than `recipe`.
    pub(crate) fn setting_against(&self, recipe: &Recipe) -> Option<Setting> {
        let word_ngrams = recipe.tokenizer.map(|own| own.word_ngrams);
        let char_ngrams = recipe.tokenizer.and_then(|own| own.char_ngrams);
        if self.binary && recipe.weighting != Weighting::Binary {
            Some(Setting::Binary)
        } else if self
            .recipe
            .is_some_and(|wanted| wanted.weighting() != recipe.weighting)
        {
            Some(Setting::Recipe)
        } else if self.word_ngrams.is_some() && self.word_ngrams != word_ngrams {
            Some(Setting::WordNgrams)
        } else if self.char_ngrams.is_some() && self.char_ngrams != char_ngrams {
            Some(Setting::CharNgrams)
        } else {
            None
        }
    }

    /// The first setting that would be lost on input in `format`.
    pub(crate) fn setting_lost_on(&self, format: Format) -> Option<Setting> {
        let has_columns = matches!(format, Format::Csv | Format::Tsv | Format::JsonLines);
        if !self.feature_columns.is_empty() && !has_columns {
            Some(Setting::FeatureColumn)
        } else if let Some((_, setting, _)) = self.split_column().filter(|_| !has_columns) {
            Some(setting)
        } else if self.recipe.is_some() && !format.is_raw_text() {
            Some(Setting::Recipe)
        } else if self.word_ngrams.is_some() && !format.is_raw_text() {
            Some(Setting::WordNgrams)
        } else if self.char_ngrams.is_some() && !format.is_raw_text() {
            Some(Setting::CharNgrams)
        } else if self.min_count.is_some() && format.has_indices() {
            Some(Setting::MinCount)
        } else if self.max_vocabulary.is_some() && format.has_indices() {
            Some(Setting::MaxVocabulary)
        } else {
            None
        }
    }

    pub(crate) fn tokenizer(&self) -> Tokenizer {
        let mut tokenizer = Tokenizer::default();
        if let Some(like) = &self.like {
            tokenizer = like.encoding().recipe.tokenizer.unwrap_or(tokenizer);
        } else if !self.binary && self.recipe.unwrap_or_default().weighting().is_compact() {
            tokenizer.word_ngrams = 2;
            if self.for_tuning && self.word_ngrams.is_none() {
                tokenizer.char_ngrams = Some(TUNED_CHAR_NGRAMS);
            }
        }
        tokenizer.word_ngrams = self.word_ngrams.unwrap_or(tokenizer.word_ngrams);
        tokenizer.char_ngrams = self.char_ngrams.or(tokenizer.char_ngrams);
        tokenizer
    }

    /// The columns of the table that `like` was made from.
    pub(crate) fn earlier_choice(&self) -> Option<&ColumnChoice> {
        self.like.as_ref()?.table.as_ref()
    }

    /// Whether `like` comes from a file of format version 1, whose labels the rows must match.
    pub(crate) fn has_version_1_labels(&self) -> bool {
        self.like
            .as_ref()
            .is_some_and(|like| like.has_version_1_labels)
    }

    /// The column by which training rows are held out, with the setting that names it.
    pub(crate) fn split_column(&self) -> Option<(HeldOutBy, Setting, &String)> {
        let group = self
            .group_column
            .as_ref()
            .map(|name| (HeldOutBy::Group, Setting::GroupColumn, name));
        let time = self
            .time_column
            .as_ref()
            .map(|name| (HeldOutBy::Time, Setting::TimeColumn, name));
        group.or(time).filter(|_| self.is_for_training())
    }

    /// The blocks that `like` has beside its text.
    pub(crate) fn earlier_columns(&self) -> &[ColumnBlock] {
        self.like.as_ref().map_or(&[], |like| &like.columns)
    }

    /// Whether records give more than a text.
    pub(crate) fn has_feature_columns(&self) -> bool {
        !self.feature_columns.is_empty() || !self.earlier_columns().is_empty()
    }

    /// Whether a model may learn from the rows.
    pub(crate) fn is_for_training(&self) -> bool {
        self.like.is_none() || self.takes_new_terms || self.resumes
    }

    /// Whether a label such as `NA` may stand for none.
    pub(crate) fn may_miss_labels(&self) -> bool {
        !self.has_version_1_labels() && !self.known_labels.iter().any(|label| label == "NA")
    }

    /// The one spelling of a label in these rows.
    pub(crate) fn spell<'a>(&self, label: &'a str) -> Cow<'a, str> {
        if self.has_version_1_labels() {
            return labels::shortest(label);
        }
        let Some(truth) = labels::truth_value(label) else {
            return labels::canonical(label);
        };
        match labels::find(&self.known_labels, label.trim()) {
            Some(known) => self.known_labels[known].clone().into(),
            None => truth.into(),
        }
    }

    /// What stands between several labels in a cell, by the user's word or by the earlier table.
    pub(crate) fn known_label_separator(&self) -> Option<char> {
        self.label_separator
            .or_else(|| self.earlier_choice()?.label_separator)
    }

    /// The recipe for input in `format`.
    pub(crate) fn recipe(&self, format: Format) -> Recipe {
        if let Some(like) = &self.like {
            return like.encoding().recipe.clone();
        }
        let mut recipe = Recipe::default();
        recipe.tokenizer = format.is_raw_text().then(|| self.tokenizer());
        recipe.weighting = if self.binary {
            Weighting::Binary
        } else if format.is_raw_text() {
            self.recipe.unwrap_or_default().weighting()
        } else if format == Format::Rcv1Tokens {
            Weighting::TfIdf
        } else {
            Weighting::Given
        };
        recipe
    }
}
