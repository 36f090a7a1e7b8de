// Counts cells in lines, lines in planes, and planes. After the last cell it begins again.
module hw266_cell_counter (
    input logic clk_i,
    input logic rst_ni,

    input logic       step_i,
    input logic       three_planes_i,
    input logic [5:0] lines_i,         // of the current plane
    input logic [5:0] cells_i,         // in each of its lines

    output logic [1:0] plane_o,
    output logic [5:0] line_o,
    output logic [5:0] cell_o,
    output logic       last_o
);
  logic ends_line, ends_plane;

  assign ends_line = cell_o + 1'b1 == cells_i;
  assign ends_plane = ends_line && line_o + 1'b1 == lines_i;
  assign last_o = ends_plane && (plane_o[1] || !three_planes_i);

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      plane_o <= '0;
      line_o  <= '0;
      cell_o  <= '0;
    end else if (step_i) begin
      cell_o <= ends_line ? '0 : cell_o + 1'b1;
      if (ends_line) line_o <= ends_plane ? '0 : line_o + 1'b1;
      if (ends_plane) plane_o <= last_o ? '0 : plane_o + 1'b1;
    end
  end
endmodule
