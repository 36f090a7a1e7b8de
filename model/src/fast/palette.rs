//! The colours of a palette block, a line of its scan at a time.

use crate::geometry::Component;
use crate::kernels::palette::PaletteJob;
use crate::plane::ViewMut;

pub fn look_up(job: &PaletteJob, component: Component, block: &mut ViewMut<'_>) {
    let (sx, sy) = job.subsampling(block);
    let mut values = [0; 32];
    values.iter_mut().zip(&job.colours).for_each(|(value, colour)| *value = colour[component.index()]);
    let (length, [along, down]) = if job.transposed { (job.height, [sy, sx]) } else { (job.width, [sx, sy]) };
    let (step, line_step) = if job.transposed { (block.stride(), 1) } else { (1, block.stride()) };
    for (line, indices) in job.indices.chunks_exact(length).enumerate().step_by(1 << down) {
        let samples = &mut block.onward(0, 0)[(line >> down) * line_step..];
        // The scan runs backward in every other line.
        let mirror = line % 2 * (length - 1);
        for at in 0..length >> along {
            samples[at * step] = values[usize::from(indices[(at << along) ^ mirror] & 31)];
        }
    }
}
