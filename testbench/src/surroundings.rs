//! The jobs around one that failed, and the search among them for the shortest run that fails too.

use std::collections::{HashMap, VecDeque};

use hw266_vectors::{Effect, Job};

/// How far before the failing job a run may begin, and how far after it end. The driver looks no further ahead.
const JOBS_BEFORE: usize = 4096;
const JOBS_AFTER: u64 = 1024;

/// The jobs around one that failed, and the earlier ones that fill the block's memory for them.
pub(crate) struct Surroundings {
    failing: u64,
    seen: u64,
    memory: Vec<Job>,
    /// Up to and including the one that failed.
    before: VecDeque<Job>,
    after: Vec<Job>,
}

impl Surroundings {
    /// For the job with this index.
    pub fn new(failing: u64) -> Self {
        Self { failing, seen: 0, memory: Vec::new(), before: VecDeque::new(), after: Vec::new() }
    }

    pub fn is_complete(&self) -> bool {
        self.seen > self.failing + JOBS_AFTER
    }

    /// Takes the next job of the stream.
    pub fn push(&mut self, job: Job) {
        if self.seen <= self.failing {
            self.before.push_back(job);
        } else if !self.is_complete() {
            self.after.push(job);
        }
        self.seen += 1;
        if self.before.len() > JOBS_BEFORE
            && let Some(oldest) = self.before.pop_front()
        {
            remember(&mut self.memory, oldest.effect, oldest);
        }
    }

    /// The failing job with so many on either side, behind what they depend on.
    fn run(&self, before: usize, after: usize) -> Vec<&Job> {
        let first = self.before.len().saturating_sub(before + 1);
        let mut jobs: Vec<&Job> = self.memory.iter().collect();
        self.before.range(..first).for_each(|job| remember(&mut jobs, job.effect, job));
        if self.before.get(first).is_some_and(|job| job.effect == Effect::Restart) {
            jobs.clear();
        }
        jobs.extend(self.before.range(first..).chain(&self.after[..after]));
        jobs
    }

    /// The shortest run found for which `fails` gives something, and what it gave.
    pub fn shortest<T: Clone>(&self, mut fails: impl FnMut(&[&Job]) -> Option<T>) -> Option<(Vec<&Job>, T)> {
        // Runs that end alike contain one another, so their lengths tell them apart.
        let mut tried = HashMap::new();
        let mut trial = |before, after| {
            let jobs = self.run(before, after);
            tried.entry((jobs.len(), after)).or_insert_with(|| fails(&jobs)).clone().map(|found| (jobs, found))
        };
        let (before, most_after) = [0, self.after.len()]
            .into_iter()
            .find_map(|after| Some((least(self.before.len(), |before| trial(before, after).is_some())?, after)))?;
        let after = least(most_after, |after| trial(before, after).is_some())?;
        trial(before, after)
    }
}

fn remember<T>(memory: &mut Vec<T>, effect: Effect, job: T) {
    if effect == Effect::Restart {
        memory.clear();
    }
    memory.extend((effect != Effect::None).then_some(job));
}

/// A small number up to `most` that is `enough`: the least, if every greater one is too. Small ones are tried first.
fn least(most: usize, mut enough: impl FnMut(usize) -> bool) -> Option<usize> {
    let (mut low, mut high) = (0, 0);
    while !enough(high) {
        if high == most {
            return None;
        }
        (low, high) = (high + 1, (2 * high + 1).min(most));
    }
    while low < high {
        let middle = low.midpoint(high);
        if enough(middle) { high = middle } else { low = middle + 1 }
    }
    Some(high)
}

#[cfg(test)]
mod tests {
    use hw266_model::{Decoder, Options};
    use hw266_vectors::blocks::{Tap, ciip, ibc};
    use hw266_vectors::layout::Block;
    use hw266_vectors::streams::TOUR;

    use super::*;

    fn around(block: &'static Block, choose: impl Fn(&[Job]) -> usize) -> (Vec<Job>, usize, Surroundings) {
        let mut jobs = Vec::new();
        let mut decoder = Decoder::new(TOUR.open().unwrap(), Options::default());
        let mut tap = Tap::new(&[block], |job| jobs.push(job));
        while decoder.next_event(&mut tap).unwrap().is_some() {}
        drop(tap);
        let failing = choose(&jobs);
        let mut surroundings = Surroundings::new(failing as u64);
        jobs.iter().for_each(|job| surroundings.push(job.clone()));
        (jobs, failing, surroundings)
    }

    #[test]
    fn a_fault_that_needs_its_neighbours_keeps_just_those() {
        let (jobs, _, surroundings) = around(&ciip::BLOCK, |_| 50);
        let found = surroundings.shortest(|run| (run.contains(&&jobs[45]) && run.contains(&&jobs[52])).then_some(()));
        assert_eq!(found.unwrap().0, jobs[45..=52].iter().collect::<Vec<_>>());
        assert_eq!(surroundings.shortest(|_| None::<()>), None);
    }

    #[test]
    fn a_read_keeps_the_writes_since_the_last_reset_and_no_other_read() {
        let (jobs, failing, surroundings) =
            around(&ibc::BLOCK, |jobs| jobs.iter().rposition(|it| it.samples() > 0).unwrap());
        let reset = jobs[..failing].iter().rposition(|job| job.effect == Effect::Restart).unwrap();
        let expected = jobs[reset..failing].iter().filter(|job| job.effect != Effect::None).chain([&jobs[failing]]);
        assert!(surroundings.shortest(|_| Some(())).unwrap().0 == expected.collect::<Vec<_>>());
    }
}
