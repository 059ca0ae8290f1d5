//! All that a front end needs to know of a setting.

use super::value::{Value, ValueKind};

/// Under which heading a setting is offered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// The few that most users want.
    Main,
    /// What to learn.
    Learning,
    /// The length of a run.
    Length,
    /// The paper's own.
    Paper,
}

/// One setting.
#[derive(Clone, Copy, Debug)]
pub struct Definition {
    /// Its flag without the dashes, and its name in a file.
    pub key: &'static str,
    /// Its documentation.
    pub help: &'static str,
    /// What it takes.
    pub kind: ValueKind,
    /// Its heading.
    pub group: Group,
    /// What stands for its value in the help.
    pub placeholder: Option<&'static str>,
    /// The key of a flag that cannot be given with it.
    pub excludes: Option<&'static str>,
    /// If not, it only says where a run stops or what it keeps, and a resumed run may change it.
    pub(super) shapes_iterates: bool,
    /// A count that is given as text is multiplied by this.
    unit: u64,
}

impl Definition {
    pub(super) const fn new(
        key: &'static str,
        help: &'static str,
        kind: ValueKind,
        group: Group,
    ) -> Self {
        Self {
            key,
            help,
            kind,
            group,
            placeholder: None,
            excludes: None,
            shapes_iterates: true,
            unit: 1,
        }
    }

    pub(super) const fn takes(self, placeholder: &'static str) -> Self {
        Self {
            placeholder: Some(placeholder),
            ..self
        }
    }

    pub(super) const fn excludes(self, key: &'static str) -> Self {
        Self {
            excludes: Some(key),
            ..self
        }
    }

    pub(super) const fn may_change_on_resume(self) -> Self {
        Self {
            shapes_iterates: false,
            ..self
        }
    }

    pub(super) const fn in_megabytes(self) -> Self {
        Self {
            unit: 1 << 20,
            ..self.takes("MB")
        }
    }

    /// The value that a flag's `text` gives, or what is wrong with it.
    pub fn parse(&self, text: &str) -> Result<Value, String> {
        match self.kind.parse(text)? {
            Value::Count(count) => Ok(Value::Count(count.saturating_mul(self.unit))),
            other => Ok(other),
        }
    }
}
