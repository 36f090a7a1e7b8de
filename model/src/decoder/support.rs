//! What the decoder refuses, before it allocates anything for it.

use super::Options;
use crate::error::{Coded, Fault};
use crate::nal::NalHeader;
use crate::syntax::header::{Layout, MAX_LUMA_SAMPLES, Sps};

pub(super) fn check(layout: &Layout, options: &Options) -> Coded<()> {
    let sps = &layout.sps;
    let format = sps.format;
    let mut features = sps.range_extension_tools.iter().map(|&tool| tool.to_owned()).collect::<Vec<_>>();
    if format.bit_depth > 10 {
        features.insert(0, format!("{}-bit samples", format.bit_depth));
    }
    if !features.is_empty() {
        return Err(Fault::Unsupported(format!("version 2 of H.266 ({})", features.join(", "))));
    }
    let most = options.max_luma_samples.min(MAX_LUMA_SAMPLES);
    if format.bounds().samples() as u64 > most {
        return Err(Fault::OverLimit(format!(
            "pictures of {}x{} have more than {most} luma samples",
            format.width, format.height
        )));
    }
    if sps.dpb.max_dec_pic_buffering > sps.max_dpb_size() {
        let (wanted, allowed) = (sps.dpb.max_dec_pic_buffering, sps.max_dpb_size());
        let size = format!("{}x{}", format.width, format.height);
        return Err(Fault::OverLimit(format!(
            "the stream buffers {wanted} pictures of {size}; level 6.3 allows {allowed}"
        )));
    }
    Ok(())
}

/// A stream shows its second layer right after a picture of the first, which may not be meant for output.
pub(super) fn check_next_layer(sps: &Sps, layer_id: u8, next: Option<NalHeader>) -> Coded<()> {
    match next.filter(|next| sps.vps_id > 0 && next.layer_id > layer_id) {
        Some(next) => Err(Fault::Unsupported(format!("multi-layer coding (layers {layer_id} and {})", next.layer_id))),
        None => Ok(()),
    }
}
