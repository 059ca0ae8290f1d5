//! Gathers a block's shortlist of rows, and trains its labels on them.

use std::ops::Range;

use irsmd_data::{Dataset, NO_COLUMN, Names, Renumbered, RowIndex, RowsBuf};
use irsmd_model::{Classifier, prune};
use irsmd_solver::lazy::{Example, Isa, Lane, MAX_LANES, Problem, Solver, scaled_value};
use irsmd_solver::{Loss, Order, Sampler, Stream};
use irsmd_text::TermKind;
use rayon::prelude::*;

use super::confusions::Confusions;
use super::grouping::grouped;
use super::lists::Lists;
use super::sums::Sums;
use crate::fault::{Fault, Result};
use crate::plan::{Holdout, ScaledData, Shortlist, Trajectory, skips_unlabelled};

/// The most that a sampled row counts, for the rows that it stands for. It bounds the noise that one
/// sampled row can add.
const MAX_SAMPLED_WEIGHT: f32 = 20.0;

/// Where each block's run ends, and what it keeps.
#[derive(Clone, Copy)]
pub(crate) struct Length<'a> {
    /// Of a run on all rows. A block takes its share of them.
    pub steps: u64,
    pub tail: f64,
    /// Whether a block keeps only its share of the trajectory's budget of weights.
    pub is_budgeted: bool,
    /// If given, each lane starts from its classifier here, and has no weight in any other column.
    pub support: Option<&'a [Classifier]>,
}

/// The labels of a run in blocks, each with the rows that it must see.
pub(crate) struct Blocks<'a> {
    scaled: &'a ScaledData<'a>,
    trajectory: &'a Trajectory,
    shortlist: Shortlist,
    index: RowIndex<'a>,
    /// The lanes, block after block.
    order: Vec<u32>,
    /// For each lane.
    own_rows: Lists<u32>,
    /// For each block.
    confused_rows: Lists<u32>,
    /// How often each row is drawn in an epoch; empty if all are once.
    copies: Vec<f32>,
    /// For each column, whether it is a term that is made of other terms. One row of a label is too
    /// little evidence for those.
    repeats_words: Vec<bool>,
}

/// A block's rows, scaled, on its own columns. A thread keeps it from block to block.
struct Gathered {
    /// For each column of the data, its number here or [`NO_COLUMN`].
    own_number: Vec<u32>,
    counts: Sums,
    /// The data's number of each column here, rising, and its scale.
    columns: Vec<u32>,
    scales: Vec<f32>,
    rows: RowsBuf,
    /// How many of the rows have one of the block's labels.
    own_rows: usize,
}

impl<'a> Blocks<'a> {
    pub(crate) fn new(
        scaled: &'a ScaledData<'a>,
        trajectory: &'a Trajectory,
        shortlist: Shortlist,
    ) -> Self {
        let data = scaled.data;
        let lanes = trajectory.lanes.len();
        let mut lane_of = vec![None; data.labels().len()];
        for (number, lane) in trajectory.lanes.iter().enumerate() {
            if let Some(place) = lane_of.get_mut(lane.label as usize) {
                *place = Some(number);
            }
        }
        let own_rows = Lists::collect(lanes, |give| {
            for (row, number) in data.iter().zip(0..) {
                if trajectory
                    .holdout
                    .is_some_and(|holdout| holdout.holds(number))
                {
                    continue;
                }
                for lane in row
                    .labels
                    .iter()
                    .filter_map(|&label| lane_of[label as usize])
                {
                    give(lane, number);
                }
            }
        });
        let confusions = Confusions::find(scaled, &own_rows, lanes, shortlist.confusions as usize);

        let _span = tracing::info_span!("grouping labels").entered();
        let order = grouped(&own_rows, &confusions, lanes);
        let mut block_of = vec![0; lanes];
        for (place, &lane) in order.iter().enumerate() {
            block_of[lane as usize] = place / MAX_LANES;
        }
        let confused_rows = Lists::collect(lanes.div_ceil(MAX_LANES), |give| {
            for row in 0..data.rows() {
                for lane in confusions.of(row) {
                    give(block_of[lane as usize], row as u32);
                }
            }
        });
        let copies = scaled
            .copies
            .iter()
            .flat_map(|copies| copies.counts())
            .map(|count| count as f32)
            .collect();
        Self {
            scaled,
            trajectory,
            shortlist,
            index: data.index(),
            order,
            own_rows,
            confused_rows,
            copies,
            repeats_words: repeats_words(data),
        }
    }

    pub(crate) fn count(&self) -> usize {
        self.order.len().div_ceil(MAX_LANES)
    }

    /// The blocks from `first` on that keep all threads busy for a moment.
    pub(crate) fn batch_from(&self, first: usize) -> Range<usize> {
        first..self.count().min(first + 12 * rayon::current_num_threads())
    }

    /// Trains a `batch` of blocks, and puts their classifiers in their places among `all`.
    pub(crate) fn train(
        &self,
        batch: Range<usize>,
        length: Length<'_>,
        isa: Isa,
        all: &mut [Classifier],
    ) -> Result<()> {
        let start = || Gathered {
            own_number: vec![NO_COLUMN; self.scaled.norms.len()],
            counts: Sums::new(self.scaled.norms.len()),
            columns: Vec::new(),
            scales: Vec::new(),
            rows: RowsBuf::default(),
            own_rows: 0,
        };
        let train = |gathered: &mut Gathered, block| {
            self.gather(block, length, gathered);
            self.train_block(block, gathered, length, isa)
        };
        let trained: Vec<_> = batch
            .clone()
            .into_par_iter()
            .with_min_len(2)
            .map_init(start, train)
            .collect();
        for (block, classifiers) in batch.zip(trained) {
            for (&lane, classifier) in self.lanes_of(block).iter().zip(classifiers?) {
                all[lane as usize] = classifier;
            }
        }
        Ok(())
    }

    fn lanes_of(&self, block: usize) -> &[u32] {
        &self.order[block * MAX_LANES..self.order.len().min((block + 1) * MAX_LANES)]
    }

    fn gather(&self, block: usize, length: Length<'_>, gathered: &mut Gathered) {
        let mut own: Vec<u32> = Vec::new();
        for &lane in self.lanes_of(block) {
            own.extend(self.own_rows.get(lane as usize));
        }
        own.sort_unstable();
        own.dedup();
        gathered.own_rows = own.len();

        for &column in &gathered.columns {
            gathered.own_number[column as usize] = NO_COLUMN;
        }
        let mut columns = match length.support {
            None => self.columns_of(block, &mut gathered.counts),
            Some(support) => {
                let classifiers = self
                    .lanes_of(block)
                    .iter()
                    .map(|&lane| &support[lane as usize]);
                classifiers
                    .flat_map(|classifier| classifier.columns.iter().copied())
                    .collect()
            }
        };
        columns.sort_unstable();
        columns.dedup();
        for (&column, number) in columns.iter().zip(0..) {
            gathered.own_number[column as usize] = number;
        }
        gathered.scales = columns
            .iter()
            .map(|&column| self.scaled.scale(column))
            .collect();
        gathered.columns = columns;

        gathered.rows.clear();
        let mut entries = Renumbered::default();
        let (numbers, weights) = self.shortlist_of(block, own);
        let mut weights = weights.into_iter();
        self.index.for_each(&numbers, |row| {
            let weight = weights.next().unwrap_or_default();
            if row.labels.is_empty() && skips_unlabelled(self.trajectory.task) {
                return;
            }
            entries.fill_from(row, &gathered.own_number);
            for (value, &column) in entries.values.iter_mut().zip(&entries.columns) {
                *value = scaled_value(*value, gathered.scales[column as usize]);
            }
            gathered.rows.push(entries.row(row.labels, weight));
        });
    }

    /// The columns of a block's own rows, with repeats. Any other could only get a negative weight,
    /// which the intercept spares.
    fn columns_of(&self, block: usize, counts: &mut Sums) -> Vec<u32> {
        let mut columns = Vec::new();
        let mut counted = Vec::new();
        for &lane in self.lanes_of(block) {
            self.index
                .for_each(self.own_rows.get(lane as usize), |row| {
                    for &column in row.columns {
                        counts.add(column, 1.0);
                    }
                });
            counts.drain_into(&mut counted);
            for &(column, rows) in &counted {
                if rows > 1.0 || !self.repeats_words[column as usize] {
                    columns.push(column);
                }
            }
        }
        columns
    }

    /// The rows of a block, rising and as often as they are drawn, and the weight of each.
    fn shortlist_of(&self, block: usize, own: Vec<u32>) -> (Vec<u32>, Vec<f32>) {
        let one_in = self.shortlist.one_in;
        let sample = Holdout::permanent(block as u32 % one_in, one_in);
        let sampled_weight = (one_in as f32).min(MAX_SAMPLED_WEIGHT);
        let mut listed: Vec<(u32, f32)> = own.into_iter().map(|row| (row, 1.0)).collect();
        listed.extend(self.confused_rows.get(block).iter().map(|&row| (row, 1.0)));
        listed.extend(
            sample
                .numbers(self.scaled.data.rows())
                .map(|row| (row as u32, sampled_weight)),
        );
        // Stable, so that a row which is there on its own account stands only for itself.
        listed.sort_by_key(|&(row, _)| row);
        listed.dedup_by_key(|&mut (row, _)| row);

        let mut numbers = Vec::with_capacity(listed.len());
        let mut weights = Vec::with_capacity(listed.len());
        // What is left of a fractional copy goes to the next row.
        let mut copies = 0.5;
        for (row, weight) in listed {
            if self
                .trajectory
                .holdout
                .is_some_and(|holdout| holdout.holds(row))
            {
                continue;
            }
            copies += self.copies.get(row as usize).copied().unwrap_or(1.0);
            while copies >= 1.0 {
                numbers.push(row);
                weights.push(weight);
                copies -= 1.0;
            }
        }
        (numbers, weights)
    }

    fn train_block(
        &self,
        block: usize,
        gathered: &Gathered,
        length: Length<'_>,
        isa: Isa,
    ) -> Result<Vec<Classifier>> {
        let rows = gathered.rows.view().iter();
        let examples: Vec<Example<'_>> = rows
            .map(|row| Example::new(row.columns, row.values, row.labels, row.weight))
            .collect();
        let epoch = self
            .trajectory
            .draws
            .map_or(self.scaled.data.rows() as f64, f64::from);
        let share = examples.len().max(1) as f64 / epoch;
        let mut solver = self.solver(block, gathered, share, length.support, isa)?;

        if !examples.is_empty() {
            let steps = (length.steps as f64 * share).ceil() as u64;
            let seed = self.trajectory.seed.wrapping_add((block as u64) << 32);
            let order = if self.trajectory.order == Order::Iid {
                Order::Iid
            } else {
                Order::Shuffle
            };
            let mut sampler = Sampler::new(examples.len() as u32, order, seed, Stream::Loss, 0);
            let mut drawn = Vec::new();
            while solver.step() < steps {
                let numbers = sampler.take((steps - solver.step()).min(4096) as usize);
                drawn.clear();
                drawn.extend(numbers.iter().map(|&number| examples[number as usize]));
                solver.advance(&drawn, &[]);
            }
        }
        if !solver.is_finite() {
            return Err(Fault::NotFinite {
                step: length.steps,
                checkpoint: None,
            });
        }
        Ok(self.pruned(&solver, gathered, length))
    }

    /// The solver of a block whose rows are a `share` of all.
    fn solver(
        &self,
        block: usize,
        gathered: &Gathered,
        share: f64,
        support: Option<&[Classifier]>,
        isa: Isa,
    ) -> Result<Solver<'static>> {
        // The loss is summed over fewer rows, in fewer steps, against the same penalty.
        let mut problem = Problem {
            columns: gathered.columns.len(),
            ..self.trajectory.problem.clone()
        };
        let schedule = &mut problem.schedule;
        schedule.offset = (schedule.offset * share).max(1.0);
        schedule.lambda0 = (schedule.lambda0 / share).min(1.0 / (schedule.gamma0 * problem.mu));

        let own_lanes = self.lanes_of(block);
        let lanes: Vec<Lane> = own_lanes
            .iter()
            .map(|&lane| self.trajectory.lanes[lane as usize])
            .collect();
        let mut solver = Solver::new(&problem, &lanes, &[], isa).map_err(Fault::NoMemory)?;
        if support.is_some() {
            solver.freeze();
        }
        for (at, &lane) in own_lanes.iter().enumerate() {
            match support {
                Some(support) => {
                    let start = &support[lane as usize];
                    let local = |(column, weight): (u32, f32)| {
                        (
                            gathered.own_number[column as usize],
                            weight / self.scaled.scale(column),
                        )
                    };
                    solver.start_from(at, start.entries().map(local), start.intercept);
                }
                // Nearly every row is a negative one, so the intercept starts where that leaves it.
                None if problem.intercept_rate > 0.0 => {
                    let intercept = if problem.loss == Loss::Logistic {
                        -6.0
                    } else {
                        -1.0
                    };
                    solver.start_from(at, std::iter::empty(), intercept);
                }
                None => {}
            }
        }
        Ok(solver)
    }

    /// The solver's averages without their tails, for the original rows.
    fn pruned(
        &self,
        solver: &Solver<'_>,
        gathered: &Gathered,
        length: Length<'_>,
    ) -> Vec<Classifier> {
        // Rare terms tell such labels apart, so they count for a little more than their norms say.
        let column_rows = self.scaled.data.column_rows();
        let norm = |&column: &u32| {
            let eighth_root = (column_rows[column as usize].max(1) as f32)
                .sqrt()
                .sqrt()
                .sqrt();
            self.scaled.norms[column as usize] / eighth_root
        };
        let norms: Vec<f32> = gathered.columns.iter().map(norm).collect();
        let averages = solver.average();
        let mut classifiers: Vec<Classifier> = averages
            .iter()
            .map(|dense| prune::drop_tail(dense, &norms, length.tail))
            .collect();
        if let Some(budget) = self.trajectory.weight_budget
            && length.is_budgeted
        {
            let share = gathered.own_rows as f64 / self.scaled.data.rows() as f64;
            prune::keep_largest(&mut classifiers, &norms, (budget as f64 * share) as usize);
        }
        for classifier in &mut classifiers {
            for (column, weight) in classifier.columns.iter_mut().zip(&mut classifier.weights) {
                *weight *= gathered.scales[*column as usize];
                *column = gathered.columns[*column as usize];
            }
            classifier.columns.shrink_to_fit();
            classifier.weights.shrink_to_fit();
        }
        classifiers
    }
}

fn repeats_words(data: &Dataset) -> Vec<bool> {
    let names = &data.features().names;
    let Names::Terms(terms) = names else {
        return vec![false; names.len()];
    };
    let repeats = |term| matches!(TermKind::of(term), TermKind::Run | TermKind::Prefix);
    terms.iter().map(repeats).collect()
}
