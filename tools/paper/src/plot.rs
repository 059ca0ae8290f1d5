//! A grid of line charts, as SVG.

use std::path::Path;

use plotters::prelude::*;

use crate::Result;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(0, 0, 0),
    RGBColor(213, 94, 0),
];

pub(crate) struct Panel {
    pub title: String,
    pub lines: Vec<(String, Vec<(f64, f64)>)>,
}

impl Panel {
    /// The range of one coordinate over all finite points. It is never of length zero.
    fn range(&self, coordinate: fn(&(f64, f64)) -> f64) -> std::ops::Range<f64> {
        let mut least = f64::MAX;
        let mut greatest = f64::MIN;
        for (_, points) in &self.lines {
            for value in points.iter().map(coordinate) {
                if value.is_finite() {
                    least = least.min(value);
                    greatest = greatest.max(value);
                }
            }
        }
        least..greatest + 1e-6
    }
}

pub(crate) fn draw(
    path: &Path,
    panels: &[Panel],
    columns: usize,
    [x_label, y_label]: [&str; 2],
) -> Result<()> {
    let rows = panels.len().div_ceil(columns);
    let mut svg = String::new();
    {
        let page = SVGBackend::with_string(&mut svg, (380 * columns as u32, 280 * rows as u32))
            .into_drawing_area();
        page.fill(&WHITE)?;
        let areas = page.split_evenly((rows, columns));
        for (place, (area, panel)) in areas.iter().zip(panels).enumerate() {
            let mut chart = ChartBuilder::on(area)
                .caption(&panel.title, ("sans-serif", 16))
                .margin(12)
                .margin_right(24)
                .x_label_area_size(36)
                .y_label_area_size(48)
                .build_cartesian_2d(panel.range(|point| point.0), panel.range(|point| point.1))?;
            let plain = |value: &f64| format!("{}", (value * 100.0).round() / 100.0);
            chart
                .configure_mesh()
                .max_light_lines(0)
                .x_labels(6)
                .y_labels(6)
                .x_label_formatter(&plain)
                .x_desc(x_label)
                .y_desc(y_label)
                .draw()?;
            for ((name, points), colour) in panel.lines.iter().zip(COLOURS.into_iter().cycle()) {
                let line = LineSeries::new(
                    points.iter().copied().filter(|point| point.1.is_finite()),
                    colour.stroke_width(2),
                );
                chart.draw_series(line)?.label(name).legend(move |(x, y)| {
                    PathElement::new([(x, y), (x + 16, y)], colour.stroke_width(2))
                });
            }
            if place == 0 {
                chart
                    .configure_series_labels()
                    .position(SeriesLabelPosition::UpperRight)
                    .background_style(WHITE.mix(0.8))
                    .draw()?;
            }
        }
    }
    irsmd_data::AtomicFile::replace(path, svg.as_bytes())?;
    eprintln!("wrote {}", path.display());
    Ok(())
}
