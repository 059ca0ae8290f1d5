use std::path::{Path, PathBuf};
use std::sync::Arc;

use irsmd_data::{Features, Recipe, SeenIndices, Weighting};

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
    /// Receives notes.
    pub notes: Option<Notes>,
}

impl Options {
    /// These options, for held-out rows that must get the same `features` as the training rows.
    pub fn held_out(&self, features: &Features) -> Self {
        Self { like: Some(features.clone()), ..self.clone() }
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
            self.note(&format!("entries ignored, since their feature was never seen in training: {entries}"));
        }
    }

    /// Fails if the options contradict each other.
    pub(crate) fn check(&self) -> Result<()> {
        match self.like.as_ref().and_then(|like| Some((self.flag_against(&like.recipe)?, like))) {
            Some((flag, like)) => Err(Error::Options(format!(
                "{flag} conflicts with the recipe that is repeated ({}); leave the flag out",
                like.recipe
            ))),
            None => Ok(()),
        }
    }

    /// The first flag that asks for something other than `recipe`.
    fn flag_against(&self, recipe: &Recipe) -> Option<&'static str> {
        (self.binary && recipe.weighting != Weighting::Binary).then_some("--binary")
    }

    /// Fails if a `.bin` file with these `features` is not what the options ask for.
    pub(crate) fn check_packed(&self, name: &Path, features: &Features) -> Result<()> {
        match &self.like {
            Some(like) => check_packed_fits(name, features, like),
            None if self.flag_against(&features.recipe).is_some() => {
                Err(Error::input(name, "a .bin file's recipe cannot change; give its text with these flags"))
            }
            None => Ok(()),
        }
    }

    /// The recipe for input in `format`.
    pub(crate) fn recipe(&self, format: Format) -> Recipe {
        if let Some(like) = &self.like {
            return like.recipe.clone();
        }
        let mut recipe = Recipe::default();
        recipe.weighting = match format {
            _ if self.binary => Weighting::Binary,
            Format::Rcv1Tokens => Weighting::TfIdf,
            _ => Weighting::Given,
        };
        recipe
    }
}
