//! Progress bars: on standard error, and only if that is a terminal.

use std::sync::LazyLock;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// A bar of `length` steps, or a spinner. It disappears when dropped.
pub fn bar(length: Option<u64>) -> ProgressBar {
    let template =
        if length.is_some() { "{wide_bar} {percent:>3}% {msg} {elapsed}" } else { "{spinner} {msg} {elapsed}" };
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    let bar = ProgressBar::with_draw_target(length, indicatif::ProgressDrawTarget::hidden());
    BARS.add(bar.with_style(style).with_finish(ProgressFinish::AndClear))
}

/// Takes the bars off the terminal while `print` runs.
pub fn suspend<T>(print: impl FnOnce() -> T) -> T {
    BARS.suspend(print)
}
