//! Packs the streams that every model has, and reads them.

use std::io;

use super::lengths::{Lengths, NameKind};
use super::names::{decode_indices, decode_terms, encode_indices, encode_terms};
use super::numbers::{from_planes, to_planes};
use super::packing::{self, Compress, Decoder, both, unpack};
use super::weights::{self, Streams};
use crate::container::Reader;
use crate::{Classifier, LinearModel, MAX_COLUMNS, MAX_LABELS, Names, Result, SeenIndices};

/// What the streams hold.
pub(in crate::stored::model) struct Contents {
    pub labels: Vec<String>,
    pub names: Names,
    pub idf: Vec<f32>,
    pub seen: SeenIndices,
    pub classifiers: Vec<Classifier>,
}

impl Contents {
    /// Takes the streams off the front of `packed`, which is a part of `file`.
    pub(in crate::stored::model) fn unpack<D: Decoder>(
        packed: &mut &[u8],
        lengths: &Lengths,
        name_kind: &NameKind,
        file: &Reader,
    ) -> Result<Self> {
        let invalid = |what: &str| file.damaged(&format!("its {what} are not valid"));
        let size = packed.len();
        let mut take =
            |length| packing::take(length, packed).ok_or_else(|| invalid("packed streams"));
        let open = |stream| unpack::<D>(&stream).ok_or_else(|| invalid("packed streams"));

        let labels = open(take(&lengths.labels)?)?;
        let labels = decode_terms(&labels, MAX_LABELS).ok_or_else(|| invalid("labels"))?;
        let names = take(&lengths.names)?;
        let idf = open(take(&lengths.idf)?)?;
        let idf = from_planes(&idf).ok_or_else(|| invalid("idf values"))?;
        let seen = SeenIndices::decode(&open(take(&lengths.seen)?)?);

        let counts = take(&lengths.counts)?;
        let gaps = take(&lengths.gaps)?;
        let weights = take(&lengths.weights)?;
        let (gaps, weights) = both::<D, _, _>(size, || open(gaps), || open(weights));
        let streams = Streams {
            counts: open(counts)?,
            gaps: gaps?,
            weights: weights?,
            intercepts: open(take(&lengths.intercepts)?)?,
            thresholds: open(take(&lengths.thresholds)?)?,
        };

        let decode_names = || {
            let names = open(names)?;
            let names = match name_kind {
                NameKind::Indices => decode_indices(&names).map(Names::Indices),
                NameKind::Terms => decode_terms(&names, MAX_COLUMNS).map(Names::Terms),
            };
            names.ok_or_else(|| invalid("column names"))
        };
        let (classifiers, names) =
            both::<D, _, _>(size, || weights::decode(&streams), decode_names);
        Ok(Self {
            labels: labels.iter().map(String::from).collect(),
            names: names?,
            idf: idf.collect(),
            seen,
            classifiers: classifiers.ok_or_else(|| invalid("weights"))?,
        })
    }
}

/// Appends the streams of `model` to `packed`.
pub(in crate::stored::model) fn pack_contents(
    model: &LinearModel,
    packed: &mut Vec<u8>,
    compress: Compress,
) -> io::Result<Lengths> {
    let mut pack = |parts: &[Vec<u8>]| packing::pack(parts, packed, compress);
    let labels = encode_terms(model.labels.iter().map(String::as_str));
    let streams = weights::encode(&model.classifiers);
    Ok(Lengths {
        labels: pack(&labels)?,
        names: match &model.features.names {
            Names::Indices(indices) => pack(&[encode_indices(indices)])?,
            Names::Terms(terms) => pack(&encode_terms(terms.iter()))?,
        },
        idf: pack(&to_planes([&model.features.encoding().idf[..]]))?,
        seen: pack(&[model.training.seen.encode()])?,
        counts: pack(&[streams.counts])?,
        gaps: pack(&[streams.gaps])?,
        weights: pack(&streams.weights)?,
        intercepts: pack(&streams.intercepts)?,
        thresholds: pack(&streams.thresholds)?,
    })
}
