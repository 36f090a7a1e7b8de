//! The block `parse`. It reads one syntax element at a time, so its time is that of the elements and of the steps
//! between them. Only the writing and the giving of levels, and the commands of blocks, run beside that.

mod element;
mod residual;

use std::collections::VecDeque;

use hw266_model::jobs::palette::PaletteCommand;
use hw266_model::jobs::parse::{ContextStep, FilterChoices, ParsedBlock, SliceData};
use hw266_model::jobs::residual::{Coding, ResidualJob};
use hw266_model::jobs::work::UnitWork;
use hw266_model::observe::{BinInfo, Interest, Observer, SyntaxElement, initial_contexts};
use hw266_model::{Component, LumaRect};

use self::element::{Bins, Element};
use self::residual::{Block, Levels};
use crate::work::VPDU_SIZE;

/// A step of `hw266_parse_steps` takes a cycle to begin, and at least one to end. So does a call, beside what it calls.
const STEP: u64 = 2;
const PALETTE_GROUP: u64 = 16;

/// Watches the decoder's syntax, and times it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parser {
    now: u64,
    taken: u64,
    slice: Slice,
    bins: Bins,
    /// Those of the current coding unit, and of what came before it.
    elements: VecDeque<Element>,
    blocks: VecDeque<Block>,
    /// The commands of the unit, and those of them that begin a transform unit.
    commands: u64,
    transform_units: u64,
    first_component: Option<Component>,
    has_chroma: bool,
    levels: Levels,
    /// When the commands, and the map of a luma tree, are done.
    commands_free: u64,
    map_free: u64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Slice {
    line_words: u64,
    has_chroma: bool,
    has_alf: bool,
    has_ts_coding: bool,
    keeps_16: bool,
    zero_word_bytes: u64,
}

impl Parser {
    /// The cycles of the slices since the last call.
    pub fn take_cycles(&mut self) -> u64 {
        self.now - std::mem::replace(&mut self.taken, self.now)
    }

    fn read_elements(&mut self, has_sbt: bool) {
        while let Some(&element) = self.elements.front() {
            if element.begins_residual()
                && let Some(mut block) = self.blocks.pop_front()
            {
                block.keeps_16 &= has_sbt;
                self.now = self.levels.read(&block, &mut self.elements, self.now);
                continue;
            }
            self.elements.pop_front();
            self.now += element.cycles() + u64::from(element.name == "abs_mvd_greater0_flag");
            if matches!(element.name, "cu_qp_delta_abs" | "cu_chroma_qp_offset_flag") {
                self.now += STEP;
            }
        }
    }

    fn look_at_node(&mut self) {
        self.now = self.now.max(self.map_free) + STEP;
    }

    fn hand_on(&mut self, commands: u64) {
        self.now = (self.now + STEP).max(self.commands_free + 1);
        self.commands_free = self.now + commands;
    }
}

impl Observer for Parser {
    fn wants(&self, interest: Interest) -> bool {
        use Interest::{Bins, Palette, Parse, Residual, SliceData, Work};
        matches!(interest, Parse | SliceData | Bins | Residual | Palette | Work)
    }

    fn slice_data(&mut self, slice: &SliceData<'_>) {
        let has_chroma = slice.format.chroma.has_chroma();
        self.slice = Slice {
            line_words: slice.ctb_size as u64 / 32,
            has_chroma,
            has_alf: slice.alf.is_some(),
            has_ts_coding: !slice.ts_residual_coding_disabled,
            keeps_16: slice.tools.mts,
            zero_word_bytes: 3 * slice.bytes.rchunks(3).take_while(|&word| word == [0, 0, 3]).count() as u64,
        };
        (self.elements, self.blocks, self.bins) = Default::default();
        let tables = if has_chroma { 1 + slice.chroma_qp_tables[0].len() as u64 } else { 0 };
        self.now += 2 * STEP + tables + STEP * slice.parts.len() as u64;
    }

    fn context_step(&mut self, step: ContextStep) {
        let start = if step == ContextStep::Store { 0 } else { STEP };
        self.now += start + STEP + initial_contexts().count() as u64;
    }

    fn bin(&mut self, bin: &BinInfo) {
        self.bins.add(bin);
    }

    fn syntax_element(&mut self, element: &SyntaxElement) {
        self.elements.push_back(Element::new(element, std::mem::take(&mut self.bins)));
    }

    fn filter_choices(&mut self, _: &FilterChoices) {
        self.hand_on(1);
        // The calls of SAO, ALF and the tree, their 4 beats, and the steps that end the CTU.
        self.now += (9 + u64::from(self.slice.has_alf)) * STEP + self.slice.line_words + 1;
    }

    fn parsed_split(&mut self) {
        self.look_at_node();
        // Its parts are taken from the stack, and then it leaves that.
        self.now += STEP + 1;
    }

    fn parsed_block(&mut self, block: &ParsedBlock) {
        let is_thirds = block.area.w % 3 == 0 || block.area.h % 3 == 0;
        self.commands += if is_thirds { 3 } else { 1 };
        self.transform_units += u64::from(*self.first_component.get_or_insert(block.component) == block.component);
        self.has_chroma |= block.component.is_chroma();
    }

    fn residual(&mut self, job: &ResidualJob<'_>) {
        let (parameters, levels) = (&job.parameters, &job.levels);
        let is_transformed = matches!(parameters.coding, Coding::Separable(..) | Coding::Lfnst(..));
        self.blocks.push_back(Block {
            sides: [parameters.area.w, parameters.area.h],
            keeps_16: self.slice.keeps_16 && !parameters.component.is_chroma(),
            has_ts_coding: self.slice.has_ts_coding && !is_transformed,
            beats: (levels.width().div_ceil(4) * levels.height()) as u64,
        });
    }

    fn palette(&mut self, command: &PaletteCommand<'_>) {
        self.now += STEP;
        let PaletteCommand::Unit(unit) = command else { return };
        self.now += STEP * unit.new_entries.len() as u64;
        if unit.has_escapes || !unit.runs.is_empty() {
            let (positions, escapes) = (unit.area.samples() as u64, unit.escapes.len() as u64);
            let indices = self.elements.iter().filter(|element| element.name == "palette_idx_idc").count() as u64;
            let groups = positions / PALETTE_GROUP;
            let further_components = (unit.components.len() as u64 - 1) * groups.min(escapes);
            let without_runs = if unit.runs.is_empty() { positions } else { 1 };
            self.now += STEP + 2 * positions - indices + without_runs + 2 * groups + further_components + escapes;
        }
    }

    fn unit_work(&mut self, work: &UnitWork<'_>) {
        let is_coded = self.elements.iter().any(|element| element.name.starts_with("tu_"));
        let (has_luma, has_sbt) = (
            self.first_component.take() == Some(Component::Y),
            self.elements.iter().any(|element| element.name == "cu_sbt_pos_flag"),
        );
        let (commands, units) = (std::mem::take(&mut self.commands), std::mem::take(&mut self.transform_units));
        let LumaRect { w, h, .. } = work.area;
        let vpdus = ((w / VPDU_SIZE).max(1) * (h / VPDU_SIZE).max(1)) as u64;
        self.look_at_node();
        // The calls of the unit, its modes and its transform tree; its beat for `motion`; its further transform units.
        self.now += STEP * (3 + u64::from(has_luma) + if is_coded && !has_sbt { units - vpdus } else { 0 });
        self.read_elements(has_sbt);
        (0..vpdus).for_each(|_| self.hand_on(commands / vpdus));
        if !std::mem::take(&mut self.has_chroma) && self.slice.has_chroma {
            self.map_free = self.now + h as u64 / 4;
        }
        self.now += STEP;
    }

    fn slice_data_end(&mut self) {
        self.read_elements(false);
        self.now = (self.now + STEP + self.slice.zero_word_bytes).max(self.levels.given()) + STEP;
    }
}
