//! Reusing the frames of pictures that nobody holds any more.
//!
//! A picture gets its frame when it is submitted, so the number of frames depends on the stream and not on how the
//! threads happen to run.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::picture::PictureFormat;
use crate::plane::Frame;
use crate::slice::ReferencePicture;

/// More than a decoded picture buffer. A caller that keeps its pictures must not make the list grow.
const MOST_WATCHED: usize = 32;

#[derive(Default)]
pub(super) struct FramePool(VecDeque<(PictureFormat, Arc<Frame>)>);

impl FramePool {
    pub fn watch(&mut self, picture: &ReferencePicture) {
        if self.0.len() == MOST_WATCHED {
            self.0.pop_front();
        }
        self.0.push_back((picture.format, Arc::clone(picture.frame())));
    }

    pub fn take(&mut self, format: PictureFormat) -> Option<Frame> {
        let is_free = |frame: &Arc<Frame>| Arc::strong_count(frame) == 1;
        self.0.retain(|(own, frame)| *own == format || !is_free(frame));
        let index = self.0.iter().position(|(own, frame)| *own == format && is_free(frame))?;
        Arc::into_inner(self.0.remove(index)?.1)
    }
}
