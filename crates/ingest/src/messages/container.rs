//! What can be wrong with a Parquet file, a workbook, a JSON document or a zip archive.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use irsmd_core::labels::some_of;
#[cfg(feature = "parquet")]
use parquet::errors::ParquetError;

use super::shown::quoted;
use crate::error::Error;
use crate::limits::{MAX_COLUMN_DEPTH, MAX_FIELDS, MAX_IN_MEMORY, MAX_SPOOL};

/// How many characters of a library's complaint are shown. Some hold a whole cell.
const MAX_CAUSE: usize = 160;

/// Unlike a `Fault`, it names no setting, so it can pass through a reader as an I/O error.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ContainerFault {
    #[error("the file is cut short or damaged ({0}); fetch or write it again")]
    Damaged(String),
    #[error("{0}")]
    System(io::Error),
    #[error(
        "this kind of file is copied to a scratch file when it is piped or compressed, and passes \
         the limit of {} GiB for that; give the unpacked file's path",
        MAX_SPOOL >> 30
    )]
    StreamTooLong,
    #[error("more than the limit of {MAX_FIELDS} columns; give numeric features as LIBSVM")]
    TooManyColumns,
    #[cfg(not(all(feature = "excel", feature = "parquet")))]
    #[error("this build of irsmd cannot read such a file; turn on its Cargo feature `{0}`")]
    LeftOut(&'static str),

    #[error("this zip archive has a password; unpack it first")]
    Encrypted,
    #[error("this zip archive is packed with another method than deflate; unpack it first")]
    ZipMethod,
    #[error("this zip archive holds another; unpack it first")]
    NestedArchive,
    #[error("{}", not_one_file(.0))]
    NotOneFile(Vec<String>),

    #[error(
        "this workbook unpacks to more than the limit of {} GiB; save the sheet as CSV",
        MAX_IN_MEMORY >> 30
    )]
    WorkbookTooLarge,
    #[error(
        "the cells of this sheet take more than the limit of {} GiB in memory; save it as CSV",
        MAX_IN_MEMORY >> 30
    )]
    SheetTooLarge,
    #[error("no visible sheet of this workbook holds anything")]
    EmptyWorkbook,
    #[error("this workbook has no sheet {}; it has {}", quoted(.0), some_quoted(.1))]
    NoSuchSheet(String, Vec<String>),
    #[error("line {0}: this YAML is not read ({1}); mend it, or write a table of label and text")]
    BadYaml(usize, String),
    #[error(
        "this office file is not an .xlsx or .xls workbook, or has a password, or is damaged; \
         save it as .xlsx or CSV"
    )]
    OtherOfficeFile,

    #[error(
        "this JSON document passes the limit of {} GiB; write an object on each line, for example \
         with `jq -c '.[]'`",
        MAX_IN_MEMORY >> 30
    )]
    JsonTooLarge,
    #[error("this JSON document is cut short or not valid ({0}); mend it, or write it again")]
    NotJson(serde_json::Error),

    #[error(
        "this Parquet file is packed with {0}, which is not read; write it with snappy, zstd, gzip \
         or lz4"
    )]
    ParquetCodec(&'static str),
    #[error(
        "its columns are nested deeper than the limit of {MAX_COLUMN_DEPTH}; write only the label \
         and the text"
    )]
    NestedTooDeep,
    #[error(
        "its columns differ from those of {} in name or type, so their records cannot share an \
         output; write each to a file of its own",
        .0.display()
    )]
    OtherColumns(PathBuf),
}

impl ContainerFault {
    pub(crate) fn damaged(cause: impl Display) -> Self {
        let cause = cause.to_string().replace(char::is_control, " ");
        Self::Damaged(cause.chars().take(MAX_CAUSE).collect())
    }

    pub(crate) fn in_input(self, path: &Path) -> Error {
        Error::Input {
            path: path.into(),
            problem: self.to_string(),
        }
    }
}

impl From<io::Error> for ContainerFault {
    fn from(cause: io::Error) -> Self {
        match cause.downcast::<Self>() {
            Ok(fault) => fault,
            Err(cause) if cause.raw_os_error().is_some() => Self::System(cause),
            Err(cause) => Self::damaged(cause),
        }
    }
}

#[cfg(feature = "parquet")]
impl From<ParquetError> for ContainerFault {
    fn from(cause: ParquetError) -> Self {
        let ParquetError::External(inner) = cause else {
            return Self::damaged(cause);
        };
        match inner.downcast::<io::Error>() {
            Ok(cause) => Self::from(*cause),
            Err(cause) => Self::damaged(cause),
        }
    }
}

#[cfg(feature = "parquet")]
impl From<arrow_schema::ArrowError> for ContainerFault {
    fn from(cause: arrow_schema::ArrowError) -> Self {
        match cause {
            arrow_schema::ArrowError::IoError(_, cause) => cause.into(),
            other => Self::damaged(other),
        }
    }
}

fn not_one_file(names: &[String]) -> String {
    if names.is_empty() {
        return "this zip archive holds no file".into();
    }
    format!(
        "this zip archive holds {} files ({}); unpack it, and give the ones to read",
        names.len(),
        some_quoted(names)
    )
}

pub(super) fn some_quoted(names: &[String]) -> String {
    let names: Vec<String> = names.iter().map(|name| quoted(name)).collect();
    some_of(&names)
}
