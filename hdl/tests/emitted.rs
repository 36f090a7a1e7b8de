//! The committed Verilog of the designs in Rust is fresh. `HW266_UPDATE=1` writes it again.
#![cfg(feature = "rust-hdl")]

use std::path::Path;
use std::{env, fs};

#[test]
fn emitted_verilog_is_fresh() {
    for (path, fresh) in hw266_hdl::emitted_files() {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("rtl").join(path);
        if env::var_os("HW266_UPDATE").is_some() {
            fs::write(&path, fresh).unwrap();
        } else {
            let advice = "run HW266_UPDATE=1 cargo test -p hw266-hdl --features rust-hdl";
            assert!(fs::read_to_string(&path).unwrap() == fresh, "{} is stale: {advice}", path.display());
        }
    }
}
