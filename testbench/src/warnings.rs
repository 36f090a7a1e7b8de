//! The warnings that can explain a failure: Verilator's at compile time, and the simulator's.

/// Lint checks that are turned on, as they point at faults in behaviour. The likelier causes come first.
pub(crate) const CHECKS: &[&str] = &[
    "IMPLICIT",
    "UNDRIVEN",
    "PINMISSING",
    "MULTIDRIVEN",
    "SELRANGE",
    "LATCH",
    "ALWCOMBORDER",
    "CASEOVERLAP",
    "UNSIGNED",
    "CMPCONST",
    "CASEINCOMPLETE",
    "WIDTH",
];
/// Warnings about speed or style that are on by default.
const HARMLESS: &[&str] = &["UNOPTFLAT", "UNOPT", "TIMESCALEMOD", "SPLITVAR", "SYMRSVDWORD", "UNOPTTHREADS"];
const MOST_SHOWN: usize = 10;

/// The messages in a log of Verilator's, each with its further lines.
pub(crate) fn messages(log: &str) -> impl Iterator<Item = &str> {
    let mut rest = log;
    std::iter::from_fn(move || {
        let (message, after) = rest.split_at(rest.find("\n%").map_or(rest.len(), |at| at + 1));
        rest = after;
        Some(message.trim_end()).filter(|_| !message.is_empty())
    })
}

/// The relevant warnings in a log of Verilator's, one a line, the likeliest cause first.
pub(crate) fn of_compiler(log: &str) -> Vec<String> {
    let mut found: Vec<_> = messages(log).filter_map(relevant).collect();
    found.sort_by_key(|&(rank, _)| rank);
    let mut lines = Warnings::default();
    found.into_iter().for_each(|(_, line)| lines.push(line));
    lines.into_lines()
}

fn relevant(message: &str) -> Option<(usize, String)> {
    let (code, text) = message.lines().next()?.strip_prefix("%Warning-")?.split_once(": ")?;
    let is_width = code.starts_with("WIDTH");
    if HARMLESS.contains(&code) || is_width && is_extension(text) {
        return None;
    }
    // What is on by default goes before the widths, of which a sound design can have many.
    let rank = CHECKS.iter().position(|&check| check == code).unwrap_or(CHECKS.len());
    let hint = message.lines().find_map(|line| line.split_once("... Suggested alternative: "));
    let hint = hint.map(|(_, name)| format!("; did you mean {name}?")).unwrap_or_default();
    Some((if is_width { usize::MAX } else { rank }, format!("{text}{hint} [{code}]")))
}

/// Whether a warning about widths is of an operand that is only extended, which loses nothing.
fn is_extension(text: &str) -> bool {
    let bits_after = |word| text.rsplit_once(word)?.1.split(' ').next()?.parse::<u32>().ok();
    !text.contains("port connection")
        && bits_after(" expects ").zip(bits_after(" generates ")).is_some_and(|(to, from)| to > from)
}

/// The first distinct warnings, and a count of the others.
#[derive(Default)]
pub(crate) struct Warnings {
    lines: Vec<String>,
    more: u64,
}

impl Warnings {
    pub fn push(&mut self, line: String) {
        if self.lines.contains(&line) {
            return;
        }
        if self.lines.len() < MOST_SHOWN { self.lines.push(line) } else { self.more += 1 }
    }

    pub fn into_lines(mut self) -> Vec<String> {
        self.lines.extend((self.more > 0).then(|| format!("and {} more", self.more)));
        self.lines
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_likeliest_cause_is_not_lost_among_widths() {
        let width = |line, to, from| {
            format!("%Warning-WIDTH: a.sv:{line}:1: Operator ASSIGN expects {to} bits, but x generates {from} bits.\n")
        };
        let mut log: String = (0..12).flat_map(|line| [width(line, 4, 8), width(line, 8, 4)]).collect();
        log += "%Warning-UNOPTFLAT: a.sv:1:1: slow\n%Warning-IMPLICIT: a.sv:9:2: creating implicitly: 'vaild'\n";
        log += "      : ... Suggested alternative: 'valid'\n    9 | .v(vaild)\n";
        let lines = of_compiler(&log);
        assert_eq!(lines[0], "a.sv:9:2: creating implicitly: 'vaild'; did you mean 'valid'? [IMPLICIT]");
        assert!(lines[1..MOST_SHOWN].iter().all(|line| line.contains("expects 4 bits")), "{lines:?}");
        assert_eq!(lines[MOST_SHOWN..], ["and 3 more"]);
    }
}
