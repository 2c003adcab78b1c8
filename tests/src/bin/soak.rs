//! The long fault campaign. It prints a Markdown table, and fails if the promise was broken.

use std::sync::Mutex;
use std::thread;
use std::time::Instant;

use anyhow::{Result, ensure};
use camgate_models::MS;
use camgate_tests::campaign::{Campaign, Mishap, TARGETS, Tally, Target};
use clap::Parser;

/// After this many faults a board is powered up afresh, with new contents and clock phases.
const FAULTS_A_BOOT: u32 = 850;
/// A fault on a sensor with long frames costs this many of the others.
const SLOW_COST: u32 = 100;
/// Such a sensor gets more faults, one for so many, where its frames are judged bit for bit.
const EXACT_SHARE: u32 = 4;

/// Injects faults into the simulated boards.
#[derive(Parser)]
struct Options {
    /// The least number of faults
    #[arg(long, default_value_t = 10_000, value_parser = clap::value_parser!(u32).range(1..=100_000_000))]
    faults: u32,
    /// Chooses the faults
    #[arg(long, default_value_t = 1)]
    seed: u32,
    /// Repeats only the run with this number; may be given more than once
    #[arg(long)]
    run: Vec<u32>,
}

fn run(target: Target, seed: u32, faults: u32) -> Tally {
    let mut random = fastrand::Rng::with_seed(seed.into());
    let mut tally = Tally::default();
    let ended = Campaign::start(target, seed).and_then(|mut campaign| {
        let ended = (0..faults).try_for_each(|_| campaign.suffer(Mishap::random(target, &mut random)));
        tally = campaign.tally.clone();
        ended.and_then(|()| campaign.finish())
    });
    ended.unwrap_or_else(|error| {
        tally.complaints.push(format!("{error:#}"));
        tally
    })
}

fn main() -> Result<()> {
    let options = Options::parse();
    let share = options.faults.div_ceil(TARGETS.iter().filter(|target| target.is_quick()).count() as u32);
    let mut runs = Vec::new();
    for (index, target) in TARGETS.iter().enumerate() {
        let faults = match (target.is_quick(), target.is_exact()) {
            (true, _) => share,
            (false, true) => share.div_ceil(EXACT_SHARE),
            (false, false) => share.div_ceil(SLOW_COST),
        };
        let boots = faults.div_ceil(FAULTS_A_BOOT);
        runs.extend((0..boots).map(|_| (index, faults.div_ceil(boots))));
    }
    let numbers = 1..=runs.len() as u32;
    ensure!(options.run.iter().all(|number| numbers.contains(number)), "--run takes 1 to {}", runs.len());
    let chosen =
        runs.iter().zip(0..).filter(|(_, number)| options.run.is_empty() || options.run.contains(&(number + 1)));
    let (waiting, tallies) = (Mutex::new(chosen), Mutex::new(TARGETS.map(|_| Tally::default())));
    let work = || {
        while let Some((&(index, faults), number)) = { || waiting.lock().unwrap().next() }() {
            let (target, seed) = (TARGETS[index], options.seed.wrapping_mul(1000).wrapping_add(number));
            let (began, tally) = (Instant::now(), run(target, seed, faults));
            eprintln!(
                "Run {} of {}: {} {}, {} faults in {:.0?}",
                number + 1,
                runs.len(),
                target.board,
                target.chip,
                tally.faults,
                began.elapsed()
            );
            tally.complaints.iter().for_each(|complaint| eprintln!("  {complaint}"));
            tallies.lock().unwrap()[index].add(tally);
        }
    };
    let cores = thread::available_parallelism().map_or(1, usize::from);
    thread::scope(|scope| (0..cores).for_each(|_| drop(scope.spawn(work))));

    println!(
        "| Board | Sensor | Link | Stream | Faults | Frames checked | Wrong | Hangs | Uncounted | Worst recovery | With set-up | Stack |"
    );
    println!("|---|---|---|---|---|---|---|---|---|---|---|---|");
    let tallies = tallies.into_inner().unwrap();
    for (Target { board, chip, link, source, format }, tally) in
        TARGETS.iter().zip(&tallies).filter(|(_, tally)| tally.faults > 0)
    {
        let Tally { faults, good_frames, wrong_frames, hangs, uncounted, worst_frames, stack: (used, room), .. } =
            tally;
        println!(
            "| {board} | {chip} | {link:?} | {source} as {format} | {faults} | {good_frames} | {wrong_frames} | {hangs} | {uncounted} | {worst_frames:.2} frames | {} ms | {used} of {room} |",
            tally.worst_set_up.div_ceil(MS)
        );
    }
    ensure!(tallies.iter().all(|tally| tally.complaints.is_empty()), "the promise was broken, as listed above");
    Ok(())
}
