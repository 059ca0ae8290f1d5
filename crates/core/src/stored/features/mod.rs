//! The stored forms of the features, in data files and in models.

pub mod v1;
pub mod v2;
pub mod v4;
