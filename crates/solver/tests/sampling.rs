//! The drawn rows: pinned, fair, and the same from any starting step.

use irsmd_solver::{Order, Sampler, Stream};

const ORDERS: [Order; 3] = [
    Order::Iid,
    Order::Shuffle,
    Order::Blocks {
        rows: 3,
        strata: 128,
    },
];

fn draw(rows: u32, order: Order, stream: Stream, from: u64, count: usize) -> Vec<u32> {
    let (mut sampler, mut drawn) = (Sampler::new(rows, order, 7, stream, from), Vec::new());
    while drawn.len() < count {
        drawn.extend_from_slice(sampler.take(count - drawn.len()));
    }
    drawn
}

/// Checkpoints of earlier releases resume correctly only while this holds.
#[test]
fn the_sequence_is_pinned() {
    let drawn = [Stream::Loss, Stream::Penalty]
        .map(|stream| ORDERS.map(|order| draw(1000, order, stream, 19_998, 4)));
    assert_eq!(
        format!("{drawn:?}"),
        "[[[43, 734, 335, 227], [51, 376, 974, 155], [868, 774, 214, 172]], \
         [[734, 332, 21, 479], [485, 791, 809, 305], [463, 760, 455, 190]]]"
    );
}

#[test]
fn starting_late_gives_the_same_rows() {
    for order in ORDERS {
        let all = draw(1001, order, Stream::Loss, 0, 40_000);
        for from in [1, 383, 1000, 1001, 16_383, 16_384, 33_333] {
            assert_eq!(
                draw(1001, order, Stream::Loss, from as u64, 2000),
                all[from..from + 2000],
                "{order:?} {from}"
            );
        }
    }
}

#[test]
fn an_epoch_without_replacement_has_each_row_once() {
    for order in &ORDERS[1..] {
        for rows in [1, 2, 384, 385, 1001] {
            let mut epoch = draw(rows, *order, Stream::Loss, rows.into(), rows as usize);
            epoch.sort_unstable();
            assert_eq!(epoch, (0..rows).collect::<Vec<_>>());
        }
    }
}

#[test]
fn the_two_samples_are_uniform_and_independent() {
    let [first, second] =
        [Stream::Loss, Stream::Penalty].map(|stream| draw(10, Order::Iid, stream, 0, 100_000));
    let mut counts = [0.0f64; 100];
    first
        .iter()
        .zip(&second)
        .for_each(|(a, b)| counts[(10 * a + b) as usize] += 1.0);
    let chi_squared: f64 = counts
        .iter()
        .map(|count| (count - 1000.0).powi(2) / 1000.0)
        .sum();
    assert!(
        chi_squared < 150.0,
        "{chi_squared} on 99 degrees of freedom"
    );
}

#[test]
fn every_window_mirrors_a_sorted_file() {
    for window in draw(
        128_000,
        Order::Blocks {
            rows: 100,
            strata: 128,
        },
        Stream::Loss,
        0,
        128_000,
    )
    .chunks(12_800)
    {
        assert_eq!(window.iter().filter(|&&row| row < 32_000).count(), 3200);
    }
}
