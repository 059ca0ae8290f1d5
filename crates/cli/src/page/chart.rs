//! A line chart, as inline SVG.

use super::html::{Html, element, text};

const WIDTH: f64 = 420.0;
const HEIGHT: f64 = 240.0;
// The plot's edges in the picture.
const LEFT: f64 = 58.0;
const RIGHT: f64 = 400.0;
const BOTTOM: f64 = 200.0;
const TOP: f64 = 12.0;
/// A line of more points than this gets no dots.
const MAX_DOTS: usize = 40;

#[derive(Clone, Copy)]
pub(super) struct Axis {
    name: &'static str,
    is_log: bool,
}

impl Axis {
    pub(super) fn linear(name: &'static str) -> Self {
        Self {
            name,
            is_log: false,
        }
    }

    pub(super) fn log(name: &'static str) -> Self {
        Self { name, is_log: true }
    }

    fn coordinate(self, value: f64) -> f64 {
        if self.is_log { value.log10() } else { value }
    }

    fn label(self, coordinate: f64) -> String {
        if self.is_log {
            short(10f64.powf(coordinate))
        } else {
            short(coordinate)
        }
    }

    /// Round numbers that cover `coordinates`.
    fn ticks(self, coordinates: &[f64]) -> Vec<f64> {
        let least = coordinates.iter().copied().fold(f64::MAX, f64::min);
        let most = coordinates.iter().copied().fold(f64::MIN, f64::max);
        let rough_step = ((most - least) / 5.0).max(most.abs() * 1e-4).max(1e-12);
        let step = if self.is_log {
            1.0
        } else {
            round_up(rough_step)
        };
        let first = (least / step).floor() as i64;
        let last = ((most / step).ceil() as i64).max(first + 1);
        (first..=last)
            .take(20)
            .map(|tick| tick as f64 * step)
            .collect()
    }
}

/// The next number that is 1, 2 or 5 times a power of ten.
fn round_up(number: f64) -> f64 {
    let decade = 10f64.powf(number.log10().floor());
    for factor in [1.0, 2.0, 5.0] {
        if factor * decade >= number {
            return factor * decade;
        }
    }
    10.0 * decade
}

/// To five digits, as in `1.5k`.
fn short(number: f64) -> String {
    let (unit, suffix) = match number.abs() {
        1e9.. => (1e9, "G"),
        1e6.. => (1e6, "M"),
        1e3.. => (1e3, "k"),
        _ => (1.0, ""),
    };
    let rounded: f64 = format!("{:.4e}", number / unit).parse().unwrap_or(number);
    format!("{rounded}{suffix}")
}

/// Where a coordinate lies in the picture, if the `ticks` reach from one edge to the other.
fn place(coordinate: f64, ticks: &[f64], from: f64, to: f64) -> f64 {
    let least = ticks[0];
    let most = ticks[ticks.len() - 1];
    (from + (to - from) * (coordinate - least) / (most - least)).round()
}

pub(super) fn chart(across: Axis, up: Axis, points: impl IntoIterator<Item = (f64, f64)>) -> Html {
    let mut xs = Vec::new();
    let mut ys = Vec::new();
    for (x, y) in points {
        let x = across.coordinate(x);
        let y = up.coordinate(y);
        if (x + y).is_finite() {
            xs.push(x);
            ys.push(y);
        }
    }
    if xs.is_empty() {
        return Html::default();
    }
    let x_ticks = across.ticks(&xs);
    let y_ticks = up.ticks(&ys);
    let place_x = |x| place(x, &x_ticks, LEFT, RIGHT);
    let place_y = |y| place(y, &y_ticks, BOTTOM, TOP);

    let mut svg = format!(
        "<svg role=img viewBox='0 0 {WIDTH} {HEIGHT}'><title>{} against {}</title>",
        up.name, across.name
    );
    for &tick in &x_ticks {
        let x = place_x(tick);
        svg += &format!(
            "<path d='M{x} {TOP}V{BOTTOM}'/><text x={x} y={} text-anchor=middle>{}</text>",
            BOTTOM + 16.0,
            across.label(tick)
        );
    }
    for &tick in &y_ticks {
        let y = place_y(tick);
        svg += &format!(
            "<path d='M{LEFT} {y}H{RIGHT}'/><text x={} y={} text-anchor=end>{}</text>",
            LEFT - 6.0,
            y + 4.0,
            up.label(tick)
        );
    }
    svg += &format!(
        "<text x={} y={} text-anchor=middle>{}</text>",
        (LEFT + RIGHT) / 2.0,
        HEIGHT - 4.0,
        across.name
    );
    let line: Vec<String> = xs
        .iter()
        .zip(&ys)
        .map(|(&x, &y)| format!("{},{}", place_x(x), place_y(y)))
        .collect();
    svg += &format!("<polyline points='{}'/>", line.join(" "));
    if xs.len() <= MAX_DOTS {
        for (&x, &y) in xs.iter().zip(&ys) {
            svg += &format!(
                "<circle cx={} cy={} r=3><title>{}: {}</title></circle>",
                place_x(x),
                place_y(y),
                across.label(x),
                up.label(y)
            );
        }
    }
    svg += "</svg>";
    let caption = element("figcaption", [text(up.name)]);
    element("figure", [caption, Html(svg)])
}
