use crate::ports::{Aim, Covergroup, Target, Testplan};
pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: None };
fn coverage(_: &mut Covergroup) {}
fn aim(_: &mut Target<'_>, _: &mut Aim) {}
