//! A picture rate from a container's timing.

use crate::picture::Ratio;

/// How many picture durations are enough to tell.
pub(super) const DURATIONS_WANTED: usize = 32;

/// The rate that the usual one of `durations` stands for. Gaps and odd first or last pictures do not count.
pub(super) fn from_durations(ticks_per_second: u32, mut durations: Vec<u32>) -> Option<Ratio> {
    durations.retain(|&duration| duration > 0);
    durations.sort_unstable();
    let median = *durations.get(durations.len().checked_sub(1)? / 2)?;
    // Durations that are not a whole number of ticks alternate between two neighbours.
    durations.retain(|duration| duration.abs_diff(median) <= 1);
    let ticks: u64 = durations.iter().copied().map(u64::from).sum();
    let measured = Ratio::new(durations.len() as u64 * u64::from(ticks_per_second), ticks)?;

    let value = |rate: Ratio| rate.numerator as f64 / rate.denominator as f64;
    let ticks_off = |rate: &Ratio| (value(measured) / value(*rate) - 1.0).abs() * ticks as f64;
    let nearest = value(measured).round() as u64;
    let customary = [Ratio::new(nearest, 1), Ratio::new(nearest * 1000, 1001)];
    customary.into_iter().flatten().find(|rate| ticks_off(rate) < 0.999).or(Some(measured))
}
