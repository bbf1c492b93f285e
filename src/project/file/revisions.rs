//! The stored forms of revisions, their remarks, and what was listened to.

use std::ops::Range;

use super::mirror::{Mirror, StoredTakeId, mirror};
use super::parts::StoredComp;
use crate::comp::{Listened, Moment};
use crate::revision::{Outcome, Passage, Remark, Revision};
use crate::time::{Quarters, Seconds};

mirror! {
    struct StoredRevision for Revision {
        number: u32,
        comps: Vec<StoredComp>,
        remarks: Vec<StoredRemark>,
    }
    struct StoredRemark for Remark {
        text: String,
        passage: Option<StoredPassage>,
        obstacle: String,
        outcome: StoredOutcome,
        answer: String,
        closed_after: u32,
    }
    enum StoredOutcome for Outcome { Open, Done, Left }
    struct StoredPassage for Passage {
        score: usize,
        position: Quarters,
        span: Range<Quarters>,
        time_through: Option<usize>,
        sound: Option<StoredMoment>,
    }
    struct StoredMoment for Moment { take: StoredTakeId, time: Seconds }
    struct StoredListened for Listened {
        moments: Vec<StoredMoment>,
        digest: String,
        is_ticked: bool,
    }
}
