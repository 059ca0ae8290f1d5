//! Stands for the `parquet` module in a build without it. No such file ever opens.

use std::convert::Infallible;
use std::fs::File;
use std::path::PathBuf;

use irsmd_core::ColumnChoice;

use super::feed::Outcome;
use crate::bytes::source::Source;
use crate::error::Result;
use crate::messages::ContainerFault;
use crate::options::Options;

#[derive(Clone, Debug)]
pub struct Parquet {
    pub(crate) name: PathBuf,
    never: Infallible,
}

impl Parquet {
    pub(crate) fn open(_: PathBuf, _: File) -> Outcome<Self> {
        Err(ContainerFault::LeftOut("parquet"))
    }

    pub(crate) fn bytes_before_row(&self, _: u64) -> u64 {
        match self.never {}
    }

    pub(crate) fn has_columns_of(&self, _: &ColumnChoice, _: &Options) -> bool {
        match self.never {}
    }

    pub(crate) fn sample(&self, _: &Options) -> Result<Source> {
        match self.never {}
    }

    pub(crate) fn rows(&self, _: &ColumnChoice, _: &Options) -> Result<Source> {
        match self.never {}
    }
}
