//! Writes the tables that version 2's metadata of a data file points at, and reads them.

use crate::rows::Shard;
use crate::stored::{ColumnTable, Contents, LabelTable, v1, v2};
use irsmd_core::container::{Reader, Writer};
use irsmd_core::stored::features::v1::Names as StoredNames;
use irsmd_core::{Features, Result};

impl v2::Dataset {
    pub(crate) fn store(
        shards: Vec<Shard>,
        columns: &ColumnTable,
        labels: LabelTable,
        file: &mut Writer<crate::files::Sink>,
    ) -> Result<Self> {
        Ok(Self {
            shards: shards.into_iter().map(Into::into).collect(),
            features: super::Features::store(&columns.features, file)?,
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
            StoredNames::Indices(indices) => indices.checksum(),
            StoredNames::Terms(bytes) => bytes.checksum(),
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

impl From<v1::Dataset> for v2::Dataset {
    fn from(dataset: v1::Dataset) -> Self {
        Self {
            shards: dataset.shards,
            features: dataset.features.into(),
            column_rows: dataset.column_rows,
            column_norms: dataset.column_norms,
            labels: dataset.labels,
            label_rows: dataset.label_rows,
            unlabelled_rows: dataset.unlabelled_rows,
            multilabel_rows: dataset.multilabel_rows,
        }
    }
}
