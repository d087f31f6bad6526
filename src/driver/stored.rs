//! Settings as `serde` stores them. The names of the fields here are a stored format. Times are in seconds.

use super::{Error, Method, Settings, Source};
use crate::backend::Backend;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use std::time::Duration;

fn duration(name: &str, seconds: f64) -> Result<Duration, Error> {
    if seconds.is_nan() || seconds < 0.0 {
        return Err(Error::Setting(format!("{name} is {seconds}, and must be 0 seconds or more")));
    }
    Ok(Duration::try_from_secs_f64(seconds.abs()).unwrap_or(Duration::MAX))
}

fn backend(name: &str) -> Result<Backend, Error> {
    match name {
        "highs" => Ok(Backend::highs()),
        #[cfg(feature = "cbc")]
        "cbc" => Ok(Backend::cbc()),
        _ => Err(Error::Setting(format!("there is no backend {name:?}; choose highs, or cbc with the feature cbc"))),
    }
}

fn source(name: &str) -> Result<Source, Error> {
    let mut known = Source::SEARCH.iter().copied().chain([Source::Presolve, Source::Scaled]);
    known.find(|source| source.name() == name).ok_or_else(|| Error::Setting(format!("there is no source {name:?}")))
}

/// Any field may be left out, and an unknown one is an error.
#[derive(Default, Serialize, Deserialize)]
#[serde(rename = "Settings", default, deny_unknown_fields)]
struct StoredSettings {
    method: Option<String>,
    backend: Option<String>,
    time_limit: Option<f64>,
    stall_limit: Option<f64>,
    conflict_search: Option<f64>,
    gap: Option<f64>,
    absolute_gap: Option<f64>,
    call_limit: Option<u64>,
    target: Option<f64>,
    threads: Option<usize>,
    seed: u64,
    without: Vec<String>,
    work_limit: Option<f64>,
}

impl StoredSettings {
    fn of(settings: &Settings) -> Result<Self, Error> {
        settings.validate()?;
        if !settings.backend.abilities().is_built_in {
            return Err(Error::Setting(format!("the backend {} cannot be stored", settings.backend.name())));
        }
        if settings.target.is_some_and(f64::is_infinite) {
            return Err(Error::Setting("an infinite target cannot be stored".into()));
        }
        let seconds = |time: Option<Duration>| time.map(|time| time.as_secs_f64());
        Ok(Self {
            method: settings.method.map(|method| method.name().into()),
            backend: Some(settings.backend.name().to_lowercase()),
            time_limit: seconds(settings.time_limit),
            stall_limit: seconds(settings.stall_limit),
            conflict_search: seconds(settings.conflict_time),
            gap: settings.gap,
            absolute_gap: settings.absolute_gap,
            call_limit: settings.call_limit,
            target: settings.target,
            work_limit: settings.work_limit,
            threads: settings.threads,
            seed: settings.seed,
            without: settings.unused.iter().map(|source| source.name().into()).collect(),
        })
    }

    fn build(self) -> Result<Settings, Error> {
        let time = |name, seconds: Option<f64>| seconds.map(|seconds| duration(name, seconds)).transpose();
        let settings = Settings {
            method: self.method.as_deref().map(str::parse::<Method>).transpose()?,
            backend: self.backend.as_deref().map(backend).transpose()?.unwrap_or_default(),
            time_limit: time("time_limit", self.time_limit)?,
            stall_limit: time("stall_limit", self.stall_limit)?,
            conflict_time: time("conflict_search", self.conflict_search)?,
            gap: self.gap,
            absolute_gap: self.absolute_gap,
            call_limit: self.call_limit,
            target: self.target,
            work_limit: self.work_limit,
            threads: self.threads,
            seed: self.seed,
            unused: self.without.iter().map(|name| source(name)).collect::<Result<_, _>>()?,
            ..Settings::new()
        };
        settings.validate().map(|()| settings)
    }
}

/// The [`CancelToken`](crate::CancelToken) is not stored, and a good_lp solver as the backend is an error.
impl Serialize for Settings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredSettings::of(self).map_err(ser::Error::custom)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Settings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        StoredSettings::deserialize(deserializer)?.build().map_err(de::Error::custom)
    }
}

/// A report's time.
pub(super) mod seconds {
    use super::{Deserialize, Deserializer, Duration, Serializer, de, duration};

    pub fn serialize<S: Serializer>(time: &Duration, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(time.as_secs_f64())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Duration, D::Error> {
        duration("time", f64::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}
