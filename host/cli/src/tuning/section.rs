//! One algorithm's part of a tuning file, and lists by colour temperature.

use std::ops::RangeInclusive;

use serde_json::Value;

/// What is wrong with a file, and what to do.
pub type Problem = String;

pub const KELVINS: RangeInclusive<f64> = 1000.0..=30_000.0;
/// Far more entries than a calibration has lamps.
const MOST_LIGHTS: usize = 256;

/// Some figures, and the colour temperature at which they hold.
#[derive(Clone, Debug)]
pub struct Measured {
    pub kelvin: f64,
    pub values: Vec<f64>,
}

pub struct Section<'a> {
    pub name: String,
    pub contents: &'a Value,
}

impl<'a> Section<'a> {
    /// Version 2 lists them under `algorithms`, and version 1 has them at the top.
    pub fn all(document: &'a Value) -> Result<Vec<Self>, Problem> {
        if let Some(version) = document["version"].as_f64().filter(|&version| version >= 3.0) {
            return Err(format!("it has version {version}; camgate reads versions 1 and 2"));
        }
        let holders = document["algorithms"].as_array().map_or(std::slice::from_ref(document), Vec::as_slice);
        let named = holders.iter().filter_map(Value::as_object).flatten().filter(|(name, _)| name.starts_with("rpi."));
        named
            .map(|(name, contents)| match contents {
                Value::Object(_) => Ok(Self { name: name.clone(), contents }),
                _ => Err(format!("{name:?} must be an object, in braces")),
            })
            .collect()
    }

    pub fn is_enabled(&self) -> bool {
        !self.is_off("enabled")
    }

    pub fn is_off(&self, key: &str) -> bool {
        let value = &self.contents[key];
        *value == false || value.as_f64() == Some(0.0) || matches!(value.as_str(), Some("0" | "false"))
    }

    pub fn check(&self, key: &str, value: &Value, range: &RangeInclusive<f64>) -> Result<f64, Problem> {
        // libcamera also takes a number in quotes.
        let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
        number.filter(|number| range.contains(number)).ok_or_else(|| {
            let shown: String = value.to_string().chars().take(40).collect();
            format!("{}.{key} has {shown}; give a number from {} to {}", self.name, range.start(), range.end())
        })
    }

    pub fn number(&self, key: &str, range: RangeInclusive<f64>) -> Result<Option<f64>, Problem> {
        self.contents.get(key).map(|value| self.check(key, value, &range)).transpose()
    }

    pub fn required_number(&self, key: &str, range: RangeInclusive<f64>) -> Result<f64, Problem> {
        self.number(key, range)?.ok_or_else(|| format!("{} has no {key}; add one", self.name))
    }

    /// One that is missing is empty.
    pub fn list(&self, key: &str) -> Result<&'a [Value], Problem> {
        let Some(value) = self.contents.get(key) else { return Ok(&[]) };
        value.as_array().map(Vec::as_slice).ok_or_else(|| format!("{}.{key} must be a list, in brackets", self.name))
    }

    pub fn numbers(&self, key: &str, range: RangeInclusive<f64>) -> Result<Vec<f64>, Problem> {
        self.list(key)?.iter().map(|value| self.check(key, value, &range)).collect()
    }

    /// A list of objects that each have a `ct`, and numbers under `inner`.
    pub fn by_light(&self, key: &str, inner: &str, range: RangeInclusive<f64>) -> Result<Vec<Measured>, Problem> {
        let read = |(index, contents)| {
            let entry = Section { name: format!("{}.{key}[{index}]", self.name), contents };
            Ok(Measured { kelvin: entry.required_number("ct", KELVINS)?, values: entry.numbers(inner, range.clone())? })
        };
        self.in_order(key, self.list(key)?.iter().enumerate().map(read).collect::<Result<_, Problem>>()?)
    }

    pub fn in_order(&self, key: &str, mut lights: Vec<Measured>) -> Result<Vec<Measured>, Problem> {
        if lights.len() > MOST_LIGHTS {
            return Err(format!("{}.{key} has {} entries; keep {MOST_LIGHTS} at most", self.name, lights.len()));
        }
        lights.iter_mut().for_each(|light| light.kelvin = light.kelvin.round());
        lights.sort_by(|one, other| one.kelvin.total_cmp(&other.kelvin));
        match lights.windows(2).find(|pair| pair[0].kelvin == pair[1].kelvin) {
            Some(pair) => Err(format!("{}.{key} has {} K twice; remove one", self.name, pair[0].kelvin)),
            None => Ok(lights),
        }
    }
}

/// The figures at a temperature: between two lights, or those of the nearest.
pub fn interpolate(lights: &[Measured], kelvin: f64) -> Option<Vec<f64>> {
    let after = lights.partition_point(|light| light.kelvin < kelvin);
    let (low, high) = (lights.get(after.saturating_sub(1))?, lights.get(after).or(lights.last())?);
    let share = if high.kelvin > low.kelvin { (kelvin - low.kelvin) / (high.kelvin - low.kelvin) } else { 0.0 };
    Some(low.values.iter().zip(&high.values).map(|(low, high)| low + share * (high - low)).collect())
}

/// Drops the lights that their neighbours predict best, until `most` are left.
pub fn thin(lights: &mut Vec<Measured>, most: usize) {
    while lights.len() > most {
        let loss = |at: &usize| {
            let predicted = interpolate(&[lights[at - 1].clone(), lights[at + 1].clone()], lights[*at].kelvin);
            predicted.iter().flatten().zip(&lights[*at].values).map(|(one, other)| (one - other).abs()).sum::<f64>()
        };
        let least = (1..lights.len() - 1).min_by(|one, other| loss(one).total_cmp(&loss(other)));
        lights.remove(least.unwrap_or(0));
    }
}
