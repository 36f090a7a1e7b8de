//! `--arch`, and `hw266 arch`.

use std::path::{Path, PathBuf};

use hw266_model::ibc::IbcDesign;
use hw266_sim::{Architecture, Unfit};
use hw266_vectors::Job;
use hw266_vectors::blocks::Tap;
use serde_json::{Map, Value, json};

use crate::args::{JsonArg, Source};
use crate::exit::{Exit, Failure, Outcome};
use crate::report;

/// Print an architecture as a commented file, to edit and give to --arch
#[derive(clap::Args)]
pub struct Args {
    #[arg(value_name = "PRESET|FILE.toml", default_value = "default", help = help())]
    name: PathBuf,

    #[command(flatten)]
    json: JsonArg,
}

/// `[--arch PRESET|FILE.toml]`.
#[derive(clap::Args)]
pub struct ArchArg {
    #[arg(long = "arch", id = "arch", value_name = "PRESET|FILE.toml", help = help())]
    pub name: Option<PathBuf>,
}

fn help() -> String {
    format!("An architecture file, or one of: {}", Architecture::preset_names().collect::<Vec<_>>().join(", "))
}

fn load(name: &Path) -> Result<Architecture, Failure> {
    Architecture::find(name, Path::new("")).map_err(|error| Failure::refused(error).about(name.display()))
}

impl ArchArg {
    pub fn load(&self) -> Result<Architecture, Failure> {
        self.name.as_deref().map_or_else(|| Ok(Architecture::default()), load)
    }

    /// Its file, which no output may overwrite.
    pub fn file(&self) -> Option<Source> {
        self.name.clone().map(Source::File)
    }

    /// What reports call it.
    pub fn label(&self) -> String {
        self.name.as_deref().map_or("default".into(), |name| name.display().to_string())
    }
}

impl From<Unfit> for Failure {
    fn from(unfit: Unfit) -> Self {
        Self::refused(unfit)
    }
}

/// Makes `tap` expect of `ibc` what the architecture's memory gives, and says so if that is not H.266's.
pub fn adapt<F: FnMut(Job)>(tap: Tap<F>, architecture: &Architecture) -> Result<Tap<F>, Failure> {
    if architecture.ibc_design() != IbcDesign::default() {
        report::note(
            "the block ibc is non-standard under this architecture; every other block, recon too, stays H.266",
        );
    }
    tap.with_ibc_design(architecture.ibc_design()).map_err(Failure::refused)
}

/// Every key by its `section.name`.
pub fn settings_json(architecture: &Architecture) -> Value {
    architecture.settings().map(|(key, value)| (key.to_owned(), json!(value))).collect::<Map<_, _>>().into()
}

pub fn run(args: &Args) -> Outcome {
    let architecture = load(&args.name)?;
    if args.json.wanted {
        report::json(
            &json!({ "settings": settings_json(&architecture), "on_chip_bits": architecture.on_chip_bits() }),
        )?;
    } else {
        report::line(architecture.to_toml().trim_end())?;
    }
    Ok(Exit::Passed)
}
