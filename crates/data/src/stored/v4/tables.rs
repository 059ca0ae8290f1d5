//! Writes the tables that version 4's metadata of a data file points at, and reads them.

use crate::rows::Shard;
use crate::stored::{ColumnTable, Contents, LabelTable, v4};
use irsmd_core::container::{Reader, Writer};
use irsmd_core::stored::features::v1::Names as StoredNames;
use irsmd_core::{Features, Result};

impl v4::Dataset {
    pub(crate) fn store(
        shards: Vec<Shard>,
        columns: &ColumnTable,
        labels: LabelTable,
        [fingerprints, split_keys]: [Option<&[u32]>; 2],
        file: &mut Writer<crate::files::Sink>,
    ) -> Result<Self> {
        let mut extras = Vec::new();
        if let Some(fingerprints) = fingerprints {
            extras.push(v4::Extra::RowFingerprints(file.array(fingerprints)?));
        }
        if let Some(keys) = split_keys {
            extras.push(v4::Extra::SplitKeys(file.array(keys)?));
        }
        Ok(Self {
            shards: shards.into_iter().map(Into::into).collect(),
            features: super::Features::store(&columns.features, file)?,
            column_rows: file.array(&columns.rows)?,
            column_norms: file.array(&columns.norms)?,
            labels: labels.names,
            label_rows: labels.rows,
            unlabelled_rows: labels.unlabelled_rows,
            multilabel_rows: labels.multilabel_rows,
            extras,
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
        let mut fingerprints = None;
        let mut split_keys = None;
        for extra in self.extras {
            match extra {
                v4::Extra::RowFingerprints(array) => fingerprints = Some(array),
                v4::Extra::SplitKeys(array) => split_keys = Some(array),
            }
        }
        Contents {
            fingerprints,
            split_keys,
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
