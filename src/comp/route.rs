//! The order in which the finished piece goes through the written bars.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::time::Quarters;

/// Forward stretches of a score, with a jump between each and the next.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Route {
    pub legs: Vec<Range<Quarters>>,
}
