//! Comparing the ports of a top module with those of a block.

use hw266_vectors::layout::{Block, Direction};

use crate::error::Error;

/// A port as Verilator declares it in the model's header: the one place that is the same in all its versions.
struct Declared<'a> {
    name: &'a str,
    direction: &'static str,
    bits: u32,
}

/// Reads a line such as `VL_INW(&cmd_i,95,0,3);`. An unpacked array has brackets in its name, and matches no port.
fn declaration(line: &str) -> Option<Declared<'_>> {
    let (kind, arguments) = line.trim().strip_prefix("VL_")?.strip_suffix(");")?.split_once('(')?;
    let (_, direction) = [("INOUT", "inout"), ("IN", "input"), ("OUT", "output")]
        .into_iter()
        .find(|(prefix, _)| kind.starts_with(prefix))?;
    let mut arguments = arguments.split(',');
    let name = arguments.next()?.trim_start_matches(['(', '&']);
    let (msb, lsb) = (arguments.next()?.parse::<i32>().ok()?, arguments.next()?.parse::<i32>().ok()?);
    Some(Declared { name, direction, bits: msb.abs_diff(lsb) + 1 })
}

/// Outputs that the block does not have are left open. Inputs would float, so they are an error.
pub(crate) fn check(block: &Block, header: &str) -> Result<(), Error> {
    let declared: Vec<Declared<'_>> = header.lines().filter_map(declaration).collect();
    let expected = block.ports();
    let describe = |direction: &str, bits| format!("{direction} of {bits} bit{}", if bits == 1 { "" } else { "s" });
    let mut differences = Vec::new();
    for port in &expected {
        let due = describe(&port.direction.to_string(), port.bits);
        match declared.iter().find(|found| found.name == port.name).map(|it| describe(it.direction, it.bits)) {
            None => differences.push(format!("{} is missing: an {due}", port.name)),
            Some(found) if found != due => differences.push(format!("{} is an {found}, not an {due}", port.name)),
            Some(_) => {}
        }
    }
    for found in &declared {
        if found.direction != "output" && expected.iter().all(|port| port.name != found.name) {
            let found = format!("{} is an {}", found.name, describe(found.direction, found.bits));
            differences.push(format!("{found} that the block does not have: tie it off in a wrapper"));
        }
    }
    if differences.is_empty() { Ok(()) } else { Err(Error::Ports { block: block.name, differences }) }
}

/// `channels.h`, which binds the driver to the block's ports.
pub(crate) fn bindings(block: &Block) -> String {
    let line = |channel: &hw266_vectors::layout::Channel| {
        let [valid, ready, data] = channel.ports().map(|port| port.name);
        format!("CHANNEL({}, {}, {valid}, {ready}, {data})\n", channel.direction == Direction::Input, channel.bits())
    };
    block.channels.iter().map(line).chain(block.reads_memory.then(|| "#define READS_MEMORY\n".into())).collect()
}
