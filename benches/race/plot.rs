//! Gap against time as an SVG picture, with both axes logarithmic.

/// The edges of the plotting area.
const LEFT: f64 = 70.0;
const RIGHT: f64 = 590.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 280.0;
/// The gaps at the grid lines. Smaller ones are drawn on the last.
const GRID: [(f64, &str); 5] = [(1.0, "100%"), (0.1, "10%"), (0.01, "1%"), (1e-3, "0.1%"), (1e-4, "≤ 0.01%")];
/// A colour and a dash pattern for each line, counted from the last.
const STYLES: [(&str, &str); 3] = [("#0072b2", "none"), ("#d55e00", "2 4"), ("#555555", "8 4")];

/// Each line is a name with its points, which are seconds and a gap.
pub fn svg(lines: &[(&str, Vec<(f64, f64)>)]) -> String {
    let times: Vec<f64> = lines[0].1.iter().map(|point| point.0).collect();
    let x = |time: f64| LEFT + (RIGHT - LEFT) * (time / times[0]).ln() / (times[times.len() - 1] / times[0]).ln();
    let y = |gap: f64| TOP + (BOTTOM - TOP) * (gap.max(1e-4).ln() / 1e-4_f64.ln());
    let text = |x: f64, y: f64, anchor: &str, words: &str| {
        format!(r#"<text x="{x:.0}" y="{y:.0}" text-anchor="{anchor}">{words}</text>"#)
    };
    let mut parts = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 620 330" font-family="sans-serif" font-size="13">"#
            .into(),
        r#"<title>Gap against time</title><rect width="620" height="330" fill="white"/>"#.into(),
        text((LEFT + RIGHT) / 2.0, BOTTOM + 42.0, "middle", "seconds"),
    ];
    for (gap, label) in GRID {
        parts.push(format!(r##"<path d="M{LEFT} {:.0}H{RIGHT}" stroke="#dddddd"/>"##, y(gap)));
        parts.push(text(LEFT - 8.0, y(gap) + 4.0, "end", label));
    }
    parts.extend(
        times
            .iter()
            .map(|&time| text(x(time), BOTTOM + 20.0, "middle", &format!("{}", (time * 100.0).round() / 100.0))),
    );
    for (place, ((name, points), (colour, dashes))) in lines.iter().rev().zip(STYLES).enumerate() {
        let path: Vec<_> = points.iter().map(|&(time, gap)| format!("{:.0},{:.0}", x(time), y(gap))).collect();
        let stroke = format!(r#"fill="none" stroke="{colour}" stroke-width="2.5" stroke-dasharray="{dashes}""#);
        let key = BOTTOM - 14.0 - 18.0 * place as f64;
        parts.push(format!(r#"<polyline points="{}" {stroke}/>"#, path.join(" ")));
        parts.push(format!(r#"<path d="M{} {key}h30" {stroke}/>"#, LEFT + 10.0));
        parts.push(text(LEFT + 48.0, key + 4.0, "start", name));
    }
    parts.join("\n") + "\n</svg>\n"
}
