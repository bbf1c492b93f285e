//! Working through many takes at once.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::error::{Error, Result};

/// Does `work` for each item, as many at a time as there are cores, and gives the results in order.
/// A panic fails its own item and no other.
///
/// The threads are not rayon's, since one of those that waits within a take would begin another,
/// and there would be no bound on the takes in memory.
pub fn in_parallel<Item: Sync, Done: Send>(
    items: &[Item],
    work: impl Fn(usize, &Item) -> Result<Done> + Sync,
) -> Vec<Result<Done>> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let claimed = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        let claimed = claimed.take_while(|&index| index < items.len());
        claimed.map(|index| (index, guarded(|| work(index, &items[index])))).collect::<Vec<_>>()
    };
    let mut done = std::thread::scope(|scope| {
        let threads = rayon::current_num_threads().min(items.len());
        let others: Vec<_> = (1..threads).map(|_| scope.spawn(worker)).collect();
        let mut done = worker();
        done.extend(others.into_iter().flat_map(|other| other.join().expect("panics are caught")));
        done
    });
    done.sort_by_key(|(index, _)| *index);
    done.into_iter().map(|(_, result)| result).collect()
}

/// Does `work`, and gives a panic in it as an error with the panic's text.
pub fn guarded<Done>(work: impl FnOnce() -> Result<Done>) -> Result<Done> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no reason given");
        Err(Error::Refused(format!("a fault in Attacca stopped the work ({text})")))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_fails_only_its_own_item() {
        let results = in_parallel(&[4, 0, 2, 1], |_, divisor| Ok(8 / divisor));
        assert!(results[1].as_ref().unwrap_err().to_string().contains("divide by zero"));
        assert_eq!(results.into_iter().flatten().collect::<Vec<_>>(), [2, 4, 8]);
    }
}
