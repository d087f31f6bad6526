//! Settings, reports and models through `serde`.

use crate::support::{KNAPSACK, lp};
use augmint::io::read_model;
use augmint::{Backend, Group, Logical, Member, Method, Model, Report, Run, Settings, Source};
use serde_json::{Value, from_str, from_value, json, to_string, to_value};
use std::time::Duration;

fn settings() -> Settings {
    let limited = Settings::new().with_time_limit(Duration::from_millis(1500)).with_stall_limit(Duration::MAX);
    let limited = limited.with_gap(0.01).with_absolute_gap(2.5).with_target(-7.0).with_call_limit(9);
    let chosen = limited.with_method(Method::MaxRatio).with_threads(2).with_seed(u64::MAX).without(Source::SubMip);
    chosen.with_conflict_search(Duration::ZERO)
}

/// Between them, they have every field.
fn reports() -> Vec<Report> {
    let (pack, clash) = (lp(KNAPSACK), lp("min\n x\nst\n few: x + y <= 2\n many: x + y >= 3\nend"));
    let broken = || Run::new(&pack).with_start(&[1.0; 5]);
    let scaling = Settings::new().with_method(Method::Scaling);
    [
        broken().with_groups([Group::new("all", 0..5)]).with_kept([0]).with_max_changes(1).solve(),
        broken().with_max_changes(1).why(),
        Run::new(&pack).with_settings(scaling).with_start(&[0.0; 5]).solve(),
        Run::new(&clash).why(),
        Run::new(&clash).relax([(Member::Row(0), 2.0)]),
        Run::new(&lp("max\n x\nst\n x - y <= 1\nend")).solve(),
    ]
    .map(Result::unwrap)
    .into()
}

fn models() -> Vec<Model> {
    let files = ["logical.lp", "written/cplex-logical.lp", "written/source.lp"];
    let mut models =
        Vec::from(files.map(|name| read_model(format!("{}/tests/data/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()));
    models.push(lp("min\n 0.1 x\nst\n 0.30000000000000004 x + y + 3 >= 4\nbounds\n y free\nend"));
    models[3].add_logical(Logical::cardinality("few", [0, 1], 2)).unwrap();
    models
}

#[test]
fn everything_reads_back_as_it_was() {
    let again: Settings = from_str(&to_string(&settings()).unwrap()).unwrap();
    assert_eq!(format!("{again:?}"), format!("{:?}", settings()));
    reports().iter().for_each(|report| assert_eq!(&from_str::<Report>(&to_string(report).unwrap()).unwrap(), report));
    models().iter().for_each(|model| assert_eq!(&from_str::<Model>(&to_string(model).unwrap()).unwrap(), model));
}

/// Each value in the file must come back from a round trip, whatever a later version adds.
#[test]
fn format_1_still_opens_whole() {
    fn holds(new: &Value, old: &Value) -> bool {
        match (new, old) {
            (Value::Object(new), Value::Object(old)) => old.iter().all(|(key, old)| holds(&new[key], old)),
            (Value::Array(new), Value::Array(old)) => {
                new.len() == old.len() && new.iter().zip(old).all(|(a, b)| holds(a, b))
            }
            _ => new == old,
        }
    }
    let old: Value = from_str(include_str!("../data/serde-1.json")).unwrap();
    let read: Settings = from_value(old["settings"].clone()).unwrap();
    let reports: Vec<Report> = from_value(old["reports"].clone()).unwrap();
    let read_models: Vec<Model> = from_value(old["models"].clone()).unwrap();
    assert!(holds(&json!({"settings": read, "reports": reports, "models": read_models}), &old));
    assert_eq!((format!("{read:?}"), read_models), (format!("{:?}", settings()), models()));
    assert_eq!(reports.iter().map(Report::objective).take(3).collect::<Vec<_>>(), [Some(16.0), None, Some(16.0)]);
}

#[test]
fn settings_may_leave_fields_out_and_name_what_is_wrong() {
    let short: Settings = from_value(json!({"time_limit": 2, "backend": "highs"})).unwrap();
    assert_eq!(format!("{short:?}"), format!("{:?}", Settings::new().with_time_limit(Duration::from_secs(2))));
    for (given, cause) in [
        (json!({"timelimit": 1}), "timelimit"),
        (json!({"time_limit": -1}), "time_limit is -1"),
        (json!({"absolute_gap": -1}), "absolute gap"),
        (json!({"method": "luck"}), "luck"),
        (json!({"without": ["luck"]}), "luck"),
        (json!({"backend": "luck"}), "luck"),
    ] {
        let error = from_value::<Settings>(given).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let foreign = Settings::new().with_backend(Backend::good_lp(good_lp::microlp));
    assert!(to_string(&foreign).unwrap_err().to_string().contains("cannot be stored"));
}

#[test]
fn a_stored_model_is_checked() {
    let mut stored = to_value(lp(KNAPSACK)).unwrap();
    stored["rows"][0]["terms"][0][0] = 99.into();
    assert!(from_value::<Model>(stored).unwrap_err().to_string().contains("variable 99"));
}
