//! A map as SVG.

use std::fmt::Write;

use super::curves::{MapCurve, PointKind, curves, finish, stairs, turns};
use super::grid::{Axis, Line, Map, STRIDE};
use crate::ir::{Type, number};

/// The plot's left and top edges, and its width and height.
const PLOT: [f64; 4] = [72.0, 64.0, 640.0, 480.0];
const LINE_HEIGHT: f64 = 20.0;

/// The legend explains this many boundaries, in lines of this many characters at most.
const MOST_REASONS: usize = 14;
const LEGEND_WIDTH: usize = 92;

/// A curve that rises less than this is drawn from the columns, and any other from the rows.
const LEVEL: f64 = 0.015;

const STYLE: &str = "text{font:13px system-ui,sans-serif;fill:#24292f}\
    .title{font-size:17px;font-weight:600}.middle{text-anchor:middle}.end{text-anchor:end}.faint{fill:#57606a}\
    .grid{stroke:#000;stroke-opacity:.07}.frame{fill:none;stroke:#57606a}\
    .valid{fill:#b7e4c0}.unsure{fill:url(#hatch)}\
    .closed,.open,.critical{fill:none;stroke-linejoin:round}\
    .closed,.open{stroke:#1a7f37;stroke-width:2}.open{stroke-dasharray:6 4}.critical{stroke:#8c959f}\
    .badge{fill:#fff;stroke:#1a7f37}.index{font-size:11px;text-anchor:middle}\
    .current{fill:#cf222e;stroke:#fff;stroke-width:1.5}\
    .now{paint-order:stroke;stroke:#fff;stroke-opacity:.7;stroke-width:3;stroke-linejoin:round}";

/// Text from a model, made safe to stand in XML.
fn escaped(text: &str) -> String {
    let text: String = text
        .chars()
        .filter(|&it| !it.is_control() && !matches!(it, '\u{fffe}' | '\u{ffff}'))
        .collect();
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

impl Axis {
    /// Half the width of a value's band: a whole number is drawn as a square.
    fn bleed(&self) -> f64 {
        if self.is_whole() { 0.5 } else { 0.0 }
    }

    /// How far along the axis a value is drawn, from 0 to 1.
    fn place(&self, value: f64) -> f64 {
        ((value - self.lo + self.bleed()) / (self.hi - self.lo + 2.0 * self.bleed()))
            .clamp(0.0, 1.0)
    }

    /// Round values, some five to ten of them.
    fn ticks(&self) -> Vec<f64> {
        let least = ((self.hi - self.lo) / 10.0).max(2.0 * self.bleed());
        let power = 10f64.powf(least.log10().floor());
        let of_turn =
            [15.0, 30.0, 45.0, 90.0].into_iter().filter(|_| self.ty == Type::ANGLE && least > 10.0);
        let step = of_turn
            .chain([1.0, 2.0, 5.0].map(|factor| factor * power))
            .find(|&step| step >= least)
            .unwrap_or(10.0 * power);
        let ticks = (0..=10).map(|i| ((self.lo / step - 1e-9).ceil() + f64::from(i)) * step);
        ticks.filter(|&tick| tick <= self.hi + 1e-9 * step).collect()
    }

    fn label(&self) -> String {
        escaped(&if self.unit.is_empty() {
            self.param.clone()
        } else {
            format!("{} ({})", self.param, self.unit)
        })
    }
}

struct Picture<'a> {
    map: &'a Map,
    out: String,
    /// Where badges and the current point's label stand.
    taken: Vec<[f64; 2]>,
}

impl Map {
    /// The SVG, headed with `title`.
    pub(crate) fn picture(&self, title: &str) -> String {
        let mut picture = Picture { map: self, out: String::new(), taken: Vec::new() };
        let (valid, unsure) = (picture.region(valid_stretches), picture.region(unsure_stretches));
        let _ = writeln!(
            picture.out,
            r#"<path class="valid" d="{valid}"/><path class="unsure" d="{unsure}"/>"#
        );
        picture.axes();
        let curves = self.curves();
        curves.iter().for_each(|curve| picture.curve(curve));
        picture.current();
        let bottom = picture.legend(&curves);
        let (width, left) = (PLOT[0] + PLOT[2] + 40.0, PLOT[0]);
        let title = escaped(&format!(
            "{title}: valid values of {} and {}",
            self.across.param, self.up.param
        ));
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{bottom}" viewBox="0 0 {width} {bottom}">
<title>{title}</title>
<style>{STYLE}</style>
<pattern id="hatch" width="6" height="6" patternUnits="userSpaceOnUse"><path d="M0 6L6 0" stroke="#bf8700"/></pattern>
<rect width="{width}" height="{bottom}" fill="#fff"/>
<text class="title" x="{left}" y="28">{title}</text>
{}</svg>
"##,
            picture.out
        )
    }

    /// With points across and then up, and critical curves before boundaries.
    fn curves(&self) -> Vec<MapCurve<'_>> {
        let mut all = match (self.across.is_whole(), self.up.is_whole()) {
            (true, true) => Vec::new(),
            (false, true) => stairs(&self.rows, [&self.across, &self.up]),
            (true, false) => {
                stairs(&self.columns, [&self.up, &self.across]).into_iter().map(turned).collect()
            }
            (false, false) => self.smooth_curves(),
        };
        all.sort_by_key(|curve| curve.role);
        all
    }

    fn smooth_curves(&self) -> Vec<MapCurve<'_>> {
        let mut all = curves(&self.rows, [&self.across, &self.up], |across, up| {
            across <= 3.0 * STRIDE || up > LEVEL * across
        });
        all.retain(|curve| curve.points.len() > 1);
        all.extend(turns(&all, &self.across));
        all.iter_mut().for_each(|curve| finish(curve, &self.across));
        let level =
            curves(&self.columns, [&self.up, &self.across], |up, across| up < LEVEL * across);
        // Two points may be level only for lying either side of a crest.
        all.extend(level.into_iter().filter(|curve| curve.points.len() > 2).map(turned));
        all
    }
}

/// A curve through columns, with its points across and then up.
fn turned(mut curve: MapCurve) -> MapCurve {
    curve.points.iter_mut().for_each(|point| point.reverse());
    curve
}

fn valid_stretches(row: &Line) -> Vec<[f64; 2]> {
    row.range.intervals.iter().map(|interval| [interval.lo, interval.hi]).collect()
}

fn unsure_stretches(row: &Line) -> Vec<[f64; 2]> {
    row.range.unsure.iter().map(|unsure| [unsure.lo, unsure.hi]).collect()
}

impl Picture<'_> {
    fn at(&self, [across, up]: [f64; 2]) -> [f64; 2] {
        let [left, top, width, height] = PLOT;
        [left + width * self.map.across.place(across), top + height * (1.0 - self.map.up.place(up))]
    }

    fn path(&self, points: impl IntoIterator<Item = [f64; 2]>) -> String {
        let points =
            points.into_iter().map(|point| self.at(point)).map(|[x, y]| format!("{x:.2} {y:.2}"));
        let mut points: Vec<String> = points.collect();
        points.dedup();
        format!("M{}", points.join("L"))
    }

    /// The outline of some stretches of each row. Rows with equally many are joined, and each run
    /// of those reaches halfway to the next.
    fn region(&self, stretches: fn(&Line) -> Vec<[f64; 2]>) -> String {
        let Map { across, up, .. } = self.map;
        let rows: Vec<(f64, Vec<[f64; 2]>)> =
            self.map.rows.iter().map(|row| (row.at, stretches(row))).collect();
        let (mut outline, mut first) = (String::new(), 0);
        for run in rows.chunk_by(|a, b| a.1.len() == b.1.len() && !up.is_whole()) {
            let (lowest, highest) = (&run[0], &run[run.len() - 1]);
            let floor =
                if first == 0 { up.lo - up.bleed() } else { 0.5 * (rows[first - 1].0 + lowest.0) };
            first += run.len();
            let ceiling =
                rows.get(first).map_or(up.hi + up.bleed(), |next| 0.5 * (next.0 + highest.0));
            let levels = [(floor, &lowest.1)]
                .into_iter()
                .chain(run.iter().map(|row| (row.0, &row.1)))
                .chain([(ceiling, &highest.1)]);
            for i in 0..lowest.1.len() {
                let left = levels.clone().map(|(at, row)| [row[i][0] - across.bleed(), at]);
                let right = levels.clone().rev().map(|(at, row)| [row[i][1] + across.bleed(), at]);
                outline += &(self.path(left.chain(right)) + "Z");
            }
        }
        outline
    }

    fn axes(&mut self) {
        let ([left, top, width, height], Map { across, up, .. }) = (PLOT, self.map);
        let (right, bottom) = (left + width, top + height);
        for tick in across.ticks() {
            let (x, y) = (self.at([tick, 0.0])[0], bottom + 18.0);
            let _ = writeln!(
                self.out,
                r#"<path class="grid" d="M{x:.2} {top}V{bottom}"/><text class="middle faint" x="{x:.2}" y="{y}">{}</text>"#,
                number(tick)
            );
        }
        for tick in up.ticks() {
            let (x, y) = (left - 7.0, self.at([0.0, tick])[1]);
            let _ = writeln!(
                self.out,
                r#"<path class="grid" d="M{left} {y:.2}H{right}"/><text class="end faint" x="{x}" y="{:.2}">{}</text>"#,
                y + 4.0,
                number(tick)
            );
        }
        let _ = writeln!(
            self.out,
            r#"<rect class="frame" x="{left}" y="{top}" width="{width}" height="{height}"/>"#
        );
        let _ = writeln!(
            self.out,
            r#"<text class="middle" x="{}" y="{}">{}</text>"#,
            left + 0.5 * width,
            bottom + 40.0,
            across.label()
        );
        let _ = writeln!(
            self.out,
            r#"<text class="middle" transform="translate(20 {}) rotate(-90)">{}</text>"#,
            top + 0.5 * height,
            up.label()
        );
    }

    fn curve(&mut self, curve: &MapCurve) {
        let class = match curve.role {
            PointKind::Critical => "critical",
            PointKind::OpenEnd => "open",
            PointKind::ClosedEnd => "closed",
        };
        let path = self.path(curve.points.iter().copied());
        let _ = writeln!(
            self.out,
            r#"<path class="{class}" d="{path}"><title>{}</title></path>"#,
            escaped(curve.because)
        );
    }

    fn badge(&mut self, [x, y]: [f64; 2], index: usize) {
        let _ = writeln!(
            self.out,
            r#"<circle class="badge" cx="{x:.2}" cy="{y:.2}" r="8"/><text class="index" x="{x:.2}" y="{:.2}">{index}</text>"#,
            y + 4.0
        );
    }

    /// Numbers the longest boundary of each reason, lists the reasons, and gives the height used.
    fn legend(&mut self, curves: &[MapCurve]) -> f64 {
        let [left, top, _, height] = PLOT;
        let length = |curve: &MapCurve| {
            let ([x0, y0], [x1, y1]) =
                (self.at(curve.points[0]), self.at(curve.points[curve.points.len() - 1]));
            (x1 - x0).hypot(y1 - y0)
        };
        let mut ends: Vec<&MapCurve> = curves
            .iter()
            .filter(|curve| curve.role != PointKind::Critical && length(curve) > 12.0)
            .collect();
        ends.sort_by(|a, b| a.because.cmp(b.because).then(length(b).total_cmp(&length(a))));
        ends.dedup_by_key(|curve| curve.because);
        ends.sort_by(|a, b| length(b).total_cmp(&length(a)));
        let doubt = if self.map.complete { "" } else { " Hatched: not sure." };
        let key =
            "Green: valid, with a solid edge included and a dashed one not. Grey: critical values.";
        let _ = writeln!(self.out, r#"<text class="faint" x="{left}" y="50">{key}{doubt}</text>"#);
        let mut y = top + height + 52.0;
        for (curve, index) in ends.into_iter().take(MOST_REASONS).zip(1..) {
            let place = self.place_on(curve);
            self.taken.push(place);
            self.badge(place, index);
            self.badge([left + 8.0, y + LINE_HEIGHT - 4.0], index);
            for line in wrapped(curve.because) {
                y += LINE_HEIGHT;
                let _ = writeln!(
                    self.out,
                    r#"<text x="{}" y="{y}">{}</text>"#,
                    left + 24.0,
                    escaped(&line)
                );
            }
        }
        y + 16.0
    }

    /// The point of a curve nearest its middle at which a badge covers nothing else.
    fn place_on(&self, curve: &MapCurve) -> [f64; 2] {
        let points: Vec<[f64; 2]> = curve.points.iter().map(|&point| self.at(point)).collect();
        let apart = |[x0, y0]: [f64; 2], [x1, y1]: [f64; 2]| (x1 - x0).hypot(y1 - y0);
        let length: f64 = points.windows(2).map(|pair| apart(pair[0], pair[1])).sum();
        let along = |part: f64| {
            let mut left = part * length;
            for pair in points.windows(2) {
                let step = apart(pair[0], pair[1]);
                if left < step {
                    return [0, 1].map(|i| pair[0][i] + (pair[1][i] - pair[0][i]) * left / step);
                }
                left -= step;
            }
            points[0]
        };
        let is_free =
            |place: &[f64; 2]| self.taken.iter().all(|&other| apart(*place, other) > 20.0);
        [0.5, 0.35, 0.65, 0.2, 0.8].map(along).into_iter().find(is_free).unwrap_or(along(0.5))
    }

    fn current(&mut self) {
        let Map { across, up, .. } = self.map;
        let shown = |axis: &Axis| axis.value.filter(|value| (axis.lo..=axis.hi).contains(value));
        let (Some(p), Some(q)) = (shown(across), shown(up)) else { return };
        let ([x, y], label) = (self.at([p, q]), format!("now ({}, {})", number(p), number(q)));
        let (class, shift) = if across.place(p) > 0.75 { ("now end", -9.0) } else { ("now", 9.0) };
        let below = if up.place(q) > 0.95 { 18.0 } else { -8.0 };
        self.taken.extend(
            (0..=label.len()).map(|letter| [x + 0.8 * shift * letter as f64, y + below - 4.0]),
        );
        self.taken.push([x, y]);
        let _ = writeln!(
            self.out,
            r#"<circle class="current" cx="{x:.2}" cy="{y:.2}" r="5"/><text class="{class}" x="{:.2}" y="{:.2}">{label}</text>"#,
            x + shift,
            y + below
        );
    }
}

fn wrapped(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < LEGEND_WIDTH => *line += &format!(" {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}
