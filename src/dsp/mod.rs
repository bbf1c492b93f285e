//! Transforms, and kernels in the vector instructions that the processor has.

mod constant_q;
mod kernels;
mod spectrum;

pub use constant_q::ConstantQ;
pub use kernels::{Lanes, dot, fast_ln, smear, vectorized, weighted_rows};
pub use rustfft::num_complex::Complex32;
pub use spectrum::{Bands, PowerSpectrum};
