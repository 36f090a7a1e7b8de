//! Writing and reading sets of vectors.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use hw266_model::ibc::{IbcCommand, IbcConfig};
use hw266_model::{BlockVector, ChromaFormat, Component, LumaRect, Rect, View};
use hw266_vectors::blocks::ibc::{BLOCK, job};
use hw266_vectors::files::{Error, Provenance, VectorSet, Writer};
use hw266_vectors::{Job, Selection};

/// One CTU row: a reset, then at each of three places a read of Cb and a write of luma.
fn row(picture: u64, y: i32) -> Vec<Job> {
    let config = IbcConfig::new(32, ChromaFormat::Yuv420, 10).unwrap();
    let samples: Vec<u16> = (0x3c0..0x400).collect();
    let place = |x| {
        let prediction = Ok(View::packed(&samples, 4, 4));
        let read = IbcCommand::Read(Component::Cb, Rect::new(x / 2, y / 2, 4, 4), BlockVector::new(-8, 1), prediction);
        [read, IbcCommand::Write(Component::Y, Rect::new(x, y, 8, 8), View::packed(&samples, 8, 8))]
    };
    let commands = [IbcCommand::Reset].into_iter().chain([8, 16, 24].into_iter().flat_map(place));
    let mut jobs: Vec<Job> = commands.map(|command| job(config, &command)).collect();
    jobs.iter_mut().for_each(|job| (job.origin.picture, job.origin.poc) = (picture, -3));
    jobs
}

fn begin(folder: &Path, jobs: &[Job], selection: Selection) -> Result<Writer, Error> {
    let mut writer = Writer::create(folder, &BLOCK, selection)?;
    jobs.iter().try_for_each(|job| writer.push(job.clone()))?;
    Ok(writer)
}

fn write(folder: &Path, jobs: &[Job], selection: Selection) -> Result<(), Error> {
    begin(folder, jobs, selection)?.finish(Provenance::hashed("abc.266", b"abc".as_slice()).unwrap()).map(drop)
}

fn read(folder: &Path) -> Result<Vec<Job>, Error> {
    VectorSet::open(folder)?.jobs()?.collect()
}

fn contents(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    entries.map(|it| (it.file_name().into_string().unwrap(), fs::read(it.path()).unwrap_or_default())).collect()
}

fn edit(path: &Path, change: impl FnOnce(String) -> String) {
    fs::write(path, change(fs::read_to_string(path).unwrap())).unwrap();
}

/// Sets that users keep, and the ports of their designs, depend on every bit of this.
#[test]
fn the_format_is_as_released() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), &row(5, 32)[..3], Selection::default()).unwrap();
    let text = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(text("cmd.hex"), "000a00000000000000006800\n000a0001fff8001000046a4b\n000a00000000002000086b62\n");
    assert_eq!(text("pred.hex"), "0003c303c203c103c0\n0003c703c603c503c4\n0003cb03ca03c903c8\n0203cf03ce03cd03cc\n");
    assert!(text("recon.hex").starts_with("03c303c203c103c0\n"));
    assert_eq!(text("jobs.csv").lines().nth(3), Some("5,-3,1,0,8,32,8,8,update,3,1,1,16,5,0"));

    let manifest: serde_json::Value = serde_json::from_str(&text("manifest.json")).unwrap();
    assert_eq!([&manifest["format_version"], &manifest["jobs"], &manifest["samples"]], [1, 3, 16]);
    assert_eq!(manifest["source"]["sha256"], "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    let illegal = serde_json::json!({"name": "illegal", "kind": "unsigned", "lsb": 64, "bits": 1, "lanes": 1});
    assert_eq!(manifest["channels"][2]["fields"][1], illegal);
}

#[test]
fn jobs_come_back_as_they_were_even_with_windows_line_ends() {
    let (folder, jobs) = (tempfile::tempdir().unwrap(), [row(0, 0), row(1, 0)].concat());
    write(folder.path(), &jobs, Selection::default()).unwrap();
    assert_eq!(read(folder.path()).unwrap(), jobs);
    contents(folder.path()).keys().for_each(|name| edit(&folder.path().join(name), |it| it.replace('\n', "\r\n")));
    assert_eq!(read(folder.path()).unwrap(), jobs);
}

#[test]
fn a_selection_keeps_what_fills_the_memory_and_nothing_else() {
    let (folder, wanted) = (tempfile::tempdir().unwrap(), row(1, 32));
    let jobs = [row(0, 0), row(0, 32), row(1, 0), wanted.clone(), row(1, 64), row(2, 32)].concat();
    let mut selection = Selection::default();
    (selection.pictures, selection.region) = (Some(1..=1), Some(LumaRect::new(23, 39, 1, 1)));
    write(folder.path(), &jobs, selection.clone()).unwrap();
    assert_eq!(read(folder.path()).unwrap(), [0, 2, 3].map(|index| wanted[index].clone()));

    selection.region = Some(LumaRect::new(32, 40, 100, 8));
    assert!(matches!(write(folder.path(), &jobs, selection), Err(Error::NothingToCheck)));
}

#[test]
fn a_truncated_or_mismatched_set_is_rejected() {
    type Change = fn(String) -> String;
    let cases: [(&str, Change, &str); 9] = [
        ("pred.hex", |text| text[..text.len() - 5].into(), "pred.hex: is truncated: it has 11 lines"),
        ("cmd.hex", |text| text.repeat(2), "cmd.hex: is too long"),
        ("recon.hex", |text| text.replacen("3c0", "3c1", 1), "recon.hex: differs from its checksum"),
        ("jobs.csv", |_| String::new(), "jobs.csv: is truncated"),
        ("manifest.json", |text| text[..200].into(), "is not a whole manifest"),
        ("manifest.json", |text| text.replace("\"format_version\": 1", "\"format_version\": 3"), "versions 1 to 2"),
        ("manifest.json", |text| text.replace("\"lsb\": 64", "\"lsb\": 63"), "differs from that of `ibc`"),
        ("manifest.json", |text| text.replace("\"ibc\"", "\"scaler\""), "`scaler`, which this hw266 lacks"),
        ("manifest.json", |text| text.replace("\"tb.f\"", "\"../tb.f\""), "outside its folder"),
    ];
    for (name, change, words) in cases {
        let folder = tempfile::tempdir().unwrap();
        write(folder.path(), &row(0, 0), Selection::default()).unwrap();
        edit(&folder.path().join(name), change);
        let error = VectorSet::open(folder.path()).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn an_unfinished_write_leaves_things_as_they_were() {
    let parent = tempfile::tempdir().unwrap();
    let folder = parent.path().join("set");
    let writer = begin(&folder, &row(0, 0), Selection::default()).unwrap();
    assert!(read(&folder).unwrap_err().to_string().contains("not a whole one"));
    assert!(write(&folder, &row(0, 0), Selection::default()).unwrap_err().to_string().contains("another run"));
    drop(writer);
    assert!(!folder.exists());

    // What a killed run leaves.
    fs::create_dir_all(folder.join(".hw266-partial")).unwrap();
    fs::write(folder.join(".hw266-partial/cmd.hex"), "00").unwrap();
    write(&folder, &row(0, 0), Selection::default()).unwrap();
    let whole = contents(&folder);
    assert!(!whole.contains_key(".hw266-partial"));
    drop(begin(&folder, &row(1, 0), Selection::default()));
    assert_eq!(contents(&folder), whole);
}

#[test]
fn the_users_files_are_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let assert_refused = |words| {
        let before = contents(folder);
        let error = write(folder, &row(1, 0), Selection::default()).unwrap_err();
        assert!(matches!(error, Error::Occupied { .. }) && error.to_string().contains(words), "{error}");
        assert_eq!(contents(folder), before);
    };
    fs::write(folder.join("manifest.json"), "{\"name\": \"my project\"}").unwrap();
    assert_refused("holds files that are not hw266's");
    fs::remove_file(folder.join("manifest.json")).unwrap();

    write(folder, &row(0, 0), Selection::default()).unwrap();
    fs::write(folder.join("notes.txt"), "mine").unwrap();
    write(folder, &row(2, 0), Selection::default()).unwrap();
    assert_eq!((read(folder).unwrap(), contents(folder)["notes.txt"].as_slice()), (row(2, 0), b"mine".as_slice()));

    let mut writer = begin(folder, &row(3, 0), Selection::default()).unwrap();
    writer.attach("notes.txt", "hw266's").unwrap();
    assert!(matches!(writer.finish(Provenance::named("")), Err(Error::Occupied { .. })));

    edit(&folder.join("hw266_ibc_tb.sv"), |text| text + "// my change\n");
    assert_refused("hw266_ibc_tb.sv was changed");
}
