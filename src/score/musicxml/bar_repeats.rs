//! The music under bar-repeat signs. The standard has it written out, but some files hold rests.

use std::collections::BTreeMap;

use super::measure::Measure;

/// The most bars that one sign repeats.
const LONGEST: usize = 16;

/// For each staff of a part that is under a sign, how many bars back its music stands.
#[derive(Default)]
pub struct BarRepeats(BTreeMap<u8, usize>);

impl BarRepeats {
    /// Gives `measure`, which comes after `earlier`, the notes that its signs stand for.
    pub fn fill(&mut self, earlier: &[Measure], measure: &mut Measure) {
        let source = |back: usize| earlier.get(earlier.len().checked_sub(back)?);
        if let Some(&(_, back)) = measure.bar_repeats.iter().rfind(|sign| sign.0.is_none()) {
            let repeated = earlier[earlier.len().saturating_sub(back)..].iter().take(LONGEST);
            self.0 = repeated.flat_map(|bar| &bar.notes).map(|head| (head.staff, back)).collect();
        }
        self.0.extend(measure.bar_repeats.iter().filter_map(|&(staff, back)| Some((staff?, back))));
        // A staff with notes needs no help, and so a sign that nothing ends does no harm.
        for head in &measure.notes {
            self.0.remove(&head.staff);
        }
        self.0.retain(|_, back| (1..=LONGEST).contains(back));
        for (&staff, &back) in &self.0 {
            let Some(source) = source(back) else { continue };
            measure.notes.extend(source.notes.iter().filter(|head| head.staff == staff).cloned());
            measure.filled = measure.filled.max(source.filled);
        }
    }
}
