//! The columns of a data set or a model: their names, and the blocks that give them values.

use super::ColumnBlock;
use super::TableFacts;
use std::fmt;
use std::ops::Deref;

use super::block::{Block, Encoding};
use super::recipe::Recipe;
use super::table::ColumnChoice;
use crate::Names;
use crate::wording::{Setting, Wording};

/// The columns of a data set or a model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Features {
    /// The name of each column, of whichever block.
    pub names: Names,
    /// The text, or the columns that the input gives itself.
    first: Block,
    /// The further blocks: a table's other columns.
    #[doc(hidden)]
    pub columns: Vec<ColumnBlock>,
    /// If the text came from a table.
    pub table: Option<ColumnChoice>,
    /// More about that table.
    #[doc(hidden)]
    pub reading: TableFacts,
    /// Whether the names are only those that have a weight, and not all that training saw.
    #[doc(hidden)]
    pub is_pruned: bool,
    /// Whether labels are read as format version 1 read them, so that its files match their text.
    #[doc(hidden)]
    pub has_version_1_labels: bool,
}

impl Features {
    /// Columns whose values are taken as given.
    pub fn new(names: Names) -> Self {
        Self::of_block(names, Block::new(Recipe::default(), Vec::new()))
    }

    /// The given columns, in that order.
    pub fn select(&self, columns: &[u32]) -> Self {
        Self {
            names: self.names.select(columns),
            first: self.first.select(columns),
            columns: self.columns.clone(),
            table: self.table.clone(),
            reading: self.reading.clone(),
            is_pruned: self.is_pruned,
            has_version_1_labels: self.has_version_1_labels,
        }
    }

    /// Whether rows with these features mean the same to a model with the `wanted` ones.
    pub fn fit(&self, wanted: &Self) -> bool {
        let same_vocabulary = || self.first == wanted.first && self.names == wanted.names;
        self.are_made_like(wanted) && (!self.has_fixed_vocabulary() || same_vocabulary())
    }
}

/// For the other crates of irsmd.
#[doc(hidden)]
impl Features {
    /// Columns that all belong to one `block`.
    pub fn of_block(names: Names, block: Block) -> Self {
        Self {
            names,
            first: block,
            columns: Vec::new(),
            table: None,
            reading: TableFacts::default(),
            is_pruned: false,
            has_version_1_labels: false,
        }
    }

    /// The first block's.
    pub fn encoding(&self) -> &Encoding {
        self.first.encoding()
    }

    /// Gives the first block's columns their inverse document frequencies.
    pub fn set_idf(&mut self, idf: Vec<f32>) {
        self.first = Block::new(self.encoding().recipe.clone(), idf);
    }

    /// Whether rows are made from raw text.
    pub fn has_text(&self) -> bool {
        matches!(self.first, Block::Text(_))
    }

    /// Whether the values are divided by a text's length and do not depend on the vocabulary. A
    /// model then needs only the columns that have a weight, and the mirror map weighs them.
    pub fn is_compact(&self) -> bool {
        self.first.is_compact()
    }

    /// Whether a model's intercepts stand for the labels' shares, and are not learned.
    pub fn has_fixed_intercepts(&self) -> bool {
        self.first.has_fixed_intercepts()
    }

    /// Whether every value that is not zero becomes 1.
    pub fn is_binary(&self) -> bool {
        self.first.is_binary()
    }

    /// Whether a value depends on which other columns there are, as under tf-idf.
    pub fn has_fixed_vocabulary(&self) -> bool {
        !self.encoding().idf.is_empty()
    }

    /// Whether both have the same kind of names and the same recipes, whatever their columns.
    pub fn are_made_like(&self, other: &Self) -> bool {
        let same_kind = std::mem::discriminant(&self.names) == std::mem::discriminant(&other.names);
        same_kind
            && self.encoding().recipe == other.encoding().recipe
            && self.columns == other.columns
    }

    /// Whether each column that has a place in `other` is weighed alike there.
    pub fn are_weighed_like(&self, other: &Self, places: &[u32]) -> bool {
        let theirs = &other.encoding().idf;
        let mut pairs = places.iter().zip(&self.encoding().idf);
        pairs.all(|(&place, idf)| theirs.get(place as usize) == Some(idf))
    }
}

/// Lets a program read the first block's `recipe` and `idf` as fields of the features.
impl Deref for Features {
    type Target = Encoding;

    fn deref(&self) -> &Encoding {
        self.encoding()
    }
}

impl fmt::Display for Features {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::new();
        if self
            .table
            .as_ref()
            .is_none_or(|table| !table.texts.is_empty())
            || self.columns.is_empty()
        {
            parts.push(self.encoding().recipe.to_string());
        }
        parts.extend(self.columns.iter().map(|column| {
            format!(
                "{} ({})",
                crate::labels::printable(&column.name),
                column.kind
            )
        }));
        out.write_str(&parts.join("; "))
    }
}

/// The fault of data whose features do not [`fit`](Features::fit) a model's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OtherRecipe;

impl OtherRecipe {
    /// The message, in a front end's words.
    pub fn worded(self, wording: Wording) -> String {
        let mut message = String::from(
            "this data was made with another recipe or vocabulary; \
             give its text instead",
        );
        if let Some(ingest) = wording.command("ingest") {
            let like = wording.name(Setting::Like);
            message += &format!(", or make it again with `{ingest} {like} MODEL`");
        }
        message
    }
}
