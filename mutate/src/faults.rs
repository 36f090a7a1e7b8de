//! The places in a source file where a fault can be planted.
//!
//! Faults go into what the hardware computes. Assertions, declarations, parameters, widths, loop bounds and the sinks
//! of unused bits get none.

use std::ops::Range;
use std::sync::LazyLock;

use regex_lite::Regex;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum Kind {
    Operator,
    Constant,
    Condition,
    DroppedReset,
}

/// One edit of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub kind: Kind,
    pub bytes: Range<usize>,
    pub replacement: String,
}

impl Fault {
    pub fn apply(&self, text: &str) -> String {
        [&text[..self.bytes.start], &self.replacement, &text[self.bytes.end..]].concat()
    }
}

static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    let ignored = r#"//[^\n]*|(?s:/\*.*?\*/)|(?s:`ifndef SYNTHESIS.*?`endif)|"[^"]*""#;
    let words = r"\d*'s?[bdh][\da-fA-F_]+|'[01]|[\w$]+";
    Regex::new(&format!(r"{ignored}|{words}|<<<|>>>|<<|>>|[<>=!]=|&&|\|\||\+\+|--|[-+|&^]=|[-+]:|::|\*\*|'[({{]|\S"))
        .expect("the pattern is valid")
});

const DECLARATIONS: &[&str] =
    &["module", "package", "import", "function", "typedef", "localparam", "parameter", "input", "output", "$error"];

#[derive(Clone, Copy)]
struct Token<'a> {
    text: &'a str,
    start: usize,
}

struct Scanner<'a> {
    source: &'a str,
    tokens: Vec<Token<'a>>,
    faults: Vec<Fault>,
}

pub fn faults_in(source: &str) -> Vec<Fault> {
    let is_code = |token: &Token<'_>| !["//", "/*", "`ifndef", "\""].iter().any(|mark| token.text.starts_with(mark));
    let tokens = TOKEN.find_iter(source).map(|found| Token { text: found.as_str(), start: found.start() });
    let mut scanner = Scanner { source, tokens: tokens.filter(is_code).collect(), faults: Vec::new() };
    let mut at = 0;
    while at < scanner.tokens.len() {
        at = scanner.visit(at);
    }
    scanner.faults
}

impl<'a> Scanner<'a> {
    fn text(&self, at: usize) -> &'a str {
        self.tokens.get(at).map_or("", |token| token.text)
    }

    fn bytes(&self, tokens: Range<usize>) -> Range<usize> {
        let last = self.tokens[tokens.end - 1];
        self.tokens[tokens.start].start..last.start + last.text.len()
    }

    fn plant(&mut self, kind: Kind, tokens: Range<usize>, replacement: impl Into<String>) {
        self.faults.push(Fault { kind, bytes: self.bytes(tokens), replacement: replacement.into() });
    }

    /// The first token from `from` on that is one of `wanted` and inside no bracket opened since.
    fn find(&self, from: usize, wanted: &[&str]) -> usize {
        let mut depth = 0;
        for at in from..self.tokens.len() {
            match self.text(at) {
                text if depth <= 0 && wanted.contains(&text) => return at,
                "(" | "[" | "{" | "'(" | "'{" | "begin" => depth += 1,
                ")" | "]" | "}" | "end" => depth -= 1,
                _ => {}
            }
        }
        self.tokens.len()
    }

    /// Plants the faults of the token `at`, and returns the next one to look at.
    fn visit(&mut self, at: usize) -> usize {
        let (text, next) = (self.text(at), self.text(at + 1));
        match text {
            // A table is part of what is computed.
            "localparam" if self.text(self.find(at, &["="]) + 1) == "'{" => return self.find(at, &["="]) + 1,
            _ if DECLARATIONS.contains(&text) => return self.find(at, &[";"]) + 1,
            "assign" if next.starts_with("unused_") => return self.find(at, &[";"]) + 1,
            "for" | "#" | "@" | "$bits" | "$clog2" if next == "(" => return self.find(at + 2, &[")"]) + 1,
            "(" if self.text(self.find(at + 1, &[")"]) + 1) == "'(" => return self.find(at + 1, &[")"]) + 1,
            "[" if self.is_width(at) => return self.find(at + 1, &["]"]) + 1,
            "+:" | "-:" => return self.find(at, &["]"]),
            "{" if self.text(self.find(at + 1, &["{", ",", "}"])) == "{" && next != "{" && self.is_count(at + 1) => {
                return self.find(at + 1, &["{"]);
            }
            "if" => return self.condition(at),
            "!" | "~" => self.plant(Kind::Condition, at..at + 1, ""),
            _ if text.starts_with(|it: char| it.is_ascii_digit() || it == '\'') && next != "'(" => {
                if let Some(other) = other_constant(text, at) {
                    self.plant(Kind::Constant, at..at + 1, other);
                }
            }
            _ => self.operator(at),
        }
        at + 1
    }

    /// Whether the bracket at `at` holds a range of bits or the size of an array.
    fn is_width(&self, at: usize) -> bool {
        let end = self.find(at + 1, &["]"]);
        let has_range = self.text(self.find(at + 1, &[":", "?", "]"])) == ":";
        let statement = self.tokens[..at].iter().rev().take_while(|it| ![";", "begin", "end"].contains(&it.text));
        let is_assigned = statement.clone().any(|token| ["=", "<=", "("].contains(&token.text));
        has_range || (!is_assigned && [";", ","].contains(&self.text(self.find(end + 1, &[";", ",", "=", "<="]))))
    }

    /// Whether the count of a replication begins at `at`.
    fn is_count(&self, at: usize) -> bool {
        let before_brace = self.text(self.find(at, &["{"]) - 1);
        before_brace == ")" || before_brace.starts_with(|it: char| it.is_ascii_alphanumeric())
    }

    fn condition(&mut self, at: usize) -> usize {
        let (inside, close) = (at + 2, self.find(at + 2, &[")"]));
        if self.text(close + 1) == "begin" && self.text(close + 2) == ":" {
            // It chooses what is generated, by a parameter.
            return close + 1;
        }
        if (self.text(inside), self.text(inside + 1)) == ("!", "rst_ni") {
            return self.resets(close + 1);
        }
        let test = &self.source[self.bytes(inside..close)];
        self.plant(Kind::Condition, inside..close, format!("!({test})"));
        self.plant(Kind::Condition, inside..close, "1'b0");
        inside
    }

    fn resets(&mut self, body: usize) -> usize {
        let (mut at, end) = match self.text(body) {
            "begin" => (body + 1, self.find(body + 1, &["end"])),
            _ => (body, self.find(body, &[";"]) + 1),
        };
        while at < end {
            let after = (self.find(at, &[";"]) + 1).min(end);
            self.plant(Kind::DroppedReset, at..after, ";");
            at = after;
        }
        end
    }

    fn operator(&mut self, at: usize) {
        // In `a < b ? a : b` both sides of the boundary give the same.
        let selects = || self.text(self.find(at, &["?", ";", ")", ","])) == "?";
        let other = match self.text(at) {
            "+" => "-",
            "-" | "*" if self.text(at.wrapping_sub(1)) != "." => "+",
            "+=" => "-=",
            "&" => "|",
            "|" | "^" => "&",
            "|=" => "&=",
            "&&" => "||",
            "||" => "&&",
            "==" => "!=",
            "!=" => "==",
            "<<" | "<<<" => ">>",
            ">>" | ">>>" => "<<",
            "<" if selects() => ">",
            ">" | ">=" if selects() => "<",
            "<" => "<=",
            ">" => ">=",
            ">=" => ">",
            _ => return,
        };
        self.plant(Kind::Operator, at..at + 1, other);
    }
}

/// The literal with its lowest bit inverted. In a long word of a ROM, `place` chooses the byte.
fn other_constant(literal: &str, place: usize) -> Option<String> {
    let digits_start =
        literal.find('\'').map_or(0, |quote| quote + literal[quote..].find(['b', 'd', 'h']).unwrap_or(0) + 1);
    let digits: Vec<_> = literal.char_indices().skip(digits_start).filter(|&(_, it)| it != '_').collect();
    let from_end = if digits.len() > 8 && literal.contains('h') { place % (digits.len() / 2) * 2 } else { 0 };
    let &(at, digit) = digits.iter().rev().nth(from_end)?;
    let other = char::from_digit(digit.to_digit(16)? ^ 1, 16)?;
    Some(format!("{}{other}{}", &literal[..at], &literal[at + 1..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mutants(source: &str) -> Vec<String> {
        faults_in(source).iter().map(|fault| fault.apply(source)).collect()
    }

    #[test]
    fn each_kind_of_fault_is_planted() {
        assert_eq!(mutants("assign a = b + 4'd6;"), ["assign a = b - 4'd6;", "assign a = b + 4'd7;"]);
        assert_eq!(mutants("if (a) b <= '0;"), ["if (!(a)) b <= '0;", "if (1'b0) b <= '0;", "if (a) b <= '1;"]);
        assert_eq!(
            mutants("if (!rst_ni) begin a <= '0; b <= 1; end"),
            ["if (!rst_ni) begin ; b <= 1; end", "if (!rst_ni) begin a <= '0; ; end"]
        );
        assert_eq!(mutants("localparam t T[1] = '{8'hf2};"), ["localparam t T[1] = '{8'hf3};"]);
        assert_eq!(mutants("assign a = b[1];"), ["assign a = b[0];"]);
    }

    #[test]
    fn what_computes_nothing_gets_none() {
        let source = "module m #(parameter W = 2 + 1) (input logic [W-1:0] a); // 1 + 1
            logic [3:0] b[4], c; localparam N = 4 * W;
            fifo #(.Depth(2)) u (.*); assign c = {(W - 1){x}}; assign d = 5'(b[i+:4]); assign e = (W + 1)'(d);
            for (genvar i = 0; i < 4; i++) begin : gen end
            assign unused_bits = ^{a[1], c};
            `ifndef SYNTHESIS
            assert (a == 1);
            `endif";
        assert_eq!(mutants(source), [""; 0]);
    }
}
