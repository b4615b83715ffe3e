//! Prints what one warm run of a short program on one line costs. Build it with `--release`.

use std::hint::black_box;
use std::io;
use std::time::Instant;

use awkc_macros::awk;
use awkrt::Error;

const LINE: &str = "2025-03-01 GET /index.html 200 5120\n";
const ROUNDS: usize = 21;
const RUNS: u32 = 2000;

fn report<T>(name: &str, run: impl Fn() -> Result<T, Error>) -> Result<(), Error> {
    let mut rounds = Vec::new();
    for _ in 0..ROUNDS {
        let start = Instant::now();
        (0..RUNS).try_for_each(|_| run().map(|result| drop(black_box(result))))?;
        rounds.push(start.elapsed() / RUNS);
    }
    rounds.sort();
    println!("{name:10}{:6.2} µs", rounds[ROUNDS / 2].as_secs_f64() * 1e6);
    Ok(())
}

fn main() -> Result<(), Error> {
    let (sum, pages) = (awk! { { sum += $5 } END { print sum } }, awk!(r"$3 ~ /^\/[a-z]+\.(html|js)$/ { print $3 }"));
    report("sum", || sum.run_str(LINE))?;
    report("regex", || pages.run_str(LINE))?;
    report("outcome", || sum.runner().input(LINE.as_bytes()).output(io::sink()).run()?.get::<f64>("sum"))
}
