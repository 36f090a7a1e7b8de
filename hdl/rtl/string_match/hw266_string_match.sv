// The 4x4 match circuit of the palette study's encoder, a candidate a cycle. It is no part of H.266.
//
// The logic is hw266_string_match_core, which is written in Rust. This module gives it the block's structs, and queues
// its channels. No output depends combinationally on an input.
module hw266_string_match
  import hw266_string_match_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic       candidate_valid_i,
    output logic       candidate_ready_o,
    input  candidate_t candidate_i,

    output logic    extent_valid_o,
    input  logic    extent_ready_i,
    output extent_t extent_o
);
  cmd_t cmd;
  extent_t extent;
  logic cmd_valid, extent_valid, advance;

  // A candidate goes straight into the core's first register, so only the current tile is queued.
  assign candidate_ready_o = cmd_valid && advance;
  assign extent.reserved   = '0;

  hw266_fifo #(
      .Width($bits(cmd_t))
  ) u_cmd (
      .clk_i,
      .rst_ni,
      .in_valid_i (cmd_valid_i),
      .in_ready_o (cmd_ready_o),
      .in_i       (cmd_i),
      .out_valid_o(cmd_valid),
      .out_ready_i(advance && candidate_valid_i && candidate_i.last),
      .out_o      (cmd)
  );

  hw266_string_match_core u_core (
      .clk_i,
      .rst_ni,
      .advance_i    (advance),
      .valid_i      (cmd_valid && candidate_valid_i),
      .current_i    (cmd.indices),
      .coded_i      (cmd.coded),
      .leftwards_i  (cmd.leftwards),
      .reference_i  (candidate_i.indices),
      .unavailable_i(candidate_i.unavailable),
      .last_i       (candidate_i.last),
      .valid_o      (extent_valid),
      .widths_o     (extent.widths),
      .width_o      (extent.width),
      .height_o     (extent.height),
      .best_o       (extent.best),
      .last_o       (extent.last)
  );

  hw266_fifo #(
      .Width($bits(extent_t))
  ) u_extent (
      .clk_i,
      .rst_ni,
      .in_valid_i (extent_valid),
      .in_ready_o (advance),
      .in_i       (extent),
      .out_valid_o(extent_valid_o),
      .out_ready_i(extent_ready_i),
      .out_o      (extent_o)
  );

  logic unused_bits;
  assign unused_bits = ^{cmd.reserved, candidate_i.reserved};

`ifndef SYNTHESIS
  hw266_handshake_check #($bits(cmd_t)) u_cmd_check (clk_i, rst_ni, cmd_valid_i, cmd_ready_o, cmd_i);
  hw266_handshake_check #($bits(candidate_t)) u_candidate_check (
      clk_i, rst_ni, candidate_valid_i, candidate_ready_o, candidate_i);
  hw266_handshake_check #($bits(extent_t)) u_extent_check (clk_i, rst_ni, extent_valid_o, extent_ready_i, extent_o);
`endif
endmodule
