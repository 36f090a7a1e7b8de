//! `make mutate`: plants single faults in the shipped RTL, and runs the streams of a plan against each.

mod faults;
mod sample;
mod trials;

use std::collections::BTreeMap;
use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use hw266_testbench::regress::Plan;
use hw266_vectors::layout::Block;
use rayon::iter::{ParallelBridge, ParallelIterator};

use self::sample::Pool;
use self::trials::{Fate, Trials, try_mutant};

type Fallible<T> = Result<T, Box<dyn Error + Send + Sync>>;

/// Count the planted RTL faults that fail verify on a plan's streams
#[derive(Parser)]
struct Args {
    /// The plan whose streams are the stimulus
    plan: PathBuf,

    /// Chooses the mutants
    #[arg(long, default_value_t = 1)]
    seed: u64,

    /// Mutants that compile, for each block
    #[arg(long, default_value_t = 17)]
    each: usize,

    /// Only this block; repeat for more
    #[arg(long = "block")]
    blocks: Vec<String>,

    /// Only the mutants whose description has this text; repeat for more
    #[arg(long)]
    only: Vec<String>,

    /// Fail if fewer fail verify, in percent
    #[arg(long, default_value_t = 97.0)]
    least: f64,
}

fn main() -> ExitCode {
    match campaign(&Args::parse()) {
        Ok(holds) => ExitCode::from(u8::from(!holds)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

fn campaign(args: &Args) -> Fallible<bool> {
    hw266_testbench::stop_on_signals()?;
    let plan = Plan::read(&args.plan).map_err(|error| format!("{}: {error}", args.plan.display()))?;
    let named = args.blocks.iter().map(|name| Block::named(name).ok_or_else(|| format!("there is no block {name:?}")));
    let blocks = if args.blocks.is_empty() { Block::all().to_vec() } else { named.collect::<Result<_, _>>()? };
    let mut fates = BTreeMap::<String, usize>::new();
    let (mut caught, mut by_default, mut compiled) = (0, 0, 0);
    let trials: Vec<_> = Block::all().iter().map(|block| Trials::new(&plan, block)).collect();
    for block in blocks {
        for (fate, is_by_default) in try_block(args, &trials, block)? {
            caught += usize::from(matches!(fate, Fate::Failed(_)));
            by_default += usize::from(is_by_default);
            compiled += usize::from(fate != Fate::Rejected);
            *fates.entry(fate.to_string()).or_default() += 1;
        }
    }
    println!();
    fates.iter().for_each(|(fate, count)| println!("{count:4}  {fate}"));
    let percent = 100.0 * caught as f64 / compiled.max(1) as f64;
    println!(
        "{caught} of {compiled} mutants that compile fail verify: {percent:.1}%; {by_default} on the default stimulus"
    );
    Ok(compiled > 0 && percent >= args.least)
}

/// Each mutant that does not compile is made up for by the next of the pool. Beside each fate: whether the mutant
/// failed on the default stimulus.
fn try_block(args: &Args, trials: &[Trials<'_>], block: &'static Block) -> Fallible<Vec<(Fate, bool)>> {
    let mut pool = Pool::new(block, args.seed);
    let mut fates = Vec::new();
    loop {
        let lacking = args.each - fates.iter().filter(|(fate, _)| *fate != Fate::Rejected).count();
        let mutants: Vec<_> = match &args.only[..] {
            [] => pool.by_ref().take(lacking).collect(),
            texts => pool
                .by_ref()
                .take(4 * args.each)
                .filter(|it| texts.iter().any(|text| it.to_string().contains(text)))
                .collect(),
        };
        let tried = mutants.iter().par_bridge().map(|mutant| {
            let (fate, stream) = try_mutant(trials, mutant)?;
            println!(
                "{:<16} {mutant}{}",
                fate.to_string(),
                stream.map(|name| format!(" ({name})")).unwrap_or_default()
            );
            Ok((fate, matches!(fate, Fate::Failed(_)) && stream == Some(hw266_testbench::Stimulus::DEFAULT)))
        });
        fates.extend(tried.collect::<Fallible<Vec<_>>>()?);
        if mutants.is_empty() || !args.only.is_empty() {
            return Ok(fates);
        }
    }
}
