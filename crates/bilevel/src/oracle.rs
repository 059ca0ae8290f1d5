//! How the method asks a term for its part of a step.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use irsmd_solver::Stream;

/// The randomness behind one term's samples. The two terms of a run get independent ones.
#[derive(Clone, Debug)]
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// A generator for use outside a run.
    pub fn new(seed: u64) -> Self {
        Self(Stream::Loss.generator(seed, u64::MAX))
    }

    pub(super) fn of(stream: Stream, seed: u64) -> Self {
        Self(stream.generator(seed, 0))
    }

    /// Uniform on `0..bound`; 0 if that is empty.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        // Drawn as a `u64`: for a `usize`, `rand` takes other bits, which would change seeded runs.
        self.0.random_range(0..bound.max(1) as u64) as usize
    }

    /// Uniform on `[0, 1)`.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }
}

/// A convex function that is the mean of sampled ones. It also implements [`Subgradient`] or
/// [`Prox`], or both.
pub trait Term {
    /// `ξ`; `()` for a term that is not random.
    type Sample;

    /// Draws a sample.
    fn draw(&self, random: &mut Random) -> Self::Sample;

    /// The `μ` for which the mean, less `(μ/2)‖x‖²`, is still convex. The outer term needs it to be
    /// positive.
    fn strong_convexity(&self) -> f64 {
        0.0
    }

    /// The length of `x`, if the term has one of its own.
    fn dimension(&self) -> Option<usize> {
        None
    }
}

/// A term with a stochastic subgradient.
pub trait Subgradient: Term {
    /// Adds `scale` times a subgradient of the sampled function at `x` to `sum`.
    fn add_subgradient(&self, x: &[f64], sample: &Self::Sample, scale: f64, sum: &mut [f64]);
}

/// A term with a stochastic prox, or implicit step, which no step size can make overshoot.
pub trait Prox: Term {
    /// Replaces `x` by `argmin_z step·F(z, sample) + Σ (z_j − x_j)²/(2·rate_j)`. `rates` is none
    /// when all are 1.
    fn prox(&self, x: &mut [f64], sample: &Self::Sample, step: f64, rates: Option<&[f64]>);
}

type SubgradientCall<'a> = Box<dyn Fn(&[f64], &mut Random, f64, &mut [f64]) + 'a>;
type ProxCall<'a> = Box<dyn Fn(&mut [f64], &mut Random, f64, Option<&[f64]>) + 'a>;

enum Call<'a> {
    Subgradient(SubgradientCall<'a>),
    Prox(ProxCall<'a>),
}

/// A term, with the choice of how it takes part in a step.
pub struct Oracle<'a> {
    call: Call<'a>,
    pub(super) strong_convexity: f64,
    pub(super) dimension: Option<usize>,
}

impl<'a> Oracle<'a> {
    /// By its subgradient, as the paper writes it.
    pub fn subgradient(term: &'a impl Subgradient) -> Self {
        Self::of(
            term,
            Call::Subgradient(Box::new(|x, random, scale, sum| {
                term.add_subgradient(x, &term.draw(random), scale, sum)
            })),
        )
    }

    /// By its prox, after any subgradient step and before the projection onto the set.
    pub fn prox(term: &'a impl Prox) -> Self {
        Self::of(
            term,
            Call::Prox(Box::new(|x, random, step, rates| {
                term.prox(x, &term.draw(random), step, rates)
            })),
        )
    }

    fn of(term: &impl Term, call: Call<'a>) -> Self {
        Self {
            call,
            strong_convexity: term.strong_convexity(),
            dimension: term.dimension(),
        }
    }

    pub(super) fn is_prox(&self) -> bool {
        matches!(self.call, Call::Prox(_))
    }

    pub(super) fn add_subgradient(
        &self,
        x: &[f64],
        random: &mut Random,
        scale: f64,
        sum: &mut [f64],
    ) {
        if let Call::Subgradient(call) = &self.call {
            call(x, random, scale, sum);
        }
    }

    pub(super) fn apply_prox(
        &self,
        x: &mut [f64],
        random: &mut Random,
        step: f64,
        rates: &super::geometry::Rates,
    ) {
        if let Call::Prox(call) = &self.call {
            call(x, random, step, rates.as_deref());
        }
    }
}

#[cfg(test)]
mod tests {
    use rand_xoshiro::rand_core::Rng;

    use super::Random;

    /// The figures in docs/paper.md come from this sequence.
    #[test]
    fn draws_are_the_leading_bits_of_the_generator() {
        let mut random = Random::new(1);
        let mut bits = random.0.clone();
        for bound in 0..100_000 {
            let scaled = (u128::from(bits.next_u64()) * bound as u128) >> 64;
            assert_eq!(random.below(bound), scaled as usize);
            let fraction = (bits.next_u64() >> 11) as f64 / (1u64 << 53) as f64;
            assert_eq!(random.uniform(), fraction);
        }
    }
}
