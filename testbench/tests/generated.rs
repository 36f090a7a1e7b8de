//! The committed files that come from the layouts are fresh. `HW266_UPDATE=1` writes them again.

mod residual_tables;

use std::path::Path;
use std::{env, fs};

use hw266_vectors::layout::Block;
use hw266_vectors::render;

const BEGIN: &str = "<!-- generated from the layout: begin -->\n";
const END: &str = "<!-- generated from the layout: end -->\n";

fn assert_fresh(path: &str, regenerate: impl FnOnce(&str) -> String) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path);
    let committed = fs::read_to_string(&path).unwrap_or_default();
    let fresh = regenerate(&committed);
    if env::var_os("HW266_UPDATE").is_some() {
        fs::write(&path, fresh).unwrap();
    } else {
        let advice = "run HW266_UPDATE=1 cargo test -p hw266-testbench --test generated";
        assert!(committed == fresh, "{} is stale: {advice}", path.display());
    }
}

#[test]
fn packages_are_fresh() {
    for block in Block::all() {
        assert_fresh(&format!("hdl/rtl/{}/{}", block.name, render::package_file_name(block)), |_| {
            render::package(block)
        });
    }
}

#[test]
fn tables_in_the_manual_are_fresh() {
    for block in Block::all() {
        assert_fresh(&format!("docs/blocks/{}.md", block.name), |page| {
            let (before, rest) = page.split_once(BEGIN).expect("the page marks where its tables begin");
            let (_, after) = rest.split_once(END).expect("the page marks where its tables end");
            format!("{before}{BEGIN}{}{END}{after}", render::tables(block))
        });
    }
}

#[test]
fn tables_of_residual_are_fresh() {
    for (name, text) in residual_tables::files() {
        assert_fresh(&format!("hdl/rtl/residual/{name}"), |_| text);
    }
}
