//! Each text's vector. Encoding is the slow part, so a file keeps what is done.

use std::collections::{BTreeSet, HashMap};
use std::fs::{self, File};
use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;

use irsmd_core::container::checksum_of;

use crate::teaching::Error;

/// So many texts are encoded between two looks at the progress.
const CHUNK: usize = 128;

/// What makes vectors of texts.
pub trait Encoder {
    /// A vector for each text, all of one length; or why there are none.
    fn encode(&self, texts: &[&str]) -> Result<Vec<Vec<f32>>, String>;

    /// Words that it knows, the commonest first.
    fn words(&self) -> Vec<String> {
        Vec::new()
    }
}

pub(crate) struct Vectors(HashMap<u64, Vec<f32>>);

fn key_of(text: &str) -> u64 {
    checksum_of(&[text.as_bytes()])
}

impl Vectors {
    /// Encodes those `texts` that the `cache` lacks, and adds them to it.
    pub(crate) fn of(
        texts: &[String],
        encoder: &dyn Encoder,
        cache: Option<&Path>,
        progress: &mut dyn FnMut(u64, u64) -> ControlFlow<()>,
    ) -> Result<Self, Error> {
        let mut vectors = Self(HashMap::new());
        let mut file = cache
            .map(|path| vectors.read(path).map_err(irsmd_core::Error::writing(path)))
            .transpose()?;
        // The chunks depend on the texts alone, so a run that was stopped goes on with the same ones.
        let by_length: BTreeSet<(usize, &str)> = texts
            .iter()
            .map(|text| (text.len(), text.as_str()))
            .collect();
        let texts: Vec<&str> = by_length.into_iter().map(|(_, text)| text).collect();
        let cost = |texts: &[&str]| {
            texts
                .iter()
                .map(|text| text.len().min(1000) as u64 + 10)
                .sum::<u64>()
        };
        let (mut done, total) = (0, cost(&texts));
        for chunk in texts.chunks(CHUNK) {
            if progress(done, total).is_break() {
                return Err(Error::Stopped);
            }
            done += cost(chunk);
            let lacking: Vec<&str> = chunk
                .iter()
                .copied()
                .filter(|text| !vectors.0.contains_key(&key_of(text)))
                .collect();
            if lacking.is_empty() {
                continue;
            }
            let encoded = encoder.encode(&lacking).map_err(Error::Encoder)?;
            let width = vectors
                .0
                .values()
                .chain(&encoded)
                .next()
                .map_or(0, Vec::len);
            if width == 0
                || encoded.len() != lacking.len()
                || encoded.iter().any(|vector| vector.len() != width)
            {
                return Err(Error::Encoder(
                    "the encoder must give each text a vector, all of one length".into(),
                ));
            }
            let mut records = Vec::new();
            for (text, vector) in lacking.into_iter().zip(encoded) {
                records.extend(record_of(key_of(text), &vector));
                vectors.0.insert(key_of(text), vector);
            }
            if let Some((file, path)) = file.as_mut().zip(cache) {
                file.write_all(&records)
                    .map_err(irsmd_core::Error::writing(path))?;
            }
        }
        Ok(vectors)
    }

    pub(crate) fn get(&self, text: &str) -> &[f32] {
        &self.0[&key_of(text)]
    }

    /// Takes the whole records of the file, cuts off any other, and opens it for more.
    fn read(&mut self, path: &Path) -> std::io::Result<File> {
        let bytes = fs::read(path).unwrap_or_default();
        let mut whole = 0;
        while let Some((key, vector, length)) = first_record(&bytes[whole..]) {
            self.0.insert(key, vector);
            whole += length;
        }
        fs::create_dir_all(path.parent().unwrap_or(path))?;
        File::options()
            .write(true)
            .create(true)
            .truncate(false)
            .open(path)?
            .set_len(whole as u64)?;
        File::options().append(true).open(path)
    }
}

/// The key, the count of numbers, the numbers, and a checksum of those three.
fn record_of(key: u64, vector: &[f32]) -> Vec<u8> {
    let mut record = [
        &key.to_le_bytes()[..],
        &(vector.len() as u16).to_le_bytes(),
        bytemuck::cast_slice(vector),
    ]
    .concat();
    record.extend(checksum_of(&[&record]).to_le_bytes());
    record
}

fn first_record(bytes: &[u8]) -> Option<(u64, Vec<f32>, usize)> {
    let (&key, rest) = bytes.split_first_chunk()?;
    let (&count, rest) = rest.split_first_chunk()?;
    let numbers = rest
        .get(..4 * usize::from(u16::from_le_bytes(count)))?
        .as_chunks()
        .0;
    let vector: Vec<f32> = numbers.iter().copied().map(f32::from_le_bytes).collect();
    let record = record_of(u64::from_le_bytes(key), &vector);
    bytes
        .starts_with(&record)
        .then_some((u64::from_le_bytes(key), vector, record.len()))
}
