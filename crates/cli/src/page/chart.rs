//! A line chart, as inline SVG.

use super::html::{Html, element, text};

const SIZE: [f64; 2] = [420.0, 240.0];
/// The plot's extent in the picture: left and right, then bottom and top.
const FRAME: [[f64; 2]; 2] = [[58.0, 400.0], [200.0, 12.0]];

pub(super) struct Axis {
    pub name: &'static str,
    pub is_log: bool,
}

pub(super) const fn linear(name: &'static str) -> Axis {
    Axis {
        name,
        is_log: false,
    }
}

/// Round numbers that cover `values`.
fn ticks(values: impl Iterator<Item = f64>, is_log: bool) -> Vec<f64> {
    let (least, most) = values.fold((f64::MAX, f64::MIN), |(least, most), value| {
        (least.min(value), most.max(value))
    });
    let rough = ((most - least) / 5.0).max(most.abs() * 1e-4).max(1e-12);
    let decade = 10f64.powf(rough.log10().floor());
    let step = if is_log {
        1.0
    } else {
        [1.0, 2.0, 5.0]
            .map(|it| it * decade)
            .into_iter()
            .find(|&it| it >= rough)
            .unwrap_or(10.0 * decade)
    };
    let first = (least / step).floor() as i64;
    (first..=((most / step).ceil() as i64).max(first + 1))
        .take(20)
        .map(|tick| tick as f64 * step)
        .collect()
}

fn short(number: f64) -> String {
    let (unit, suffix) = [(1e9, "G"), (1e6, "M"), (1e3, "k")]
        .into_iter()
        .find(|unit| number.abs() >= unit.0)
        .unwrap_or((1.0, ""));
    format!(
        "{}{suffix}",
        format!("{:.4e}", number / unit)
            .parse::<f64>()
            .unwrap_or(number)
    )
}

pub(super) fn chart(axes: [Axis; 2], points: impl IntoIterator<Item = (f64, f64)>) -> Html {
    let warp = |axis: usize, value: f64| {
        if axes[axis].is_log {
            value.log10()
        } else {
            value
        }
    };
    let points: Vec<[f64; 2]> = points
        .into_iter()
        .map(|(x, y)| [warp(0, x), warp(1, y)])
        .filter(|point| (point[0] + point[1]).is_finite())
        .collect();
    if points.is_empty() {
        return Html::default();
    }
    let ticks = [0, 1].map(|axis| ticks(points.iter().map(|point| point[axis]), axes[axis].is_log));
    let place = |axis: usize, value: f64| {
        let ([from, to], least, most) = (
            FRAME[axis],
            ticks[axis][0],
            ticks[axis][ticks[axis].len() - 1],
        );
        (from + (to - from) * (value - least) / (most - least)).round()
    };
    let shown = |axis: usize, value: f64| {
        short(if axes[axis].is_log {
            10f64.powf(value)
        } else {
            value
        })
    };
    let ([left, right], [bottom, top]) = (FRAME[0], FRAME[1]);

    let mut svg = format!(
        "<svg role=img viewBox='0 0 {} {}'><title>{} against {}</title>",
        SIZE[0], SIZE[1], axes[1].name, axes[0].name
    );
    for (x, label) in ticks[0]
        .iter()
        .map(|&tick| (place(0, tick), shown(0, tick)))
    {
        svg += &format!(
            "<path d='M{x} {top}V{bottom}'/><text x={x} y={} text-anchor=middle>{label}</text>",
            bottom + 16.0
        );
    }
    for (y, label) in ticks[1]
        .iter()
        .map(|&tick| (place(1, tick), shown(1, tick)))
    {
        svg += &format!(
            "<path d='M{left} {y}H{right}'/><text x={} y={} text-anchor=end>{label}</text>",
            left - 6.0,
            y + 4.0
        );
    }
    svg += &format!(
        "<text x={} y={} text-anchor=middle>{}</text>",
        (left + right) / 2.0,
        SIZE[1] - 4.0,
        axes[0].name
    );
    let line: Vec<String> = points
        .iter()
        .map(|&[x, y]| format!("{},{}", place(0, x), place(1, y)))
        .collect();
    svg += &format!("<polyline points='{}'/>", line.join(" "));
    for &[x, y] in points.iter().filter(|_| points.len() <= 40) {
        svg += &format!(
            "<circle cx={} cy={} r=3><title>{}: {}</title></circle>",
            place(0, x),
            place(1, y),
            shown(0, x),
            shown(1, y)
        );
    }
    element(
        "figure",
        [
            element("figcaption", [text(axes[1].name)]),
            Html(svg + "</svg>"),
        ],
    )
}
