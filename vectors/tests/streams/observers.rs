//! What observers are told about pictures, also on worker threads.

use std::any::Any;
use std::collections::{BTreeMap, BTreeSet};

use hw266_model::input::Stream;
use hw266_model::jobs::work::UnitWork;
use hw266_model::observe::{BufferedPicture, Interest, Observer, SliceInfo};
use hw266_model::{Decoder, Options, PictureId, PictureInfo, Poc};

use crate::{decode_cleanly, generate};

fn three_sequences() -> Vec<u8> {
    generate("minimal", "sequences = 3\npictures = 4\nph_inter_slice_allowed_flag = 1\nsh_slice_type = 0", 1)
}

#[derive(Default)]
struct Identities {
    pocs: BTreeMap<PictureId, Poc>,
    buffer: Vec<BufferedPicture>,
    reads: usize,
}

impl Observer for Identities {
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::Work
    }

    fn picture(&mut self, info: &PictureInfo, buffer: &[BufferedPicture]) {
        assert_eq!(self.pocs.insert(info.id, info.poc), None);
        assert!(buffer.iter().all(|held| self.pocs[&held.id] == held.poc));
        self.buffer = buffer.into();
    }

    fn slice(&mut self, slice: &SliceInfo) {
        for entry in slice.lists.iter().flatten() {
            assert_eq!(entry.picture, self.buffer.iter().find(|held| held.poc == entry.poc).map(|held| held.id));
        }
    }

    fn unit_work(&mut self, work: &UnitWork<'_>) {
        self.reads += work.references.len();
        for block in work.references {
            assert!(self.buffer.iter().any(|held| (held.id, held.poc) == (block.picture, block.poc)));
        }
    }
}

#[test]
fn an_id_names_one_picture_where_pocs_repeat() {
    let mut seen = Identities::default();
    decode_cleanly(&three_sequences(), &mut seen);
    assert_eq!(seen.pocs.len(), 12);
    assert!(seen.pocs.values().collect::<BTreeSet<_>>().len() < 12 && seen.reads > 0);
}

/// Counts the coding units that it sees itself, and those that its workers see.
#[derive(Default)]
struct Released {
    own: usize,
    of_workers: usize,
}

impl hw266_model::observe::Deputy for Released {}

#[allow(deprecated)]
impl Observer for Released {
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::Work
    }

    fn deputies(&self) -> Option<hw266_model::observe::MakeDeputy> {
        Some(|| Box::new(Self::default()))
    }

    fn take_over(&mut self, deputy: Box<dyn hw266_model::observe::Deputy>) {
        self.of_workers += (deputy as Box<dyn Any>).downcast::<Self>().unwrap().own;
    }

    fn unit_work(&mut self, _: &UnitWork<'_>) {
        self.own += 1;
    }
}

#[test]
fn the_former_names_of_worker_observers_still_use_the_threads() {
    let count = |threads: usize| {
        let (mut options, mut observer) = (Options::default(), Released::default());
        options.threads = threads.try_into().unwrap();
        let mut decoder = Decoder::new(Stream::from_bytes(three_sequences()).unwrap(), options);
        while decoder.next_event(&mut observer).unwrap().is_some() {}
        (observer.own, observer.of_workers)
    };
    let (units, _) = count(1);
    assert!(units > 0);
    assert_eq!(count(2), (0, units));
}
