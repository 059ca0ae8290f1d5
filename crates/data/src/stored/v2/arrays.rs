//! Writes the arrays that version 2's metadata points at, and reads and checks them.

use crate::Result;
use crate::container::{Reader, Writer};
use crate::names::{Features, Names, Recipe, Weighting};
use crate::rows::Shard;
use crate::stored::{ColumnTable, Contents, LabelTable, v1, v2};

impl v2::Dataset {
    pub(crate) fn store(
        shards: Vec<Shard>,
        columns: &ColumnTable,
        labels: LabelTable,
        file: &mut Writer,
    ) -> Result<Self> {
        Ok(Self {
            shards: shards.into_iter().map(Into::into).collect(),
            features: v2::Features::store(&columns.features, file)?,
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

impl v2::Features {
    fn store(features: &Features, file: &mut Writer) -> Result<Self> {
        Ok(Self {
            names: v1::Names::store(&features.names, file)?,
            idf: file.array(&features.idf)?,
            reading: features.into(),
        })
    }

    /// Reads and checks the arrays.
    pub fn load(&self, file: &Reader) -> Result<Features> {
        let names = self.names.load(file)?;
        let idf = file.array(&self.idf)?.to_vec();
        self.reading.features(names, idf, file)
    }
}

impl v2::Reading {
    /// Joins this with the `names` and `idf` that were read from `file`, if they fit.
    pub fn features(&self, names: Names, idf: Vec<f32>, file: &Reader) -> Result<Features> {
        let recipe = Recipe {
            weighting: self.weighting.into(),
            tokenizer: self.tokenizer.map(Into::into),
        };
        let has_idf = recipe.weighting == Weighting::TfIdf;
        let idf_len = if has_idf { names.len() } else { 0 };
        let is_valid = idf.len() == idf_len && idf.iter().all(|idf| idf.is_finite());
        file.ensure(is_valid, "its idf table is not valid")?;
        Ok(Features {
            names,
            recipe,
            idf,
            table: self.table.clone().map(Into::into),
            is_pruned: self.is_pruned,
            has_version_1_labels: self.has_version_1_labels,
        })
    }
}
