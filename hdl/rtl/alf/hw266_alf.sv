// The adaptive loop filter and CC-ALF on all planes of an area, at 4 samples a cycle.
//
// An area that loads filters waits until the one before it has left. No output depends combinationally on an input.
module hw266_alf
  import hw266_cells_pkg::*;
  import hw266_alf_core_pkg::*;
  import hw266_alf_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,  // 8 to 16: the width of the datapath
    parameter int unsigned MaxChromaFormatIdc = 3  // 0 to 3: sizes the memory of CC-ALF
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic alf_valid_i,
    output logic alf_ready_o,
    input  alf_t alf_i,

    input  logic aps_valid_i,
    output logic aps_ready_o,
    input  aps_t aps_i,

    input  logic    window_valid_i,
    output logic    window_ready_o,
    input  window_t window_i,

    output logic      filtered_valid_o,
    input  logic      filtered_ready_i,
    output filtered_t filtered_o
);
  if (MaxBitDepth < 8 || MaxBitDepth > 16 || MaxChromaFormatIdc > 3) begin : gen_bad_parameter
    $error("MaxBitDepth must be 8 to 16, and MaxChromaFormatIdc 0 to 3");
  end

  typedef logic [15:0][MaxBitDepth-1:0] samples_t;

  cmd_t cmd;
  samples_t next_window, window;
  alf_controls_t controls;
  place_t place;
  logic cmd_valid, alf_valid, window_valid, is_loaded, offers, core_ready, steps, ends, leaves;
  logic [4:0] loaded_q;
  logic [3:0] areas_q;  // that have entered the core and not left it

  assign is_loaded = loaded_q == cmd.filters;
  assign aps_ready_o = cmd_valid && !is_loaded && areas_q == '0;
  assign offers = cmd_valid && alf_valid && window_valid && is_loaded;
  assign steps = offers && core_ready;
  assign ends = steps && controls.last;
  assign leaves = filtered_valid_o && filtered_ready_i && filtered_o.last;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      loaded_q <= '0;
      areas_q  <= '0;
    end else begin
      loaded_q <= ends ? '0 : loaded_q + 5'(aps_valid_i && aps_ready_o);
      areas_q  <= areas_q + 4'(ends) - 4'(leaves);
    end
  end

  for (genvar lane = 0; lane < 16; lane++) begin : gen_lane
    assign next_window[lane] = MaxBitDepth'(window_i.samples[lane]);
  end

  hw266_fifo #(
      .Width($bits(cmd_t))
  ) u_cmd (
      .clk_i,
      .rst_ni,
      .in_valid_i (cmd_valid_i),
      .in_ready_o (cmd_ready_o),
      .in_i       (cmd_i),
      .out_valid_o(cmd_valid),
      .out_ready_i(ends),
      .out_o      (cmd)
  );

  hw266_fifo #(
      .Width($bits(alf_t))
  ) u_alf (
      .clk_i,
      .rst_ni,
      .in_valid_i (alf_valid_i),
      .in_ready_o (alf_ready_o),
      .in_i       (alf_i),
      .out_valid_o(alf_valid),
      .out_ready_i(ends),
      .out_o      (controls.selection)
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
      .three_planes_i     (cmd.chroma_format_idc != 2'd0),
      .first_c_idx_i      (2'd0),
      .chroma_format_idc_i(cmd.chroma_format_idc),
      .x_i                (cmd.x),
      .y_i                (cmd.y),
      .width_div8_i       (cmd.width_div8),
      .height_div8_i      (cmd.height_div8),
      .unavailable_i      (cmd.unavailable),
      .virtual_columns_i  (cmd.virtual_columns),
      .virtual_rows_i     (cmd.virtual_rows),
      .place_o            (place),
      .c_idx_o            (controls.c_idx),
      .last_o             (controls.last),
      .column_o           (controls.column),
      .row_o              (controls.row),
      .x_o                (controls.x),
      .y_o                (controls.y),
      .closed_o           (controls.closed)
  );

  assign controls.first_row = 2'd0;
  assign controls.last_row = 2'd3;
  assign controls.chroma_format_idc = cmd.chroma_format_idc;
  assign controls.ctb_log2_size = cmd.ctb_log2_size;
  assign controls.bit_depth = cmd.bit_depth;

  hw266_alf_core #(
      .MaxBitDepth       (MaxBitDepth),
      .MaxChromaFormatIdc(MaxChromaFormatIdc)
  ) u_core (
      .clk_i,
      .rst_ni,
      .store_i      (aps_valid_i && aps_ready_o),
      .aps_i,
      .in_valid_i   (offers),
      .in_ready_o   (core_ready),
      .in_i         (window),
      .in_place_i   (place),
      .in_controls_i(controls),
      .out_valid_o  (filtered_valid_o),
      .out_ready_i  (filtered_ready_i),
      .out_o        (filtered_o)
  );

  logic unused_bits;
  assign unused_bits = ^{cmd.reserved, window_i};

`ifndef SYNTHESIS
  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  hw266_handshake_check #($bits(cmd_t)) u_cmd_check (clk_i, rst_ni, cmd_valid_i, cmd_ready_o, cmd_i);
  hw266_handshake_check #($bits(alf_t)) u_alf_check (clk_i, rst_ni, alf_valid_i, alf_ready_o, alf_i);
  hw266_handshake_check #($bits(aps_t)) u_aps_check (clk_i, rst_ni, aps_valid_i, aps_ready_o, aps_i);
  hw266_handshake_check #($bits(window_t)) u_window_check (clk_i, rst_ni, window_valid_i, window_ready_o, window_i);
  hw266_handshake_check #($bits(filtered_t)) u_filtered_check (clk_i, rst_ni, filtered_valid_o, filtered_ready_i, filtered_o);

  supported :
  assert property (@(posedge clk_i) disable iff (!rst_ni) cmd_valid_i |->
      int'(cmd_i.bit_depth) inside {[8 : MaxBitDepth]} && int'(cmd_i.chroma_format_idc) <= int'(MaxChromaFormatIdc))
  else $error("the bit depth or the chroma format is beyond this instance's parameters");

  fits :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      cmd_valid_i |-> int'(cmd_i.width_div8) inside {[1 : 8]} && int'(cmd_i.height_div8) inside {[1 : 8]})
  else $error("an area has sides of 8 to 64 luma samples");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
