//! `--arch`, and `hw266 arch`.

use std::cell::{OnceCell, RefCell};
use std::path::{Path, PathBuf};

use hw266_model::ibc::IbcDesign;
use hw266_model::observe::{BufferedPicture, Observer};
use hw266_model::{PictureFormat, PictureInfo};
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

pub fn load(name: &Path) -> Result<Architecture, Failure> {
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

/// Notes the formats of a stream's pictures, and the first that is beyond the limits of `--arch`. It does so before
/// that picture's jobs can set off an assertion.
pub struct Admission<'a> {
    limits: Option<&'a Architecture>,
    formats: RefCell<Vec<PictureFormat>>,
    unfit: OnceCell<Unfit>,
}

impl<'a> Admission<'a> {
    /// Without `--arch`, every picture is admitted.
    pub fn new(argument: &ArchArg, architecture: &'a Architecture) -> Self {
        let limits = argument.name.is_some().then_some(architecture);
        Self { limits, formats: RefCell::default(), unfit: OnceCell::new() }
    }

    pub fn holds(&self) -> bool {
        self.unfit.get().is_none()
    }

    pub fn check(&self, source: &Source) -> Result<(), Failure> {
        self.unfit.get().map_or(Ok(()), |unfit| Err(Failure::from(unfit.clone()).about(source)))
    }

    pub fn into_formats(self) -> Vec<PictureFormat> {
        self.formats.into_inner()
    }
}

impl Observer for &Admission<'_> {
    fn picture(&mut self, info: &PictureInfo, _: &[BufferedPicture]) {
        if !self.formats.borrow().contains(&info.format) {
            self.formats.borrow_mut().push(info.format);
        }
        if let Some(Err(unfit)) = self.limits.map(|architecture| architecture.admit(info.format)) {
            self.unfit.get_or_init(|| unfit);
        }
    }
}

/// Makes `tap` expect of `ibc` what the architecture's memory gives, and says so if that is not H.266's.
pub fn adapt<F: FnMut(Job)>(tap: Tap<F>, architecture: &Architecture) -> Result<Tap<F>, Failure> {
    note_ibc_design(architecture);
    tap.with_ibc_design(architecture.ibc_design()).map_err(Failure::refused)
}

pub fn note_ibc_design(architecture: &Architecture) {
    if architecture.ibc_design() != IbcDesign::default() {
        report::note(
            "the block ibc is non-standard under this architecture; every other block, recon too, stays H.266",
        );
    }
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
