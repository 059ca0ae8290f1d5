//! Writes the arrays that version 1's metadata points at, and reads and checks them.

use crate::Result;
use crate::container::{Reader, Writer};
use crate::names::{Features, Names, Terms};
use crate::rows::Shard;
use crate::stored::v1::{self, TERM_END};
use crate::stored::{ColumnTable, Contents, LabelTable};

impl v1::Dataset {
    pub(crate) fn store(
        shards: Vec<Shard>,
        columns: &ColumnTable,
        labels: LabelTable,
        file: &mut Writer,
    ) -> Result<Self> {
        Ok(Self {
            shards: shards.into_iter().map(Into::into).collect(),
            features: v1::Features::store(&columns.features, file)?,
            column_rows: file.array(&columns.rows)?,
            column_norms: file.array(&columns.norms)?,
            labels: labels.names,
            label_rows: labels.rows,
            unlabelled_rows: labels.unlabelled_rows,
            multilabel_rows: labels.multilabel_rows,
        })
    }

    pub(crate) fn load(self, file: &Reader) -> Result<Contents> {
        let features = self.features.load(file)?;
        Ok(self.into_contents(features))
    }

    /// As [`load`](Self::load), for a caller that has the `features` at hand.
    pub(crate) fn into_contents(self, features: Features) -> Contents {
        let names_checksum = match &self.features.names {
            v1::Names::Indices(indices) => indices.checksum(),
            v1::Names::Terms(bytes) => bytes.checksum(),
        };
        Contents {
            shards: self.shards.into_iter().map(Into::into).collect(),
            features,
            feature_checksums: [names_checksum, self.features.idf.checksum()],
            column_rows: self.column_rows,
            column_norms: self.column_norms,
            labels: LabelTable {
                names: self.labels,
                rows: self.label_rows,
                unlabelled_rows: self.unlabelled_rows,
                multilabel_rows: self.multilabel_rows,
            },
        }
    }
}

impl v1::Features {
    /// Writes the arrays, and returns the metadata that points at them.
    pub fn store(features: &Features, file: &mut Writer) -> Result<Self> {
        let names = match &features.names {
            Names::Indices(indices) => v1::Names::Indices(file.array(indices)?),
            Names::Terms(terms) => v1::Names::Terms(file.array(&encode_terms(terms))?),
        };
        Ok(Self {
            names,
            recipe: features.recipe.clone().into(),
            idf: file.array(&features.idf)?,
            table: features.table.clone().map(Into::into),
        })
    }

    /// Reads and checks the arrays.
    pub fn load(&self, file: &Reader) -> Result<Features> {
        let names = match &self.names {
            v1::Names::Indices(indices) => Names::Indices(file.array(indices)?.to_vec()),
            v1::Names::Terms(bytes) => match decode_terms(file.array(bytes)?) {
                Some(terms) => Names::Terms(terms),
                None => return Err(file.damaged("its terms are not UTF-8")),
            },
        };
        let idf = file.array(&self.idf)?;
        let idf_len = match self.recipe.weighting {
            v1::Weighting::TfIdf => names.len(),
            v1::Weighting::Given | v1::Weighting::Binary => 0,
        };
        let is_valid = idf.len() == idf_len && idf.iter().all(|idf| idf.is_finite());
        file.ensure(is_valid, "its idf table is not valid")?;
        Ok(Features {
            names,
            recipe: self.recipe.into(),
            idf: idf.to_vec(),
            table: self.table.clone().map(Into::into),
        })
    }
}

fn encode_terms(terms: &Terms) -> Vec<u8> {
    let mut bytes = Vec::new();
    for term in terms.iter() {
        bytes.extend_from_slice(term.as_bytes());
        bytes.push(TERM_END);
    }
    bytes
}

fn decode_terms(bytes: &[u8]) -> Option<Terms> {
    let mut terms = Terms::default();
    for ended in bytes.split_inclusive(|&byte| byte == TERM_END) {
        let term = ended.strip_suffix(&[TERM_END])?;
        terms.push(str::from_utf8(term).ok()?);
    }
    Some(terms)
}
