//! White balance on real scenes with measured light. It fits the table, and scores each scene by a fit without it.

mod fit;
mod scenes;

use std::path::Path;

use anyhow::Result;
use camgate_abi::tuning::Tuning;
use camgate_pipeline::balance::{FITTED, Table};
use camgate_reference::rig::angle_to;
use camgate_registers::isp::{FULL, SMALL};

use crate::Options;
use fit::{Example, fit};
use scenes::Scene;

const FITTED_TABLE: &str = "target/bench/table.rs";
/// Scenes that were taken one after the other show the same rooms, so a fold is a run of the list.
const FOLDS: usize = 4;

fn report(name: &str, scenes: &[Scene], gains: impl Fn(usize, &Scene) -> (u32, u32)) {
    let mut angles: Vec<_> =
        scenes.iter().enumerate().map(|(at, scene)| angle_to(scene.light, gains(at, scene))).collect();
    angles.sort_by(f64::total_cmp);
    let mean = |angles: &[f64]| angles.iter().sum::<f64>() / angles.len() as f64;
    let count = angles.len();
    println!("| {name} | {:.2} | {:.2} | {:.2} |", mean(&angles), angles[count / 2], mean(&angles[count * 3 / 4..]));
}

pub fn run(options: &Options) -> Result<()> {
    let Some(folder) = options.photographs.as_ref().filter(|folder| folder.join(scenes::LIST).exists()) else {
        eprintln!("No white balance measured: give a folder of raw scenes with their {}.", scenes::LIST);
        return Ok(());
    };
    let scenes = scenes::read(folder)?;
    let examples: Vec<_> = scenes.iter().map(Example::new).collect();
    let fit_without = |is_left_out: &dyn Fn(usize) -> bool| -> &'static Table {
        let kept: Vec<_> = examples.iter().enumerate().filter(|&(at, _)| !is_left_out(at)).map(|(_, it)| it).collect();
        Box::leak(Box::new(fit(&kept)))
    };
    let fold = |at: usize| at * FOLDS / scenes.len();
    let folds: Vec<_> = (0..FOLDS).map(|left_out| fit_without(&|at| fold(at) == left_out)).collect();
    let is_first_camera = |at: usize| scenes[at].camera == scenes[0].camera;
    let cameras = [false, true].map(|left_out| fit_without(&|at| is_first_camera(at) == left_out));

    println!("| Degrees from the light | Mean | Median | Worst quarter |\n|---|---|---|---|");
    let judge = |scene: &Scene, capacity, table| scene.judged(capacity, &scene.tuning, table).white_balance();
    report("Fitted without the scene's quarter of the list", &scenes, |at, scene| judge(scene, FULL, folds[fold(at)]));
    report("Fitted on the other camera alone", &scenes, |at, scene| {
        judge(scene, FULL, cameras[usize::from(is_first_camera(at))])
    });
    report("The firmware's table, fitted on all", &scenes, |_, scene| judge(scene, FULL, &FITTED));
    report("The UP5K's 128 patches, by quarters", &scenes, |at, scene| judge(scene, SMALL, folds[fold(at)]));
    report("With no grey curve", &scenes, |_, scene| scene.judged(FULL, &Tuning::default(), &FITTED).white_balance());
    report("Grey world", &scenes, |_, scene| {
        let total = |colour: usize| scene.pixels.iter().map(|pixel| pixel[colour]).sum::<f64>();
        ((1000.0 * total(1) / total(0)) as u32, (1000.0 * total(1) / total(2)) as u32)
    });
    report("No correction: daylight", &scenes, |_, scene| camgate_pipeline::gains_at(&scene.tuning, 6500));

    let path = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(FITTED_TABLE);
    std::fs::create_dir_all(path.with_file_name(""))?;
    std::fs::write(&path, fit::source(fit_without(&|_| false), scenes.len()))?;
    eprintln!("The table fitted on all is at {}.", path.display());
    Ok(())
}
