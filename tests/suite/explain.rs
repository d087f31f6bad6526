//! The text of `explain`, and its page on models of every shape.

use crate::support::{knapsacks, lp};
use crate::truth::{Sample, seeds};
use augmint::explain::Lesson;
use augmint::oracle::{EnumerationOracle, Pick};
use augmint::{Error, Method, Model, Rational, Run, Settings, Status};

/// The text on one line, however it is wrapped.
fn words(text: &impl ToString) -> String {
    text.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Works out a line such as `2 × (-9/2) + 3 × 8/3 - 1 = -2`, as a student would.
fn adds_up(line: &str) -> bool {
    let number = |text: &str| text.trim_matches(['(', ')']).parse::<Rational>().unwrap();
    let term = |term: &str| {
        let (product, fee) = term.split_once(" - ").unwrap_or((term, "0"));
        product.split(" × ").map(number).product::<Rational>() - number(fee)
    };
    let (sum, total) = line.split_once(" = ").unwrap();
    sum.split(" + ").map(term).sum::<Rational>() == number(total)
}

#[test]
fn every_sum_that_a_lesson_shows_adds_up_with_every_method() {
    let mut sums = 0;
    for (lesson, &method) in
        Lesson::ALL.iter().flat_map(|lesson| Method::ALL[1..].iter().map(move |method| (lesson, method)))
    {
        let explanation = match lesson.explain(Settings::new().with_method(method)) {
            Err(Error::NotApplicable { .. }) if method == Method::BitScaling && lesson.name() != "bits" => continue,
            result => result.unwrap(),
        };
        assert_eq!(explanation.report().status(), Status::Optimal);
        let text = explanation.to_string().replace("\n             ", " ");
        for line in text.lines().filter_map(|line| line.strip_prefix("  value      ")) {
            assert!(adds_up(line), "{} by {method}: {line}", lesson.name());
            sums += 1;
        }
    }
    assert!(sums > 100 && !adds_up("1 × 2 - 1 = 2"));
}

#[test]
fn the_lessons_show_what_their_morals_say() {
    for (name, facts) in [
        ("slack", &["direction loaves +1, s_weight -2", "direction tins -2, loaves +3", "2 steps"][..]),
        ("stretch", &["stretch 6,", "stretch 4,", "2 steps"]),
        ("crawl", &["17 steps and 18 calls", "scaling 0 0 0 32"]),
        ("flow", &["direction road_port -1, rail_port +1, road_rail +1", "The objective is 32"]),
        ("bits", &["Call 1: 3 bits cut off", "4 phases, 3 steps"]),
        ("early", &["scaling 0 0 0 0 8", "branch and bound none none none none none 9"]),
    ] {
        let text = words(&Lesson::named(name).unwrap().explain(Settings::new()).unwrap());
        assert!(facts.iter().all(|fact| text.contains(fact)) && text.contains("The point"), "{text}");
    }
    let other = Lesson::named("crawl").unwrap().explain(Settings::new().with_method(Method::Scaling)).unwrap();
    assert!(!other.to_string().contains("The point"));
}

#[test]
fn a_long_run_is_summarised_by_phase_and_its_page_stays_small() {
    let model = lp("max\n x + y\nst\n -1 <= x - y <= 1\nbounds\n x <= 260\n y <= 260\ngeneral\n x y\nend");
    let run = Run::new(&model).with_oracle(EnumerationOracle::new().with_pick(Pick::Shortest));
    let mut explanation = run.with_settings(Settings::new().with_method(Method::Plain)).explain().unwrap();
    let text = words(&explanation);
    assert!(text.contains("phase calls steps objective 1 262 261 520") && text.matches("Call ").count() == 3, "{text}");
    let html = explanation.html();
    assert!(
        (202..220).contains(&html.matches("<article").count())
            && html.contains("Call 262 of 262")
            && html.contains("<b>260</b>")
    );
}

#[test]
fn a_run_with_no_proof_says_why() {
    for (text, settings, why) in [
        ("max\n x\nst\n 2 x = 1\ngeneral\n x\nend", Settings::new(), "no feasible point"),
        ("max\n x\nst\n x >= 1\ngeneral\n x\nend", Settings::new(), "unbounded"),
        ("max\n x\nst\n x <= 9\ngeneral\n x\nend", Settings::new().with_call_limit(1), "stopped early (call-limit)"),
    ] {
        let text = words(&Run::new(&lp(text)).with_settings(settings).explain().unwrap());
        assert!(text.contains(why) && !text.contains("the point is optimal"), "{text}");
    }
}

/// Mixed, fixed, free and wide models, with no rows or no variables among them.
#[test]
fn any_model_gets_a_page_whose_coordinates_are_numbers() {
    let shapes = [
        "max\n 0\nend",
        "min\n 0 x + 0 y\nbounds\n x free\n y = 2\nend",
        "max\n x - y\nst\n x - y <= 2.5\nbounds\n -inf <= x <= 7\n y free\ngeneral\n x\nend",
        "max\n 3 x + 2 y\nst\n x + y <= 1500000\n x - y <= 333333\ngeneral\n x y\nend",
    ];
    let models = shapes
        .map(lp)
        .into_iter()
        .chain([knapsacks(2, 18)])
        .chain(seeds(16).map(|seed| Sample::new(seed, seed % 2 == 0).model()));
    for model in models.collect::<Vec<Model>>() {
        let mut explanation = Run::new(&model).with_settings(Settings::new().with_call_limit(60)).explain().unwrap();
        let html = explanation.html();
        let (_, body) = html.split_once("<body>").unwrap();
        assert!(!["NaN", "\"inf", "Minf", "Linf", "-inf", " inf "].iter().any(|word| body.contains(word)), "{model}");
        assert_eq!(body.contains("id=\"slider\""), explanation.report().calls() > 0);
        assert_eq!(body.contains("class=\"polygon\""), explanation.report().calls() > 0 && model.variable_count() == 2);
    }
}
