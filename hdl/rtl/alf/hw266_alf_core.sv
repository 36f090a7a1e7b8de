// The datapath of ALF and CC-ALF. It takes an area with a ring around it at one cell a cycle, and gives the area at
// 4 samples a cycle. The controls that come with a cell are those of the cell that it completes.
//
// The luma of an area comes before its chroma, which it corrects. Rows wait in a queue for the class of their cell.
module hw266_alf_core
  import hw266_cells_pkg::*;
  import hw266_alf_core_pkg::*;
  import hw266_alf_tables_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter int unsigned MaxChromaFormatIdc = 3,
    parameter int unsigned MaxCells = 16  // on a side of an area, in luma
) (
    input logic clk_i,
    input logic rst_ni,

    // Only while no cell is in the filter.
    input logic                store_i,
    input hw266_alf_pkg::aps_t aps_i,

    input  logic                      in_valid_i,
    output logic                      in_ready_o,
    input  logic [16*MaxBitDepth-1:0] in_i,
    input  place_t                    in_place_i,
    input  alf_controls_t             in_controls_i,

    // From flip-flops.
    output logic                     out_valid_o,
    input  logic                     out_ready_i,
    output hw266_alf_pkg::filtered_t out_o
);
  localparam int unsigned QueuedRows = 16;

  typedef struct packed {
    logic [DiamondSamples-1:0][MaxBitDepth-1:0] diamond;
    logic is_weakened;
    logic ends_cell;
    logic [4:0] bit_depth;
    cross_place_t cross_place;
    position_t position;
  } row_t;

  logic window_valid, window_ready;
  logic [16*MaxBitDepth-1:0] window[3][3];
  alf_controls_t window_controls, controls;

  hw266_cell_window #(
      .CellBits(16 * MaxBitDepth),
      .TagBits ($bits(alf_controls_t))
  ) u_window (
      .clk_i,
      .rst_ni,
      .in_valid_i,
      .in_ready_o,
      .in_i,
      .in_place_i,
      .in_tag_i   (in_controls_i),
      .out_valid_o(window_valid),
      .out_ready_i(window_ready),
      .out_o      (window),
      .out_tag_o  (window_controls)
  );

  logic next_valid, next_ready, above_boundary, below_boundary, is_weakened, ends_cell;
  logic [1:0] row_in_cell;
  logic [6:0][9:0][MaxBitDepth-1:0] diamond;
  logic [3:0][9:0][MaxBitDepth-1:0] pair;
  row_t next_row, row;

  hw266_alf_rows #(
      .MaxBitDepth(MaxBitDepth)
  ) u_rows (
      .clk_i,
      .rst_ni,
      .in_valid_i      (window_valid),
      .in_ready_o      (window_ready),
      .in_i            (window),
      .in_controls_i   (window_controls),
      .out_valid_o     (next_valid),
      .out_ready_i     (next_ready),
      .controls_o      (controls),
      .row_o           (row_in_cell),
      .ends_cell_o     (ends_cell),
      .above_boundary_o(above_boundary),
      .below_boundary_o(below_boundary),
      .diamond_o       (diamond),
      .is_weakened_o   (is_weakened),
      .pair_o          (pair)
  );

  always_comb begin
    next_row.diamond = {
      diamond[6][6:3], diamond[5][7:2], diamond[4][8:1], diamond[3], diamond[2][8:1], diamond[1][7:2], diamond[0][6:3]
    };
    next_row.is_weakened = is_weakened;
    next_row.ends_cell = ends_cell;
    next_row.bit_depth = controls.bit_depth;
    next_row.cross_place = '{
        column: controls.column,
        row: {controls.row, row_in_cell},
        chroma_format_idc: controls.chroma_format_idc,
        is_luma: controls.c_idx == 2'd0,
        is_cr: controls.c_idx[1],
        is_exempt: below_boundary && !row_in_cell[1] && controls.chroma_format_idc != 2'd1
    };
    next_row.position = '{
        x: controls.x,
        y: controls.y | 16'(row_in_cell),
        c_idx: controls.c_idx,
        last: controls.last && next_row.ends_cell
    };
  end

  // Chroma passes the classifier too, so that the cells stay in order.
  logic class_valid, next_taps_valid, next_taps_ready;
  logic [4:0] filter_class;
  logic [1:0] transposition, class_c_idx;
  hw266_alf_pkg::alf_t selection;
  taps_t next_taps, taps;
  cross_taps_t next_cross, cross_taps;

  hw266_alf_classifier #(
      .MaxBitDepth(MaxBitDepth)
  ) u_classifier (
      .clk_i,
      .rst_ni,
      .valid_i        (next_valid && next_ready),
      .rows_i         (pair),
      .counts_i       (!(below_boundary && row_in_cell == 2'd0) && !(above_boundary && row_in_cell == 2'd3)),
      .first_i        (row_in_cell == 2'd0),
      .last_i         (next_row.ends_cell),
      .at_boundary_i  (above_boundary || below_boundary),
      .bit_depth_i    (controls.bit_depth),
      .valid_o        (class_valid),
      .class_o        (filter_class),
      .transposition_o(transposition)
  );

  hw266_delay #(
      .Width (2 + $bits(selection)),
      .Stages(ClassifierStages)
  ) u_selection (
      .clk_i,
      .advance_i(1'b1),
      .in_i     ({controls.c_idx, controls.selection}),
      .out_o    ({class_c_idx, selection})
  );

  hw266_alf_coefficients u_coefficients (
      .clk_i,
      .rst_ni,
      .store_i,
      .aps_i,
      .valid_i        (class_valid),
      .selection_i    (selection),
      .c_idx_i        (class_c_idx),
      .class_i        (filter_class),
      .transposition_i(transposition),
      .valid_o        (next_taps_valid),
      .taps_o         (next_taps),
      .cross_o        (next_cross)
  );

  logic row_valid, taps_valid, advances, filters, filtered_valid;
  logic [3:0][MaxBitDepth-1:0] filtered, out_samples;
  position_t position, out_position;

  assign filters = taps_valid && advances;

  hw266_fifo #(
      .Width($bits(row_t)),
      .Depth(QueuedRows)
  ) u_queued_rows (
      .clk_i,
      .rst_ni,
      .in_valid_i (next_valid),
      .in_ready_o (next_ready),
      .in_i       (next_row),
      .out_valid_o(row_valid),
      .out_ready_i(filters),
      .out_o      (row)
  );

  // A cell has at least two rows in the other queue, so this one always has room.
  hw266_fifo #(
      .Width($bits(taps_t) + $bits(cross_taps_t)),
      .Depth(QueuedRows / 2)
  ) u_taps (
      .clk_i,
      .rst_ni,
      .in_valid_i (next_taps_valid),
      .in_ready_o (next_taps_ready),
      .in_i       ({next_taps, next_cross}),
      .out_valid_o(taps_valid),
      .out_ready_i(filters && row.ends_cell),
      .out_o      ({taps, cross_taps})
  );

  hw266_alf_filter #(
      .MaxBitDepth       (MaxBitDepth),
      .MaxChromaFormatIdc(MaxChromaFormatIdc),
      .MaxCells          (MaxCells)
  ) u_filter (
      .clk_i,
      .rst_ni,
      .advance_i    (advances),
      .valid_i      (taps_valid),
      .diamond_i    (row.diamond),
      .is_weakened_i(row.is_weakened),
      .bit_depth_i  (row.bit_depth),
      .taps_i       (taps),
      .cross_i      (cross_taps),
      .cross_place_i(row.cross_place),
      .position_i   (row.position),
      .valid_o      (filtered_valid),
      .samples_o    (filtered),
      .position_o   (position)
  );

  hw266_fifo #(
      .Width($bits(position_t) + $bits(filtered))
  ) u_out (
      .clk_i,
      .rst_ni,
      .in_valid_i (filtered_valid),
      .in_ready_o (advances),
      .in_i       ({position, filtered}),
      .out_valid_o(out_valid_o),
      .out_ready_i(out_ready_i),
      .out_o      ({out_position, out_samples})
  );

  always_comb begin
    out_o = '0;
    {out_o.x, out_o.y, out_o.c_idx, out_o.last} = out_position;
    for (int lane = 0; lane < 4; lane++) out_o.samples[lane] = 16'(out_samples[lane]);
  end

  logic unused_bits;
  assign unused_bits = ^{
    controls.closed, controls.first_row, controls.last_row, controls.ctb_log2_size, diamond, row_valid, next_taps_ready
  };

`ifndef SYNTHESIS
  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  queues_agree :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      (next_taps_ready || !next_taps_valid) && (row_valid || !taps_valid))
  else $error("the taps of a cell must find room, and find its rows waiting");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
