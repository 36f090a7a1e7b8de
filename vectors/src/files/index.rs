//! `jobs.csv`: for each job, its place in the video and its lines in each hex file.

use std::io::{self, Write};

use hw266_model::{ChromaFormat, Component, Rect};

use crate::job::{Job, Origin};
use crate::layout::Block;

pub(super) const FILE_NAME: &str = "jobs.csv";

pub(super) fn write_heading(out: &mut impl Write, block: &Block) -> io::Result<()> {
    write!(out, "picture,poc,chroma_format_idc,c_idx,x,y,width,height,effect")?;
    for channel in block.job_channels() {
        write!(out, ",{0}_line,{0}_beats", channel.name)?;
    }
    writeln!(out)
}

/// `beats_before` counts, for each channel, the beats of the jobs before this one.
pub(super) fn write_row(out: &mut impl Write, job: &Job, beats_before: &[u64]) -> io::Result<()> {
    let Origin { picture, poc, chroma, component, area: Rect { x, y, w, h, .. } } = job.origin;
    write!(out, "{picture},{poc},{},{},{x},{y},{w},{h},{}", chroma as u8, component.index(), job.effect)?;
    for (channel, before) in beats_before.iter().enumerate() {
        write!(out, ",{},{}", before + 1, job.beats(channel).len())?;
    }
    writeln!(out)
}

/// A job that has no beats yet, and how many it has in each channel.
pub(super) fn parse_row(row: &str, block: &'static Block) -> Option<(Job, Vec<usize>)> {
    let cells: Vec<&str> = row.split(',').collect();
    let ([picture, poc, chroma, component, x, y, w, h, effect], lines) = cells.split_first_chunk()?;
    let origin = Origin {
        picture: picture.parse().ok()?,
        poc: poc.parse().ok()?,
        chroma: *ChromaFormat::ALL.get(chroma.parse::<usize>().ok()?)?,
        component: *Component::ALL.get(component.parse::<usize>().ok()?)?,
        area: Rect::new(x.parse().ok()?, y.parse().ok()?, w.parse().ok()?, h.parse().ok()?),
    };
    let beats: Vec<usize> = lines.iter().skip(1).step_by(2).map(|count| count.parse().ok()).collect::<Option<_>>()?;
    let job = Job::new(block, origin, effect.parse().ok()?);
    (beats.len() == block.job_channels().count()).then_some((job, beats))
}
