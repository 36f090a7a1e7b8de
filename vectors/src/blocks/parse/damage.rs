//! Jobs with damaged data, for tests.

use super::{DATA, Fault, STATUS, Status, TRACE};
use crate::blocks::cabac::push_data;
use crate::job::Job;
use crate::layout::Reserved;

/// A job of `parse` with other bytes. `edit` must leave at least one.
#[doc(hidden)]
pub fn with_data(mut job: Job, edit: impl FnOnce(&mut Vec<u8>)) -> Job {
    let mut bytes = job.words[DATA].drain(..).map(|beat| beat as u8).collect();
    edit(&mut bytes);
    push_data(&mut job, DATA, &bytes);
    job
}

/// The same job, which expects nothing but a status of zeros.
#[doc(hidden)]
pub fn with_blank_status(mut job: Job) -> Job {
    job.words[TRACE..].iter_mut().for_each(Vec::clear);
    job.push(STATUS, &Status { fault: Fault::None, ctu_x: 0, ctu_y: 0, reserved: Reserved });
    job
}
