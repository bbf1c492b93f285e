//! Transforms, statistics, and kernels in the vector instructions that the processor has.

mod constant_q;
mod convolution;
mod decimator;
mod detuning;
mod eight_spectra;
mod kernels;
mod least_squares;
#[cfg(feature = "device")]
mod slowing;
mod spectrum;
pub mod stats;
mod varispeed;

pub use constant_q::{ConstantQ, hertz_of};
pub use convolution::{BLOCK, Cell, MOST_OUTPUTS, Pair, STRIDE, Sums};
pub use decimator::Decimator;
pub use detuning::cents_apart;
pub use eight_spectra::{Lanes, PowerSpectra, WINDOWS};
pub use kernels::{Vectors, fast_dot, fast_ln, smear, sum_of_pairs, vectorized};
pub use least_squares::{Cholesky, non_negative_least_squares};
pub use rustfft::num_complex::Complex32;
#[cfg(feature = "device")]
pub use slowing::Slower;
pub use spectrum::{Bands, PowerSpectrum};
pub use varispeed::Varispeed;
