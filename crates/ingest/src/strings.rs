//! Texts that are in memory already.

use std::path::Path;

use irsmd_data::{Dataset, Features, Rows, Tokenizer};

use crate::block::Block;
use crate::folder::Document;
use crate::input::{Input, Text};
use crate::space::{Placed, Space};
use crate::{Options, Result, collect};

/// A text with its labels and its weight.
pub type LabelledText<'a> = (&'a str, Vec<&'a str>, f32);

/// Makes a data set as from a file of these rows. It has the `labels` even if no row does.
pub fn from_texts(
    rows: Vec<LabelledText<'_>>,
    labels: &[String],
    options: &Options,
) -> Result<Dataset> {
    options.check()?;
    let input = Input::Text(
        Text::Folder {
            documents: rows.into_iter().map(Document::Given).collect(),
            options,
        }
        .into(),
    );
    collect::collect_one(Path::new("the texts"), input, labels, options)
}

/// Turns texts into rows with the columns of a model. Building it once spares the vocabulary's
/// index.
pub struct Featurizer {
    space: Space,
    tokenizer: Tokenizer,
}

impl Featurizer {
    /// None unless the features come from raw text.
    pub fn new(features: &Features) -> Option<Self> {
        Some(Self {
            tokenizer: features.recipe.tokenizer?,
            space: Space::new(features.clone(), &Options::default()),
        })
    }

    /// Gives the rows of `texts` to `visit`.
    pub fn with_rows<T>(&self, texts: &[impl AsRef<str>], visit: impl FnOnce(Rows<'_>) -> T) -> T {
        let (mut block, mut placed) = (Block::default(), Placed::default());
        for text in texts {
            block.add_text(self.tokenizer, text.as_ref());
            block.end_row(1.0);
        }
        self.space.place(&block, &mut placed);
        visit(placed.rows.view())
    }
}
