//! Decoding a stream once for any number of observers.

use std::cell::Cell;

use hw266_model::observe::{Interest, Observer};
use hw266_model::{Decoder, Event, HashCheck, Options};
use hw266_sim::{Architecture, Workload};
use hw266_vectors::Job;
use hw266_vectors::blocks::Tap;
use hw266_vectors::layout::Block;

use super::case::{Outcome, Trouble};
use super::plan::{Content, input_trouble};
use crate::Stimulus;
use crate::cycle_model::recorder_for;

/// Runs a cycle model on a picture.
pub(super) type Timer<'a> = Box<dyn FnMut(&Workload) + 'a>;

/// The pictures of a stream that a suite uses.
#[derive(Clone, Copy)]
pub(super) struct Feed<'a> {
    pub content: &'a Content,
    pub frames: Option<u64>,
}

impl Feed<'_> {
    /// Gives a block's jobs to `take`, and may stop once that returns false.
    ///
    /// # Errors
    /// As [`Self::decode`].
    pub fn jobs(
        self,
        block: &'static Block,
        architecture: &Architecture,
        mut take: impl FnMut(Job) -> bool,
    ) -> Result<(), Trouble> {
        if let Content::DefaultStimulus = self.content {
            Stimulus::default_of(block, architecture).jobs().all(take);
            return Ok(());
        }
        let goes_on = Cell::new(true);
        let mut tap = tap_under(architecture, &[block], |job| goes_on.set(take(job)));
        self.decode(&mut [&mut tap], &mut [], |_| goes_on.get())
    }

    /// Decodes for as long as `goes_on` says, and gives the work of each picture to `timers`.
    ///
    /// # Errors
    /// With the first thing that is wrong with the stream. Damage does not end decoding.
    pub fn decode(
        self,
        observers: &mut [&mut dyn Observer],
        timers: &mut [Timer<'_>],
        mut goes_on: impl FnMut(&Event) -> bool,
    ) -> Result<(), Trouble> {
        let mut options = Options::default();
        options.max_pictures = self.frames;
        let mut decoder = Decoder::new(self.content.open()?, options);
        let (mut has_picture, mut fault) = (false, None);
        let mut recorder = recorder_for(observers.iter().any(|observer| observer.wants(Interest::Parse)));
        loop {
            let mut next = Ok(None);
            let timing: &mut dyn Observer = if timers.is_empty() { &mut () } else { &mut recorder };
            as_one(observers, &mut |observer| next = decoder.next_event(&mut (observer, &mut *timing)));
            while let Some((workload, _)) = recorder.pop() {
                timers.iter_mut().for_each(|time| time(&workload));
            }
            let Some(event) = next.map_err(refusal)? else { break };
            has_picture |= matches!(event, Event::Decoded(..));
            fault = fault.or_else(|| fault_in(&event));
            if !goes_on(&event) {
                break;
            }
        }
        let fault = fault.or_else(|| (!has_picture).then(|| "no picture could be decoded".into()));
        fault.map_or(Ok(()), |fault| Err((Outcome::Failed, format!("the stream fails its own checks: {fault}"))))
    }
}

/// As [`tap`](crate::tap), with the IBC memory of an architecture.
pub(super) fn tap_under<F: FnMut(Job)>(architecture: &Architecture, blocks: &[&'static Block], take: F) -> Tap<F> {
    crate::tap(blocks, take).with_ibc_design(architecture.ibc_design()).expect("a plan has only possible memories")
}

fn as_one(observers: &mut [&mut dyn Observer], call: &mut dyn FnMut(&mut dyn Observer)) {
    match observers {
        [] => call(&mut ()),
        [first, rest @ ..] => as_one(rest, &mut |others| call(&mut (&mut **first, others))),
    }
}

fn refusal(error: hw266_model::Error) -> Trouble {
    match error {
        hw266_model::Error::Input(error) => input_trouble(error),
        error => (Outcome::Unsupported, error.to_string()),
    }
}

fn fault_in(event: &Event) -> Option<String> {
    match event {
        Event::Damaged(damage) => Some(damage.to_string()),
        Event::Decoded(info, HashCheck::Mismatched(kind, component)) => {
            Some(format!("{component} of picture {} differs from its {kind}", info.index))
        }
        _ => None,
    }
}
