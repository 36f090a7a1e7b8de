//! The model's pictures of one stage, in decoding order, in output order, or in both.

use std::rc::Rc;

use hw266_model::observe::{BufferedPicture, Observer};
use hw266_model::{Decoder, Event, PictureId, PictureInfo};

use super::{Error, Model};
use crate::{Collector, Stage, StagePicture};

/// The order of the pictures in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Decoding,
    Output,
}

/// The pictures that the buffer held for output when the last two pictures began.
#[derive(Default)]
struct Waiting([Vec<PictureId>; 2]);

impl Observer for Waiting {
    fn picture(&mut self, _: &PictureInfo, buffer: &[BufferedPicture]) {
        self.0.swap(0, 1);
        self.0[1] = buffer.iter().filter(|held| held.needed_for_output).map(|held| held.id).collect();
    }
}

pub struct Feed<'a> {
    decoder: Decoder,
    collector: Collector,
    waiting: Waiting,
    /// Decoded, and not yet output.
    held: Vec<Rc<StagePicture>>,
    on_event: &'a mut dyn FnMut(&Event),
}

impl<'a> Feed<'a> {
    /// More than a decoded picture buffer, so some of them are not for output.
    const MOST_HELD: usize = 20;

    pub fn new(
        model: Model<'_>,
        max_pictures: Option<u64>,
        on_event: &'a mut dyn FnMut(&Event),
    ) -> Result<Self, Error> {
        let collector = Collector::new(model.options.stage.unwrap_or(Stage::Alf), model.options.selection.clone());
        Ok(Self {
            decoder: model.decoder(max_pictures)?,
            collector,
            waiting: Waiting::default(),
            held: Vec::new(),
            on_event,
        })
    }

    /// Each picture comes when it is decoded, and again when it is output.
    pub fn next(&mut self) -> Result<Option<(Order, Rc<StagePicture>)>, Error> {
        loop {
            if let Some(picture) = self.collector.pop() {
                self.drop_one_not_for_output();
                self.held.push(picture.into());
                return Ok(self.held.last().map(|picture| (Order::Decoding, Rc::clone(picture))));
            }
            let Some(event) = self.decoder.next_event(&mut (&mut self.collector, &mut self.waiting))? else {
                return Ok(None);
            };
            (self.on_event)(&event);
            if let Event::Output(output) = event
                && let Some(at) = self.held.iter().position(|held| held.info().index == output.info().index)
            {
                return Ok(Some((Order::Output, self.held.remove(at))));
            }
        }
    }

    pub fn next_in(&mut self, order: Order) -> Result<Option<Rc<StagePicture>>, Error> {
        while let Some((own, picture)) = self.next()? {
            if order == Order::Decoding {
                self.held.clear();
            }
            if own == order {
                return Ok(Some(picture));
            }
        }
        Ok(None)
    }

    fn drop_one_not_for_output(&mut self) {
        let waits = |held: &Rc<StagePicture>| self.waiting.0.iter().any(|ids| ids.contains(&held.info().id));
        if self.held.len() >= Self::MOST_HELD
            && let Some(at) = self.held.iter().position(|held| !waits(held))
        {
            self.held.remove(at);
        }
    }
}
