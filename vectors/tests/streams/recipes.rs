use hw266_vectors::generate::Recipe;

use crate::generate;

#[test]
fn faults_are_named_with_their_line() {
    for (text, expected) in [
        ("[choices]\n\ncu_skip_flg = 1", "line 3: there is no choice \"cu_skip_flg\"; did you mean \"cu_skip_flag\"?"),
        ("extends = 'palete'", "line 1: there is no built-in recipe \"palete\"; did you mean \"palette\"?"),
        ("[choices]\nwidth = '9..3'", "line 2: width: \"9..3\" is not a value or a rising range"),
        ("[choices]\nwidth = 1.5", "line 2: width: 1.5 is not a whole number"),
        ("[choices]\nwidth = { 8 = 0 }", "line 2: width: no value has a weight above 0"),
        ("[choices]\nwidth = { 8 = -1 }", "line 2: width: the weight -1 is not"),
        ("[blocks.big]\nsplit_cu_flag = 1", "line 1: \"big\" is not a value"),
        ("\nvariation = 99", "line 2: variation must be 0 to 16"),
        ("version = 2\nnew_key = 1", "line 1: this hw266 reads recipes of version 1, not 2"),
        ("[choises]", "line 1: there is no key \"choises\"; did you mean \"choices\"?"),
    ] {
        let message = Recipe::parse(text).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{text:?} gives {message:?}");
    }
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let text = "extends = 'minimal'\r\n[choices]\r\nwidth = 24\r\n";
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.into(), format!("\u{feff}{text}").into_bytes(), utf16] {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        assert_eq!(Recipe::read(file.path()).unwrap().generate(1).unwrap(), generate("minimal", "width = 24", 1));
    }
}

#[test]
fn an_empty_file_is_no_recipe() {
    let file = tempfile::NamedTempFile::new().unwrap();
    assert_eq!(Recipe::read(file.path()).unwrap_err().message, "the file is empty");
}

#[test]
fn a_recipe_that_cannot_be_met_says_why() {
    let recipe = Recipe::parse("extends = 'minimal'\n[choices]\nwidth = 16\nheight = 64").unwrap();
    assert!(recipe.generate(1).unwrap_err().cause.contains("needs portable = 0"));
}
