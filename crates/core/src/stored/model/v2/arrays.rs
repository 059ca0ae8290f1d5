//! Writes the streams that version 2's metadata points at, and reads them.

use std::io;

use crate::container::{Reader, Writer};
use crate::{Error, MAX_COLUMNS, MAX_LABELS, Names, Result, SeenIndices};

use super::names::{decode_indices, decode_terms, encode_indices, encode_terms};
use super::numbers::{from_planes, to_planes};
use super::packing::{self, Compress, Decoder, both, unpack};
use super::weights::{self, Streams};
use crate::stored::model::v2::{self, Lengths, NameKind};
use crate::{Description, LinearModel};

impl v2::Model {
    pub fn store(
        model: &LinearModel,
        file: &mut Writer<impl io::Write>,
        compress: Compress,
    ) -> Result<Self> {
        let mut packed = Vec::new();
        let lengths = pack_streams(model, &mut packed, compress)
            .map_err(|fault| Error::Invalid(format!("the model cannot be compressed: {fault}")))?;
        let description = &model.description;
        Ok(Self {
            task: description.task.into(),
            loss: description.loss.into(),
            mu: description.mu,
            calibration: description.calibration.into(),
            step: description.step,
            settings: description.settings.clone(),
            reading: (&model.features).into(),
            name_kind: match model.features.names {
                Names::Indices(_) => NameKind::Indices,
                Names::Terms(_) => NameKind::Terms,
            },
            streams: file.array(&packed)?,
            lengths,
        })
    }

    pub(crate) fn load<D: Decoder>(self, file: &Reader) -> Result<LinearModel> {
        let invalid = |what: &str| file.damaged(&format!("its {what} are not valid"));
        let mut packed = file.array(&self.streams)?;
        let size = packed.len();
        let mut take =
            |length| packing::take(length, &mut packed).ok_or_else(|| invalid("packed streams"));
        let open = |stream| unpack::<D>(&stream).ok_or_else(|| invalid("packed streams"));
        let lengths = &self.lengths;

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
            let names = match self.name_kind {
                NameKind::Indices => decode_indices(&names).map(Names::Indices),
                NameKind::Terms => decode_terms(&names, MAX_COLUMNS).map(Names::Terms),
            };
            names.ok_or_else(|| invalid("column names"))
        };
        let (classifiers, names) =
            both::<D, _, _>(size, || weights::decode(&streams), decode_names);
        Ok(LinearModel {
            features: self.reading.features(names?, idf.collect(), file)?,
            seen,
            classifiers: classifiers.ok_or_else(|| invalid("weights"))?,
            description: Description {
                task: self.task.into(),
                labels: labels.iter().map(String::from).collect(),
                loss: self.loss.into(),
                mu: self.mu,
                calibration: self.calibration.into(),
                step: self.step,
                settings: self.settings,
            },
        })
    }
}

fn pack_streams(
    model: &LinearModel,
    packed: &mut Vec<u8>,
    compress: Compress,
) -> io::Result<Lengths> {
    let mut pack = |parts: &[Vec<u8>]| packing::pack(parts, packed, compress);
    let labels = encode_terms(model.labels().iter().map(String::as_str));
    let streams = weights::encode(&model.classifiers);
    Ok(Lengths {
        labels: pack(&labels)?,
        names: match &model.features.names {
            Names::Indices(indices) => pack(&[encode_indices(indices)])?,
            Names::Terms(terms) => pack(&encode_terms(terms.iter()))?,
        },
        idf: pack(&to_planes([&model.features.encoding().idf[..]]))?,
        seen: pack(&[model.seen.encode()])?,
        counts: pack(&[streams.counts])?,
        gaps: pack(&[streams.gaps])?,
        weights: pack(&streams.weights)?,
        intercepts: pack(&streams.intercepts)?,
        thresholds: pack(&streams.thresholds)?,
    })
}
