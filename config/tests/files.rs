//! Files as editors save them, and as people mistype them.

use hw266_config::{Error, Format};
use serde::Deserialize;

#[derive(Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Order {
    Raster,
    Column,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Sample {
    version: Option<i64>,
    name: String,
    order: Option<Order>,
}

fn load(bytes: &[u8]) -> Result<Sample, Error> {
    let (format, file) = (Format::new("sample", 1), tempfile::NamedTempFile::new().unwrap());
    std::fs::write(&file, bytes).unwrap();
    format.parse(&format.read(file.path())?)
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let text = "\u{feff}# é\r\nname = 'é'\rorder = 'column'";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    for bytes in [text[3..].into(), text.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
        assert_eq!(load(&bytes), Ok(Sample { version: None, name: "é".into(), order: Some(Order::Column) }));
    }
}

#[test]
fn a_legacy_code_page_passes_in_a_comment() {
    assert_eq!(load(b"# 5 \xb5s\nname = 'a'").unwrap().name, "a");
}

#[test]
fn faults_are_named_with_their_line() {
    for (bytes, expected) in [
        (&b"# \xb5\nname = 'caf\xe9'"[..], "line 2: this is not UTF-8"),
        (b"n\0a\0", "this is no sample"),
        (b"name = 'a'\nOrder = 1", "line 2: there is no key \"Order\"; did you mean \"order\"?"),
        (b"xyzzy = 1", "line 1: there is no key \"xyzzy\"; here there are: version, name, order"),
        (b"order = 'colum'", "line 1: there is no value \"colum\"; did you mean \"column\"?"),
        (b"new = 1\nversion = 2", "line 2: this hw266 reads samples of version 1, not 2"),
        (b"\nname = 4", "line 2: invalid type"),
    ] {
        let message = load(bytes).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}
