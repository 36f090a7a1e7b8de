//! The C library of hw266. `include/hw266.h` is its interface and says what callers must keep to.
//!
//! Pointers come in as `Option`s of references and boxes, which C sees as pointers that may be null.

// Exporting a symbol is unsafe, and so is reading a C string or array.
#![allow(unsafe_code)]

mod source;

use std::ffi::{CStr, CString, OsStr, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use hw266_vectors::layout::Direction;

use self::source::{Checked, Source, Status, refused};

/// `hw266_source`.
struct Handle {
    source: Option<Source>,
    /// The first one, which ends the jobs.
    error: Option<(Status, CString)>,
    channel_names: Vec<CString>,
}

fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

/// Turns a panic into an error, so that none reaches the caller.
fn caught<T>(work: impl FnOnce() -> Checked<T>) -> Result<T, (Status, CString)> {
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    let outcome = outcome.unwrap_or_else(|_| Err((Status::Internal, "a fault in hw266; see standard error".into())));
    outcome.map_err(|(status, message)| (status, c_string(&message)))
}

fn new_handle(open: impl FnOnce() -> Checked<Source>) -> Box<Handle> {
    let (source, error) = caught(open).map_or_else(|error| (None, Some(error)), |source| (Some(source), None));
    let channels = source.iter().flat_map(|source| source.block.job_channels());
    Box::new(Handle { channel_names: channels.map(|channel| c_string(channel.name)).collect(), source, error })
}

/// What `work` gives, or `None` with the error kept in the handle.
fn with<T>(handle: Option<&mut Handle>, work: impl FnOnce(&mut Source) -> Checked<T>) -> Option<T> {
    let Handle { source: Some(source), error: error @ None, .. } = handle? else { return None };
    caught(|| work(source)).map_err(|fault| *error = Some(fault)).ok()
}

/// # Safety
/// `text` is null, or a C string that outlives the result.
unsafe fn argument<'a>(text: *const c_char, what: &str) -> Checked<&'a OsStr> {
    if text.is_null() {
        return Err(refused(format!("the {what} is a null pointer")));
    }
    // SAFETY: as the caller promises.
    Ok(OsStr::from_bytes(unsafe { CStr::from_ptr(text) }.to_bytes()))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hw266_open(stream: *const c_char, block: *const c_char, frames: c_int) -> Box<Handle> {
    new_handle(|| {
        // SAFETY: the header asks for C strings.
        let (stream, block) = unsafe { (argument(stream, "stream")?, argument(block, "block")?) };
        let frames = u64::try_from(frames).map_err(|_| refused("frames is negative"))?;
        Source::open(Path::new(stream), &block.to_string_lossy(), (frames > 0).then_some(frames))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hw266_generate(recipe: *const c_char, seed: u64, block: *const c_char) -> Box<Handle> {
    new_handle(|| {
        // SAFETY: the header asks for C strings.
        let (recipe, block) = unsafe { (argument(recipe, "recipe")?, argument(block, "block")?) };
        Source::generate(Path::new(recipe), seed, &block.to_string_lossy())
    })
}

#[unsafe(no_mangle)]
extern "C" fn hw266_close(handle: Option<Box<Handle>>) {
    let _ = panic::catch_unwind(AssertUnwindSafe(|| drop(handle)));
}

#[unsafe(no_mangle)]
extern "C" fn hw266_status(handle: Option<&Handle>) -> c_int {
    handle.map_or(Status::Refused as c_int, |handle| handle.error.as_ref().map_or(0, |(status, _)| *status as c_int))
}

#[unsafe(no_mangle)]
extern "C" fn hw266_message(handle: Option<&Handle>) -> *const c_char {
    handle.map_or(c"the source is a null pointer", |it| it.error.as_ref().map_or(c"", |(_, text)| text)).as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn hw266_channels(handle: Option<&Handle>) -> c_int {
    handle.and_then(|handle| handle.source.as_ref()).map_or(0, |source| source.block.channels.len() as c_int)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hw266_channel(handle: Option<&mut Handle>, name: *const c_char) -> c_int {
    let index = with(handle, |source| {
        // SAFETY: the header asks for a C string.
        let (name, block) = (unsafe { argument(name, "channel") }?, source.block);
        let index = block.job_channels().position(|channel| name == channel.name);
        index.ok_or_else(|| refused(format!("{} has no channel {name:?}", block.name)))
    });
    index.map_or(-1, |index| index as c_int)
}

#[unsafe(no_mangle)]
extern "C" fn hw266_channel_name(mut handle: Option<&mut Handle>, channel: c_int) -> *const c_char {
    let index = with(handle.as_deref_mut(), |source| Ok(source.channel(channel)?.0));
    handle.zip(index).and_then(|(handle, index)| handle.channel_names.get(index)).map_or(c"", |name| name).as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn hw266_channel_bits(handle: Option<&mut Handle>, channel: c_int) -> c_int {
    with(handle, |source| Ok(source.channel(channel)?.1.bits() as c_int)).unwrap_or(0)
}

#[unsafe(no_mangle)]
extern "C" fn hw266_channel_is_output(handle: Option<&mut Handle>, channel: c_int) -> c_int {
    with(handle, |source| Ok(source.channel(channel)?.1.direction == Direction::Output)).unwrap_or(false).into()
}

#[unsafe(no_mangle)]
extern "C" fn hw266_next(handle: Option<&mut Handle>) -> c_int {
    with(handle, Source::advance).unwrap_or(false).into()
}

#[unsafe(no_mangle)]
extern "C" fn hw266_beats(handle: Option<&mut Handle>, channel: c_int) -> c_int {
    with(handle, |source| Ok(source.job()?.beats(source.channel(channel)?.0).len() as c_int)).unwrap_or(0)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hw266_beat(
    handle: Option<&mut Handle>,
    channel: c_int,
    index: c_int,
    words: *mut u32,
    count: c_int,
) -> c_int {
    let filled = with(handle, |source| {
        let (beat, room) = (source.beat(channel, index)?, usize::try_from(count).unwrap_or(0));
        if words.is_null() || room < beat.len() {
            return Err(refused(format!("the beat needs room for {} words", beat.len())));
        }
        // SAFETY: the header asks for `count` words, and the beat is no longer.
        unsafe {
            words.write_bytes(0, room);
            words.copy_from_nonoverlapping(beat.as_ptr(), beat.len());
        }
        Ok(())
    });
    filled.is_some().into()
}

#[unsafe(no_mangle)]
extern "C" fn hw266_origin(
    handle: Option<&mut Handle>,
    picture: Option<&mut i64>,
    poc: Option<&mut c_int>,
    c_idx: Option<&mut c_int>,
    x: Option<&mut c_int>,
    y: Option<&mut c_int>,
    width: Option<&mut c_int>,
    height: Option<&mut c_int>,
) {
    let Some(origin) = with(handle, |source| Ok(source.job()?.origin)) else { return };
    picture.into_iter().for_each(|picture| *picture = origin.picture as i64);
    let area = origin.area;
    let values = [origin.poc, origin.component as c_int, area.x, area.y, area.w, area.h];
    for (target, value) in [poc, c_idx, x, y, width, height].into_iter().zip(values) {
        target.into_iter().for_each(|target| *target = value);
    }
}

#[cfg(test)]
mod tests {
    use hw266_vectors::layout::Block;

    use super::*;

    #[test]
    fn a_panic_becomes_an_error_that_ends_the_jobs() {
        let mut handle = new_handle(|| Source::generate("minimal".as_ref(), 1, "intra"));
        assert_eq!(hw266_next(Some(&mut handle)), 1);
        assert_eq!(with::<()>(Some(&mut handle), |_| panic!("planted")), None);
        assert_eq!((hw266_next(Some(&mut handle)), hw266_status(Some(&handle))), (0, 4));
        assert_eq!(hw266_status(Some(&new_handle(|| panic!("planted")))), 4);
    }

    #[test]
    fn every_beat_fits_the_type_of_the_package() {
        assert!(include_str!("../sv/hw266_dpi_pkg.sv").contains("BeatWords = 32;"));
        assert!(Block::all().iter().flat_map(|block| block.job_channels()).all(|channel| channel.words() <= 32));
    }
}
