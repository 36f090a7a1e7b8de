// Deblocks the vertical edges of a VPDU, row by row, into one half of a double buffer whose other half is read.
//
// The last 8 luma columns can still change with the next edge, so they wait in the column buffer, and the VPDU to the
// right passes them on.
module hw266_filter_vertical
  import hw266_deblock_core_pkg::*;
  import hw266_filter_stage_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter int unsigned MaxTiledHeight = 4352,
    parameter int unsigned ChromaColumns = 16,
    parameter int unsigned ChromaRows = 16
) (
    input logic clk_i,
    input logic rst_ni,

    input logic [1:0]               chroma_format_idc_i,
    input logic [4:0]               bit_depth_i,
    input logic [2:0][15:0]         virtual_x_i,
    input hw266_deblock_pkg::ladf_t ladf_i,

    input  logic        in_valid_i,
    output logic        in_ready_o,
    input  vpdu_t       in_vpdu_i,
    input  ctus_t       in_ctus_i,
    input  logic [15:0] in_waiting_y_i,

    output logic        out_valid_o,
    input  logic        out_ready_i,
    output vpdu_t       vpdu_o,
    output ctus_t       ctus_o,
    output logic [15:0] waiting_y_o,

    // From the collected VPDU.
    output logic                             fetch_o,
    output logic [1:0]                       fetch_c_idx_o,
    output logic [3:0]                       fetch_column_o,
    output logic [3:0]                       fetch_row_o,
    input  logic [3:0][3:0][MaxBitDepth-1:0] collected_i,
    input  block_data_t [1:0][1:0]           blocks_i,
    input  vectors_t                         vectors_i,

    // To the horizontal edges. Columns count from the first that was waiting.
    input  logic                             read_i,
    input  logic                             read_half_i,
    input  logic [1:0]                       read_c_idx_i,
    input  logic [4:0]                       read_column_i,
    input  logic [3:0]                       read_row_i,
    output logic [3:0][3:0][MaxBitDepth-1:0] samples_o,
    output stored_data_t                     data_o
);
  localparam int unsigned ChromaWaiting = ChromaColumns / 8;
  localparam int unsigned WaitingRows = MaxTiledHeight / 4, ChromaWaitingRows = WaitingRows * ChromaRows / 16;
  localparam int unsigned WaitingCells = WaitingRows * 2 + 2 * ChromaWaitingRows * ChromaWaiting;
  localparam int unsigned PassedCells = 2 * (18 * 16 + 2 * (ChromaColumns + ChromaWaiting) * ChromaRows);

  typedef logic [3:0][3:0][MaxBitDepth-1:0] cell_t;
  typedef logic [$clog2(WaitingCells)-1:0] waiting_address_t;
  typedef logic [$clog2(PassedCells)-1:0] passed_address_t;

  // Where a cell goes.
  typedef struct packed {
    logic is_last;
    logic waits;
    waiting_address_t waiting_address;
    passed_address_t passed_address;
  } target_t;

  function automatic passed_address_t passed_address(logic half, logic [1:0] c_idx, logic [4:0] column,
                                                     logic [3:0] row);
    return passed_address_t'(word_of(
        c_idx, 32'({column, half}), 32'(row), 2 * 18, 16, 2 * (ChromaColumns + ChromaWaiting), ChromaRows
    ));
  endfunction

  logic holds_q, scans_q, fetched_q, advances, steps, is_last, core_ready, enters, has_waited, filtered_valid;
  logic [1:0] c_idx;
  logic [5:0] row, in_row;
  index_t column;
  plane_t plane;
  target_t target_q, filtered_target;

  assign in_ready_o = !holds_q;
  assign advances = !fetched_q || core_ready;
  assign steps = scans_q && advances;
  assign enters = fetched_q && core_ready;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      holds_q <= 1'b0;
      scans_q <= 1'b0;
      fetched_q <= 1'b0;
      out_valid_o <= 1'b0;
    end else begin
      holds_q <= holds_q ? !(out_valid_o && out_ready_i) : in_valid_i;
      scans_q <= holds_q ? scans_q && !(steps && is_last) : in_valid_i;
      if (advances) fetched_q <= scans_q;
      out_valid_o <= out_valid_o ? !out_ready_i : filtered_valid && filtered_target.is_last;
    end
  end

  always_ff @(posedge clk_i) begin
    if (in_valid_i && in_ready_o) {vpdu_o, ctus_o, waiting_y_o} <= {in_vpdu_i, in_ctus_i, in_waiting_y_i};
  end

  assign plane  = plane_of(vpdu_o, c_idx, chroma_format_idc_i);
  assign column = index_t'(in_row) - plane.left;
  assign has_waited = column < 0;

  hw266_cell_counter u_counter (
      .clk_i,
      .rst_ni,
      .step_i        (steps),
      .three_planes_i(chroma_format_idc_i != 2'd0),
      .lines_i       (6'(plane.rows)),
      .cells_i       (6'(plane.left + plane.columns)),
      .plane_o       (c_idx),
      .line_o        (row),
      .cell_o        (in_row),
      .last_o        (is_last)
  );

  assign fetch_o = steps && !has_waited;
  assign fetch_c_idx_o = c_idx;
  assign fetch_column_o = 4'(column);
  assign fetch_row_o = 4'(row);

  // Of the two columns that wait, or the one.
  waiting_address_t waiting_address;
  logic is_open;

  assign waiting_address = waiting_address_t'(word_of(
      c_idx,
      (32'(waiting_y_o) >> 2 >> plane.halved_y) + 32'(row),
      32'(column[0] && !plane.halved_x),
      WaitingRows,
      2,
      ChromaWaitingRows,
      ChromaWaiting
  ));
  assign is_open = !has_waited && (c_idx == 2'd0 || !column[0]) && !ctus_o.deblocking[1].disabled &&
      !is_boundary(virtual_x_i, in_luma(vpdu_o.x, column, plane.halved_x)) &&
      !(column == '0 && vpdu_o.at_ctu_left && separates(ctus_o.closed, 2'd2, 2'd3));

  edge_controls_t controls_q;
  logic has_waited_q, odd_column_q, odd_row_q;

  always_ff @(posedge clk_i) begin
    if (steps) begin
      controls_q <= '{
          is_open: is_open,
          at_ctu_top: 1'b0,
          is_chroma: c_idx != 2'd0,
          halved_across: plane.halved_x,
          halved_along: plane.halved_y,
          beta_offset_div2: ctus_o.deblocking[1].beta_offset_div2[c_idx],
          tc_offset_div2: ctus_o.deblocking[1].tc_offset_div2[c_idx],
          bit_depth: bit_depth_i
      };
      target_q <= '{
          is_last: is_last,
          waits: column >= plane.columns - plane.right,
          waiting_address: waiting_address,
          passed_address: passed_address(vpdu_o.half, c_idx, 5'(in_row), 4'(row))
      };
      {has_waited_q, odd_column_q, odd_row_q} <= {has_waited, column[0], row[0]};
    end
  end

  // A subsampled cell has the blocks of the half that is next to the grid of 8, and a lane for each half along it.
  cell_data_t for_vertical, for_horizontal;
  stored_data_t waited_data, to_pass;
  side_t [1:0] waited_lanes;
  cell_t waited, filtered;

  for (genvar lane = 0; lane < 2; lane++) begin : gen_lane
    block_data_t beside, below;

    assign beside = controls_q.halved_along ? blocks_i[lane][odd_column_q] : blocks_i[odd_row_q][odd_column_q];
    assign below = controls_q.halved_across ? blocks_i[odd_row_q][lane] : blocks_i[odd_row_q][odd_column_q];
    assign for_vertical.lanes[lane] = has_waited_q ? waited_lanes[lane] : {beside.coding, beside.across};
    assign for_horizontal.lanes[lane] = {below.coding, below.down};

    logic unused_extents;
    assign unused_extents = ^{beside.down, below.across};
  end

  assign for_vertical.vectors = has_waited_q ? waited_data.rest : vectors_i;
  assign for_horizontal.vectors = vectors_i;
  assign to_pass = has_waited_q ? waited_data : to_store(for_horizontal, controls_q.is_chroma);

  hw266_deblock_core #(
      .MaxBitDepth(MaxBitDepth),
      .TagBits    ($bits(target_t))
  ) u_core (
      .clk_i,
      .rst_ni,
      .in_valid_i   (fetched_q),
      .in_ready_o   (core_ready),
      .in_i         (has_waited_q ? waited : collected_i),
      .in_data_i    (for_vertical),
      .in_controls_i(controls_q),
      .in_ladf_i    (ladf_i),
      .in_last_i    (target_q.is_last),
      .in_tag_i     (target_q),
      .out_valid_o  (filtered_valid),
      .out_ready_i  (1'b1),
      .out_o        (filtered),
      .out_tag_o    (filtered_target)
  );

  hw266_ram #(
      .Width($bits(cell_t)),
      .Depth(WaitingCells)
  ) u_waiting_samples (
      .clk_i,
      .write_i     (filtered_valid && filtered_target.waits),
      .write_addr_i(filtered_target.waiting_address),
      .write_data_i(filtered),
      .read_i      (steps && has_waited),
      .read_addr_i (waiting_address),
      .read_data_o (waited)
  );

  hw266_ram #(
      .Width($bits(stored_data_t) + $bits(waited_lanes)),
      .Depth(WaitingCells)
  ) u_waiting_data (
      .clk_i,
      .write_i     (enters && target_q.waits),
      .write_addr_i(target_q.waiting_address),
      .write_data_i({to_pass, for_vertical.lanes}),
      .read_i      (steps && has_waited),
      .read_addr_i (waiting_address),
      .read_data_o ({waited_data, waited_lanes})
  );

  hw266_ram #(
      .Width($bits(cell_t)),
      .Depth(PassedCells)
  ) u_passed_samples (
      .clk_i,
      .write_i     (filtered_valid),
      .write_addr_i(filtered_target.passed_address),
      .write_data_i(filtered),
      .read_i      (read_i),
      .read_addr_i (passed_address(read_half_i, read_c_idx_i, read_column_i, read_row_i)),
      .read_data_o (samples_o)
  );

  hw266_ram #(
      .Width($bits(stored_data_t)),
      .Depth(PassedCells)
  ) u_passed_data (
      .clk_i,
      .write_i     (enters),
      .write_addr_i(target_q.passed_address),
      .write_data_i(to_pass),
      .read_i      (read_i),
      .read_addr_i (passed_address(read_half_i, read_c_idx_i, read_column_i, read_row_i)),
      .read_data_o (data_o)
  );

  logic unused_bits;
  assign unused_bits = ^{plane.above, plane.first_column, plane.first_row};

`ifndef SYNTHESIS
  // Some versions of Verilator take this for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  starts_idle :
  assert property (@(posedge clk_i) $rose(rst_ni) |-> {holds_q, scans_q, fetched_q, out_valid_o} == '0)
  else $error("a VPDU is under way after reset");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
