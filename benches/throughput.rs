//! The time of a step, on each instruction set, beside the floor: a loop that only reads the rows
//! and gathers weights.
//!
//!     cargo bench --bench throughput [-- DATA.bin]
//!
//! Without a file it makes 150,000 × 138,921 synthetic rows. A step's time is that of a whole
//! default run, pruning included, over its steps.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use irsmd_core::Row;
use irsmd_data::synth::Synth;
use irsmd_data::{Dataset, DatasetWriter};
use irsmd_solver::lazy::{Example, Isa, Prefetcher};
use irsmd_solver::{Order, Sampler, Stream};
use irsmd_train::Trainer;

const ROUNDS: usize = 9;

/// One way to train, with its nanoseconds a step in each round.
struct Case {
    isa: Isa,
    pool: rayon::ThreadPool,
    times: Vec<f64>,
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with("--"));
    let data = match path {
        Some(path) => Dataset::open(path)?,
        None => Synth::default().write(DatasetWriter::scratch()?)?,
    };
    println!(
        "{} rows, {} columns, {} entries",
        data.rows(),
        data.columns(),
        data.nonzeros()
    );

    let mut cases = Vec::new();
    for isa in Isa::available().into_iter().rev() {
        for threads in [1, 2] {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()?;
            cases.push(Case {
                isa,
                pool,
                times: Vec::new(),
            });
        }
    }
    // In turns, so that a noisy moment falls on all alike.
    let mut floors = Vec::new();
    for _ in 0..ROUNDS {
        let mut steps = 0;
        for Case { isa, pool, times } in &mut cases {
            let trained = pool.install(|| Trainer::new(&data).instruction_set(*isa).run())?;
            steps = trained.steps;
            times.push(trained.train_time.as_secs_f64() * 1e9 / steps as f64);
        }
        floors.push(floor(&data, steps as usize));
    }

    println!("| Loop | Threads | ns a step (range) | × floor |\n| --- | --- | --- | --- |");
    let floor = print_row("floor", 1, &mut floors, None);
    for Case { isa, pool, times } in &mut cases {
        print_row(isa.name(), pool.current_num_threads(), times, Some(floor));
    }
    Ok(())
}

/// Returns the median.
fn print_row(name: &str, threads: usize, times: &mut [f64], floor: Option<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    let least = times[0];
    let median = times[ROUNDS / 2];
    let most = times[ROUNDS - 1];
    println!(
        "| {name} | {threads} | {median:.0} ({least:.0}–{most:.0}) | {:.2} |",
        median / floor.unwrap_or(median)
    );
    median
}

/// Nanoseconds to read a drawn row and sum its weights, with rows drawn ahead and prefetched as the
/// trainer does.
fn floor(data: &Dataset, steps: usize) -> f64 {
    let weights = black_box(vec![
        1.0f32;
        data.features().names.len().next_power_of_two()
    ]);
    let weight = |column: u32| weights[column as usize & (weights.len() - 1)];
    let prefetcher = Prefetcher::beside(size_of_val(&weights[..]));
    let started = Instant::now();
    let index = data.index();
    let mut sampler = Sampler::new(data.rows() as u32, Order::Shuffle, 1, Stream::Loss, 0);
    let mut rows = Vec::<Row<'_>>::new();
    let mut done = 0;
    while done < steps {
        rows.clear();
        index.for_each(sampler.take((steps - done).min(4096)), |row| rows.push(row));
        for (at, row) in rows.iter().enumerate() {
            // Four sums, so that the additions do not wait for each other.
            let mut sums = [0.0; 4];
            let (fours, rest) = row.columns.as_chunks::<4>();
            if let Some(values) = row.values {
                for (four, values) in fours.iter().zip(values.as_chunks::<4>().0) {
                    for lane in 0..4 {
                        sums[lane] += weight(four[lane]) * values[lane];
                    }
                }
            } else {
                for four in fours {
                    for lane in 0..4 {
                        sums[lane] += weight(four[lane]);
                    }
                }
            }
            if let Some(later) = rows.get(at + Prefetcher::AHEAD) {
                prefetcher.fetch(&Example::new(later.columns, later.values, &[], 1.0));
            }
            black_box(
                sums.iter().sum::<f32>() + rest.iter().map(|&column| weight(column)).sum::<f32>(),
            );
        }
        done += rows.len();
    }
    started.elapsed().as_secs_f64() * 1e9 / steps as f64
}
