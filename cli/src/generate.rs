//! `hw266 gen`.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use hw266_vectors::generate::{BuiltIn, Recipe};

use crate::args::{JsonArg, Source, is_dash};
use crate::destination::Destination;
use crate::exit::{Exit, Failure, Outcome};
use crate::report::{self, Table};

/// Write a legal constrained-random stream
#[derive(clap::Args)]
pub struct Args {
    /// The name of a built-in recipe, or a TOML file
    #[arg(long, value_name = "RECIPE", default_value = "random")]
    recipe: PathBuf,

    /// The same recipe and seed always give the same bytes
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    /// Write the stream, as Annex B, to this file; - is standard output
    #[arg(short, long, value_name = "FILE", required_unless_present_any = ["list", "print"])]
    output: Option<PathBuf>,

    /// List the built-in recipes
    #[arg(long, conflicts_with_all = ["output", "print", "json"])]
    list: bool,

    /// Print a built-in recipe, to start your own from
    #[arg(long, value_name = "RECIPE", conflicts_with_all = ["output", "json"])]
    print: Option<String>,

    #[command(flatten)]
    json: JsonArg,
}

pub fn run(args: &Args) -> Outcome {
    if let Some(output) = &args.output {
        write_stream(args, output)?;
    } else if let Some(name) = &args.print {
        report::line(BuiltIn::named(name).map_err(Failure::refused)?.text.trim_end())?;
    } else {
        let mut table = Table::new(&["recipe", "what it is for"]);
        BuiltIn::ALL.iter().for_each(|recipe| table.row(&[&recipe.name, &recipe.summary()]));
        report::line(table)?;
    }
    Ok(Exit::Passed)
}

fn write_stream(args: &Args, output: &Path) -> Result<(), Failure> {
    if is_dash(output) && (args.json.wanted || io::stdout().is_terminal()) {
        return Err(Failure::refused("-o - needs standard output to itself, and not on a terminal"));
    }
    let name = args.recipe.display();
    let mut destination = Destination::new(output, &Source::File(args.recipe.clone()))?;
    let recipe = Recipe::find(&args.recipe, Path::new("")).map_err(|error| Failure::refused(error).about(&name))?;
    let stream = recipe.generate(args.seed).map_err(|error| Failure::refused(error).about(&name))?;
    destination.write_all(&stream).map_err(|error| destination.failure(&error))?;
    destination.finish()?;
    if args.json.wanted {
        report::json(&serde_json::json!({ "recipe": name.to_string(), "seed": args.seed, "bytes": stream.len() }))
    } else if is_dash(output) {
        Ok(())
    } else {
        report::line(format_args!(
            "{}: {} of {name}, seed {}",
            output.display(),
            report::count(stream.len() as u64, "byte"),
            args.seed
        ))
    }
}
