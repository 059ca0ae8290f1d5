//! Between the working types and those of version 1 that later versions share.

use crate::rows::Shard;
use crate::stored::v1;

impl From<Shard> for v1::Shard {
    fn from(shard: Shard) -> Self {
        Self {
            starts: shard.starts,
            columns: shard.columns,
            values: shard.values,
            label_starts: shard.label_starts,
            labels: shard.labels,
            weights: shard.weights,
        }
    }
}

impl From<v1::Shard> for Shard {
    fn from(shard: v1::Shard) -> Self {
        Self {
            starts: shard.starts,
            columns: shard.columns,
            values: shard.values,
            label_starts: shard.label_starts,
            labels: shard.labels,
            weights: shard.weights,
        }
    }
}
