//! Writing streams by running the decoder's own syntax, with a [`Chooser`] in place of the input.
//!
//! The syntax offers each element's legal range. Where legality shows only in a whole structure, such as a slice
//! layout, the decoder's own checks judge it and the writer draws it again.

mod choice;
mod parameter_sets;
mod picture;
mod plan;
mod portability;
mod steering;

pub use choice::{Choice, Chooser};

use self::parameter_sets::SequenceWriter;
use self::steering::Steering;
use crate::error::{Coded, Fault};
use crate::nal::{NalHeader, NalType, escape};

const START_CODE: [u8; 4] = [0, 0, 0, 1];

/// The chooser's preferences leave no legal stream, or make one too rare to be found.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("no legal stream came of these choices; the last attempt failed because {cause}")]
#[non_exhaustive]
pub struct WriteError {
    /// The rule that the last attempt broke.
    pub cause: String,
}

/// A conforming Annex B byte stream in which every picture has an SEI picture hash.
///
/// The bytes depend on the chooser's answers alone.
///
/// # Errors
/// If the answers keep breaking the standard's rules.
pub fn write_stream(chooser: &mut dyn Chooser) -> Result<Vec<u8>, WriteError> {
    const SEQUENCE_ATTEMPTS: usize = 40;
    let steering = &mut Steering::new(chooser);
    let mut stream = Vec::new();
    let constants = steering.portable.then(|| portability::Constants::choose(steering));
    // All SPSs that have HRD parameters must agree on them, and VTM also wants all or none to have them.
    let has_timing = steering.pick_flag("sps_timing_hrd_params_present_flag");
    let sequences = steering.pick("sequences", 1..=1000);
    for _ in 0..sequences {
        let sequence = attempt(SEQUENCE_ATTEMPTS, || {
            steering.forget_limits();
            steering.fix("sps_timing_hrd_params_present_flag", has_timing);
            if let Some(constants) = constants {
                constants.steer(steering, stream.is_empty());
            }
            SequenceWriter::write(steering, stream.is_empty())
        });
        stream.extend(sequence.map_err(|fault| WriteError {
            cause: match fault {
                Fault::Violation(violation) => violation.to_string(),
                Fault::Unsupported(what) | Fault::OverLimit(what) => what,
            },
        })?);
    }
    // VTM drops a later sequence of one picture if the file ends with that sequence's last NAL unit.
    if sequences > 1 {
        stream.extend(nal_unit(NalType::EndOfBitstream, 0, &[]));
    }
    Ok(stream)
}

/// The first success, or the last failure.
fn attempt<T>(attempts: usize, mut draw: impl FnMut() -> Coded<T>) -> Coded<T> {
    (1..attempts).find_map(|_| draw().ok()).map_or_else(draw, Ok)
}

/// Most significant bit first, with zeros up to a whole byte.
fn pack(bits: &[bool]) -> Vec<u8> {
    bits.chunks(8).map(|byte| (0..8).fold(0, |value, i| value << 1 | u8::from(byte.get(i) == Some(&true)))).collect()
}

/// A NAL unit with its start code.
fn nal_unit(nal_type: NalType, temporal_id: u8, rbsp: &[u8]) -> Vec<u8> {
    [&START_CODE[..], &NalHeader { nal_type, layer_id: 0, temporal_id }.to_bytes(), &escape(rbsp)].concat()
}
