use tempfile::TempDir;

use super::*;

fn project(list: &[u8]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.sv", "rtl/b.v", "my rtl/c.sv", "inc/d.svh", "old.vhd"] {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, "").unwrap();
    }
    fs::write(folder.path().join("rtl/more.f"), "b.v\n../a.sv\n").unwrap();
    fs::write(folder.path().join("list.f"), list).unwrap();
    folder
}

/// The arguments or the error, with `@` for the project's folder.
fn outcome(list: impl AsRef<[u8]>) -> Result<String, String> {
    let folder = project(list.as_ref());
    let root = folder.path().to_str().unwrap();
    let variable = |name: &str| (name == "ROOT").then(|| root.to_owned());
    match read_with(&folder.path().join("list.f"), Base::Either, &variable) {
        Ok(sources) => Ok(sources.arguments.join(" | ".as_ref()).to_str().unwrap().replace(root, "@")),
        Err(error) => Err(error.to_string().replace(root, "@")),
    }
}

#[test]
fn ordinary_lists_become_absolute_arguments() {
    for (list, arguments) in [
        ("// a\n# b\n/* c\n d */ a.sv // e\n", "@/a.sv"),
        ("a.sv \\\n rtl\\b.v \"my rtl/c.sv\"", "@/a.sv | @/rtl/b.v | @/my rtl/c.sv"),
        ("$ROOT/a.sv ${ROOT}//rtl/b.v -v $(ROOT)/inc/d.svh", "@/a.sv | @/rtl/b.v | -v | @/inc/d.svh"),
        ("+incdir+inc+\"my rtl\"+ -Irtl a.sv", "-y | @/inc | -y | @/my rtl | -y | @/rtl | @/a.sv"),
        ("+define+A+B=8'd3+C=\"x+y z\" -DW=$clog2(4) a.sv", "-DA | -DB=8'd3 | -DC=\"x+y z\" | -DW=$clog2(4) | @/a.sv"),
        ("a.sv -f rtl/more.f -F rtl/more.f", "@/a.sv | @/rtl/b.v"),
        ("-sverilog -timescale=1ns/1ps --top-module a -GDepth=2 a.sv", "-GDepth=2 | @/a.sv"),
    ] {
        assert_eq!(outcome(list).as_deref(), Ok(arguments), "{list}");
    }
}

#[test]
fn line_ends_and_encodings_change_nothing() {
    let text = "// café\r\na.sv\r\nrtl/b.v\r\n";
    let utf16 = |order: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(order).collect();
    let forms: [Vec<u8>; 6] = [
        text.into(),
        text.replace("\r\n", "\r").into(),
        format!("\u{feff}{text}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        b"// caf\xe9\na.sv\nrtl/b.v".into(),
    ];
    for form in forms {
        assert_eq!(outcome(&form).as_deref(), Ok("@/a.sv | @/rtl/b.v"), "{form:?}");
    }
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (list, message) in [
        ("a.sv\n/*\n*/\nlost.sv", "@/list.f:4: cannot find `lost.sv`"),
        ("\r\n$NOWHERE/a.sv", "@/list.f:2: the environment variable NOWHERE is not set"),
        ("${ROOT/a.sv", "@/list.f:1: the variable in `${ROOT/a.sv` is not closed"),
        ("a.sv\n-f list.f", "@/list.f:2: @/list.f includes itself"),
        ("a.sv -f", "@/list.f:1: -f needs a value"),
        ("+incdir+a.sv", "@/list.f:1: cannot find `a.sv`"),
        ("--no-assert a.sv", "@/list.f:1: `--no-assert` is not supported"),
        ("old.vhd", "@/list.f:1: @/old.vhd is not Verilog"),
        ("\"a.sv\nb\"", "@/list.f:1: a quotation mark is never closed"),
        ("a.sv /* ", "@/list.f:1: a /* comment is never closed"),
        ("// nothing", "@/list.f: names no source file"),
        ("a\0.\0", "@/list.f: is not text"),
    ] {
        let error = outcome(list).unwrap_err();
        assert!(error.starts_with(message), "{list}: {error}");
    }
}
