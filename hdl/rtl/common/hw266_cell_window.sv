// Takes the cells of an area column by column, one a cycle, and gives each 3x3 of them two cycles after its last.
// A column has 3 to 32 cells.
module hw266_cell_window
  import hw266_cells_pkg::*;
#(
    parameter int unsigned CellBits = 1,
    parameter int unsigned TagBits  = 1
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic                in_valid_i,
    output logic                in_ready_o,
    input  logic [CellBits-1:0] in_i,
    input  place_t              in_place_i,
    input  logic [ TagBits-1:0] in_tag_i,

    output logic                out_valid_o,
    input  logic                out_ready_i,
    output logic [CellBits-1:0] out_o      [3][3],  // by row and column
    output logic [ TagBits-1:0] out_tag_o
);
  logic valid_q, takes, shifts;
  logic [CellBits-1:0] cell_q;
  logic [1:0][CellBits-1:0] before_it;
  logic [TagBits-1:0] tag_q;
  place_t place_q;

  assign in_ready_o = !out_valid_o || out_ready_i;
  assign takes = in_valid_i && in_ready_o;
  assign shifts = valid_q && in_ready_o;

  hw266_ram #(
      .Width(2 * CellBits),
      .Depth(32)
  ) u_columns (
      .clk_i,
      .write_i     (shifts),
      .write_addr_i(place_q.row),
      .write_data_i({cell_q, before_it[1]}),
      .read_i      (takes),
      .read_addr_i (in_place_i.row),
      .read_data_o (before_it)
  );

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      valid_q <= 1'b0;
      out_valid_o <= 1'b0;
    end else if (in_ready_o) begin
      valid_q <= in_valid_i;
      out_valid_o <= valid_q && place_q.completes;
    end
  end

  always_ff @(posedge clk_i) begin
    if (takes) begin
      cell_q  <= in_i;
      place_q <= in_place_i;
      tag_q   <= in_tag_i;
    end
    if (shifts) begin
      for (int column = 0; column < 3; column++) begin
        out_o[0][column] <= out_o[1][column];
        out_o[1][column] <= out_o[2][column];
      end
      out_o[2][0] <= before_it[0];
      out_o[2][1] <= before_it[1];
      out_o[2][2] <= cell_q;
      out_tag_o   <= tag_q;
    end
  end
endmodule
