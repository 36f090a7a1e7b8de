//! Picking the fewest streams that hit everything that all of them hit.

use std::cmp::Reverse;

use super::Coverage;

/// Enough to settle any few dozen streams; beyond it the best subset so far stands.
const SEARCH_STEPS: usize = 20_000;

/// A choice among streams.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Subset {
    /// Indices into the given streams, rising. None of them can be left out.
    pub streams: Vec<usize>,
    /// Whether the search ran to its end, which proves that no fewer will do.
    pub proven_smallest: bool,
}

/// The smallest subset that keeps the coverage. Between equally useful streams, the one with fewer bytes is tried first.
pub fn minimise(streams: &[(&Coverage, u64)]) -> Subset {
    let hit_by = |bin: usize| (0..streams.len()).filter(|&stream| streams[stream].0.hits[bin] > 0).collect::<Vec<_>>();
    let bins = streams.first().map_or(0, |(coverage, _)| coverage.hits.len());
    smallest_cover((0..bins).map(hit_by).collect(), &streams.iter().map(|&(_, bytes)| bytes).collect::<Vec<_>>())
}

/// `needs` has, for each bin, the streams that hit it, in rising order.
fn smallest_cover(mut needs: Vec<Vec<usize>>, bytes: &[u64]) -> Subset {
    needs.retain(|streams| !streams.is_empty());
    needs.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    needs.dedup();
    let mut search =
        Search { bytes, chosen: Vec::new(), best: (0..bytes.len()).collect(), steps_left: SEARCH_STEPS + bytes.len() };
    search.extend(&needs.iter().map(Vec::as_slice).collect::<Vec<_>>());
    let mut streams = search.best;
    for candidate in streams.clone() {
        if needs.iter().all(|need| need.iter().any(|stream| *stream != candidate && streams.contains(stream))) {
            streams.retain(|&stream| stream != candidate);
        }
    }
    streams.sort_unstable();
    Subset { streams, proven_smallest: search.steps_left > 0 }
}

struct Search<'a> {
    bytes: &'a [u64],
    chosen: Vec<usize>,
    best: Vec<usize>,
    steps_left: usize,
}

impl Search<'_> {
    /// Branches on the bin that the fewest streams hit, which comes first in `open`.
    fn extend(&mut self, open: &[&[usize]]) {
        let Some(scarcest) = open.first() else { return self.best.clone_from(&self.chosen) };
        let mut gains = vec![0_usize; self.bytes.len()];
        open.iter().copied().flatten().for_each(|&stream| gains[stream] += 1);
        let mut candidates = scarcest.to_vec();
        candidates.sort_by_key(|&stream| (Reverse(gains[stream]), self.bytes[stream]));
        for stream in candidates {
            if self.chosen.len() + 1 >= self.best.len() || self.steps_left == 0 {
                return;
            }
            self.steps_left -= 1;
            self.chosen.push(stream);
            self.extend(&open.iter().copied().filter(|need| need.binary_search(&stream).is_err()).collect::<Vec<_>>());
            self.chosen.pop();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn beats_the_greedy_choice() {
        // Stream 0 hits the most bins, but 1 and 2 together hit all.
        let needs = vec![vec![0, 1], vec![0, 1], vec![0, 2], vec![0, 2], vec![1, 3], vec![2, 4], vec![]];
        assert_eq!(smallest_cover(needs, &[1; 5]), Subset { streams: vec![1, 2], proven_smallest: true });
    }

    #[test]
    fn prefers_the_shorter_of_two_equal_streams() {
        assert_eq!(smallest_cover(vec![vec![0, 1], vec![0, 1]], &[900, 100]).streams, [1]);
    }
}
