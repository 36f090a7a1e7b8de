//! A user's folder, in which commands run.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use hw266_vectors::streams::SCREEN;
use tempfile::TempDir;

fn cache() -> String {
    format!("{}/simulators", env!("CARGO_TARGET_TMPDIR"))
}

/// It has an awkward name, and the stream `screen.266`.
pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Self {
        let folder = tempfile::Builder::new().prefix("my \"desk\" ").tempdir().unwrap();
        fs::write(folder.path().join("screen.266"), SCREEN.bytes).unwrap();
        Self(folder)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn hw266(&self, arguments: &str) -> Command {
        let mut command = super::hw266();
        command.args(shlex::split(arguments).unwrap()).current_dir(self.0.path()).env("HW266_CACHE_DIR", cache());
        command
    }

    /// With `hw266`, and the programs in the desk's folder `bin`, on the path.
    pub fn shell(&self, script: &str) -> Command {
        let programs = Path::new(env!("CARGO_BIN_EXE_hw266")).parent().unwrap();
        let path = format!("{}:{}:{}", programs.display(), self.path("bin").display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("sh");
        command.args(["-ec", script]).current_dir(self.0.path()).env("HW266_CACHE_DIR", cache()).env("PATH", path);
        command
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{old} is not in {name}");
        self.write(name, text.replacen(old, new, 1));
    }
}
