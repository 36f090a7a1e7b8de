//! The decoder: a stream in, events out.

mod ahead;
mod frame_pool;
mod front;
mod outline;
mod slices;
mod support;
mod workers;

use std::num::NonZeroUsize;

use self::ahead::Lookahead;
use self::front::{Front, Unit};
use crate::error::Error;
use crate::event::Event;
use crate::ibc::Storage;
use crate::input::Stream;
use crate::nal::NalUnit;
use crate::observe::{Interest, Observer};
use crate::syntax::header::MAX_LUMA_SAMPLES;

/// How to decode.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Compare each picture with the hash in its SEI message. On by default.
    pub check_hashes: bool,
    /// End after this many pictures in decoding order, and output them all.
    pub max_pictures: Option<u64>,
    /// Refuse larger pictures. The default is the most there can be: level 6.3's `MaxLumaPs`.
    pub max_luma_samples: u64,
    /// How the IBC reference memory stores samples. With fewer bits than they have, the pictures are not H.266's.
    pub ibc_storage: Storage,
    /// Pictures to decode at once. With 1, the default, no thread is started. Events and observations are the same for
    /// every number, because a picture whose blocks are observed is decoded on the caller's thread.
    pub threads: NonZeroUsize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            check_hashes: true,
            max_pictures: None,
            max_luma_samples: MAX_LUMA_SAMPLES,
            ibc_storage: Storage::default(),
            threads: NonZeroUsize::MIN,
        }
    }
}

/// Decodes one stream.
pub struct Decoder {
    input: Lookahead,
    front: Front,
}

impl Decoder {
    /// A decoder at the start of `stream`.
    pub fn new(stream: Stream, options: Options) -> Self {
        Self { input: Lookahead::new(stream, options.threads), front: Front::new(options) }
    }

    /// Decodes until there is something to report, or returns `None` at the end.
    ///
    /// # Errors
    /// An error ends decoding. The pictures decoded before it are output first.
    pub fn next_event(&mut self, observer: &mut dyn Observer) -> Result<Option<Event>, Error> {
        loop {
            if let Some(event) = self.front.pop_event(observer) {
                return Ok(Some(event));
            }
            if let Some(error) = &mut self.front.ending {
                self.input.dismiss_scout();
                return error.take().map_or(Ok(None), Err);
            }
            match self.input.next() {
                Some(Ok(unit)) => self.take_unit(&unit, observer),
                Some(Err(error)) => self.front.take_input_error(error),
                None => self.front.end_of_input(),
            }
        }
    }

    fn take_unit(&mut self, nal: &NalUnit, observer: &mut dyn Observer) {
        let unit = Unit::new(nal);
        if !self.front.make_way_for(&unit) {
            return;
        }
        if self.front.may_begin_picture(&unit) && !watches_blocks(observer) {
            let worker_observers = observer.worker_observers();
            let offer = self.input.picture_beginning_with(&unit, &self.front, worker_observers);
            // The workers may have begun for another observer.
            self.front.offer = offer.filter(|offer| offer.worker_observer.is_some() == worker_observers.is_some());
        }
        self.front.take(&unit, observer);
        // What the scout has found rests on a picture that it may never get.
        if std::mem::take(&mut self.front.decodes_here) {
            self.input.dismiss_scout();
        }
    }
}

/// Whether the observer is to be called from within slice data.
fn watches_blocks(observer: &dyn Observer) -> bool {
    observer.worker_observers().is_none()
        && <Interest as strum::VariantArray>::VARIANTS
            .iter()
            .any(|&interest| !matches!(interest, Interest::Headers | Interest::Refmark) && observer.wants(interest))
}
