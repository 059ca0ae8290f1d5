//! Writes the array of column names, and reads and checks it.

use crate::container::{Reader, Writer};
use crate::stored::features::v1::{self, TERM_END};
use crate::{Names, Result, Terms};

impl v1::Names {
    pub fn store(names: &Names, file: &mut Writer<impl std::io::Write>) -> Result<Self> {
        Ok(match names {
            Names::Indices(indices) => Self::Indices(file.array(indices)?),
            Names::Terms(terms) => Self::Terms(file.array(&encode_terms(terms))?),
        })
    }

    pub(crate) fn load(&self, file: &Reader) -> Result<Names> {
        match self {
            Self::Indices(indices) => Ok(Names::Indices(file.array(indices)?.to_vec())),
            Self::Terms(bytes) => match decode_terms(file.array(bytes)?) {
                Some(terms) => Ok(Names::Terms(terms)),
                None => Err(file.damaged("its terms are not UTF-8")),
            },
        }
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
