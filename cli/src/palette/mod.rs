//! `hw266 palette`.

mod decode;
mod encode;
pub mod pictures;

use hw266_config::suggestion;
use hw266_studies::Variant;
use hw266_studies::palette::Scheme;

use crate::exit::{Failure, Outcome};

/// Encode and decode with the palette study's screen-content codec, which is not H.266
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    Encode(encode::Args),
    Decode(decode::Args),
}

pub fn run(args: &Args) -> Outcome {
    match &args.action {
        Action::Encode(args) => encode::run(args),
        Action::Decode(args) => decode::run(args),
    }
}

/// The variant that `--variant` names.
pub fn named(schemes: &[Scheme], name: &str) -> Result<Scheme, Failure> {
    schemes.iter().find(|scheme| scheme.name().eq_ignore_ascii_case(name)).cloned().ok_or_else(|| {
        let hint = suggestion(name, schemes.iter().map(Scheme::name));
        let all = || format!("; there are: {}", schemes.iter().map(Scheme::name).collect::<Vec<_>>().join(", "));
        Failure::refused(format!("there is no variant {name:?}{}", if hint.is_empty() { all() } else { hint }))
    })
}
