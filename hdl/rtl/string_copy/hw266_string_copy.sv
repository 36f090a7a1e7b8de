// Decodes index maps from literals and string copies. This is the palette study's scheme, and no part of H.266.
//
// A literal takes a cycle, and a copy a cycle for every 4 indices, whatever its distance and alignment. There is no gap
// between tokens or maps. This module cuts the tokens into such steps, and hw266_string_copy_map carries them out.
//
// No output depends combinationally on an input.
module hw266_string_copy
  import hw266_string_copy_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic   token_valid_i,
    output logic   token_ready_o,
    input  token_t token_i,

    output logic map_valid_o,
    input  logic map_ready_i,
    output map_t map_o
);
  localparam int unsigned IndexBits = 7;
  localparam int unsigned PositionBits = 12;
  typedef logic [PositionBits-1:0] position_t;

  typedef struct packed {
    logic                    is_literal;
    logic                    is_above;
    logic [IndexBits-1:0]    index;
    position_t               distance;    // unless is_above
    logic [PositionBits-3:0] last_step;
    logic [1:0]              last_lane;   // of the last step
  } run_t;

  run_t next_run, run;

  always_comb begin
    next_run.is_literal = token_i.op == OpLiteral;
    next_run.is_above = token_i.op == OpCopyAbove;
    next_run.index = IndexBits'(token_i.index);
    next_run.distance = token_i.op == OpCopy ? position_t'(token_i.distance) : position_t'(1);
    {next_run.last_step, next_run.last_lane} = next_run.is_literal ? '0 : position_t'(token_i.length - 1'b1);
  end

  logic [2:0] log2_size;
  logic [PositionBits-3:0] step_q;
  logic [1:0] last_lane;
  position_t position_q, last_position, distance;
  logic unit_valid, run_valid, advance, steps, ends_run, ends_map;

  assign steps = unit_valid && run_valid && advance;
  assign ends_run = step_q == run.last_step;
  assign last_lane = ends_run ? run.last_lane : 2'd3;
  assign last_position = position_q + position_t'(last_lane);
  assign ends_map = &(last_position | ('1 << {log2_size, 1'b0}));
  assign distance = run.is_above ? position_t'(1) << log2_size : run.distance;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      step_q <= '0;
      position_q <= '0;
    end else if (steps) begin
      step_q <= ends_run ? '0 : step_q + 1'b1;
      position_q <= ends_map ? '0 : last_position + 1'b1;
    end
  end

  hw266_fifo #(
      .Width($bits(log2_size))
  ) u_cmd (
      .clk_i,
      .rst_ni,
      .in_valid_i (cmd_valid_i),
      .in_ready_o (cmd_ready_o),
      .in_i       (cmd_i.log2_size),
      .out_valid_o(unit_valid),
      .out_ready_i(steps && ends_map),
      .out_o      (log2_size)
  );

  hw266_fifo #(
      .Width($bits(run_t))
  ) u_token (
      .clk_i,
      .rst_ni,
      .in_valid_i (token_valid_i),
      .in_ready_o (token_ready_o),
      .in_i       (next_run),
      .out_valid_o(run_valid),
      .out_ready_i(steps && ends_run),
      .out_o      (run)
  );

  logic [3:0][IndexBits-1:0] word, indices;
  logic word_valid, word_last;

  hw266_string_copy_map #(
      .IndexBits   (IndexBits),
      .PositionBits(PositionBits)
  ) u_map (
      .clk_i,
      .rst_ni,
      .advance_i   (advance),
      .step_valid_i(unit_valid && run_valid),
      .position_i  (position_q),
      .last_lane_i (last_lane),
      .is_literal_i(run.is_literal),
      .literal_i   (run.index),
      .distance_i  (distance),
      .ends_map_i  (ends_map),
      .word_valid_o(word_valid),
      .word_o      (word),
      .word_last_o (word_last)
  );

  hw266_fifo #(
      .Width(1 + $bits(word))
  ) u_out (
      .clk_i,
      .rst_ni,
      .in_valid_i (word_valid),
      .in_ready_o (advance),
      .in_i       ({word_last, word}),
      .out_valid_o(map_valid_o),
      .out_ready_i(map_ready_i),
      .out_o      ({map_o.last, indices})
  );

  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    assign map_o.indices[lane] = 8'(indices[lane]);
  end
  assign map_o.reserved = '0;

  // The layouts have room for larger palettes and maps.
  logic unused_bits;
  assign unused_bits = ^{cmd_i.reserved, token_i};

`ifndef SYNTHESIS
  hw266_handshake_check #($bits(cmd_t)) u_cmd_check (clk_i, rst_ni, cmd_valid_i, cmd_ready_o, cmd_i);
  hw266_handshake_check #($bits(token_t)) u_token_check (clk_i, rst_ni, token_valid_i, token_ready_o, token_i);
  hw266_handshake_check #($bits(map_t)) u_map_check (clk_i, rst_ni, map_valid_o, map_ready_i, map_o);

  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  size_in_range :
  assert property (@(posedge clk_i) disable iff (!rst_ni) cmd_valid_i |-> int'(cmd_i.log2_size) inside {[3 : 6]})
  else $error("a unit has a side of 8 to 64");

  token_in_range :
  assert property (@(posedge clk_i) disable iff (!rst_ni) token_valid_i |-> token_i.op == OpLiteral ?
      token_i.index < 8'd128 : token_i.length inside {[13'd1 : 13'd4095]} && token_i.distance < 13'd4096)
  else $error("an index is below 128, a length is 1 to 4095, and a distance is below 4096");

  reference_exists :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      steps && !run.is_literal |-> distance != '0 && distance <= position_q)
  else $error("a copy begins at a decoded position of its own map");

  copy_fits :
  assert property (@(posedge clk_i) disable iff (!rst_ni) steps && step_q == '0 |->
      int'(position_q) + int'({run.last_step, run.last_lane}) < 1 << {log2_size, 1'b0})
  else $error("a copy runs past the end of its map");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
