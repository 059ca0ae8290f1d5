//! Which columns of a table became the features and the labels.

use serde::{Deserialize, Serialize};

/// Which columns of a table were read, so that later tables are read alike.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ColumnChoice {
    /// A name from the header; without one, a number from 1.
    pub label: Option<String>,
    /// Likewise.
    pub texts: Vec<String>,
    /// Likewise.
    pub weight: Option<String>,
    /// The number of columns, if the table had no header.
    pub width: Option<usize>,
    /// What stands between several labels in a cell.
    pub label_separator: Option<char>,
    /// How a cell holds its labels.
    pub label_shape: LabelShape,
    /// In place of `label`: a column of 0 and 1 for each label, named for it.
    pub indicators: Vec<String>,
    /// The byte between the fields, if the user gave it.
    pub separator: Option<u8>,
    /// Whether there was a header, if the user said.
    pub header: Option<bool>,
    /// The text encoding, if the user gave it.
    pub encoding: Option<String>,
}

/// How the cells of a column hold their labels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum LabelShape {
    /// Names: alone, joined by a mark, or in a list or an object.
    #[default]
    Names,
    /// Lists of names without quotes, such as `[food, staff]`.
    BareLists,
    /// Lists such as `[0, 1, 1]`, where the place of each 1 is a label.
    Positions,
}

/// What reading a table showed, beside the choice of its columns.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TableFacts {
    /// The byte between the fields, whether it was given or not.
    pub detected_separator: Option<u8>,
    /// Whether a row without a label says that none applies, as a row of zeros does.
    pub has_negative_rows: bool,
    /// The column by which rows are held out, if the user named one.
    pub held_out_by: Option<(HeldOutBy, String)>,
}

/// Which rows are held out together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeldOutBy {
    /// Those that have the same value.
    Group,
    /// The latest.
    Time,
}
