// Reference picture list construction and marking for 16 picture slots, an entry a cycle.
//
// The logic is hw266_refmark_core, which is written in Rust. This module gives it the block's structs, queues its
// outputs and holds the assertions. No output depends combinationally on an input.
module hw266_refmark
  import hw266_refmark_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic   entry_valid_i,
    output logic   entry_ready_o,
    input  entry_t entry_i,

    output logic    refpic_valid_o,
    input  logic    refpic_ready_i,
    output refpic_t refpic_o,

    output logic     marking_valid_o,
    input  logic     marking_ready_i,
    output marking_t marking_o
);
  logic advance, refpic_valid, refpic_room, marking_valid, marking_room;
  refpic_t  refpic;
  marking_t marking;

  assign advance = refpic_room && marking_room;
  assign {refpic.reserved, refpic.slot[5:4], refpic.ref_idx[5]} = '0;
  assign {marking.short_term[31:16], marking.long_term[31:16]} = '0;

  hw266_refmark_core u_core (
      .clk_i,
      .rst_ni,
      .advance_i                 (advance),
      .cmd_flush_i               (cmd_valid_i && cmd_i.op == OpFlush),
      .cmd_store_i               (cmd_valid_i && cmd_i.op == OpStore),
      .cmd_slice_i               (cmd_valid_i && cmd_i.op == OpSlice),
      .cmd_ready_o,
      .cmd_poc_i                 (cmd_i.poc),
      .cmd_slot_i                (cmd_i.slot[3:0]),
      .cmd_first_slice_i         (cmd_i.first_slice),
      .cmd_log2_max_poc_lsb_i    (cmd_i.log2_max_poc_lsb[4:0]),
      .cmd_entries_0_i           (cmd_i.num_ref_entries[0][4:0]),
      .cmd_entries_1_i           (cmd_i.num_ref_entries[1][4:0]),
      .cmd_active_0_i            (cmd_i.num_ref_idx_active[0][4:0]),
      .cmd_active_1_i            (cmd_i.num_ref_idx_active[1][4:0]),
      .entry_valid_i,
      .entry_ready_o,
      .entry_short_term_i        (entry_i.short_term),
      .entry_delta_poc_st_i      (32'(entry_i.delta_poc_st)),
      .entry_poc_lsb_lt_i        (entry_i.poc_lsb_lt),
      .entry_msb_cycle_present_i (entry_i.msb_cycle_present),
      .entry_delta_msb_cycle_lt_i(entry_i.delta_msb_cycle_lt),
      .refpic_valid_o            (refpic_valid),
      .refpic_poc_o              (refpic.poc),
      .refpic_slot_o             (refpic.slot[3:0]),
      .refpic_list_o             (refpic.list_idx),
      .refpic_ref_idx_o          (refpic.ref_idx[4:0]),
      .refpic_present_o          (refpic.present),
      .refpic_long_term_o        (refpic.long_term),
      .refpic_active_o           (refpic.active),
      .refpic_last_o             (refpic.last),
      .marking_valid_o           (marking_valid),
      .marking_short_term_o      (marking.short_term[15:0]),
      .marking_long_term_o       (marking.long_term[15:0])
  );

  hw266_fifo #(
      .Width($bits(refpic_t))
  ) u_refpic (
      .clk_i,
      .rst_ni,
      .in_valid_i (advance && refpic_valid),
      .in_ready_o (refpic_room),
      .in_i       (refpic),
      .out_valid_o(refpic_valid_o),
      .out_ready_i(refpic_ready_i),
      .out_o      (refpic_o)
  );

  hw266_fifo #(
      .Width($bits(marking_t))
  ) u_marking (
      .clk_i,
      .rst_ni,
      .in_valid_i (advance && marking_valid),
      .in_ready_o (marking_room),
      .in_i       (marking),
      .out_valid_o(marking_valid_o),
      .out_ready_i(marking_ready_i),
      .out_o      (marking_o)
  );

  // The layouts have room for more slots and longer lists than H.266 has.
  logic unused_bits;
  assign unused_bits = ^{cmd_i, entry_i.reserved};

`ifndef SYNTHESIS
  hw266_handshake_check #($bits(cmd_t)) u_cmd_check (clk_i, rst_ni, cmd_valid_i, cmd_ready_o, cmd_i);
  hw266_handshake_check #($bits(entry_t)) u_entry_check (clk_i, rst_ni, entry_valid_i, entry_ready_o, entry_i);
  hw266_handshake_check #($bits(refpic_t)) u_refpic_check (clk_i, rst_ni, refpic_valid_o, refpic_ready_i, refpic_o);
  hw266_handshake_check #($bits(marking_t)) u_marking_check (clk_i, rst_ni, marking_valid_o, marking_ready_i, marking_o);

  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  slot_exists :
  assert property (@(posedge clk_i) disable iff (!rst_ni) cmd_valid_i && cmd_i.op == OpStore |-> cmd_i.slot < 6'd16)
  else $error("there are 16 slots");

  lists_in_range :
  assert property (@(posedge clk_i) disable iff (!rst_ni) cmd_valid_i && cmd_i.op == OpSlice |->
      cmd_i.log2_max_poc_lsb inside {[6'd4 : 6'd16]} &&
      cmd_i.num_ref_entries[0] <= 6'd29 && cmd_i.num_ref_idx_active[0] <= cmd_i.num_ref_entries[0] &&
      cmd_i.num_ref_entries[1] <= 6'd29 && cmd_i.num_ref_idx_active[1] <= cmd_i.num_ref_entries[1])
  else $error("a list has at most 29 entries and no more active ones, and a POC has 4 to 16 low bits");

  one_kind_of_entry :
  assert property (@(posedge clk_i) disable iff (!rst_ni) entry_valid_i |->
      (entry_i.short_term || entry_i.delta_poc_st == '0) &&
      (entry_i.msb_cycle_present || entry_i.delta_msb_cycle_lt == '0))
  else $error("a delta that is not coded must be 0");

  one_picture :
  assert property (@(posedge clk_i) disable iff (!rst_ni) refpic_valid |-> $onehot0(u_core.matched$q_o))
  else $error("an entry names more than one reference picture");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
