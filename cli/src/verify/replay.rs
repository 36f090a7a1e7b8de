//! `hw266 verify --vectors`.

use std::path::Path;

use hw266_sim::Architecture;
use hw266_testbench::Verdict;
use hw266_vectors::blocks::ibc;
use hw266_vectors::files::VectorSet;

use super::{Args, design, finish, start};
use crate::exit::Failure;
use crate::{arch, report};

/// Replays a set under `--arch`, which is `given`, or else under its own architecture. Also returns the name of that.
pub fn run(args: &Args, given: &Architecture, folder: &Path) -> Result<(Verdict, String), Failure> {
    let set = VectorSet::open(folder)?;
    if let Some(other) = args.blocks.iter().find(|&&block| block != set.block()) {
        let mismatch = format!("holds vectors of {}, not of {}", set.block().name, other.name);
        return Err(Failure::refused(mismatch).about(folder.display()));
    }
    let recorded = set.architecture().map(|(name, file)| arch::load(&file).map(|own| (name, own))).transpose()?;
    let start_under = |architecture| start(args, &design(args, architecture), &[set.block()]);
    let mut jobs = set.jobs()?;
    let (mut verification, label) = match &recorded {
        Some((name, own)) if args.arch.name.is_none() => match start_under(own) {
            // Nobody asked for the parameters, and a user's design may be built for this architecture alone.
            Err(error) if args.rtl.is_some() && error.is_about_parameters() => {
                report::note(format_args!("the design does not take the parameters of {name}, so none is set"));
                (start_under(given)?, name.to_string())
            }
            started => (started?, name.to_string()),
        },
        Some((name, own)) => {
            check_fit(&set, (name, own), (&args.arch.label(), given)).map_err(|it| it.about(folder.display()))?;
            (start_under(given)?, args.arch.label())
        }
        None => (start_under(given)?, args.arch.label()),
    };
    let mut replay = || {
        while let Some(job) = jobs.next().filter(|_| verification.wants_jobs()) {
            verification.push(&job?);
        }
        Ok(())
    };
    let replayed = replay();
    Ok((finish(args, verification, None, replayed)?, label))
}

/// Another architecture will do if it takes the same pictures and expects the same outputs.
fn check_fit(
    set: &VectorSet,
    (own_name, own): (&str, &Architecture),
    (given_name, given): (&str, &Architecture),
) -> Result<(), Failure> {
    if *set.block() == ibc::BLOCK && own.ibc_design() != given.ibc_design() {
        return Err(Failure::refused(format!(
            "was made under the architecture {own_name}, whose IBC memory gives other outputs than that of \
             {given_name}; leave out --arch, or write the set again with it"
        )));
    }
    Ok(set.picture_formats().iter().try_for_each(|&format| given.admit(format))?)
}
