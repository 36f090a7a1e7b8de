// Deblocks the horizontal edges of a VPDU, column by column. Each column begins with the rows that the line buffers
// kept of the VPDU above, and leaves its own last rows there.
module hw266_filter_horizontal
  import hw266_deblock_core_pkg::*;
  import hw266_filter_stage_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter int unsigned MaxWidth = 8192,
    parameter int unsigned ChromaColumns = 16,
    parameter int unsigned ChromaRows = 16
) (
    input logic clk_i,
    input logic rst_ni,

    input logic [1:0]               chroma_format_idc_i,
    input logic [4:0]               bit_depth_i,
    input logic [2:0][15:0]         virtual_y_i,
    input hw266_deblock_pkg::ladf_t ladf_i,

    // From the cycle after it begins, these hold until its last cell has left.
    input logic              begins_i,
    input vpdu_t             vpdu_i,
    input deblocking_t [1:0] deblocking_i,
    input logic [3:0][3:0]   closed_i,

    // From the vertical edges.
    output logic                             fetch_o,
    output logic [1:0]                       fetch_c_idx_o,
    output logic [4:0]                       fetch_column_o,
    output logic [3:0]                       fetch_row_o,
    input  logic [3:0][3:0][MaxBitDepth-1:0] passed_i,
    input  stored_data_t                     passed_data_i,

    output logic                             out_valid_o,
    input  logic                             out_ready_i,
    output logic [3:0][3:0][MaxBitDepth-1:0] out_o
);
  typedef logic [3:0][3:0][MaxBitDepth-1:0] cell_t;

  // Where a cell stays in the line buffers, if it does.
  typedef struct packed {
    logic is_kept;
    logic [1:0] c_idx;
    logic [13:0] column;
    logic [5:0] in_ctu;
    logic [2:0] up;
  } target_t;

  logic scans_q, fetched_q, advances, steps, is_last, is_above, core_ready;
  logic [1:0] c_idx;
  logic [5:0] in_row, in_column;
  index_t column, row, rows_below;
  plane_t plane;

  assign advances = !fetched_q || core_ready;
  assign steps = scans_q && advances;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      scans_q   <= 1'b0;
      fetched_q <= 1'b0;
    end else begin
      scans_q <= begins_i || (scans_q && !(steps && is_last));
      if (advances) fetched_q <= scans_q;
    end
  end

  assign plane = plane_of(vpdu_i, c_idx, chroma_format_idc_i);
  assign column = index_t'(in_row) - plane.left;
  assign row = index_t'(in_column) - plane.above;
  assign is_above = row < 0;
  assign rows_below = plane.rows - 7'sd1 - row;

  hw266_cell_counter u_counter (
      .clk_i,
      .rst_ni,
      .step_i        (steps),
      .three_planes_i(chroma_format_idc_i != 2'd0),
      .lines_i       (6'(plane.left + plane.columns - plane.right)),
      .cells_i       (6'(plane.above + plane.rows)),
      .plane_o       (c_idx),
      .line_o        (in_row),
      .cell_o        (in_column),
      .last_o        (is_last)
  );

  assign fetch_o = steps && !is_above;
  assign fetch_c_idx_o = c_idx;
  assign fetch_column_o = 5'(in_row);
  assign fetch_row_o = 4'(row);

  logic in_own_ctu, at_ctu_top, is_open, is_above_q, is_last_q;
  deblocking_t deblocking;
  target_t target, target_q, filtered_target;
  edge_controls_t controls_q;

  assign in_own_ctu = column >= 0 || !vpdu_i.at_ctu_left;
  assign deblocking = deblocking_i[in_own_ctu];
  assign at_ctu_top = row == '0 && vpdu_i.top == BeyondCtu;
  assign is_open = !is_above && (c_idx == 2'd0 || !row[0]) && !deblocking.disabled &&
      !is_boundary(virtual_y_i, in_luma(vpdu_i.y, row, plane.halved_y)) &&
      !(at_ctu_top && separates(closed_i, {1'b0, in_own_ctu}, {1'b1, in_own_ctu}));
  assign target = '{
          is_kept: rows_below < kept_rows(vpdu_i.bottom, c_idx, plane.halved_y),
          c_idx: c_idx,
          column: plane.first_column + 14'(column),
          in_ctu: in_row + (vpdu_i.at_ctu_left ? 6'd0 : 6'd16 >> plane.halved_x),
          up: 3'(rows_below)
      };

  always_ff @(posedge clk_i) begin
    if (steps) begin
      controls_q <= '{
          is_open: is_open,
          at_ctu_top: at_ctu_top,
          is_chroma: c_idx != 2'd0,
          halved_across: plane.halved_y,
          halved_along: plane.halved_x,
          beta_offset_div2: deblocking.beta_offset_div2[c_idx],
          tc_offset_div2: deblocking.tc_offset_div2[c_idx],
          bit_depth: bit_depth_i
      };
      {target_q, is_above_q, is_last_q} <= {target, is_above, is_last};
    end
  end

  cell_t above, lines, filtered;
  stored_data_t above_data;

  hw266_filter_lines #(
      .MaxBitDepth  (MaxBitDepth),
      .MaxWidth     (MaxWidth),
      .ChromaColumns(ChromaColumns),
      .ChromaRows   (ChromaRows)
  ) u_lines (
      .clk_i,
      .read_i        (steps && is_above),
      .read_beyond_i (vpdu_i.top),
      .read_c_idx_i  (c_idx),
      .read_column_i (target.column),
      .read_in_ctu_i (target.in_ctu),
      .read_up_i     (3'(~row)),
      .samples_o     (above),
      .data_o        (above_data),
      .write_i       (out_valid_o && out_ready_i && filtered_target.is_kept),
      .write_beyond_i(vpdu_i.bottom),
      .write_c_idx_i (filtered_target.c_idx),
      .write_column_i(filtered_target.column),
      .write_in_ctu_i(filtered_target.in_ctu),
      .write_up_i    (filtered_target.up),
      .samples_i     (out_o),
      .write_data_i  (fetched_q && core_ready && target_q.is_kept),
      .data_c_idx_i  (target_q.c_idx),
      .data_column_i (target_q.column),
      .data_i        (passed_data_i)
  );

  // The core's lines are the columns of a cell.
  for (genvar y = 0; y < 4; y++) begin : gen_row
    for (genvar x = 0; x < 4; x++) begin : gen_column
      assign lines[x][y] = is_above_q ? above[y][x] : passed_i[y][x];
      assign out_o[y][x] = filtered[x][y];
    end
  end

  hw266_deblock_core #(
      .MaxBitDepth(MaxBitDepth),
      .TagBits    ($bits(target_t))
  ) u_core (
      .clk_i,
      .rst_ni,
      .in_valid_i   (fetched_q),
      .in_ready_o   (core_ready),
      .in_i         (lines),
      .in_data_i    (from_store(is_above_q ? above_data : passed_data_i)),
      .in_controls_i(controls_q),
      .in_ladf_i    (ladf_i),
      .in_last_i    (is_last_q),
      .in_tag_i     (target_q),
      .out_valid_o,
      .out_ready_i,
      .out_o        (filtered),
      .out_tag_o    (filtered_target)
  );

  logic unused_bits;
  assign unused_bits = ^plane.first_row;

`ifndef SYNTHESIS
  // Some versions of Verilator take this for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  starts_idle :
  assert property (@(posedge clk_i) $rose(rst_ni) |-> {scans_q, fetched_q} == '0)
  else $error("a VPDU is under way after reset");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
