//! The 4x4 match circuit: how large a rectangle at the corner of a tile equals that of a candidate.
//!
//! 1. Compare: finds the positions that differ, mirrored for a leftward match.
//! 2. Spread: a difference also blocks all to its right and below. What is left of each row is its width.
//! 3. Choose: finds the largest of the four rectangles.
//! 4. Rank: compares it with the largest of the tile's earlier candidates.

// `hdl_gen` translates no iterator, `let` or constant in an expression: loops index, and temporaries are signals.
#![allow(clippy::needless_range_loop)]

use rust_hdl_core::prelude::*;

use super::register::Register;

const SIDE: usize = 4;
const POSITIONS: usize = 16;
const INDEX_BITS: usize = 8;

type Tile = Bits<{ POSITIONS * INDEX_BITS }>;
/// A bit for each position, in raster order.
type Positions = Bits<POSITIONS>;
/// A [`Length`] for each row, the top one lowest.
type Widths = Bits<16>;
type Length = Bits<4>;
type Size = Bits<5>;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Compared {
    valid: Bit,
    last: Bit,
    differences: Positions,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Spread {
    valid: Bit,
    last: Bit,
    widths: Widths,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Chosen {
    valid: Bit,
    last: Bit,
    widths: Widths,
    width: Length,
    height: Length,
    size: Size,
}

/// `hw266_string_match_core`. Nothing moves unless `advance_i` is high.
#[derive(Default, LogicBlock)]
pub struct StringMatch {
    pub clk_i: Signal<In, Clock>,
    pub rst_ni: Signal<In, Bit>,
    pub advance_i: Signal<In, Bit>,

    pub valid_i: Signal<In, Bit>,
    pub current_i: Signal<In, Tile>,
    pub coded_i: Signal<In, Positions>,
    pub leftwards_i: Signal<In, Bit>,
    pub reference_i: Signal<In, Tile>,
    pub unavailable_i: Signal<In, Positions>,
    pub last_i: Signal<In, Bit>,

    pub valid_o: Signal<Out, Bit>,
    pub widths_o: Signal<Out, Widths>,
    pub width_o: Signal<Out, Length>,
    pub height_o: Signal<Out, Length>,
    pub best_o: Signal<Out, Bit>,
    pub last_o: Signal<Out, Bit>,

    compared: Register<Compared>,
    spread: Register<Spread>,
    chosen: Register<Chosen>,
    /// The largest size among the tile's candidates so far.
    record: Register<Size>,

    unlike: Signal<Local, Tile>,
    differences: Signal<Local, Positions>,
    mirrored: Signal<Local, Positions>,
    blocked: Signal<Local, Bits<SIDE>>,
    widths: Signal<Local, Widths>,
    row_width: Signal<Local, Length>,
    spread_widths: Signal<Local, Widths>,
    /// The size of the rectangle that ends in each row.
    sizes: [Signal<Local, Size>; SIDE],
    /// The largest of those above each row, and at last of all.
    largest: [Signal<Local, Size>; SIDE + 1],
}

impl Logic for StringMatch {
    #[hdl_gen]
    fn update(&mut self) {
        self.compared.clk_i.next = self.clk_i.val();
        self.compared.rst_ni.next = self.rst_ni.val();
        self.compared.enable_i.next = self.advance_i.val();
        self.spread.clk_i.next = self.clk_i.val();
        self.spread.rst_ni.next = self.rst_ni.val();
        self.spread.enable_i.next = self.advance_i.val();
        self.chosen.clk_i.next = self.clk_i.val();
        self.chosen.rst_ni.next = self.rst_ni.val();
        self.chosen.enable_i.next = self.advance_i.val();
        self.record.clk_i.next = self.clk_i.val();
        self.record.rst_ni.next = self.rst_ni.val();
        self.record.enable_i.next = self.advance_i.val() && self.chosen.q_o.val().valid;

        // 1. Compare.
        self.unlike.next = self.current_i.val() ^ self.reference_i.val();
        self.differences.next = self.unavailable_i.val();
        for i in 0..POSITIONS {
            if self.unlike.val().get_bits::<INDEX_BITS>(i * 8).any() {
                self.differences.next = self.differences.val() | (bits::<POSITIONS>(1) << i.to_bits::<5>());
            }
        }
        self.differences.next = self.differences.val() & !self.coded_i.val();
        self.mirrored.next = 0.into();
        for i in 0..POSITIONS {
            if self.differences.val().get_bit(i ^ 3) {
                self.mirrored.next = self.mirrored.val() | (bits::<POSITIONS>(1) << i.to_bits::<5>());
            }
        }
        self.compared.d_i.next.valid = self.valid_i.val();
        self.compared.d_i.next.last = self.last_i.val();
        if self.leftwards_i.val() {
            self.compared.d_i.next.differences = self.mirrored.val();
        } else {
            self.compared.d_i.next.differences = self.differences.val();
        }

        // 2. Spread. The first blocked column is the width, so no chain along the row is needed.
        self.blocked.next = 0.into();
        self.widths.next = 0.into();
        self.differences.next = self.compared.q_o.val().differences;
        for y in 0..SIDE {
            self.blocked.next = self.blocked.val() | self.differences.val().get_bits::<SIDE>(y * 4);
            self.row_width.next = 4.into();
            for x in 0..SIDE {
                if self.blocked.val().get_bit(3 - x) {
                    self.row_width.next = bits::<4>(3) - x.to_bits::<4>();
                }
            }
            self.widths.next =
                (self.widths.val() >> bits::<3>(4)) | (bit_cast::<16, 4>(self.row_width.val()) << bits::<4>(12));
        }
        self.spread.d_i.next.valid = self.compared.q_o.val().valid;
        self.spread.d_i.next.last = self.compared.q_o.val().last;
        self.spread.d_i.next.widths = self.widths.val();

        // 3. Choose.
        self.spread_widths.next = self.spread.q_o.val().widths;
        self.largest[0].next = 0.into();
        self.chosen.d_i.next.width = 0.into();
        self.chosen.d_i.next.height = 0.into();
        for y in 0..SIDE {
            // A table of products, which needs no multiplier.
            self.sizes[y].next = 0.into();
            for x in 0..SIDE {
                if self.spread_widths.val().get_bits::<4>(y * 4).index() == x + 1 {
                    self.sizes[y].next = ((x + 1) * (y + 1)).to_bits::<5>();
                }
            }
            if self.sizes[y].val() > self.largest[y].val() {
                self.largest[y + 1].next = self.sizes[y].val();
                self.chosen.d_i.next.width = self.spread_widths.val().get_bits::<4>(y * 4);
                self.chosen.d_i.next.height = (y + 1).to_bits::<4>();
            } else {
                self.largest[y + 1].next = self.largest[y].val();
            }
        }
        self.chosen.d_i.next.valid = self.spread.q_o.val().valid;
        self.chosen.d_i.next.last = self.spread.q_o.val().last;
        self.chosen.d_i.next.widths = self.spread_widths.val();
        self.chosen.d_i.next.size = self.largest[4].val();

        // 4. Rank.
        self.valid_o.next = self.chosen.q_o.val().valid;
        self.widths_o.next = self.chosen.q_o.val().widths;
        self.width_o.next = self.chosen.q_o.val().width;
        self.height_o.next = self.chosen.q_o.val().height;
        self.last_o.next = self.chosen.q_o.val().last;
        self.best_o.next = self.chosen.q_o.val().size > self.record.q_o.val();
        if self.chosen.q_o.val().last {
            self.record.d_i.next = 0.into();
        } else if self.chosen.q_o.val().size > self.record.q_o.val() {
            self.record.d_i.next = self.chosen.q_o.val().size;
        } else {
            self.record.d_i.next = self.record.q_o.val();
        }
    }
}
