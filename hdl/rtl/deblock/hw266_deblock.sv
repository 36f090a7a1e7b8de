// Deblocks one coding tree block in one direction, at one cell of 4x4 samples a cycle, or one line of an edge.
//
// No output depends combinationally on an input.
module hw266_deblock
  import hw266_cells_pkg::halves_x;
  import hw266_cells_pkg::halves_y;
  import hw266_deblock_core_pkg::*;
  import hw266_deblock_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10  // 8 to 16: the width of the datapath
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic  ladf_valid_i,
    output logic  ladf_ready_o,
    input  ladf_t ladf_i,

    input  logic    window_valid_i,
    output logic    window_ready_o,
    input  window_t window_i,

    input  logic   block_valid_i,
    output logic   block_ready_o,
    input  block_t block_i,

    input  logic    motion_valid_i,
    output logic    motion_ready_o,
    input  motion_t motion_i,

    output logic      filtered_valid_o,
    input  logic      filtered_ready_i,
    output filtered_t filtered_o
);
  if (MaxBitDepth < 8 || MaxBitDepth > 16) begin : gen_bad_parameter
    $error("MaxBitDepth must be 8 to 16");
  end

  typedef logic [3:0][3:0][MaxBitDepth-1:0] cell_t;

  typedef struct packed {
    logic vertical;
    logic last;
    logic [15:0] y;
    logic [15:0] x;
  } tag_t;

  cmd_t cmd;
  ladf_t ladf;
  cell_t next_window, window, lines, filtered;
  side_t [1:0] next_lanes;
  cell_data_t data;
  edge_controls_t controls;
  tag_t tag, filtered_tag;
  logic cmd_valid, ladf_valid, window_valid, block_valid, motion_valid, offers, core_ready, steps, is_luma, last;

  assign is_luma = cmd.c_idx == 2'd0;
  assign offers = cmd_valid && ladf_valid && window_valid && block_valid && (motion_valid || !is_luma);
  assign steps = offers && core_ready;

  // The core's lines are the rows of a cell for vertical edges, and its columns for horizontal ones.
  for (genvar y = 0; y < 4; y++) begin : gen_row
    for (genvar x = 0; x < 4; x++) begin : gen_column
      assign next_window[y][x] = MaxBitDepth'(window_i.samples[4*y+x]);
      assign lines[y][x] = cmd.vertical ? window[y][x] : window[x][y];
      assign filtered_o.samples[4*y+x] = filtered_tag.vertical ? 16'(filtered[y][x]) : 16'(filtered[x][y]);
    end
  end

  for (genvar lane = 0; lane < 2; lane++) begin : gen_lane
    assign next_lanes[lane].coding = '{
            mode: mode_e'(block_i.mode[lane]),
            ciip: block_i.ciip[lane],
            bdpcm: block_i.bdpcm[lane],
            subblocks: block_i.subblocks[lane],
            coded: block_i.coded[lane],
            qp: block_i.qp[lane]
        };
    assign next_lanes[lane].extent = '{
            tb_size: block_i.tb_size[lane],
            tb_offset: block_i.tb_offset[lane],
            cb_offset: block_i.cb_offset[lane]
        };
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
      .out_ready_i(steps && last),
      .out_o      (cmd)
  );

  hw266_fifo #(
      .Width($bits(ladf_t))
  ) u_ladf (
      .clk_i,
      .rst_ni,
      .in_valid_i (ladf_valid_i),
      .in_ready_o (ladf_ready_o),
      .in_i       (ladf_i),
      .out_valid_o(ladf_valid),
      .out_ready_i(steps && last),
      .out_o      (ladf)
  );

  hw266_fifo #(
      .Width($bits(cell_t))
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

  hw266_fifo #(
      .Width($bits(next_lanes))
  ) u_block (
      .clk_i,
      .rst_ni,
      .in_valid_i (block_valid_i),
      .in_ready_o (block_ready_o),
      .in_i       (next_lanes),
      .out_valid_o(block_valid),
      .out_ready_i(steps),
      .out_o      (data.lanes)
  );

  hw266_fifo #(
      .Width($bits(vectors_t))
  ) u_motion (
      .clk_i,
      .rst_ni,
      .in_valid_i (motion_valid_i),
      .in_ready_o (motion_ready_o),
      .in_i       ($bits(vectors_t)'(motion_i)),
      .out_valid_o(motion_valid),
      .out_ready_i(steps && is_luma),
      .out_o      (data.vectors)
  );

  logic halved_x, halved_y, halved_across;
  logic [5:0] columns, rows, margin, line, in_line, across, in_luma;
  logic [1:0] unused_plane;

  assign halved_x = halves_x(cmd.c_idx, cmd.chroma_format_idc);
  assign halved_y = halves_y(cmd.c_idx, cmd.chroma_format_idc);
  assign halved_across = cmd.vertical ? halved_x : halved_y;
  assign columns = {cmd.width_div8, 1'b0} >> halved_x;
  assign rows = {cmd.height_div8, 1'b0} >> halved_y;
  // The cells before the block, which its first edge reads.
  assign margin = (cmd.vertical ? cmd.x : cmd.y) == '0 ? 6'd0 : cmd.vertical && is_luma ? 6'd2 : 6'd1;

  hw266_cell_counter u_counter (
      .clk_i,
      .rst_ni,
      .step_i        (steps),
      .three_planes_i(1'b0),
      .lines_i       (cmd.vertical ? rows : columns),
      .cells_i       (margin + (cmd.vertical ? columns : rows)),
      .plane_o       (unused_plane),
      .line_o        (line),
      .cell_o        (in_line),
      .last_o        (last)
  );

  assign across  = in_line - margin;
  assign in_luma = across << halved_across;

  assign controls = '{
          is_open: !across[5] && (is_luma || !across[0]) && (in_luma[0] || !cmd.boundaries[in_luma[4:1]]),
          at_ctu_top: !cmd.vertical && across == '0,
          is_chroma: !is_luma,
          halved_across: halved_across,
          halved_along: cmd.vertical ? halved_y : halved_x,
          beta_offset_div2: cmd.beta_offset_div2,
          tc_offset_div2: cmd.tc_offset_div2,
          bit_depth: cmd.bit_depth
      };

  assign tag = '{
          vertical: cmd.vertical,
          last: last,
          y: (cmd.y >> halved_y) + 16'($signed({cmd.vertical ? line : across, 2'b00})),
          x: (cmd.x >> halved_x) + 16'($signed({cmd.vertical ? across : line, 2'b00}))
      };

  hw266_deblock_core #(
      .MaxBitDepth(MaxBitDepth),
      .TagBits    ($bits(tag_t))
  ) u_core (
      .clk_i,
      .rst_ni,
      .in_valid_i   (offers),
      .in_ready_o   (core_ready),
      .in_i         (lines),
      .in_data_i    (data),
      .in_controls_i(controls),
      .in_ladf_i    (ladf),
      .in_last_i    (last),
      .in_tag_i     (tag),
      .out_valid_o  (filtered_valid_o),
      .out_ready_i  (filtered_ready_i),
      .out_o        (filtered),
      .out_tag_o    (filtered_tag)
  );

  assign {filtered_o.last, filtered_o.y, filtered_o.x} = {filtered_tag.last, filtered_tag.y, filtered_tag.x};
  assign filtered_o.reserved = '0;

  logic unused_bits;
  assign unused_bits = ^{cmd.reserved, motion_i.reserved, window_i, in_luma[5]};

`ifndef SYNTHESIS
  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  hw266_handshake_check #($bits(cmd_t)) u_cmd_check (clk_i, rst_ni, cmd_valid_i, cmd_ready_o, cmd_i);
  hw266_handshake_check #($bits(ladf_t)) u_ladf_check (clk_i, rst_ni, ladf_valid_i, ladf_ready_o, ladf_i);
  hw266_handshake_check #($bits(window_t)) u_window_check (clk_i, rst_ni, window_valid_i, window_ready_o, window_i);
  hw266_handshake_check #($bits(block_t)) u_block_check (clk_i, rst_ni, block_valid_i, block_ready_o, block_i);
  hw266_handshake_check #($bits(motion_t)) u_motion_check (clk_i, rst_ni, motion_valid_i, motion_ready_o, motion_i);
  hw266_handshake_check #($bits(filtered_t)) u_filtered_check (clk_i, rst_ni, filtered_valid_o, filtered_ready_i, filtered_o);

  supported :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      cmd_valid_i |-> int'(cmd_i.bit_depth) inside {[8 : MaxBitDepth]})
  else $error("the bit depth is beyond this instance's parameters");

  fits :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      cmd_valid_i |-> int'(cmd_i.width_div8) inside {[1 : 16]} && int'(cmd_i.height_div8) inside {[1 : 16]})
  else $error("a CTU has sides of 8 to 128 luma samples");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
