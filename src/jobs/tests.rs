use std::time::Duration;

use super::*;

type Results = Vec<(&'static str, Result<u32>)>;
type Numbers = Jobs<&'static str, Results>;

fn one_at_once() -> (Numbers, Receiver<()>) {
    let (woken, wakes) = channel();
    (Jobs::new(1, Arc::new(move || woken.send(()).unwrap_or(()))), wakes)
}

fn start(
    jobs: &mut Numbers,
    key: &'static str,
    urgency: Urgency,
    work: fn(&Progress) -> Result<u32>,
) -> Progress {
    jobs.start(key, urgency, work, move |results, result| {
        results.push((key, result));
        Ok(())
    })
}

fn finished(jobs: &mut Numbers) -> Option<(&'static str, Result<u32>)> {
    let mut results = Vec::new();
    jobs.finished()?(&mut results).unwrap();
    results.pop()
}

fn next(jobs: &mut Numbers, wakes: &Receiver<()>) -> (&'static str, Result<u32>) {
    let mut wakes = std::iter::from_fn(|| wakes.recv_timeout(Duration::from_secs(60)).ok());
    wakes.find_map(|()| finished(jobs)).unwrap()
}

#[test]
fn a_replaced_job_is_never_heard_of() {
    let (mut jobs, wakes) = one_at_once();
    start(&mut jobs, "take", Urgency::InTurn, |_| Ok(1));
    start(&mut jobs, "take", Urgency::InTurn, |_| Ok(2));
    assert_eq!(next(&mut jobs, &wakes), ("take", Ok(2)));
    assert_eq!(jobs.unfinished().count(), 0);
}

#[test]
fn urgent_work_passes_the_queue_and_cancelling_frees_it() {
    let (mut jobs, wakes) = one_at_once();
    start(&mut jobs, "endless", Urgency::InTurn, |progress| {
        loop {
            progress.check()?;
            std::thread::yield_now();
        }
    });
    start(&mut jobs, "waiting", Urgency::InTurn, |_| Ok(1));
    start(&mut jobs, "urgent", Urgency::Now, |_| Ok(2));
    assert_eq!(next(&mut jobs, &wakes), ("urgent", Ok(2)));
    jobs.cancel(|key| *key == "endless");
    assert_eq!(next(&mut jobs, &wakes), ("waiting", Ok(1)));
}

#[test]
fn a_panic_is_one_job_s_error_and_keeps_its_text() {
    let (mut jobs, wakes) = one_at_once();
    start(&mut jobs, "faulty", Urgency::InTurn, |_| panic!("on purpose"));
    start(&mut jobs, "sound", Urgency::InTurn, |_| Ok(1));
    let (key, result) = next(&mut jobs, &wakes);
    assert!(key == "faulty" && result.unwrap_err().to_string().contains("on purpose"));
    assert_eq!(next(&mut jobs, &wakes), ("sound", Ok(1)));
}

#[test]
fn stepped_jobs_run_only_when_chosen_and_a_handle_cancels_one() {
    let mut jobs = Numbers::stepped();
    start(&mut jobs, "first", Urgency::Now, |_| Ok(1));
    start(&mut jobs, "second", Urgency::InTurn, |_| Ok(2));
    let third = start(&mut jobs, "third", Urgency::Now, |_| Ok(3));
    assert_eq!(finished(&mut jobs), None);
    assert!(jobs.step(|key| *key == "second"));
    assert_eq!(finished(&mut jobs), Some(("second", Ok(2))));
    assert!(jobs.step(|key| *key == "third"));
    third.cancel();
    assert_eq!((finished(&mut jobs), jobs.unfinished().count()), (None, 1));
}
