//! What every reader does.

use crate::records::roles::Roles;
use irsmd_core::ColumnChoice;

use crate::messages::Fault;
use crate::records::block::Block;
use crate::records::lines::offset_in;

/// How the records of an input are laid out, for whoever adds fields to them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A text on each line.
    Lines,
    /// A JSON object on each line.
    JsonLines,
    /// CSV or TSV.
    Table {
        /// What stands between fields.
        separator: u8,
        /// The names of the columns.
        header: Option<Vec<String>>,
        /// The number of columns.
        width: usize,
    },
}

/// Parses the chunks of one input, on several threads at once.
pub(crate) trait Reader: Send + Sync {
    /// Adds the rows of `chunk`, which holds whole records, to `block`. It stops at the first fault.
    fn parse(&self, chunk: &str, starts_input: bool, block: &mut Block) -> Result<(), FaultAt>;

    /// The length of the whole records that start `lines`. By default each line is a record.
    fn whole_records(&self, lines: &str) -> usize {
        lines.len()
    }

    /// Where the record ends in which a fault showed `at`.
    fn end_of_record(&self, chunk: &str, at: usize) -> usize {
        chunk[at..]
            .find('\n')
            .map_or(chunk.len(), |end| at + end + 1)
    }

    /// Whether it can also read another file, which starts with `head`.
    fn suits(&self, _head: &str) -> bool {
        true
    }

    /// The layout of the records, if `parse` gives each row its span.
    fn shape(&self) -> Option<Shape> {
        None
    }

    /// What the columns are for, if the format has any.
    fn roles(&self) -> Option<&Roles> {
        None
    }

    fn column_choice(&self) -> Option<&ColumnChoice> {
        self.roles().map(|roles| &roles.choice)
    }
}

/// A fault, with the byte of the chunk at which it shows.
pub(crate) struct FaultAt {
    pub at: usize,
    pub fault: Fault,
}

impl FaultAt {
    /// Places a fault at `piece`, which is a slice of the `chunk`.
    pub(super) fn piece(chunk: &str, piece: &str, fault: Fault) -> Self {
        Self {
            at: offset_in(chunk, piece),
            fault,
        }
    }
}
