//! What every test of the command needs: `hw266` itself, and FFmpeg as the independent judge.

// Each test program uses its own part of this.
#![allow(dead_code)]

pub mod desk;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

/// The command under test.
pub fn hw266() -> Command {
    Command::new(env!("CARGO_BIN_EXE_hw266"))
}

/// FFmpeg, printing errors only: that named by `HW266_FFMPEG`, or else the one that `make test` puts in `.tools/`.
pub fn ffmpeg() -> Command {
    let installed = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../.tools/ffmpeg");
    let path = std::env::var_os("HW266_FFMPEG").filter(|path| !path.is_empty()).map_or_else(installed, PathBuf::from);
    assert!(
        path.exists() || path.components().count() == 1,
        "no FFmpeg at {path:?}: run `make test`, or set HW266_FFMPEG"
    );
    let mut command = Command::new(path);
    command.args(["-nostdin", "-loglevel", "error", "-y"]);
    command
}

/// FFmpeg's MD5 of the output pictures of an Annex B file, as `hw266 decode --md5` defines it.
pub fn ffmpeg_md5(stream: &Path) -> String {
    let options = ["-fps_mode", "passthrough", "-noautoscale", "-f", "md5", "-"];
    let finished = ffmpeg().args(["-f", "vvc", "-i"]).arg(stream).args(options).run().exits(0);
    finished.text().trim().trim_start_matches("MD5=").into()
}

/// Running a command to its end.
pub trait Run {
    /// With nothing on standard input.
    fn run(&mut self) -> Finished;

    /// With `input` coming through a pipe.
    fn run_with(&mut self, input: &[u8]) -> Finished;
}

impl Run for Command {
    fn run(&mut self) -> Finished {
        self.output().unwrap().into()
    }

    fn run_with(&mut self, input: &[u8]) -> Finished {
        let mut child = self.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut pipe = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            // The command may stop reading early.
            scope.spawn(move || pipe.write_all(input).ok());
            child.wait_with_output().unwrap().into()
        })
    }
}

/// What a command did.
pub struct Finished {
    pub code: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl From<Output> for Finished {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into(),
        }
    }
}

impl Finished {
    /// Asserts the exit code.
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{:.2000}", self.stderr, self.text());
        self
    }

    /// Asserts that standard error has `words`.
    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.stderr.contains(words), "{words:?} is not in {:?}", self.stderr);
        self
    }

    /// Asserts that standard output has `words`.
    #[track_caller]
    pub fn prints(self, words: &str) -> Self {
        assert!(self.text().contains(words), "{words:?} is not in {:.2000}", self.text());
        self
    }

    /// Standard output as text.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into()
    }

    /// Standard output, which must be one JSON document.
    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }
}
