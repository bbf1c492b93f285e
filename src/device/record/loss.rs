//! Finds input that a sound server lost without reporting it, by comparing the sound that has
//! arrived with the time that has passed. A loss shows only after a while, and not exactly where.

use std::ops::Range;

use crate::time::Seconds;

/// The length of an interval: time enough for whatever is merely late to arrive.
const INTERVAL: Seconds = Seconds(2.0);
/// The start of a stream that is not judged, since a sound server may run ahead as it opens.
const OPENING: Seconds = Seconds(2.0);
/// The longest wait between callbacks that is no stall. In a stall nothing could catch up.
const LONGEST_STEP: Seconds = Seconds(0.25);
/// The least loss that is reported. Less may be the jitter of the time stamps.
const LEAST_LOSS: Seconds = Seconds(0.1);
/// The sound that must come in late before it is more than a callback or two that were held up.
const LASTING: Seconds = Seconds(0.2);

/// A stretch of sound in which input was dropped.
#[derive(Debug, Clone, PartialEq)]
pub struct Dropout {
    pub times: Range<Seconds>,
    pub lost: Seconds,
}

#[derive(Default)]
pub struct LossDetector {
    clock: Option<Seconds>,
    before: Option<Interval>,
    interval: Option<Interval>,
    /// The stretch in which the stream has lagged without a break, and its least lag there.
    lagging: Option<Dropout>,
}

#[derive(Clone, Copy)]
struct Interval {
    /// The time in the stream at which it began.
    start: Seconds,
    /// Its length by the clock, without stalls.
    lasted: Seconds,
    /// How far the stream lagged behind the clock at first.
    first_lag: Seconds,
    least_lag: Seconds,
}

impl LossDetector {
    /// Notes that the stream has come to `time` when the clock reads `clock`, and gives any loss.
    /// Only neighbouring intervals are compared, so two clocks that drift apart raise no alarm.
    pub fn note(&mut self, time: Seconds, clock: Seconds) -> Option<Dropout> {
        if time < OPENING {
            return None;
        }
        let loss = self.judge(time, clock);
        let usual = self.before.or(self.interval).map_or(clock - time, |it| it.least_lag);
        let (lag, earlier) = (clock - time - usual, self.lagging.take().filter(|_| loss.is_none()));
        let (start, lost) = earlier.map_or((time, lag), |it| (it.times.start, it.lost.min(lag)));
        self.lagging = (lag >= LEAST_LOSS).then_some(Dropout { times: start..time, lost });
        loss
    }

    /// What is missing now, too newly to tell whether it is lost or late. A take that ends here
    /// lacks it either way.
    pub fn outstanding(&self) -> Option<Dropout> {
        let Dropout { times, lost } = self.lagging.clone()?;
        let is_lasting = times.end - times.start >= LASTING;
        is_lasting.then_some(Dropout { times: times.start - LONGEST_STEP..times.end, lost })
    }

    fn judge(&mut self, time: Seconds, clock: Seconds) -> Option<Dropout> {
        let (step, lag) = (clock - self.clock.replace(clock).unwrap_or(clock), clock - time);
        let fresh = Interval { start: time, lasted: Seconds(0.0), first_lag: lag, least_lag: lag };
        let interval = self.interval.get_or_insert(fresh);
        // What was late is still coming in.
        if interval.first_lag - lag > LEAST_LOSS * 0.5 {
            *interval = Interval { start: interval.start, ..fresh };
        }
        interval.lasted += step.min(LONGEST_STEP).max(Seconds(0.0));
        interval.least_lag = interval.least_lag.min(lag);
        let interval = self.interval.take_if(|interval| interval.lasted >= INTERVAL)?;
        let before = self.before.replace(interval)?;
        let lost = interval.least_lag - before.least_lag;
        (lost >= LEAST_LOSS).then_some(Dropout { times: before.start..time, lost })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Over two minutes of blocks that arrive when `clock` says, or up to 80 ms later.
    fn found(clock: impl Fn(f64) -> f64) -> Vec<Dropout> {
        let (mut detector, mut random) = (LossDetector::default(), fastrand::Rng::with_seed(1));
        let times = (0..2400).map(|block| f64::from(block) * 0.05);
        let late = |time| (Seconds(time), Seconds(clock(time) + 0.08 * random.f64().powi(4)));
        times.map(late).filter_map(|(time, clock)| detector.note(time, clock)).collect()
    }

    #[test]
    fn drift_and_a_stall_that_is_made_up_for_are_no_loss() {
        assert_eq!(found(|time| time * 1.002), []);
        for start in [50.0, 50.5, 51.0, 51.5] {
            assert_eq!(found(|time| if time < start { time } else { time.max(start + 9.0) }), []);
            let slowly = |time: f64| time.max(start + 9.0 + (time - start) * 0.5);
            assert_eq!(found(|time| if time < start { time } else { slowly(time) }), []);
        }
    }

    #[test]
    fn a_loss_is_outstanding_until_it_is_reported_and_jitter_never_is() {
        let (mut detector, mut random) = (LossDetector::default(), fastrand::Rng::with_seed(1));
        let mut is_reported = false;
        for time in (0..400).map(|block| f64::from(block) * 0.05) {
            let held_up = if (time - 7.0).abs() < 0.01 { 0.2 } else { 0.08 * random.f64() };
            let clock = time + held_up + if time < 11.0 { 0.0 } else { 0.5 };
            is_reported |= detector.note(Seconds(time), Seconds(clock)).is_some();
            let holds_it = |it: Dropout| it.times.contains(&Seconds(11.0));
            if !(11.0..11.3).contains(&time) {
                let expected = (time > 11.0 && !is_reported).then_some(true);
                assert_eq!(detector.outstanding().map(holds_it), expected, "{time}");
            }
        }
        assert!(is_reported);
    }

    #[test]
    fn sound_that_comes_early_as_the_stream_opens_is_no_loss() {
        assert_eq!(found(|time| if time < 1.0 { time - 0.5 } else { time }), []);
    }

    #[test]
    fn a_loss_is_measured_and_its_stretch_holds_it() {
        for start in [50.0, 50.5, 51.0, 51.5] {
            // The server keeps three seconds of a stall of ten.
            let clock =
                |time: f64| if time < start { time } else { (time + 7.0).max(start + 10.0) };
            let [dropout] = &found(clock)[..] else { panic!("one loss") };
            assert!(dropout.times.contains(&Seconds(start + 3.0)), "{dropout:?}");
            assert!((dropout.lost.0 - 7.0).abs() < 0.01, "{dropout:?}");
        }
    }
}
