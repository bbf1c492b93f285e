use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Div, Mul, Range, Sub};

use serde::{Deserialize, Serialize};

macro_rules! unit {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(pub f64);

        impl $name {
            /// The earlier or smaller of the two.
            #[must_use]
            pub fn min(self, other: Self) -> Self {
                Self(self.0.min(other.0))
            }

            /// The later or larger of the two.
            #[must_use]
            pub fn max(self, other: Self) -> Self {
                Self(self.0.max(other.0))
            }

            /// The nearest value within `range`, or its end if it is empty.
            #[must_use]
            pub fn within(self, range: &Range<Self>) -> Self {
                self.max(range.start).min(range.end)
            }

            /// How far the two lie apart, whichever comes first.
            #[must_use]
            pub fn distance(self, other: Self) -> Self {
                Self((self.0 - other.0).abs())
            }

            /// An order for sorting, as [`f64::total_cmp`] gives it.
            pub fn total_cmp(&self, other: &Self) -> Ordering {
                self.0.total_cmp(&other.0)
            }
        }

        impl Add for $name {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl AddAssign for $name {
            fn add_assign(&mut self, other: Self) {
                self.0 += other.0;
            }
        }

        impl Sub for $name {
            type Output = Self;
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl Mul<f64> for $name {
            type Output = Self;
            fn mul(self, factor: f64) -> Self {
                Self(self.0 * factor)
            }
        }

        impl Div for $name {
            type Output = f64;
            fn div(self, other: Self) -> f64 {
                self.0 / other.0
            }
        }
    };
}

unit! {
    /// Seconds from the start of a take, or a length of time.
    Seconds
}

unit! {
    /// Quarter notes from the start of a score as written, with no repeat unfolded, or a length.
    Quarters
}

/// Sample frames from the start of a take at its own rate, or a count of them.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(transparent)]
pub struct Samples(pub u64);

impl Samples {
    /// The sample nearest to `time`; the first one for any time before the take.
    pub fn at(time: Seconds, rate: u32) -> Self {
        Self((time.0 * f64::from(rate)).round() as u64)
    }

    pub fn seconds(self, rate: u32) -> Seconds {
        Seconds(self.0 as f64 / f64::from(rate))
    }
}
