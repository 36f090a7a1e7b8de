//! The one storage cell of the designs in Rust. The flip-flop of rust-hdl has no reset, which an ASIC needs.

use rust_hdl_core::prelude::*;

/// `hw266_register`: takes `d_i` at a rising clock while `enable_i` is high, and is 0 while `rst_ni` is low.
#[derive(Default, LogicBlock)]
pub struct Register<T: Synth> {
    pub clk_i: Signal<In, Clock>,
    pub rst_ni: Signal<In, Bit>,
    pub enable_i: Signal<In, Bit>,
    pub d_i: Signal<In, T>,
    pub q_o: Signal<Out, T>,
}

impl<T: Synth> Logic for Register<T> {
    fn update(&mut self) {
        if !self.rst_ni.val() {
            self.q_o.next = T::default();
        } else if self.clk_i.pos_edge() && self.enable_i.val() {
            self.q_o.next = self.d_i.val();
        }
    }

    fn connect(&mut self) {
        self.q_o.connect();
    }

    // As a black box it is one parameterised module; otherwise each instance would be emitted as a module of its own.
    fn hdl(&self) -> Verilog {
        Verilog::Blackbox(BlackBox { code: String::new(), name: format!("hw266_register #(.Width({}))", T::BITS) })
    }
}
