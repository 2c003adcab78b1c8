//! `doctor`.

use anyhow::{Result, bail};
use camgate::{Finding, Verdict};
use serde_json::{Value, json};

use super::interrupt::{self, Guard};
use super::output::{Progress, print, print_json};
use super::{Context, is_users_mistake};

pub const HELP: &str = "\
It runs the sensor for a few seconds, and leaves the controls as they were.
While another program streams, it only watches that stream.
The exit status is 1 if a link is broken.

Examples:
  camgate doctor
  camgate --sim gc0329 --fault d3-low doctor";

pub fn line(finding: &Finding) -> String {
    let advice = finding.advice.as_ref().map_or(String::new(), |advice| format!("\n{:20}{advice}", ""));
    format!("{:9}{:11}{}{advice}", finding.verdict.name(), finding.link.name(), finding.seen)
}

fn describe(finding: &Finding) -> Value {
    let Finding { link, verdict, seen, cause, advice, .. } = finding;
    json!({"link": link.name(), "verdict": verdict.name(), "seen": seen, "cause": cause, "advice": advice})
}

pub fn run(context: &Context) -> Result<()> {
    let camera = context.open().inspect_err(|error| {
        if context.json && error.downcast_ref().is_some_and(|error| !is_users_mistake(error)) {
            let seen = error.to_string();
            let finding =
                json!({"link": "usb", "verdict": "broken", "seen": seen, "cause": "no-camera", "advice": null});
            print_json(&json!({"healthy": false, "findings": [finding]})).ok();
        }
    })?;
    let (_guard, mut progress, mut shown) = (Guard::new(), Progress::new(), 0);
    // The exit status is the verdict, also when nobody reads the lines.
    let mut show = |findings: &[Finding], progress: &mut Progress| {
        for finding in findings.iter().skip(shown).filter(|_| !context.json) {
            progress.clear();
            print(line(finding)).ok();
        }
        shown = findings.len();
    };
    let findings = camera.diagnose(|findings| {
        show(findings, &mut progress);
        progress.show(|| "watching the sensor".into());
        !interrupt::requested()
    });
    show(&findings, &mut progress);
    drop(progress);

    let broken = findings.iter().find(|finding| finding.verdict == Verdict::Broken);
    if broken.is_none() && interrupt::requested() {
        bail!("interrupted");
    }
    let printed = match broken {
        _ if context.json => {
            print_json(&json!({"healthy": broken.is_none(), "findings": Vec::from_iter(findings.iter().map(describe))}))
        }
        None => print("No link is broken. If pictures are black, check the lens cap, the light and `camgate get`."),
        Some(_) => Ok(()),
    };
    if let Some(finding) = broken {
        bail!("the first broken link is: {}", finding.link.name());
    }
    printed
}
