//! RCV1's topics file: lines of `TOPIC <document id> 1`, in any order.

use std::path::Path;

use irsmd_data::TermMap;

use crate::chunks::{Chunk, Chunker};
use crate::error::quoted;
use crate::source::Source;
use crate::{Error, Options, Result};

pub(crate) struct Qrels {
    topics: TermMap,
    /// Documents with their topic numbers, sorted.
    pairs: Vec<(u32, u32)>,
}

impl Qrels {
    pub(crate) fn read(path: &Path, options: &Options) -> Result<Self> {
        let mut text = Chunker::new(Source::open(path)?, false, options)?;
        let (mut topics, mut pairs, mut chunk) = (
            TermMap::default(),
            Vec::<(u32, u32)>::new(),
            Chunk::default(),
        );
        while text.next(&mut chunk, str::len)? {
            for (line, number) in chunk
                .text
                .lines()
                .zip(chunk.line..)
                .filter(|(line, _)| !line.trim().is_empty())
            {
                let mut words = line.split_whitespace();
                match (
                    words.next(),
                    words.next().map(str::parse::<u32>),
                    words.next(),
                    words.next(),
                ) {
                    (Some(topic), Some(Ok(document)), Some("1"), None) => {
                        pairs.push((document, topics.insert(topic)))
                    }
                    (Some(_), Some(Ok(_)), Some("0"), None) => {}
                    _ => {
                        let problem = format!(
                            "{}: expected `TOPIC <document id> 1`; check --qrels",
                            quoted(line)
                        );
                        return Err(Error::Line {
                            path: text.name().into(),
                            line: number,
                            problem,
                        });
                    }
                }
            }
        }
        // By name, so that the order of the file's lines does not matter.
        let name = |topic| topics.terms().get(topic);
        pairs.sort_unstable_by(|left, right| {
            left.0
                .cmp(&right.0)
                .then_with(|| name(left.1).cmp(name(right.1)))
        });
        Ok(Self { topics, pairs })
    }

    pub(crate) fn topics_of(&self, document: u32) -> impl Iterator<Item = &str> {
        let first = self.pairs.partition_point(|&(other, _)| other < document);
        let own = self.pairs[first..]
            .iter()
            .take_while(move |&&(other, _)| other == document);
        own.map(|&(_, topic)| self.topics.terms().get(topic))
    }
}
