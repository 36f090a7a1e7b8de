//! What a decoder with a narrower memory makes of a stream that was coded for H.266's.
//!
//! Each storage gets a decoder of its own, so its errors spread through all later prediction.

use std::io::{self, BufWriter, Write};

use hw266_model::ibc::Storage;
use hw266_model::input::Stream;
use hw266_model::{Decoder, Event, NalUnit, Options, Picture};
use tempfile::NamedTempFile;

/// The stream so far, kept on disk because a pipe cannot be read again.
#[derive(Debug)]
pub(super) struct Recording(io::Result<BufWriter<NamedTempFile>>);

/// Squared errors, as shares of the squared peak, over a number of samples.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Distortion {
    sum: f64,
    samples: u64,
}

impl Distortion {
    pub fn psnr(self) -> Option<f64> {
        (self.samples > 0).then(|| 10.0 * (self.samples as f64 / self.sum).log10())
    }
}

impl Recording {
    pub fn new() -> Self {
        Self(NamedTempFile::new().map(BufWriter::new))
    }

    pub fn add(&mut self, unit: &NalUnit) {
        if let Ok(file) = &mut self.0
            && let Err(error) = file.write_all(&[0, 0, 0, 1]).and_then(|()| file.write_all(&unit.bytes))
        {
            self.0 = Err(error);
        }
    }

    /// The distortion of luma and of chroma under each storage. `progress` is called for each picture.
    pub fn drift(self, storages: &[Storage], progress: &mut dyn FnMut()) -> io::Result<Vec<[Distortion; 2]>> {
        let file = self.0?.into_inner()?;
        let decoder = |storage| {
            let mut options = Options::default();
            (options.check_hashes, options.ibc_storage) = (false, storage);
            Stream::open(file.path()).map(|stream| Decoder::new(stream, options)).map_err(io::Error::other)
        };
        let mut standard = decoder(Storage::default())?;
        let mut others: Vec<_> = storages.iter().copied().map(decoder).collect::<Result<_, _>>()?;
        let mut distortions = vec![[Distortion::default(); 2]; storages.len()];
        while let Some(exact) = next_output(&mut standard)? {
            for (decoder, distortion) in others.iter_mut().zip(&mut distortions) {
                let drifted =
                    next_output(decoder)?.ok_or_else(|| io::Error::other("the copy of the stream changed"))?;
                add_errors(&exact, &drifted, distortion);
            }
            progress();
        }
        Ok(distortions)
    }
}

fn next_output(decoder: &mut Decoder) -> io::Result<Option<Picture>> {
    loop {
        match decoder.next_event(&mut ()).map_err(io::Error::other)? {
            Some(Event::Output(picture)) => return Ok(Some(picture)),
            Some(_) => {}
            None => return Ok(None),
        }
    }
}

fn add_errors(exact: &Picture, drifted: &Picture, distortion: &mut [Distortion; 2]) {
    let format = exact.format();
    let peak = f64::from((1 << format.bit_depth) - 1);
    for &component in format.chroma.components() {
        let Some((exact, drifted)) = exact.plane(component).zip(drifted.plane(component)) else { continue };
        let pairs = exact.rows().zip(drifted.rows()).flat_map(|(exact, drifted)| exact.iter().zip(drifted));
        let total = &mut distortion[usize::from(component.is_chroma())];
        total.sum += pairs.map(|(a, b)| u64::from(a.abs_diff(*b)).pow(2)).sum::<u64>() as f64 / (peak * peak);
        total.samples += (exact.width() * exact.height()) as u64;
    }
}
