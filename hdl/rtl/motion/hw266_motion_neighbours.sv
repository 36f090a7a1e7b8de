// The spatial neighbours of a coding unit, each 3 cycles after its position is named.
//
// Whatever lies below and to the right of a neighbour is not yet decoded, so it is enough to keep the latest cell of
// each diagonal. Its row tells whether it is the one that was asked for, and so whether that is available.
// The start of a CTU copies the row above from the line buffer, in 4 cycles a cell.
module hw266_motion_neighbours
  import hw266_motion_core_pkg::*;
#(
    parameter int unsigned MaxWidth = 8192
) (
    input logic clk_i,
    input logic rst_ni,

    input logic [ 2:0] ctb_log2_size_i,
    input logic [ 2:0] log2_merge_level_i,
    input logic [13:0] right_i,             // in cells, as all positions

    input  logic        starts_ctu_i,
    output logic        loading_o,
    input  logic [13:0] ctu_x_i,                 // these four stay while it loads
    input  logic        left_available_i,
    input  logic        above_available_i,
    input  logic        above_right_available_i,

    input  area_t      area_i,
    input  logic       read_i,
    input  position_e  position_i,
    output neighbour_t neighbour_o,  // in the row above, the corners are the vectors at the ends of the unit's edge
    output logic       mergeable_o,  // it is in another merge estimation region
    output logic       above_ctu_o,

    input logic        write_i,    // a cell of a unit's last row or column
    /* verilator lint_off UNUSEDSIGNAL */
    input logic [13:0] write_x_i,
    /* verilator lint_on UNUSEDSIGNAL */
    input logic [ 4:0] write_y_i,
    input neighbour_t  cell_i
);
  localparam int unsigned LineCells = (MaxWidth + 3) / 4;
  localparam int unsigned LineBits = $clog2(LineCells);
  localparam logic [5:0] RowAbove = '1;

  typedef struct packed {
    logic begins_unit;
    logic [2:0] log2_width;
    logic six_parameter;
    logic affine;
    logic ibc;
    candidate_t candidate;
  } line_t;

  typedef enum logic [1:0] {
    ReadCell,
    TakeCell,
    ReadUnitEnd,
    WriteCell
  } load_e;

  // The row above. With no CTU to the left, the diagonals of that one are emptied first.
  load_e load_q;
  line_t line, bottom_cell;
  /* verilator lint_off UNUSEDSIGNAL */
  line_t above_q;
  /* verilator lint_on UNUSEDSIGNAL */
  neighbour_t loaded;
  mv_t [1:0] unit_start_q;
  logic [5:0] ctb_cells;
  logic [6:0] column_q;  // from the CTU's corner, signed
  logic [13:0] load_x, unit_x_q;
  logic is_last, is_available, is_available_q;

  assign ctb_cells = cells_in(ctb_log2_size_i);
  assign load_x = ctu_x_i + 14'($signed(column_q));
  assign is_last = column_q == 7'(ctb_cells);
  assign is_available = !column_q[6] && load_x < right_i && (is_last ? above_right_available_i : above_available_i);

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) loading_o <= 1'b0;
    else loading_o <= starts_ctu_i || (loading_o && !(is_last && load_q == WriteCell));
  end

  always_ff @(posedge clk_i) begin
    if (starts_ctu_i) begin
      load_q   <= ReadCell;
      column_q <= left_available_i ? 7'd0 : -7'(ctb_cells) - 7'd2;
    end else if (loading_o) begin
      load_q <= load_e'(load_q + 1'b1);
      if (load_q == ReadCell) is_available_q <= is_available;
      if (load_q == TakeCell) above_q <= is_available_q ? line : '0;
      if (load_q == TakeCell && line.begins_unit) begin
        unit_x_q <= load_x;
        unit_start_q <= line.candidate.motion.mv;
      end
      if (load_q == WriteCell) column_q <= column_q + 1'b1;
    end
  end

  always_comb begin
    loaded = '0;
    loaded.candidate = above_q.candidate;
    loaded.ibc = above_q.ibc;
    loaded.affine = above_q.affine;
    loaded.six_parameter = above_q.six_parameter;
    loaded.area.x = unit_x_q[7:0];
    loaded.area.size.width = above_q.log2_width;
    for (int l = 0; l < 2; l++) loaded.corners[l][1:0] = {line.candidate.motion.mv[l], unit_start_q[l]};
  end

  assign bottom_cell = '{
          begins_unit: write_x_i[7:0] == cell_i.area.x,
          log2_width: cell_i.area.size.width,
          six_parameter: cell_i.six_parameter,
          affine: cell_i.affine,
          ibc: cell_i.ibc,
          candidate: cell_i.candidate
      };

  hw266_ram #(
      .Width($bits(line_t)),
      .Depth(LineCells)
  ) u_line (
      .clk_i,
      .write_i     (write_i && 6'(write_y_i) == ctb_cells - 1'b1),
      .write_addr_i(LineBits'(write_x_i)),
      .write_data_i(bottom_cell),
      .read_i      (loading_o && (load_q == ReadCell ? is_available : load_q == ReadUnitEnd && above_q.affine)),
      .read_addr_i (LineBits'(load_q == ReadCell ? load_x : unit_x_q + 14'(cells_in(above_q.log2_width)) - 1'b1)),
      .read_data_o (line)
  );

  // The diagonals.
  neighbour_t latest;
  logic [5:0] dx, dy, y_q, wanted_row_q, latest_row;
  logic [6:0] x_q;
  logic reads_q, mergeable_q;

  always_comb begin
    unique case (position_i)
      PosB0:   dx = cells_in(area_i.size.width) + 1'b1;
      PosB1:   dx = cells_in(area_i.size.width);
      PosB3:   dx = 6'd1;
      default: dx = 6'd0;
    endcase
    unique case (position_i)
      PosA0:   dy = cells_in(area_i.size.height) + 1'b1;
      PosA1:   dy = cells_in(area_i.size.height);
      PosA2:   dy = 6'd1;
      default: dy = 6'd0;
    endcase
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) reads_q <= 1'b0;
    else reads_q <= read_i;
  end

  always_ff @(posedge clk_i) begin
    x_q <= 7'(area_i.x) + 7'(dx) - 1'b1;
    y_q <= 6'(area_i.y) + dy - 1'b1;

    wanted_row_q <= y_q;
    mergeable_q <= {(x_q ^ 7'(area_i.x)) | {1'b0, y_q ^ 6'(area_i.y)}, 2'd0} >> log2_merge_level_i != '0;

    neighbour_o <= latest;
    if (latest_row != wanted_row_q) {neighbour_o.affine, neighbour_o.ibc, neighbour_o.candidate.motion.used} <= '0;
    mergeable_o <= mergeable_q;
    above_ctu_o <= wanted_row_q == RowAbove;
  end

  hw266_ram #(
      .Width(6 + $bits(neighbour_t)),
      .Depth(128)
  ) u_diagonals (
      .clk_i,
      .write_i     (loading_o ? load_q == WriteCell : write_i),
      .write_addr_i(loading_o ? 7'(load_x) + 1'b1 : 7'(write_x_i) - 7'(write_y_i)),
      .write_data_i(loading_o ? {RowAbove, loaded} : {6'(write_y_i), cell_i}),
      .read_i      (reads_q),
      .read_addr_i (x_q - {y_q == RowAbove, y_q}),
      .read_data_o ({latest_row, latest})
  );

`ifndef SYNTHESIS
  hw266_reset_check #(2) u_reset_check (clk_i, rst_ni, {loading_o, reads_q});
`endif
endmodule
