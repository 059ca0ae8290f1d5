//! The choice of an instruction set at run time.

use super::portable::Portable;
use super::vector::{Eight, Vector, VectorJob};
#[cfg(target_arch = "x86_64")]
use super::x86;

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Isa(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Isa {
    /// Those that this processor has, the widest last.
    pub fn available() -> Vec<Self> {
        #[allow(unused_mut, reason = "only x86-64 has more than one")]
        let mut found = vec![Self(Level::Portable)];
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            found.push(Self(Level::Avx2));
            if is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vl") {
                found.push(Self(Level::Avx512));
            }
        }
        found
    }

    /// The widest that this processor has.
    pub fn best() -> Self {
        Self::available().pop().unwrap_or(Self(Level::Portable))
    }

    /// `portable`, `avx2` or `avx512`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Level::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => "avx512",
        }
    }

    /// Runs `job`, which the compiler may vectorise with these instructions if it is inlined.
    #[inline(always)]
    pub fn vectorise(self, job: impl FnOnce()) {
        self.run(Plain(job));
    }

    pub(in crate::lazy) fn run(self, task: impl VectorJob) {
        match self.0 {
            Level::Portable => task.run::<Portable, Portable>(),
            // SAFETY: an `Isa` comes only from `available`, which found these features.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { x86::with_avx2(task) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { x86::with_avx512(task) },
        }
    }
}

/// A task that names no vectors.
struct Plain<F>(F);

impl<F: FnOnce()> VectorJob for Plain<F> {
    #[inline(always)]
    fn run<Narrow: Eight, Wide: Vector>(self) {
        (self.0)();
    }
}
