//! The syntax and the reconstruction of a layer's units. Encoder and decoder run the same code.

use std::rc::Rc;

use super::entries::code_palette;
use super::neighbours::{Legacies, Legacy, Neighbours, Side};
use super::part::{Part, transpose};
use super::residual::code_residual;
use crate::palette::bins::{Bins, Field, Flag};
use crate::palette::colour::{Colour, Derivation, MAX_COLOURS, Palette, Symbol, nearest_entries};
use crate::palette::error::{Coded, require};
use crate::palette::image::Layer;
use crate::palette::settings::{Components, Entries, Line, Merge, Order, PixelCopy, Predictor, Scan, Settings};
use crate::palette::strings::{Area, Canvas, ColourLiterals, ColourTable, IndexLiterals, Token, Window, code_tokens};

/// What an encoder chose for one index map.
#[derive(Clone, Default)]
pub struct MapPlan {
    pub merge: Option<Side>,
    pub palette: Palette,
    pub is_vertical: bool,
    pub tokens: Vec<Token>,
}

/// What an encoder chose for a square of the coding tree. A reader passes [`Plan::UNKNOWN`].
#[derive(Clone)]
pub enum Plan {
    Split(Vec<Plan>),
    /// One map if the components are packed, and otherwise one for each.
    Maps(Vec<MapPlan>),
    Pixels(Vec<Token>),
}

impl Plan {
    pub const UNKNOWN: Self = Self::Maps(Vec::new());
}

/// Codes one layer, and keeps its reconstruction.
pub struct LayerCoder<'a, 'b> {
    pub bins: &'a mut Bins<'b>,
    pub settings: Settings,
    /// Only an encoder has it.
    source: Option<&'a Layer>,
    pub layer: Layer,
    pub colour_table: ColourTable,
    neighbours: Neighbours,
    /// The predictors for the whole layer, by slot.
    tables: [Palette; Part::SLOTS],
    /// What a decoder has spent.
    pub cycles: u64,
}

impl<'a, 'b> LayerCoder<'a, 'b> {
    /// Codes what comes before the first unit of `layer`, which has no pixels yet.
    pub fn begin(bins: &'a mut Bins<'b>, settings: Settings, layer: Layer, source: Option<&'a Layer>) -> Coded<Self> {
        let (mut tables, depth): ([Palette; Part::SLOTS], _) = (Default::default(), layer.depth);
        if (settings.entries, settings.predictor) == (Entries::Predicted, Predictor::Table) {
            let whole = Area { x: 0, y: 0, size: 0, width: layer.width, height: layer.height };
            let derivation =
                Derivation { max_colours: MAX_COLOURS, order: Order::Ascending, ..settings.derivation(depth.bits) };
            for &part in Part::packings(settings.components, depth).iter().flat_map(|&it| Part::all(it, depth)) {
                let wanted = source.map(|source| derivation.palette(&part.read(source, whole))).unwrap_or_default();
                tables[part.slot()] = code_palette(bins, Entries::Dpcm, part.depth(depth), &[], &wanted)?;
            }
        }
        let (colour_table, neighbours) = (ColourTable::new(settings.colour_table.into()), Neighbours::new(layer.width));
        Ok(Self { bins, settings, source, layer, colour_table, neighbours, tables, cycles: 0 })
    }

    /// The quarters of `area` that are in the layer.
    pub fn quarters(&self, area: Area) -> Vec<Area> {
        let half = area.size / 2;
        (0..4).filter_map(|at| Area::new(&self.layer, area.x + at % 2 * half, area.y + at / 2 * half, half)).collect()
    }

    pub fn code_split(&mut self, area: Area, wanted: bool) -> bool {
        let (may_split, must_split) =
            (area.size > self.settings.min_unit.into(), area.size > self.settings.max_unit.into());
        must_split || (may_split && self.bins.flag(Flag::Split, area.size.ilog2() as usize, wanted))
    }

    pub fn code_tree(&mut self, area: Area, plan: &Plan) -> Coded<()> {
        if !self.code_split(area, matches!(plan, Plan::Split(_))) {
            return self.code_unit(area, plan);
        }
        let plans = if let Plan::Split(plans) = plan { plans.as_slice() } else { &[] };
        for (index, quarter) in self.quarters(area).into_iter().enumerate() {
            self.code_tree(quarter, plans.get(index).unwrap_or(&Plan::UNKNOWN))?;
        }
        Ok(())
    }

    fn code_unit(&mut self, area: Area, plan: &Plan) -> Coded<()> {
        let (maps, tokens): (&[MapPlan], &[Token]) = match plan {
            Plan::Maps(maps) => (maps, &[]),
            Plan::Pixels(tokens) => (&[], tokens),
            Plan::Split(_) => (&[], &[]),
        };
        let predictor = |slot| self.neighbours.predictor(area, slot, self.settings.predictor);
        let mut legacies: Legacies = std::array::from_fn(|it| Legacy { predictor: predictor(it), ..Legacy::default() });
        let size = area.size.ilog2() as usize;
        if self.settings.pixel_copy != PixelCopy::Off && self.bins.flag(Flag::Pixels, size, !tokens.is_empty()) {
            self.code_pixels(area, tokens)?;
        } else {
            let is_packed = match Part::packings(self.settings.components, self.layer.depth) {
                &[only] => only,
                _ => self.bins.flag(Flag::Packed, size, maps.len() == 1),
            };
            let (unknown, mut borrowed) = (MapPlan::default(), None);
            for (index, &part) in Part::all(is_packed, self.layer.depth).iter().enumerate() {
                let (plan, legacy) = (maps.get(index).unwrap_or(&unknown), &mut legacies[part.slot()]);
                let palette = self.code_map(area, part, borrowed, plan, legacy)?;
                borrowed = (self.settings.components == Components::Shared).then_some(palette);
            }
        }
        self.neighbours.store(area, legacies);
        self.bins.check_not_overrun()
    }

    fn can_merge(&self, area: Area, part: Part, side: Side) -> bool {
        match self.settings.merge {
            Merge::Derived => side.of(area).is_some(),
            _ => self.merged_palette(area, part, side).is_some(),
        }
    }

    pub fn merged_palette(&self, area: Area, part: Part, side: Side) -> Option<Palette> {
        match self.settings.merge {
            Merge::Off => None,
            Merge::Derived => {
                Some(self.settings.derivation(self.layer.depth.bits).palette(&part.read(&self.layer, side.of(area)?)))
            }
            Merge::Stored => {
                let (palette, size) = self.neighbours.get(area, side, part.slot())?.palette.as_ref()?;
                (*size == area.size).then(|| Rc::clone(palette))
            }
        }
    }

    fn code_merge(&mut self, area: Area, part: Part, wanted: Option<Side>) -> Option<Palette> {
        let [left, above] = Side::ALL.map(|side| self.can_merge(area, part, side));
        if !(left || above) || !self.bins.flag(Flag::Merge, area.size.ilog2() as usize, wanted.is_some()) {
            return None;
        }
        let is_above = if left && above { self.bins.flag(Flag::Above, 0, wanted == Some(Side::Above)) } else { above };
        if self.settings.merge == Merge::Derived {
            self.cycles += area.total() as u64;
        }
        self.merged_palette(area, part, Side::ALL[usize::from(is_above)])
    }

    /// Codes and reconstructs one part of a unit, and returns its palette.
    pub fn code_map(
        &mut self,
        area: Area,
        part: Part,
        borrowed: Option<Palette>,
        plan: &MapPlan,
        legacy: &mut Legacy,
    ) -> Coded<Palette> {
        let palette = match borrowed.or_else(|| self.code_merge(area, part, plan.merge)) {
            Some(palette) => palette,
            None => {
                let inherited = self.neighbours.predictor(area, part.slot(), self.settings.predictor);
                let predictor = inherited.as_ref().map_or(&self.tables[part.slot()], |(palette, _)| palette);
                code_palette(self.bins, self.settings.entries, part.depth(self.layer.depth), predictor, &plan.palette)?
            }
        };
        require(palette.len() <= self.settings.max_colours.into(), "a palette has more colours than the file allows")?;
        self.cycles += palette.len() as u64;
        legacy.palette = Some((Rc::clone(&palette), area.size));
        if legacy.predictor.as_ref().is_none_or(|(known, size)| area.size >= *size && *known != palette) {
            legacy.predictor.clone_from(&legacy.palette);
        }

        let prediction = if self.settings.single_colour && palette.len() == 1 {
            self.cycles += area.total().div_ceil(4) as u64;
            vec![palette[0]; area.total()]
        } else {
            self.code_indices(area, part, &palette, plan, legacy)?
        };
        self.reconstruct(area, part, prediction)?;
        Ok(palette)
    }

    /// The reconstructed pixels just before a map, if strings may copy them.
    pub fn line(&self, area: Area, part: Part, is_vertical: bool) -> Vec<Colour> {
        if self.settings.line == Line::Off { Vec::new() } else { part.read_line(&self.layer, area, is_vertical) }
    }

    /// Returns the colours of the indices, in raster order.
    fn code_indices(
        &mut self,
        area: Area,
        part: Part,
        palette: &[Colour],
        plan: &MapPlan,
        legacy: &mut Legacy,
    ) -> Coded<Vec<Colour>> {
        let is_vertical = match self.settings.scan {
            Scan::Best | Scan::Sobel => self.bins.flag(Flag::Vertical, 0, plan.is_vertical),
            fixed => fixed == Scan::Vertical,
        };
        let line = self.line(area, part, is_vertical);
        // Under method 2, the line's pixels are entries after the palette's last.
        let colours = [palette, &line].concat();
        let line_indices = if self.settings.line == Line::Indices {
            self.cycles += line.len() as u64;
            nearest_entries(palette, &line)
        } else {
            (palette.len() as Symbol..colours.len() as Symbol).collect()
        };
        let (width, height) = if is_vertical { (area.height, area.width) } else { (area.width, area.height) };
        let mut canvas = Canvas::new(width, height, line_indices, None);

        let deltas = |side| self.neighbours.get(area, side, part.slot())?.deltas.clone();
        let tables: Vec<_> = Side::ALL.into_iter().filter_map(deltas).collect();
        let mut literals =
            IndexLiterals::begin(self.bins, self.settings.literals, palette.len(), &plan.tokens, &tables);
        self.cycles += code_tokens(self.bins, self.settings, &mut canvas, &mut literals, &plan.tokens)?;
        legacy.deltas = literals.deltas;

        let mut map = canvas.into_map();
        map.iter_mut().for_each(|index| *index = colours[*index as usize]);
        Ok(if is_vertical { transpose(&map, width) } else { map })
    }

    fn code_pixels(&mut self, area: Area, wanted: &[Token]) -> Coded<()> {
        let window = Window::new(&self.layer, area, self.settings.reach);
        let mut canvas = Canvas::new(area.width, area.height, self.line(area, Part::Packed, false), Some(window));
        if self.settings.pixel_copy == PixelCopy::Block {
            let (dx, dy) = if let [Token::Rectangle { vector, .. }] = wanted { *vector } else { (0, 0) };
            let vector = (self.bins.signed(Field::Vector, 6, dx), self.bins.signed(Field::Vector, 7, dy));
            let block = Token::Rectangle { vector, width: area.width, height: area.height };
            canvas.paint(block)?;
            self.cycles += block.cycles();
        } else {
            let mut literals = ColourLiterals {
                table: &mut self.colour_table,
                depth: self.layer.depth,
                as_delta: self.settings.colour_delta,
                is_rgb: self.layer.is_rgb,
                previous: 0,
                was_new: false,
            };
            self.cycles += code_tokens(self.bins, self.settings, &mut canvas, &mut literals, wanted)?;
        }
        let prediction = canvas.into_map();
        self.reconstruct(area, Part::Packed, prediction)
    }

    fn reconstruct(&mut self, area: Area, part: Part, mut pixels: Vec<Colour>) -> Coded<()> {
        let (source, depth) = (self.source.map(|source| part.read(source, area)), part.depth(self.layer.depth));
        if code_residual(self.bins, self.settings, depth, area.width, source.as_deref(), &mut pixels)? {
            self.cycles += (area.total() * depth.components).div_ceil(4) as u64;
        }
        part.write(&mut self.layer, area, &pixels);
        Ok(())
    }
}
