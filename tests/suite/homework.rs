//! Worksheets, their answer keys, and the folders for a class.

use crate::explain::{DECIMALS, LONG_NAMES, MINIMUM, MIXED, SHIFTED, THREE, number};
use crate::support::{knapsacks, lp};
use crate::truth::{Family, Sample, seeds};
use augmint::oracle::{EnumerationOracle, MilpOracle, Oracle, Pick};
use augmint::{Backend, Event, Method, Model, Rational, Run, Settings};
use std::ops::ControlFlow;

/// The page without its answers, and each of those with what it asks for.
fn taken_apart(page: &str) -> (String, Vec<(&str, &str)>) {
    let mut parts = page.split(r#" data-asks=""#);
    let (mut rest, mut answers) = (parts.next().unwrap().to_owned(), Vec::new());
    for part in parts {
        let ((asks, answer), after) = part
            .split_once("</div><!--end-->")
            .map(|(space, after)| (space.split_once("\">").unwrap(), after))
            .unwrap();
        rest += after;
        answers.push((asks, answer));
    }
    (rest, answers)
}

/// The number that an answer comes to: the first before a remark, or the last of a sum.
fn result(answer: &str) -> f64 {
    number(answer.split([',', ':']).next().unwrap().rsplit(' ').next().unwrap())
}

/// What the key must say, in its order, from the events of a run and the paper's formulas.
fn expected(model: &Model, start: &[f64], oracle: impl Oracle) -> Vec<(&'static str, f64)> {
    let (mut answers, mut call) = (Vec::new(), None);
    let float = |value: &Rational| number(&value.to_string());
    let run = Run::new(model).with_start(start).with_oracle(oracle).with_observer(|event, _| {
        match *event {
            Event::Call { query: Some(query), .. } => {
                let (form, x) = (query.form(), query.point());
                if call.is_none() {
                    let slacks = form.columns().iter().zip(x).filter(|(column, _)| column.slack_of().is_some());
                    answers.extend(slacks.map(|(_, x)| ("start", float(x))));
                    let sizes = [x.len() as f64, float(&form.largest_cost()), float(&form.largest_bound())];
                    answers.extend(
                        ["d", "W", "U"].into_iter().zip(sizes).chain([("first-mu", float(query.mu().unwrap()))]),
                    );
                }
                call = Some((form.clone(), x.to_vec(), float(query.mu().unwrap())));
            }
            Event::Step { exact: Some(step), .. } if answers.iter().filter(|it| it.0 == "mu").count() < 8 => {
                let ((form, x, mu), mut reached) = (call.as_ref().unwrap(), Vec::new());
                let (mut gain, mut size) = (0.0, 0.0);
                for (j, column) in form.columns().iter().enumerate() {
                    let z = step
                        .direction()
                        .changes()
                        .iter()
                        .find(|it| it.0 == j)
                        .map(|it| it.1.clone())
                        .unwrap_or_default();
                    reached.push(&x[j] + step.stretch() * &z);
                    let (x, z) = (float(&x[j]), float(&z));
                    let room = if z > 0.0 { column.upper().map(|upper| float(upper) - x) } else { Some(x) };
                    let room = room.filter(|_| z != 0.0);
                    gain += z * float(column.cost());
                    size += room.filter(|_| column.is_integer()).map_or(0.0, |room| z.abs() / room);
                    answers.extend([("x", x)].into_iter().chain(column.slack_of().map(|_| ("z", z))));
                    answers.extend(room.map(|room| ("room", room)).into_iter().chain([("new-x", float(&reached[j]))]));
                }
                let objective = model.check(&form.to_model(&reached).unwrap()).unwrap().objective();
                answers.extend([("gain", gain), ("size", size), ("mu", *mu), ("value", gain - mu * size)]);
                answers.extend([("stretch", float(step.stretch())), ("objective", objective)]);
            }
            _ => {}
        }
        ControlFlow::Continue(())
    });
    run.solve().unwrap();
    answers
}

/// Returns how many steps the key has.
fn assert_key_is_right(model: &Model, start: &[f64]) -> usize {
    let oracle = || -> Box<dyn Oracle> {
        match model.integer_count() == model.variable_count() {
            true => Box::new(EnumerationOracle::new().with_pick(Pick::Shortest)),
            false => Box::new(MilpOracle::new(Backend::highs())),
        }
    };
    let mut explanation = Run::new(model).with_start(start).with_oracle(oracle()).explain().unwrap();
    let (sheet, key) = (explanation.worksheet().unwrap(), explanation.answer_key().unwrap());
    let ((sheet, blanks), (key, answers)) = (taken_apart(&sheet), taken_apart(&key));
    assert!(blanks.iter().all(|blank| blank.1.is_empty()) && answers.iter().all(|answer| !answer.1.is_empty()));
    assert_eq!(sheet.replace(r#"<p class="student">Name</p>"#, ""), key.replace("Answer key", "Worksheet"));

    let is_number = |&&(asks, answer): &&(&str, &str)| !["u", "result", "tree"].contains(&asks) && answer != "–";
    let found: Vec<_> = answers.iter().filter(is_number).map(|&(asks, answer)| (asks, result(answer))).collect();
    let right = expected(model, start, oracle());
    let agrees = |(a, b): (&(&str, f64), &(&str, f64))| a.0 == b.0 && (a.1 - b.1).abs() <= 1e-9 * (1.0 + b.1.abs());
    assert!(found.len() == right.len() && found.iter().zip(&right).all(agrees), "{model}\n{found:?}\n{right:?}");
    let verdict = answers.iter().find(|answer| answer.0 == "result").unwrap().1;
    assert!(verdict.contains(&format!("The objective is {}", explanation.report().objective().unwrap())), "{verdict}");
    found.iter().filter(|answer| answer.0 == "mu").count()
}

#[test]
fn a_key_has_the_numbers_of_the_librarys_run_and_its_worksheet_has_none_of_them() {
    // A minimum's bounds would come from the start, which only a lesson uses, so these give their own.
    let bounded = |text: &str, bounds: &str| text.replace("general", &format!("bounds\n {bounds}\ngeneral"));
    let (minimum, names) =
        (bounded(MINIMUM, "x <= 9\n y <= 11"), bounded(LONG_NAMES, "newspaper <= 14\n television <= 9"));
    for (text, start) in [
        (DECIMALS, &[0.0, 0.0][..]),
        (&minimum, &[9.0, 11.0]),
        (&names, &[14.0, 9.0]),
        (MIXED, &[0.0, 0.0]),
        (THREE, &[0.0; 3]),
    ] {
        assert!(assert_key_is_right(&lp(text), start) > 0, "{text}");
    }
    let steps = seeds(10).map(|seed| Sample::of(Family::General, seed)).map(|sample| {
        assert_key_is_right(
            &sample.model(),
            &sample.feasible_points().into_iter().min_by_key(|x| sample.merit(x)).unwrap(),
        )
    });
    assert!(steps.sum::<usize>() > 10);
}

#[test]
fn a_key_has_the_bounds_that_a_student_finds() {
    for (text, start, bounds) in [
        (THREE, &[0.0; 3][..], &["4", "6", "14", "45", "44", "18"][..]),
        // From the start's objective, 400.
        (MINIMUM, &[10.0, 0.0], &["10", "6", "40", "24"]),
    ] {
        let key = Run::new(&lp(text)).with_start(start).explain().unwrap().answer_key().unwrap();
        assert_eq!(taken_apart(&key).1.iter().filter(|it| it.0 == "u").map(|it| it.1).collect::<Vec<_>>(), bounds);
    }
}

#[test]
fn a_worksheet_needs_scaling_and_a_small_model_and_asks_why_an_infeasible_one_has_no_run() {
    let (shifted, wide) = (lp(SHIFTED), knapsacks(1, 17));
    let plain = Run::new(&shifted).with_settings(Settings::new().with_method(Method::Plain));
    for run in [plain, Run::new(&wide).with_settings(Settings::new().with_call_limit(1))] {
        assert!(run.explain().unwrap().worksheet().unwrap_err().to_string().contains("a worksheet needs"));
    }
    let infeasible = lp("max\n x\nst\n few: x <= 1\n many: x >= 2\nend");
    let mut explanation = Run::new(&infeasible).explain().unwrap().with_title("<Week 3>");
    let [sheet, key] = [explanation.worksheet().unwrap(), explanation.answer_key().unwrap()];
    assert!(
        sheet.contains("Worksheet: &#60;Week 3&#62;")
            && !sheet.contains("cannot all hold")
            && key.contains("cannot all hold")
    );
}

#[cfg(feature = "cli")]
mod handout {
    use super::*;
    use crate::program::Folder;

    fn links(index: &str) -> Vec<&str> {
        index.split("<a href=\"").skip(1).map(|rest| rest.split(".html\"").next().unwrap()).collect()
    }

    #[test]
    fn one_command_writes_a_folder_for_a_class() {
        let folder = Folder::new();
        folder.write("slack.lp", MIXED);
        folder.write("pack.start.sol", "stove 1\n");
        assert_eq!([(); 2].map(|()| folder.run("handout class pack.lp slack.lp").code), [0, 0]);
        let (index, keys) = (folder.read("class/index.html"), folder.read("class-key/index.html"));
        let own = ["pack", "pack-worksheet", "slack-2", "slack-2-worksheet"];
        assert_eq!(links(&index), [&["slack", "stretch", "crawl", "flow", "bits", "early"][..], &own].concat());
        assert_eq!(links(&keys), ["pack-key", "slack-2-key"]);
        for link in links(&index) {
            assert_eq!(
                folder.read(&format!("class/{link}.html")).contains("id=\"slider\""),
                !link.ends_with("worksheet")
            );
        }
        assert!(folder.read("class/pack.html").contains("The start is given: tent = 0, stove = 1"));
        folder.write("class/index.html", "mine");
        assert_eq!((folder.run("handout class").code, folder.read("class/index.html")), (1, "mine".into()));
    }

    #[test]
    fn homework_keeps_every_answer_from_the_students_and_each_model_has_its_own_start_and_title() {
        let folder = Folder::new();
        for (name, start) in [("hw.1", "x 1\n"), ("hw.2", "x 2\n"), ("hw", "x 3\n")] {
            folder.write(&format!("{name}.lp"), DECIMALS);
            folder.write(&format!("{name}.start.sol"), start);
        }
        assert_eq!(folder.run("handout class hw.1.lp --no-lessons").code, 0);
        let flags = "--homework --no-lessons --key mine --title Wood --title Mix --heading Week3";
        assert_eq!(folder.run(&format!("handout class hw.1.lp hw.2.lp {flags}")).code, 0);
        assert_eq!(folder.list("class"), ["hw.1-worksheet.html", "hw.2-worksheet.html", "index.html"]);
        assert!(folder.read("class/index.html").contains("<h1>Week3</h1>"));
        for (name, title, start) in [("hw.1", "Wood", 1.0), ("hw.2", "Mix", 2.0)] {
            let model = lp(DECIMALS);
            let mut own = Run::new(&model).with_start(&[start, 0.0]).explain().unwrap().with_title(title);
            assert_eq!(folder.read(&format!("mine/{name}-key.html")), own.answer_key().unwrap());
            assert_eq!(folder.read(&format!("class/{name}-worksheet.html")), own.worksheet().unwrap());
            assert!(folder.read(&format!("mine/{name}.html")).contains(&format!("The start is given: x = {start},")));
        }
        for (flags, cause) in
            [("--key class/../class/keys", "within what"), ("--title A --title B", "one --title for each")]
        {
            let run = folder.run(&format!("handout class hw.lp {flags}"));
            assert!(run.code == 1 && run.stderr.contains(cause), "{}", run.stderr);
        }
    }
}
