use crate::ports::Testplan;

pub(super) const TESTPLAN: Testplan = Testplan { coverage: |_| {}, aim: |_, _| {}, directed: None };
