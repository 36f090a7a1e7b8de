//! Decodes a stream, and counts the jobs of the IBC reference memory in each picture.
//!
//! ```text
//! cargo run --example observe_jobs -- vectors/streams/screen.266
//! ```

use hw266_model::ibc::{IbcCommand, IbcConfig};
use hw266_model::input::Stream;
use hw266_model::observe::{Interest, Observer};
use hw266_model::{Decoder, Event, Options};

#[derive(Default)]
struct IbcTraffic {
    writes: u64,
    reads: u64,
    samples_read: usize,
}

impl Observer for IbcTraffic {
    // The decoder works out only what an observer asks for.
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::Ibc
    }

    fn ibc(&mut self, _config: IbcConfig, command: &IbcCommand<'_>) {
        match command {
            IbcCommand::Write(..) => self.writes += 1,
            IbcCommand::Read(_component, block, _vector, _prediction) => {
                self.reads += 1;
                self.samples_read += block.samples();
            }
            _ => {}
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: observe_jobs STREAM")?;
    let mut decoder = Decoder::new(Stream::open(path)?, Options::default());
    let mut traffic = IbcTraffic::default();
    while let Some(event) = decoder.next_event(&mut traffic)? {
        match event {
            Event::Decoded(picture, hash) => {
                let IbcTraffic { writes, reads, samples_read } = std::mem::take(&mut traffic);
                println!(
                    "POC {}: {writes} writes, {reads} reads of {samples_read} samples, hash {hash:?}",
                    picture.poc
                );
            }
            Event::Damaged(damage) => return Err(damage.into()),
            _ => {}
        }
    }
    Ok(())
}
