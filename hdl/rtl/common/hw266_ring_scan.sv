// Follows the cells of an area and of the ring around it, column by column, and describes the cell that each completes.
module hw266_ring_scan
  import hw266_cells_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input logic       step_i,
    input logic       three_planes_i,
    input logic [1:0] first_c_idx_i,
    input logic [1:0] chroma_format_idc_i,

    // As in the commands of `sao` and `alf`.
    input logic [15:0] x_i,
    input logic [15:0] y_i,
    input logic [ 3:0] width_div8_i,
    input logic [ 3:0] height_div8_i,
    input logic [ 7:0] unavailable_i,
    input logic [ 6:0] virtual_columns_i,
    input logic [ 6:0] virtual_rows_i,

    output place_t     place_o,
    output logic [1:0] c_idx_o,
    output logic       last_o,

    // The completed cell: its column and row in the area, its corner in the plane, and the neighbours it may not read.
    output logic [ 4:0] column_o,
    output logic [ 4:0] row_o,
    output logic [15:0] x_o,
    output logic [15:0] y_o,
    output around_t     closed_o
);
  logic halved_x, halved_y;
  logic [1:0] plane;
  logic [4:0] columns, rows;
  logic [5:0] ring_column, ring_row;

  assign c_idx_o = first_c_idx_i | plane;
  assign halved_x = halves_x(c_idx_o, chroma_format_idc_i);
  assign halved_y = halves_y(c_idx_o, chroma_format_idc_i);
  assign columns = {width_div8_i, 1'b0} >> halved_x;
  assign rows = {height_div8_i, 1'b0} >> halved_y;

  hw266_cell_counter u_counter (
      .clk_i,
      .rst_ni,
      .step_i,
      .three_planes_i,
      .lines_i(6'(columns) + 6'd2),
      .cells_i(6'(rows) + 6'd2),
      .plane_o(plane),
      .line_o (ring_column),
      .cell_o (ring_row),
      .last_o
  );

  assign place_o = '{row: 5'(ring_row), completes: ring_column >= 6'd2 && ring_row >= 6'd2};
  assign column_o = 5'(ring_column) - 5'd2;
  assign row_o = 5'(ring_row) - 5'd2;
  assign x_o = (x_i >> halved_x) + 16'({column_o, 2'b00});
  assign y_o = (y_i >> halved_y) + 16'({row_o, 2'b00});

  // Whether a virtual boundary lies before the cell with this index.
  function automatic logic is_virtual(logic [6:0] boundaries, logic [4:0] index, logic halved);
    logic [4:0] units = index << halved;
    logic [15:0] grid = 16'(boundaries) << 1;
    return !units[0] && grid[units[4:1]];
  endfunction

  around_t areas;
  logic [2:0][1:0] area_columns, area_rows;

  always_comb begin
    areas = {unavailable_i[7:4], 1'b0, unavailable_i[3:0]};
    area_columns = {column_o + 1'b1 == columns ? 2'd2 : 2'd1, 2'd1, 2'(column_o != '0)};
    area_rows = {row_o + 1'b1 == rows ? 2'd2 : 2'd1, 2'd1, 2'(row_o != '0)};
    closed_o = cut_off(
      is_virtual(virtual_columns_i, column_o, halved_x),
      is_virtual(virtual_columns_i, column_o + 1'b1, halved_x),
      is_virtual(virtual_rows_i, row_o, halved_y),
      is_virtual(virtual_rows_i, row_o + 1'b1, halved_y)
    );
    for (int row = 0; row < 3; row++) begin
      for (int column = 0; column < 3; column++) closed_o[row][column] |= areas[area_rows[row]][area_columns[column]];
    end
  end
endmodule
