//! From texts to vectors of length 1.

use std::fmt::Display;
use std::sync::Arc;

use rayon::prelude::*;
use rten::{Model, NodeId, RunOptions, ThreadPool};
use rten_tensor::prelude::*;
use rten_tensor::{NdTensor, Tensor};
use serde_json::Value;
use tokenizers::{Tokenizer, TruncationParams};

use crate::Error;
use crate::files::{CONFIG, Files, LENGTH, MODULES, POOLING};

/// A batch has about so many tokens.
const BATCH_TOKENS: usize = 256;
/// Of a model that names no limit.
const USUAL_LENGTH: usize = 512;
/// No token is longer on average, so the rest of a text need not be cut up.
const BYTES_PER_TOKEN: usize = 32;

/// How the vectors of a text's tokens become one.
#[derive(Clone, Copy)]
enum Pooling {
    Mean,
    First,
    Last,
    Max,
}

/// A model with its tokenizer.
pub struct SentenceEncoder {
    teacher: String,
    model: Model,
    output: NodeId,
    tokenizer: Tokenizer,
    max_tokens: usize,
    pooling: Pooling,
    identity: String,
}

fn unsupported(teacher: &str, cause: impl Display) -> Error {
    Error::Unsupported {
        teacher: teacher.into(),
        cause: cause.to_string(),
    }
}

impl SentenceEncoder {
    /// `teacher` is a folder, or else a name on the hub, which is fetched unless it is in the cache.
    pub fn load(teacher: &str, shows_progress: bool) -> Result<Self, Error> {
        let files = Files::find(teacher, shows_progress)?;
        let json = |name: &str| -> Value {
            serde_json::from_slice(&std::fs::read(files.folder.join(name)).unwrap_or_default())
                .unwrap_or_default()
        };
        let model = Model::load_file(&files.graph).map_err(|cause| unsupported(teacher, cause))?;
        let pooled = model.find_node("sentence_embedding");
        if pooled.is_none() && json(MODULES).to_string().contains("Dense") {
            return Err(unsupported(
                teacher,
                "its graph lacks the dense layer that follows the pooling",
            ));
        }
        let output = pooled
            .or(model.output_ids().first().copied())
            .ok_or_else(|| unsupported(teacher, "it has no output"))?;
        let modes = [
            ("cls_token", Pooling::First),
            ("lasttoken", Pooling::Last),
            ("max_tokens", Pooling::Max),
        ];
        let is_chosen =
            |(mode, _): &(&str, Pooling)| json(POOLING)[format!("pooling_mode_{mode}")] == true;
        let pooling = modes
            .into_iter()
            .find(is_chosen)
            .map_or(Pooling::Mean, |(_, pooling)| pooling);

        let mut tokenizer =
            Tokenizer::from_file(&files.tokenizer).map_err(|cause| unsupported(teacher, cause))?;
        let number = |value: &Value| {
            value
                .as_u64()
                .map(|number| number as usize)
                .filter(|&number| number > 2)
        };
        let positions = number(&json(CONFIG)["max_position_embeddings"])
            .unwrap_or(USUAL_LENGTH)
            .min(USUAL_LENGTH);
        let max_tokens = number(&json(LENGTH)["max_seq_length"])
            .or(tokenizer.get_truncation().map(|own| own.max_length))
            .unwrap_or(positions);
        let truncation = TruncationParams {
            max_length: max_tokens,
            ..TruncationParams::default()
        };
        tokenizer
            .with_padding(None)
            .with_truncation(Some(truncation))
            .map_err(|cause| unsupported(teacher, cause))?;
        let facts = files
            .graph
            .metadata()
            .map(|facts| (facts.len(), facts.modified().ok()))
            .ok();
        let identity = format!("{teacher} {facts:?} {max_tokens} {}", pooling as u8);
        Ok(Self {
            teacher: teacher.into(),
            model,
            output,
            tokenizer,
            max_tokens,
            pooling,
            identity,
        })
    }

    /// Differs between encoders whose vectors may differ.
    pub fn identity(&self) -> &str {
        &self.identity
    }

    /// The plain words of its vocabulary, in its order, which is roughly that of their frequency.
    pub fn words(&self) -> Vec<String> {
        let tokens = (0..self.tokenizer.get_vocab_size(false) as u32)
            .filter_map(|id| self.tokenizer.id_to_token(id));
        // Some vocabularies mark the start of a word, and the others what continues one.
        let tokens: Vec<String> = tokens.collect();
        let mark = ["▁", "Ġ"].into_iter().find(|mark| {
            10 * tokens
                .iter()
                .filter(|token| token.starts_with(mark))
                .count()
                > tokens.len()
        });
        let words = tokens
            .iter()
            .filter_map(|token| token.strip_prefix(mark.unwrap_or("")));
        words
            .filter(|word| word.chars().count() > 2 && word.chars().all(char::is_lowercase))
            .map(String::from)
            .collect()
    }

    /// A vector for each text. Only texts with equally many tokens share a batch, so nothing is padded.
    pub fn encode(&self, texts: &[&str]) -> Result<Vec<Vec<f32>>, Error> {
        let tokenize = |(place, text): (usize, &&str)| {
            let start = &text[..text.floor_char_boundary(BYTES_PER_TOKEN * self.max_tokens)];
            let encoding = self
                .tokenizer
                .encode_fast(start, true)
                .map_err(|cause| unsupported(&self.teacher, cause))?;
            let mut ids: Vec<i32> = encoding.get_ids().iter().map(|&id| id as i32).collect();
            ids.resize(ids.len().max(1), 0);
            Ok((place, ids))
        };
        let mut tokenized: Vec<(usize, Vec<i32>)> = texts
            .par_iter()
            .enumerate()
            .map(tokenize)
            .collect::<Result<_, Error>>()?;
        tokenized.sort_by_key(|(_, ids)| std::cmp::Reverse(ids.len()));
        let alike = tokenized.chunk_by(|left, right| left.1.len() == right.1.len());
        let batches: Vec<_> = alike
            .flat_map(|alike| alike.chunks(BATCH_TOKENS.div_ceil(alike[0].1.len())))
            .collect();

        // A batch on each core scales better than all cores on each batch.
        let next = std::sync::atomic::AtomicUsize::new(0);
        let work = || {
            let pool = Arc::new(ThreadPool::with_num_threads(1));
            let mut done = Vec::new();
            while let Some(batch) =
                batches.get(next.fetch_add(1, std::sync::atomic::Ordering::Relaxed))
            {
                done.extend(
                    batch
                        .iter()
                        .map(|&(place, _)| place)
                        .zip(self.run(batch, &pool)?),
                );
            }
            Ok(done)
        };
        let mut vectors = vec![Vec::new(); texts.len()];
        std::thread::scope(|scope| {
            let workers: Vec<_> = (0..rayon::current_num_threads())
                .map(|_| scope.spawn(work))
                .collect();
            for worker in workers {
                let done: Result<_, Error> = worker
                    .join()
                    .map_err(|_| unsupported(&self.teacher, "its graph is not valid"))?;
                done?
                    .into_iter()
                    .for_each(|(place, vector)| vectors[place] = vector);
            }
            Ok(vectors)
        })
    }

    fn run(
        &self,
        batch: &[(usize, Vec<i32>)],
        pool: &Arc<ThreadPool>,
    ) -> Result<Vec<Vec<f32>>, Error> {
        let failed = |cause: &dyn Display| unsupported(&self.teacher, cause);
        let shape = [batch.len(), batch[0].1.len()];
        let ids: Vec<i32> = batch.iter().flat_map(|(_, ids)| ids).copied().collect();
        let given = [
            ("input_ids", NdTensor::from_data(shape, ids)),
            ("attention_mask", NdTensor::full(shape, 1)),
            ("token_type_ids", NdTensor::zeros(shape)),
        ];
        let inputs = given
            .into_iter()
            .filter_map(|(name, tensor)| Some((self.model.find_node(name)?, tensor.into())));
        let options = RunOptions::default().with_thread_pool(Some(pool.clone()));
        let [output] = self
            .model
            .run_n(inputs.collect(), [self.output], Some(options))
            .map_err(|cause| failed(&cause))?;
        let output: Tensor<f32> = output.try_into().map_err(|cause| failed(&cause))?;
        let (&[texts, width] | &[texts, _, width]) = output.shape() else {
            return Err(failed(&"its output is not a vector for each text or token"));
        };
        let numbers = output.into_data();
        if texts != batch.len()
            || numbers.is_empty()
            || !numbers.iter().all(|number| number.is_finite())
        {
            return Err(failed(&"its output is not a finite vector for each text"));
        }
        Ok(numbers
            .chunks(numbers.len() / texts)
            .map(|tokens| self.pooled(tokens, width))
            .collect())
    }

    fn pooled(&self, tokens: &[f32], width: usize) -> Vec<f32> {
        let mut vector = tokens[..width].to_vec();
        for token in tokens.chunks(width).skip(1) {
            for (own, &number) in vector.iter_mut().zip(token) {
                *own = match self.pooling {
                    Pooling::Mean => *own + number,
                    Pooling::First => *own,
                    Pooling::Last => number,
                    Pooling::Max => own.max(number),
                };
            }
        }
        let norm = vector
            .iter()
            .map(|number| number * number)
            .sum::<f32>()
            .sqrt()
            .max(f32::MIN_POSITIVE);
        vector.into_iter().map(|number| number / norm).collect()
    }
}
