//! Reference picture list construction and marking.
//!
//! Commands become steps, one a cycle: a flush, a store, or a slice's beginning, each of its entries, and its marking.
//! All steps pass through the same four stages, so each sees the slots as the steps before it left them.
//!
//! 1. Sequence: counts the entries, and sums the deltas along each list.
//! 2. Name: works out the POC that an entry names, and which of its bits count.
//! 3. Search: compares that with all slots at once, and changes the slots.
//! 4. Answer: turns the slot that matched into a number and a POC.

// `hdl_gen` translates neither iterators nor `let`, so loops index and temporaries are signals.
#![allow(clippy::needless_range_loop)]

use rust_hdl_core::prelude::*;

use super::register::Register;

const SLOTS: usize = 16;

type Poc = Bits<32>;
type SlotSet = Bits<SLOTS>;
type Slot = Bits<4>;
type Count = Bits<5>;

/// What a stage holds. At most one of the first five flags is set; none is a bubble.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Step {
    flush: Bit,
    store: Bit,
    begin_slice: Bit,
    entry: Bit,
    mark: Bit,
    slot: Slot,
    list: Bit,
    ref_idx: Count,
    long_term: Bit,
    active: Bit,
    last: Bit,
}

/// The slice whose entries are being taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Slice {
    poc: Poc,
    log2_max_poc_lsb: Count,
    entries_0: Count,
    entries_1: Count,
    active_0: Count,
    active_1: Count,
}

/// What is left of that slice.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Progress {
    entries_due: Bit,
    mark_due: Bit,
    list: Bit,
    ref_idx: Count,
}

/// What an entry's POC is made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Terms {
    /// `pocBase`, or the POC of a picture to store.
    base: Poc,
    /// `DeltaPocMsbCycleLt`.
    cycles: Poc,
    poc_lsb: Bits<16>,
    has_cycles: Bit,
}

/// `hw266_refmark_core`. Nothing moves unless `advance_i` is high, and outputs count only then.
#[derive(Default, LogicBlock)]
pub struct Refmark {
    pub clk_i: Signal<In, Clock>,
    pub rst_ni: Signal<In, Bit>,
    pub advance_i: Signal<In, Bit>,

    pub cmd_flush_i: Signal<In, Bit>,
    pub cmd_store_i: Signal<In, Bit>,
    pub cmd_slice_i: Signal<In, Bit>,
    pub cmd_ready_o: Signal<Out, Bit>,
    pub cmd_poc_i: Signal<In, Poc>,
    pub cmd_slot_i: Signal<In, Slot>,
    pub cmd_first_slice_i: Signal<In, Bit>,
    pub cmd_log2_max_poc_lsb_i: Signal<In, Count>,
    pub cmd_entries_0_i: Signal<In, Count>,
    pub cmd_entries_1_i: Signal<In, Count>,
    pub cmd_active_0_i: Signal<In, Count>,
    pub cmd_active_1_i: Signal<In, Count>,

    pub entry_valid_i: Signal<In, Bit>,
    pub entry_ready_o: Signal<Out, Bit>,
    pub entry_short_term_i: Signal<In, Bit>,
    pub entry_delta_poc_st_i: Signal<In, Poc>,
    pub entry_poc_lsb_lt_i: Signal<In, Bits<16>>,
    pub entry_msb_cycle_present_i: Signal<In, Bit>,
    pub entry_delta_msb_cycle_lt_i: Signal<In, Poc>,

    pub refpic_valid_o: Signal<Out, Bit>,
    pub refpic_poc_o: Signal<Out, Poc>,
    pub refpic_slot_o: Signal<Out, Slot>,
    pub refpic_list_o: Signal<Out, Bit>,
    pub refpic_ref_idx_o: Signal<Out, Count>,
    pub refpic_present_o: Signal<Out, Bit>,
    pub refpic_long_term_o: Signal<Out, Bit>,
    pub refpic_active_o: Signal<Out, Bit>,
    pub refpic_last_o: Signal<Out, Bit>,

    pub marking_valid_o: Signal<Out, Bit>,
    pub marking_short_term_o: Signal<Out, SlotSet>,
    pub marking_long_term_o: Signal<Out, SlotSet>,

    slice: Register<Slice>,
    progress: Register<Progress>,
    terms: Register<Terms>,
    naming: Register<Step>,

    wanted_poc: Register<Poc>,
    wanted_bits: Register<Poc>,
    searching: Register<Step>,

    pocs: [Register<Poc>; SLOTS],
    /// The slots that are used for reference.
    used: Register<SlotSet>,
    /// The slots that the slice's entries have named so far, and those that long-term entries have.
    named: Register<SlotSet>,
    named_long_term: Register<SlotSet>,

    matched: Register<SlotSet>,
    named_poc: Register<Poc>,
    answering: Register<Step>,

    idle: Signal<Local, Bit>,
    ends_list: Signal<Local, Bit>,
    ends_slice: Signal<Local, Bit>,
    base: Signal<Local, Poc>,
    cycles: Signal<Local, Poc>,
    lsb_mask: Signal<Local, Poc>,
    hits: Signal<Local, SlotSet>,
    matched_slot: Signal<Local, Slot>,
    matched_poc: Signal<Local, Poc>,
}

impl Logic for Refmark {
    #[hdl_gen]
    fn update(&mut self) {
        self.slice.clk_i.next = self.clk_i.val();
        self.slice.rst_ni.next = self.rst_ni.val();
        self.slice.enable_i.next = self.advance_i.val();
        self.progress.clk_i.next = self.clk_i.val();
        self.progress.rst_ni.next = self.rst_ni.val();
        self.progress.enable_i.next = self.advance_i.val();
        self.terms.clk_i.next = self.clk_i.val();
        self.terms.rst_ni.next = self.rst_ni.val();
        self.terms.enable_i.next = self.advance_i.val();
        self.naming.clk_i.next = self.clk_i.val();
        self.naming.rst_ni.next = self.rst_ni.val();
        self.naming.enable_i.next = self.advance_i.val();
        self.wanted_poc.clk_i.next = self.clk_i.val();
        self.wanted_poc.rst_ni.next = self.rst_ni.val();
        self.wanted_poc.enable_i.next = self.advance_i.val();
        self.wanted_bits.clk_i.next = self.clk_i.val();
        self.wanted_bits.rst_ni.next = self.rst_ni.val();
        self.wanted_bits.enable_i.next = self.advance_i.val();
        self.searching.clk_i.next = self.clk_i.val();
        self.searching.rst_ni.next = self.rst_ni.val();
        self.searching.enable_i.next = self.advance_i.val();
        self.used.clk_i.next = self.clk_i.val();
        self.used.rst_ni.next = self.rst_ni.val();
        self.used.enable_i.next = self.advance_i.val();
        self.named.clk_i.next = self.clk_i.val();
        self.named.rst_ni.next = self.rst_ni.val();
        self.named.enable_i.next = self.advance_i.val();
        self.named_long_term.clk_i.next = self.clk_i.val();
        self.named_long_term.rst_ni.next = self.rst_ni.val();
        self.named_long_term.enable_i.next = self.advance_i.val();
        self.matched.clk_i.next = self.clk_i.val();
        self.matched.rst_ni.next = self.rst_ni.val();
        self.matched.enable_i.next = self.advance_i.val();
        self.named_poc.clk_i.next = self.clk_i.val();
        self.named_poc.rst_ni.next = self.rst_ni.val();
        self.named_poc.enable_i.next = self.advance_i.val();
        self.answering.clk_i.next = self.clk_i.val();
        self.answering.rst_ni.next = self.rst_ni.val();
        self.answering.enable_i.next = self.advance_i.val();
        for i in 0..SLOTS {
            self.pocs[i].clk_i.next = self.clk_i.val();
            self.pocs[i].rst_ni.next = self.rst_ni.val();
        }

        // 1. Sequence.
        self.idle.next = !self.progress.q_o.val().entries_due && !self.progress.q_o.val().mark_due;
        self.cmd_ready_o.next = self.advance_i.val() && self.idle.val();
        self.entry_ready_o.next = self.advance_i.val() && self.progress.q_o.val().entries_due;
        self.slice.d_i.next = self.slice.q_o.val();
        self.progress.d_i.next = self.progress.q_o.val();
        self.terms.d_i.next = self.terms.q_o.val();

        self.naming.d_i.next.flush = self.idle.val() && self.cmd_flush_i.val();
        self.naming.d_i.next.store = self.idle.val() && self.cmd_store_i.val();
        self.naming.d_i.next.begin_slice = self.idle.val() && self.cmd_slice_i.val();
        self.naming.d_i.next.entry = self.progress.q_o.val().entries_due && self.entry_valid_i.val();
        self.naming.d_i.next.mark = self.progress.q_o.val().mark_due && !self.progress.q_o.val().entries_due;
        self.naming.d_i.next.slot = self.cmd_slot_i.val();
        self.naming.d_i.next.list = self.progress.q_o.val().list;
        self.naming.d_i.next.ref_idx = self.progress.q_o.val().ref_idx;
        self.naming.d_i.next.long_term = self.progress.q_o.val().entries_due && !self.entry_short_term_i.val();
        if self.progress.q_o.val().list {
            self.naming.d_i.next.active = self.progress.q_o.val().ref_idx < self.slice.q_o.val().active_1;
            self.ends_list.next = self.progress.q_o.val().ref_idx + 1 == self.slice.q_o.val().entries_1;
            self.ends_slice.next = self.ends_list.val();
        } else {
            self.naming.d_i.next.active = self.progress.q_o.val().ref_idx < self.slice.q_o.val().active_0;
            self.ends_list.next = self.progress.q_o.val().ref_idx + 1 == self.slice.q_o.val().entries_0;
            self.ends_slice.next = self.ends_list.val() && !self.slice.q_o.val().entries_1.any();
        }
        self.naming.d_i.next.last = self.ends_slice.val();

        // Both sums begin again with each list.
        if self.progress.q_o.val().ref_idx.any() {
            self.base.next = self.terms.q_o.val().base;
            self.cycles.next = self.terms.q_o.val().cycles;
        } else {
            self.base.next = self.slice.q_o.val().poc;
            self.cycles.next = 0.into();
        }

        if self.idle.val() {
            self.terms.d_i.next.base = self.cmd_poc_i.val();
            self.slice.d_i.next.poc = self.cmd_poc_i.val();
            self.slice.d_i.next.log2_max_poc_lsb = self.cmd_log2_max_poc_lsb_i.val();
            self.slice.d_i.next.entries_0 = self.cmd_entries_0_i.val();
            self.slice.d_i.next.entries_1 = self.cmd_entries_1_i.val();
            self.slice.d_i.next.active_0 = self.cmd_active_0_i.val();
            self.slice.d_i.next.active_1 = self.cmd_active_1_i.val();
            self.progress.d_i.next.entries_due =
                self.cmd_slice_i.val() && (self.cmd_entries_0_i.val().any() || self.cmd_entries_1_i.val().any());
            self.progress.d_i.next.mark_due = self.cmd_slice_i.val() && self.cmd_first_slice_i.val();
            self.progress.d_i.next.list = !self.cmd_entries_0_i.val().any();
            self.progress.d_i.next.ref_idx = 0.into();
        } else if !self.progress.q_o.val().entries_due {
            self.progress.d_i.next.mark_due = false;
        } else if self.entry_valid_i.val() {
            self.terms.d_i.next.base = self.base.val() + self.entry_delta_poc_st_i.val();
            self.terms.d_i.next.cycles = self.cycles.val() + self.entry_delta_msb_cycle_lt_i.val();
            self.terms.d_i.next.poc_lsb = self.entry_poc_lsb_lt_i.val();
            self.terms.d_i.next.has_cycles = self.entry_msb_cycle_present_i.val();
            self.progress.d_i.next.entries_due = !self.ends_slice.val();
            if self.ends_list.val() {
                self.progress.d_i.next.list = true;
                self.progress.d_i.next.ref_idx = 0.into();
            } else {
                self.progress.d_i.next.ref_idx = self.progress.q_o.val().ref_idx + 1;
            }
        }

        // 2. Name. A slice's last entry leaves this stage at the same edge at which the next command can come in.
        self.searching.d_i.next = self.naming.q_o.val();
        self.lsb_mask.next = (bits::<32>(1) << self.slice.q_o.val().log2_max_poc_lsb) - 1;
        self.wanted_bits.d_i.next = !bits::<32>(0);
        if !self.naming.q_o.val().long_term {
            self.wanted_poc.d_i.next = self.terms.q_o.val().base;
        } else if self.terms.q_o.val().has_cycles {
            self.wanted_poc.d_i.next = ((self.slice.q_o.val().poc & !self.lsb_mask.val())
                | bit_cast::<32, 16>(self.terms.q_o.val().poc_lsb))
                - (self.terms.q_o.val().cycles << self.slice.q_o.val().log2_max_poc_lsb);
        } else {
            self.wanted_poc.d_i.next = bit_cast::<32, 16>(self.terms.q_o.val().poc_lsb);
            self.wanted_bits.d_i.next = self.lsb_mask.val();
        }

        // 3. Search.
        self.answering.d_i.next = self.searching.q_o.val();
        self.named_poc.d_i.next = self.wanted_poc.q_o.val();
        self.hits.next = 0.into();
        for i in 0..SLOTS {
            if !((self.pocs[i].q_o.val() ^ self.wanted_poc.q_o.val()) & self.wanted_bits.q_o.val()).any() {
                self.hits.next = self.hits.val() | (self.used.q_o.val() & (bits::<SLOTS>(1) << i.to_bits::<5>()));
            }
            self.pocs[i].d_i.next = self.wanted_poc.q_o.val();
            self.pocs[i].enable_i.next =
                self.advance_i.val() && self.searching.q_o.val().store && self.searching.q_o.val().slot.index() == i;
        }
        self.matched.d_i.next = self.hits.val();

        self.used.d_i.next = self.used.q_o.val();
        self.named.d_i.next = self.named.q_o.val();
        self.named_long_term.d_i.next = self.named_long_term.q_o.val();
        if self.searching.q_o.val().flush {
            self.used.d_i.next = 0.into();
        }
        if self.searching.q_o.val().store {
            self.used.d_i.next = self.used.q_o.val() | (bits::<SLOTS>(1) << self.searching.q_o.val().slot);
        }
        if self.searching.q_o.val().begin_slice {
            self.named.d_i.next = 0.into();
            self.named_long_term.d_i.next = 0.into();
        }
        if self.searching.q_o.val().entry {
            self.named.d_i.next = self.named.q_o.val() | self.hits.val();
            if self.searching.q_o.val().long_term {
                self.named_long_term.d_i.next = self.named_long_term.q_o.val() | self.hits.val();
            }
        }
        if self.searching.q_o.val().mark {
            self.used.d_i.next = self.named.q_o.val();
        }

        // 4. Answer. At most one slot matches in a stream that conforms.
        self.matched_slot.next = 0.into();
        self.matched_poc.next = 0.into();
        for i in 0..SLOTS {
            if self.matched.q_o.val().get_bit(i) {
                self.matched_slot.next = self.matched_slot.val() | i.to_bits::<4>();
                self.matched_poc.next = self.matched_poc.val() | self.pocs[i].q_o.val();
            }
        }
        self.refpic_valid_o.next = self.answering.q_o.val().entry;
        self.refpic_present_o.next = self.matched.q_o.val().any();
        self.refpic_slot_o.next = self.matched_slot.val();
        if self.matched.q_o.val().any() {
            self.refpic_poc_o.next = self.matched_poc.val();
        } else {
            self.refpic_poc_o.next = self.named_poc.q_o.val();
        }
        self.refpic_list_o.next = self.answering.q_o.val().list;
        self.refpic_ref_idx_o.next = self.answering.q_o.val().ref_idx;
        self.refpic_long_term_o.next = self.answering.q_o.val().long_term;
        self.refpic_active_o.next = self.answering.q_o.val().active;
        self.refpic_last_o.next = self.answering.q_o.val().last;

        self.marking_valid_o.next = self.answering.q_o.val().mark;
        self.marking_short_term_o.next = self.named.q_o.val() & !self.named_long_term.q_o.val();
        self.marking_long_term_o.next = self.named_long_term.q_o.val();
    }
}
