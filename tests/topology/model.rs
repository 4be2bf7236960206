//! Random models of boxes on a grid, and their text.

use std::fmt::{self, Display};

/// Where the grid's planes lie along each axis, in mm. Uneven, so that cells differ in size.
pub const GRID: [[u64; 6]; 3] =
    [[0, 7, 18, 31, 48, 67], [0, 23, 28, 57, 60, 97], [0, 2, 43, 53, 69, 88]];

/// The first and last grid plane along each axis; the same one, where the box is flat.
pub type Span = [[usize; 2]; 3];

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    First,
    Union,
    Difference,
}

/// An instance with one volume, made of two boxes.
pub struct Feature {
    pub boxes: [Span; 2],
    pub shape: Shape,
    pub nature: &'static str,
    /// The earlier features that its arguments name.
    pub uses: [Option<usize>; 2],
}

pub enum Subject {
    /// What a feature's first box gives to its volume, at one end of an axis.
    Carrier { feature: usize, axis: usize, end: usize },
    /// A flat box, by its place in [`Model::flats`].
    Flat(usize),
}

pub enum Rule {
    Boundary(&'static str, Subject),
    Volume(&'static str, usize),
    Disjoint(usize, usize),
    OnePiece,
    Not(Box<Rule>),
    Binary(&'static str, Box<[Rule; 2]>),
}

pub struct Model {
    pub axes: usize,
    pub features: Vec<Feature>,
    /// Surfaces, curves and vertices.
    pub flats: Vec<Span>,
    pub rules: Vec<Rule>,
}

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn span(&mut self) -> Span {
        [(); 3].map(|()| {
            let low = self.pick(&[0, 0, 1, 1, 2, 2, 3, 4]);
            [low, low + 1 + self.below(5 - low)]
        })
    }

    fn rule(&mut self, model: &Model, depth: usize) -> Rule {
        let feature = self.below(model.features.len());
        let boundary = ["on_boundary", "off_boundary", "partly_on_boundary", "partly_off_boundary"];
        let (axis, end) = (self.below(model.axes), self.below(2));
        match self.below(if depth == 0 { 10 } else { 15 }) {
            0 | 1 => Rule::Boundary(self.pick(&boundary), Subject::Carrier { feature, axis, end }),
            2 | 3 => {
                Rule::Boundary(self.pick(&boundary), Subject::Flat(self.below(model.flats.len())))
            }
            4 => Rule::Volume(
                self.pick(&["no_obstruction", "filled", "no_absorption", "nonempty"]),
                feature,
            ),
            5..=7 => Rule::Volume(
                self.pick(&["no_splitting", "no_disconnection", "no_closure"]),
                feature,
            ),
            8 => Rule::OnePiece,
            9 => Rule::Disjoint(feature, self.below(model.features.len())),
            10 | 11 => Rule::Not(Box::new(self.rule(model, depth - 1))),
            _ => {
                let operands = Box::new([(); 2].map(|()| self.rule(model, depth - 1)));
                Rule::Binary(self.pick(&["and", "or", "or", "implies"]), operands)
            }
        }
    }
}

impl Model {
    pub fn random(seed: u64, axes: usize) -> Self {
        let mut random = Random(seed);
        let mut model = Self { axes, features: Vec::new(), flats: Vec::new(), rules: Vec::new() };
        let natures =
            ["additive", "additive", "additive", "subtractive", "subtractive", "neutral", ""];
        for index in 0..2 + random.below(4) {
            let mut feature = Feature {
                boxes: [random.span(), random.span()],
                shape: random.pick(&[Shape::First, Shape::First, Shape::Union, Shape::Difference]),
                nature: random.pick(&natures),
                uses: [(); 2]
                    .map(|()| Some(random.below(2 * index + 1)).filter(|&used| used < index)),
            };
            // A solid round everything makes for voids.
            if index == 0 && random.below(3) == 0 {
                (feature.boxes[0], feature.nature) = ([[0, 5]; 3], "additive");
            }
            model.features.push(feature);
        }
        for _ in 0..2 {
            let mut flat = random.span();
            for _ in 0..1 + random.below(4) {
                flat[random.below(axes)] = [random.below(6); 2];
            }
            model.flats.push(flat);
        }
        model.rules = (0..1 + random.below(3)).map(|_| random.rule(&model, 2)).collect();
        model
    }

    fn carrier(&self, axis: usize, end: usize, name: &str, at: &str) -> String {
        let sign = [-1, 1][end];
        let along = |axis: usize, value: &str| {
            let parts: Vec<_> =
                (0..self.axes).map(|a| if a == axis { value } else { "0" }).collect();
            parts.join(", ")
        };
        let (kind, toward) = match (self.axes, axis) {
            (3, _) => ("plane", along(axis, &sign.to_string())),
            (_, 0) => ("line", format!("0, {sign}")),
            _ => ("line", format!("{}, 0", -sign)),
        };
        format!("{kind} {name} at ({}) toward ({toward})", along(axis, at))
    }

    fn sides(&self) -> impl Iterator<Item = (usize, usize)> + Clone + use<> {
        (0..self.axes).flat_map(|axis| [(axis, 0), (axis, 1)])
    }

    fn write_class(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (carrier, volume) =
            if self.axes == 3 { ("Plane", "volume") } else { ("Line", "region") };
        let names = |prefix| self.sides().map(move |(axis, end)| format!("{prefix}{axis}{end}"));
        let sizes: String =
            names("a").chain(names("b")).map(|n| format!(", {n}_at: Length")).collect();
        writeln!(f, "feature Solid(one: {carrier}, other: {carrier}, shape: Count{sizes}) {{")?;
        for (name, (axis, end)) in names("a").chain(names("b")).zip(self.sides().cycle()) {
            writeln!(f, "    {}", self.carrier(axis, end, &name, &format!("{name}_at")))?;
        }
        let [a, b] = ["a", "b"].map(|prefix| names(prefix).collect::<Vec<_>>());
        let (first, second, beyond) = (a.join(", "), b.join(", "), b.join(") | outside("));
        writeln!(f, "    if shape = 0 {{ {volume} body = inside({first}) }}")?;
        writeln!(
            f,
            "    else if shape = 1 {{ {volume} body = inside({first}) | inside({second}) }}"
        )?;
        writeln!(f, "    else {{ {volume} body = inside({first}) & (outside({beyond})) }}\n}}")
    }

    fn write_flat(&self, f: &mut fmt::Formatter, index: usize, span: &Span) -> fmt::Result {
        let is_flat = |axis: usize| span[axis][0] == span[axis][1];
        let mut parts = Vec::new();
        for (axis, end) in self.sides().filter(|&(axis, end)| end == 0 || !is_flat(axis)) {
            let name = format!("flat{index}_{axis}{end}");
            writeln!(
                f,
                "{}",
                self.carrier(axis, end, &name, &GRID[axis][span[axis][end]].to_string())
            )?;
            parts.push(format!("{}({name})", if is_flat(axis) { "on" } else { "inside" }));
        }
        let kind = ["vertex", "curve", "surface"][(0..self.axes).filter(|&a| !is_flat(a)).count()];
        writeln!(f, "{kind} flat{index} = {}", parts.join(" & "))
    }
}

impl Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "space {}d", self.axes)?;
        self.write_class(f)?;
        for (index, feature) in self.features.iter().enumerate() {
            let world = if self.axes == 3 { "xy" } else { "x_axis" };
            let [one, other] =
                feature.uses.map(|used| used.map_or(world.into(), |u| format!("f{u}.a00")));
            write!(f, "let f{index} = Solid({one}, flip({other}), {}", feature.shape as u8)?;
            for span in &feature.boxes {
                self.sides()
                    .try_for_each(|(axis, end)| write!(f, ", {}", GRID[axis][span[axis][end]]))?;
            }
            writeln!(f, ")")?;
            if !feature.nature.is_empty() {
                writeln!(f, "{}(f{index}.body)", feature.nature)?;
            }
        }
        self.flats
            .iter()
            .enumerate()
            .try_for_each(|(index, span)| self.write_flat(f, index, span))?;
        self.rules
            .iter()
            .enumerate()
            .try_for_each(|(index, rule)| writeln!(f, "rule{index}: {rule}"))
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Boundary(name, Subject::Flat(index)) => write!(f, "{name}(flat{index})"),
            Self::Boundary(name, Subject::Carrier { feature, axis, end }) => {
                write!(f, "{name}(f{feature}.a{axis}{end})")
            }
            Self::Volume(name, feature) => write!(f, "{name}(f{feature}.body)"),
            Self::Disjoint(a, b) => write!(f, "disjoint(f{a}.body, f{b}.body)"),
            Self::OnePiece => write!(f, "one_piece()"),
            Self::Not(inner) => write!(f, "(not {inner})"),
            Self::Binary(name, operands) => write!(f, "({} {name} {})", operands[0], operands[1]),
        }
    }
}
