//! The first pass of `--keep-share`: from which probability on are records among the best?
//!
//! Records are counted in bins of their log-odds, so memory does not grow with them.

use std::sync::{Mutex, PoisonError};

use irsmd_core::Row;
use irsmd_ingest::{Consumer, InputFile, Record, Stream};

use super::decision::{Decider, Decision};
use super::meter::Meter;
use super::spread::over_files;
use crate::failure::{Failure, Result};
use crate::output::Output;

/// The bins reach so far to either side of even odds. Past that, an `f64` hardly tells them apart.
const REACH: f64 = 32.0;
const BINS: usize = 1 << 20;

/// The probability that the best `share` of the records reach. Records that tie stay together.
pub(super) fn threshold(
    share: f64,
    decider: &Decider<'_>,
    stream: &Stream<'_>,
    files: &[InputFile],
    output: &Output,
) -> Result<f64> {
    let can_be_read_twice = |file: &&InputFile| {
        file.path
            .metadata()
            .is_ok_and(|it| it.is_file() || it.is_dir())
    };
    let is_pipe = |file: &&InputFile| {
        file.path.as_os_str() == "-" || (file.path.exists() && !can_be_read_twice(file))
    };
    if let Some(pipe) = files.iter().find(is_pipe) {
        return Err(Failure::WrongCall(format!(
            "{}: --keep-share reads its input twice, which a pipe does not allow; give a file, or \
             use --min-probability",
            pipe.path.display()
        )));
    }
    let meter = Meter::new("ranking", files, output);
    let counts = Mutex::new(vec![0u64; BINS]);
    over_files(files, |file, threads| {
        let mut meter = meter.of(file);
        stream.read(file, threads, &mut Ranking(decider), |batch, bytes_read| {
            let mut counts = counts.lock().unwrap_or_else(PoisonError::into_inner);
            for bin in batch.bins.drain(..) {
                counts[bin] += 1;
            }
            meter.reach(bytes_read);
            Ok(())
        })?;
        Ok(())
    })?;
    let counts = counts.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok(start_of(first_kept(&counts, share)))
}

/// The bin from which on the records come nearest to the `share`.
fn first_kept(counts: &[u64], share: f64) -> usize {
    let wanted = share * counts.iter().sum::<u64>() as f64;
    let mut kept = 0;
    for (bin, &count) in counts.iter().enumerate().rev() {
        if count > 0 && kept as f64 + count as f64 / 2.0 > wanted {
            return bin + 1;
        }
        kept += count;
    }
    0
}

fn bin_of(probability: f64) -> usize {
    let log_odds = (probability / (1.0 - probability)).ln();
    let near = (((log_odds / REACH + 1.0) / 2.0 * BINS as f64) as usize).min(BINS - 1);
    // Rounding must not put a probability below the start of its bin.
    (0..=near)
        .rfind(|&bin| start_of(bin) <= probability)
        .unwrap_or(0)
}

/// The least probability in a bin.
fn start_of(bin: usize) -> f64 {
    match bin {
        0 => 0.0,
        BINS.. => f64::INFINITY,
        _ => 1.0 / (1.0 + (REACH * (1.0 - 2.0 * bin as f64 / BINS as f64)).exp()),
    }
}

struct Ranking<'a>(&'a Decider<'a>);

#[derive(Default)]
struct Ranked {
    bins: Vec<usize>,
    decision: Decision,
}

impl Consumer for Ranking<'_> {
    type Batch = Ranked;
    type Error = Failure;

    fn row(&self, row: Row<'_>, _: Option<Record<'_>>, batch: &mut Ranked) -> Result<(), String> {
        self.0.decide(row, &mut batch.decision);
        batch.bins.push(bin_of(batch.decision.rank));
        Ok(())
    }

    fn skipped(&self, _: &mut Ranked) {}
}
