//! Splitting a file list into words.

use std::iter::Peekable;
use std::str::Chars;

/// A word of a file list, with its quotes and variables still in it.
#[derive(Debug)]
pub(super) struct Word {
    pub text: String,
    pub line: usize,
}

/// What is wrong, and on which line.
pub(super) type Flaw = (usize, String);

/// Comments begin only where a word could, since `//` is common inside paths that were joined from variables.
/// Only double quotes group: an apostrophe is part of a number such as `8'd3`.
pub(super) fn split(text: &str) -> Result<Vec<Word>, Flaw> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let (mut words, mut rest, mut line) = (Vec::new(), text.as_str(), 1);
    while let Some(first) = rest.chars().next() {
        let length = if is_blank(first) {
            first.len_utf8()
        } else if rest.starts_with("//") || first == '#' {
            rest.find('\n').unwrap_or(rest.len())
        } else if let Some(comment) = rest.strip_prefix("/*") {
            comment.find("*/").ok_or((line, "a /* comment is never closed".into()))? + "/**/".len()
        } else {
            let length = word_length(rest).ok_or((line, "a quotation mark is never closed".into()))?;
            // A lone backslash continues the line.
            if &rest[..length] != "\\" {
                words.push(Word { text: rest[..length].into(), line });
            }
            length
        };
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    Ok(words)
}

/// Lists that were joined end to end have byte-order marks inside, and DOS editors leave a Ctrl-Z at the end.
fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

fn word_length(text: &str) -> Option<usize> {
    let mut quoted = false;
    for (at, letter) in text.char_indices() {
        match letter {
            '"' => quoted = !quoted,
            '\n' if quoted => return None,
            _ if is_blank(letter) && !quoted => return Some(at),
            _ => {}
        }
    }
    (!quoted).then_some(text.len())
}

/// What a bare `$NAME` that is no variable means.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unset {
    Error,
    /// A system function in a macro, such as `$clog2`.
    Literal,
}

/// Replaces `$NAME`, `${NAME}` and `$(NAME)`.
pub(super) fn expand(text: &str, unset: Unset, variable: &dyn Fn(&str) -> Option<String>) -> Result<String, String> {
    let (mut expanded, mut letters) = (String::new(), text.chars().peekable());
    while let Some(letter) = letters.next() {
        if letter != '$' {
            expanded.push(letter);
            continue;
        }
        let closing = letters.next_if(|next| matches!(next, '{' | '(')).map(|it| if it == '{' { '}' } else { ')' });
        let name = take_name(&mut letters);
        if closing.is_some() && letters.next() != closing {
            return Err(format!("the variable in `{text}` is not closed after its name"));
        }
        match variable(&name) {
            Some(value) => expanded += &value,
            None if closing.is_none() && (name.is_empty() || unset == Unset::Literal) => {
                expanded.push('$');
                expanded += &name;
            }
            None => return Err(format!("the environment variable {name} is not set")),
        }
    }
    Ok(expanded)
}

fn take_name(letters: &mut Peekable<Chars<'_>>) -> String {
    std::iter::from_fn(|| letters.next_if(|&letter| letter.is_ascii_alphanumeric() || letter == '_')).collect()
}
