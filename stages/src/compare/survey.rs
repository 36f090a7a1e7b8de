//! Finding the layout that a file really has, from a sample of its rows.

use std::io::{Read, Seek};

use super::feed::{Feed, Order};
use super::file::PictureFile;
use super::layout::{Layout, Shape};
use super::{Error, Model};
use crate::StagePicture;

/// Enough for decoding order and output order to part.
const PICTURES: usize = 6;
const ROWS_IN_PLANE: i32 = 16;

struct Candidate {
    layout: Layout,
    /// Where its next picture begins in the file; `None` once the file's header has ruled it out.
    offset: Option<u64>,
    /// For each surveyed picture, the share of its samples that match.
    shares: [f64; PICTURES],
}

/// A layout that reads the pictures from position `first` on clearly better than `expected` does.
pub fn better_layout<R: Read + Seek>(
    model: Model<'_>,
    max_pictures: Option<u64>,
    file: &mut PictureFile<R>,
    expected: Layout,
    first: u64,
) -> Result<Option<Layout>, Error> {
    let candidate = |layout| Candidate { layout, offset: Some(file.start), shares: [0.0; PICTURES] };
    let mut candidates: Vec<_> = expected.with_variants().into_iter().map(candidate).collect();
    let (mut positions, mut ignore) = ([0; 2], |_: &_| ());
    let mut feed = Feed::new(model, max_pictures, &mut ignore)?;
    while positions[Order::Output as usize] < first + PICTURES as u64
        && let Some((order, picture)) = feed.next()?
    {
        let surveyed = u64::checked_sub(positions[order as usize], first).map(|at| at as usize);
        positions[order as usize] += 1;
        for candidate in candidates.iter_mut().filter(|candidate| candidate.layout.order == order) {
            let shape = candidate.layout.shape(&picture);
            candidate.offset.take_if(|_| !file.allows(&shape));
            let Some(offset) = &mut candidate.offset else { continue };
            // A Y4M file whose header allows a shape has that size of picture, so a fault here is the file's own.
            let samples = file.samples_at(*offset)?;
            *offset = samples + shape.picture_bytes() as u64;
            if let Some(share) = surveyed.and_then(|at| candidate.shares.get_mut(at)) {
                *share = matching_share(file, samples, &shape, &picture)?;
            }
        }
    }
    let usual = candidates[0].shares;
    let is_clearly_better =
        |candidate: &&Candidate| candidate.shares.iter().zip(usual).any(|(own, usual)| 4.0 * (1.0 - own) < 1.0 - usual);
    let total = |candidate: &Candidate| candidate.shares.iter().sum::<f64>();
    // Of equals `min_by` takes the first, which has the fewest slips.
    let best = candidates.iter().filter(is_clearly_better).min_by(|a, b| total(b).total_cmp(&total(a)));
    Ok(best.filter(|best| total(best) > total(&candidates[0])).map(|best| best.layout))
}

fn matching_share<R: Read + Seek>(
    file: &mut PictureFile<R>,
    offset: u64,
    shape: &Shape,
    picture: &StagePicture,
) -> Result<f64, Error> {
    let (mut bytes, mut actual, mut matching, mut all) = (Vec::new(), Vec::new(), 0, 0);
    for &component in shape.format.components() {
        let height = shape.plane(component).h;
        for y in (0..height).rev().step_by((height / ROWS_IN_PLANE).max(1) as usize) {
            let row = shape.row(component, y);
            file.read(offset + row.offset as u64, row.span(), &mut bytes)?;
            shape.read(&row, &bytes, &mut actual);
            matching += actual.len() - shape.count_differences(row.of(picture), &actual);
            all += row.area.samples();
        }
    }
    Ok(matching as f64 / all.max(1) as f64)
}
