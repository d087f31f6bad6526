//! The student as the oracle, and the folder for a class.

use crate::explain::{MINIMUM, MIXED, number};
use crate::support::{knapsacks, lp};
use crate::truth::{Family, Sample, seeds};
use augmint::explain::{Game, Lesson};
use augmint::{EqualityForm, Run, Settings};

/// Claims that there is no direction, and takes each one that the game then points out.
fn play_out(game: &mut Game<'_>) {
    while !game.is_over() {
        if game.respond("none").starts_with("There is one") {
            assert!(game.respond("take").starts_with("Right"));
        }
    }
}

fn typed(point: &[f64]) -> String {
    point.iter().map(f64::to_string).collect::<Vec<_>>().join(" ")
}

/// The value is worked out here from the paper's formula, at each μ from the start.
#[test]
fn a_point_is_allowed_exactly_if_its_direction_is_worth_its_penalty() {
    let (mut allowed, mut too_dear) = (0, 0);
    for sample in seeds(12).map(|seed| Sample::of(Family::General, seed)) {
        let (model, start) =
            (sample.model(), sample.feasible_points().into_iter().min_by_key(|x| sample.merit(x)).unwrap());
        let (form, mut explanation) =
            (EqualityForm::builder(&model).build().unwrap(), Run::new(&model).with_start(&start).explain().unwrap());
        let Ok(mut game) = explanation.play() else { continue };
        let floats =
            |x: &[f64]| form.to_form(x).unwrap().iter().map(|value| number(&value.to_string())).collect::<Vec<_>>();
        let (x, mut mu) = (floats(&start), 2.0 * number(&(form.largest_cost() * form.largest_bound()).to_string()));
        loop {
            let mut is_any = false;
            for (point, is_feasible) in sample.lattice() {
                let verdict = game.respond(&typed(&point));
                let term = |(j, to): (usize, f64)| {
                    let [cost, upper] = [form.columns()[j].cost(), form.columns()[j].upper().unwrap()]
                        .map(|value| number(&value.to_string()));
                    let room = if to > x[j] { upper - x[j] } else { x[j] };
                    if to == x[j] { 0.0 } else { cost * (to - x[j]) - mu * (to - x[j]).abs() / room }
                };
                let is_allowed = is_feasible && floats(&point).into_iter().enumerate().map(term).sum::<f64>() > 1e-9;
                assert_eq!(
                    (verdict.contains("Yes:"), verdict.contains("breaks")),
                    (is_allowed, !is_feasible),
                    "{verdict}"
                );
                is_any |= is_allowed;
                (allowed, too_dear) =
                    (allowed + usize::from(is_allowed), too_dear + usize::from(verdict.contains("it gains, but")));
            }
            assert_eq!(game.respond("none").starts_with("Right"), !is_any);
            mu /= 2.0;
            if is_any || game.is_over() {
                break;
            }
        }
        play_out(&mut game);
        assert!(game.to_string().starts_with(&format!("The optimum is {}.", sample.optimum().unwrap())), "{game}");
    }
    assert!(allowed > 10 && too_dear > 100, "{allowed}, {too_dear}");
}

#[test]
fn every_lesson_and_a_mixed_model_can_be_played_to_the_optimum() {
    let (minimum, mixed) = (lp(MINIMUM), lp(MIXED));
    let own = [&minimum, &mixed].map(|model| Run::new(model).explain().unwrap());
    for mut explanation in Lesson::ALL.iter().map(|lesson| lesson.explain(Settings::new()).unwrap()).chain(own) {
        let optimum = explanation.report().objective().unwrap();
        let mut game = explanation.play().unwrap();
        play_out(&mut game);
        assert!(game.to_string().starts_with(&format!("The optimum is {optimum}.")), "{game}");
    }
    let wide = knapsacks(1, 17);
    assert!(Run::new(&wide).with_settings(Settings::new().with_call_limit(1)).explain().unwrap().play().is_err());
}

#[test]
fn a_slip_costs_nothing_a_wrong_answer_is_counted_and_undo_goes_back() {
    let mut lesson = Lesson::named("slack").unwrap().explain(Settings::new()).unwrap();
    let mut game = lesson.play().unwrap();
    let first = game.to_string();
    for (line, reply) in [
        ("take", "Which point?"),
        ("1", "a value for each of tins, loaves"),
        ("cans=1", "no variable named cans"),
        ("1 NaN", "neither a number"),
        ("1/0 1", "neither a number"),
        ("undo", "nothing to undo"),
        ("(0.5, 1)", "not an integer"),
        ("take loaves = 1", "That is no answer"),
        ("NONE", "Right"),
        ("undo", "Undone"),
    ] {
        assert!(game.respond(line).contains(reply), "{line}");
    }
    assert_eq!(game.to_string(), first);
    play_out(&mut game);
    assert!(
        game.to_string()
            .ends_with("You took 11 calls, with 2 steps and 3 mistakes. With its own oracle, scaling takes 11 calls."),
        "{game}"
    );
}

#[cfg(feature = "cli")]
#[test]
fn one_command_writes_a_folder_for_a_class() {
    let folder = crate::program::Folder::new();
    folder.write("slack.lp", MIXED);
    folder.write("pack.start.sol", "stove 1\n");
    assert_eq!([(); 2].map(|()| folder.run("handout class pack.lp slack.lp").code), [0, 0]);
    let index = folder.read("class/index.html");
    let links: Vec<_> = index.split("<a href=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    assert_eq!(
        links,
        ["slack", "stretch", "crawl", "flow", "bits", "early", "pack", "slack-2"].map(|name| format!("{name}.html"))
    );
    assert!(links.iter().all(|link| folder.read(&format!("class/{link}")).contains("id=\"slider\"")));
    assert!(folder.read("class/pack.html").contains("The start is given: tent = 0, stove = 1"));
    folder.write("class/index.html", "mine");
    assert_eq!((folder.run("handout class").code, folder.read("class/index.html")), (1, "mine".into()));
}
