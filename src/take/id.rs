//! The names by which takes and passes are known.

/// Names a take for the life of a project, whatever is renamed, reordered or removed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TakeId(pub u32);

/// A pass, for as long as its take is not aligned again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct PassId {
    pub take: TakeId,
    /// Index into the take's passes.
    pub pass: usize,
}
