//! What jobs work out for the editor: waveforms, alignments, cost matrices and curves.

pub mod aligning;
pub mod curves;
pub mod methods;
