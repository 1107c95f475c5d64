//! Solves a table and prints its rules: `cargo run -p precoord-host --example solve examples/clinic.csv`.

use precoord_host::{Rule, Rulebook, SolveOptions};
use precoord_read::{File, Options};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("name a table")?;
    let parsed = File::open(path)?.instance(&Options::default())?;
    parsed.remarks.iter().for_each(|remark| eprintln!("{remark}"));
    let solution = Rulebook::new(parsed.value)?.solve(&SolveOptions::default(), &())?;
    for rule in solution.rulebook().all_rules() {
        println!("{}", Rule::new(solution.rulebook().instance(), rule));
    }
    Ok(())
}
