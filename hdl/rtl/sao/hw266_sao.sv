// Sample adaptive offset on an area of one plane, at one cell of 4x4 samples a cycle.
//
// No output depends combinationally on an input.
module hw266_sao
  import hw266_cells_pkg::*;
  import hw266_sao_core_pkg::*;
  import hw266_sao_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10  // 8 to 16: the width of the datapath
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic sao_valid_i,
    output logic sao_ready_o,
    input  sao_t sao_i,

    input  logic    window_valid_i,
    output logic    window_ready_o,
    input  window_t window_i,

    output logic      filtered_valid_o,
    input  logic      filtered_ready_i,
    output filtered_t filtered_o
);
  if (MaxBitDepth < 8 || MaxBitDepth > 16) begin : gen_bad_parameter
    $error("MaxBitDepth must be 8 to 16");
  end

  typedef logic [15:0][MaxBitDepth-1:0] samples_t;

  typedef struct packed {
    logic last;
    logic [15:0] y;
    logic [15:0] x;
  } tag_t;

  cmd_t cmd;
  samples_t next_window, window, offset, filtered;
  sao_controls_t controls;
  place_t place;
  tag_t tag, offset_tag;
  logic cmd_valid, sao_valid, window_valid, offers, core_ready, steps, offset_valid, offset_ready;
  logic [1:0] unused_c_idx;
  logic [4:0] unused_column, unused_row;

  assign offers = cmd_valid && sao_valid && window_valid;
  assign steps = offers && core_ready;
  assign controls.bit_depth = cmd.bit_depth;

  for (genvar lane = 0; lane < 16; lane++) begin : gen_lane
    assign next_window[lane] = MaxBitDepth'(window_i.samples[lane]);
    assign filtered_o.samples[lane] = 16'(filtered[lane]);
  end

  assign filtered_o.reserved = '0;

  hw266_fifo #(
      .Width($bits(cmd_t))
  ) u_cmd (
      .clk_i,
      .rst_ni,
      .in_valid_i (cmd_valid_i),
      .in_ready_o (cmd_ready_o),
      .in_i       (cmd_i),
      .out_valid_o(cmd_valid),
      .out_ready_i(steps && tag.last),
      .out_o      (cmd)
  );

  hw266_fifo #(
      .Width($bits(sao_parameters_t))
  ) u_sao (
      .clk_i,
      .rst_ni,
      .in_valid_i (sao_valid_i),
      .in_ready_o (sao_ready_o),
      .in_i       ($bits(sao_parameters_t)'(sao_i)),
      .out_valid_o(sao_valid),
      .out_ready_i(steps && tag.last),
      .out_o      (controls.parameters)
  );

  hw266_fifo #(
      .Width($bits(samples_t))
  ) u_window (
      .clk_i,
      .rst_ni,
      .in_valid_i (window_valid_i),
      .in_ready_o (window_ready_o),
      .in_i       (next_window),
      .out_valid_o(window_valid),
      .out_ready_i(steps),
      .out_o      (window)
  );

  hw266_ring_scan u_scan (
      .clk_i,
      .rst_ni,
      .step_i             (steps),
      .three_planes_i     (1'b0),
      .first_c_idx_i      (cmd.c_idx),
      .chroma_format_idc_i(cmd.chroma_format_idc),
      .x_i                (cmd.x),
      .y_i                (cmd.y),
      .width_div8_i       (cmd.width_div8),
      .height_div8_i      (cmd.height_div8),
      .unavailable_i      (cmd.unavailable),
      .virtual_columns_i  (cmd.virtual_columns),
      .virtual_rows_i     (cmd.virtual_rows),
      .place_o            (place),
      .c_idx_o            (unused_c_idx),
      .last_o             (tag.last),
      .column_o           (unused_column),
      .row_o              (unused_row),
      .x_o                (tag.x),
      .y_o                (tag.y),
      .closed_o           (controls.closed)
  );

  hw266_sao_core #(
      .MaxBitDepth(MaxBitDepth),
      .TagBits    ($bits(tag_t))
  ) u_core (
      .clk_i,
      .rst_ni,
      .in_valid_i   (offers),
      .in_ready_o   (core_ready),
      .in_i         (window),
      .in_place_i   (place),
      .in_controls_i(controls),
      .in_tag_i     (tag),
      .out_valid_o  (offset_valid),
      .out_ready_i  (offset_ready),
      .out_o        (offset),
      .out_tag_o    (offset_tag)
  );

  hw266_fifo #(
      .Width($bits(tag_t) + $bits(samples_t))
  ) u_filtered (
      .clk_i,
      .rst_ni,
      .in_valid_i (offset_valid),
      .in_ready_o (offset_ready),
      .in_i       ({offset_tag, offset}),
      .out_valid_o(filtered_valid_o),
      .out_ready_i(filtered_ready_i),
      .out_o      ({filtered_o.last, filtered_o.y, filtered_o.x, filtered})
  );

  logic unused_bits;
  assign unused_bits = ^{cmd.reserved, sao_i.reserved, window_i};

`ifndef SYNTHESIS
  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  hw266_handshake_check #($bits(cmd_t)) u_cmd_check (clk_i, rst_ni, cmd_valid_i, cmd_ready_o, cmd_i);
  hw266_handshake_check #($bits(sao_t)) u_sao_check (clk_i, rst_ni, sao_valid_i, sao_ready_o, sao_i);
  hw266_handshake_check #($bits(window_t)) u_window_check (clk_i, rst_ni, window_valid_i, window_ready_o, window_i);
  hw266_handshake_check #($bits(filtered_t)) u_filtered_check (clk_i, rst_ni, filtered_valid_o, filtered_ready_i, filtered_o);

  supported :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      cmd_valid_i |-> int'(cmd_i.bit_depth) inside {[8 : MaxBitDepth]})
  else $error("the bit depth is beyond this instance's parameters");

  fits :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      cmd_valid_i |-> int'(cmd_i.width_div8) inside {[1 : 8]} && int'(cmd_i.height_div8) inside {[1 : 8]})
  else $error("an area has sides of 8 to 64 luma samples");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
