//! The two passes over a row for a [`Part`](crate::lazy::Part), which has no clock.

use std::marker::PhantomData;

use super::single::fresh_lanes;
use crate::lazy::problem::Example;
use crate::lazy::scaled::scaled_row;
use crate::lazy::simd::{Eight, Vector};
use crate::lazy::slots::Slots;

/// `dot` remembers what it read, so that `add` need not read it again.
pub(in crate::lazy) trait PartKernel<const W: usize>: Default {
    /// `Σ_j a_j·w_j` for each lane, and `‖a‖²`, where `a` is the scaled row.
    fn dot(&mut self, slots: &mut Slots, scales: &[f32], row: &Example<'_>) -> ([f32; W], f32);
    /// `w_j += step·a_j` for each lane, for the row that `dot` saw last.
    fn add(&mut self, slots: &mut Slots, row: &Example<'_>, steps: &[f32; W]);
}

/// One classifier: a vector holds 8 entries of the row.
pub(in crate::lazy) struct SinglePart<V> {
    weights: Vec<f32>,
    values: Vec<f32>,
    vector: PhantomData<V>,
}

impl<V> Default for SinglePart<V> {
    fn default() -> Self {
        Self {
            weights: Vec::new(),
            values: Vec::new(),
            vector: PhantomData,
        }
    }
}

impl<V: Eight> PartKernel<1> for SinglePart<V> {
    #[inline(always)]
    fn dot(&mut self, slots: &mut Slots, _: &[f32], row: &Example<'_>) -> ([f32; 1], f32) {
        let table = slots.table::<1>();
        let length = row.columns.len();
        if self.weights.len() < length {
            self.weights.resize(length, 0.0);
            self.values.resize(length, 0.0);
        }
        let weights = &mut self.weights[..length];
        let values = &mut self.values[..length];

        let Some(last) = row.columns.last_chunk::<8>() else {
            let mut dot = 0.0;
            let mut squares = 0.0;
            for (at, &column) in row.columns.iter().enumerate() {
                let [[weight], [scale]] = *table.get(column);
                weights[at] = weight;
                values[at] = scale * row.values.map_or(1.0, |given| given[at]);
                dot += weight * values[at];
                squares += values[at] * values[at];
            }
            return ([dot], squares);
        };

        // The last vector overlaps the one before it, whose lanes must not count twice.
        let (weight, mut value) = V::gather(&table, last);
        if let Some(given) = row.values {
            value = value.mul(V::load(&given[length - 8..]));
        }
        weight.store(&mut weights[length - 8..]);
        value.store(&mut values[length - 8..]);
        let fresh = value.mul(fresh_lanes(length));
        let mut dot = weight.mul(fresh);
        let mut squares = value.mul(fresh);

        let body = row.columns[..length - 1].as_chunks::<8>().0;
        let kept = weights
            .as_chunks_mut::<8>()
            .0
            .iter_mut()
            .zip(values.as_chunks_mut::<8>().0);
        for (at, (columns, (kept_weights, kept_values))) in body.iter().zip(kept).enumerate() {
            let (weight, mut value) = V::gather(&table, columns);
            if let Some(given) = row.values {
                value = value.mul(V::load(&given[8 * at..]));
            }
            weight.store(kept_weights);
            value.store(kept_values);
            dot = weight.mul_add(value, dot);
            squares = value.mul_add(value, squares);
        }
        ([dot.sum()], squares.sum())
    }

    #[inline(always)]
    fn add(&mut self, slots: &mut Slots, row: &Example<'_>, &[step]: &[f32; 1]) {
        let mut table = slots.table::<1>();
        for ((&column, weight), value) in row.columns.iter().zip(&self.weights).zip(&self.values) {
            table.get_mut(column)[0][0] = weight + step * value;
        }
    }
}

/// Several classifiers: a vector holds one column of each. `W` is one or two vectors.
pub(in crate::lazy) struct LanesPart<V> {
    values: Vec<f32>,
    vector: PhantomData<V>,
}

impl<V> Default for LanesPart<V> {
    fn default() -> Self {
        Self {
            values: Vec::new(),
            vector: PhantomData,
        }
    }
}

impl<V: Vector, const W: usize> PartKernel<W> for LanesPart<V> {
    #[inline(always)]
    fn dot(&mut self, slots: &mut Slots, scales: &[f32], row: &Example<'_>) -> ([f32; W], f32) {
        if scales.is_empty() {
            self.values.clear();
            self.values
                .extend_from_slice(row.values.unwrap_or_default());
            self.values.resize(row.columns.len(), 1.0);
        } else {
            scaled_row(row, scales, &mut self.values);
        }
        let weights = slots.numbers().as_chunks::<W>().0;
        let mut sums = [V::splat(0.0); 2];
        let mut squares = 0.0;
        for (&column, &value) in row.columns.iter().zip(&self.values) {
            for (sum, own) in sums
                .iter_mut()
                .zip(weights[column as usize].chunks_exact(V::LANES))
            {
                *sum = V::load(own).mul_add(V::splat(value), *sum);
            }
            squares += value * value;
        }
        let mut dots = [0.0; W];
        for (sum, dots) in sums.into_iter().zip(dots.chunks_exact_mut(V::LANES)) {
            sum.store(dots);
        }
        (dots, squares)
    }

    #[inline(always)]
    fn add(&mut self, slots: &mut Slots, row: &Example<'_>, steps: &[f32; W]) {
        let weights = slots.numbers_mut().as_chunks_mut::<W>().0;
        for (&column, &value) in row.columns.iter().zip(&self.values) {
            let own = weights[column as usize].chunks_exact_mut(V::LANES);
            for (own, steps) in own.zip(steps.chunks_exact(V::LANES)) {
                V::load(steps)
                    .mul_add(V::splat(value), V::load(own))
                    .store(own);
            }
        }
    }
}
