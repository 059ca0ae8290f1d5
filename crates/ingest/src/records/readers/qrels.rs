//! RCV1's topics file: lines of `TOPIC <document id> 1`, in any order.

use std::path::Path;

use irsmd_core::TermMap;

use crate::bytes::chunks::{Chunk, Chunker};
use crate::bytes::source::Source;
use crate::error::Result;
use crate::messages::Fault;
use crate::options::Options;

pub(crate) struct Qrels {
    topics: TermMap,
    /// Documents with their topic numbers, sorted.
    pairs: Vec<(u32, u32)>,
}

/// One line of the file.
struct Judgement<'a> {
    topic: &'a str,
    document: u32,
    applies: bool,
}

impl<'a> Judgement<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let mut words = line.split_whitespace();
        let topic = words.next()?;
        let document = words.next()?.parse().ok()?;
        let applies = match words.next()? {
            "1" => true,
            "0" => false,
            _ => return None,
        };
        if words.next().is_some() {
            return None;
        }
        Some(Self {
            topic,
            document,
            applies,
        })
    }
}

impl Qrels {
    pub(crate) fn read(path: &Path, options: &Options) -> Result<Self> {
        let _span = tracing::info_span!("read topics", input = %path.display()).entered();
        let mut text = Chunker::new(Source::open(path, options.wording)?, false, options)?;
        let mut topics = TermMap::default();
        let mut pairs = Vec::<(u32, u32)>::new();
        let mut chunk = Chunk::default();
        while text.next(&mut chunk, str::len)? {
            for (line, number) in chunk.text.lines().zip(chunk.line..) {
                if line.trim().is_empty() {
                    continue;
                }
                let Some(judgement) = Judgement::parse(line) else {
                    let fault = Fault::BadTopicLine(line.into());
                    return Err(fault.at_line(text.name(), number, options.wording));
                };
                if judgement.applies {
                    pairs.push((judgement.document, topics.insert(judgement.topic)));
                }
            }
        }
        // By name, so that the order of the file's lines does not matter.
        pairs.sort_unstable_by_key(|&(document, topic)| (document, topics.terms().get(topic)));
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
