// Two buffers for the levels of a transform block. One is written in the order of the scan, while the corner of the
// other is given in raster order, 4 levels a cycle, and cleared. After reset it takes 256 cycles to clear both.
module hw266_parse_levels
  import hw266_parse_core_pkg::*;
  import hw266_parse_pkg::levels_t;
(
    input logic clk_i,
    input logic rst_ni,

    output logic   has_room_o,
    input  level_t level_i,
    output logic   is_empty_o,

    output logic    valid_o,
    input  logic    ready_i,
    output levels_t levels_o
);
  localparam int unsigned Lanes = 4, Words = 256;

  corner_t corners_q[2], corner;
  logic [1:0] is_full_q;
  logic [7:0] word_q, read_word_q;
  logic [15:0] words[2][Lanes];
  logic is_clear_q, written_q, read_q, given_q, is_last_q, reads, ends_row, ends_block, gives;

  assign has_room_o = is_clear_q && !is_full_q[written_q];
  assign is_empty_o = is_full_q == '0;
  assign corner = corners_q[read_q];
  assign ends_row = word_q[2:0] == corner.last_column[4:2];
  assign ends_block = ends_row && word_q[7:3] == corner.last_row;
  // A buffer stays full until its last word is cleared.
  assign reads = is_full_q[read_q] && (!valid_o || ready_i);
  assign gives = valid_o && ready_i;

  for (genvar half = 0; half < 2; half++) begin : gen_half
    logic clears;
    assign clears = !is_clear_q || (gives && given_q == 1'(half));

    for (genvar lane = 0; lane < Lanes; lane++) begin : gen_lane
      hw266_ram #(
          .Width(16),
          .Depth(Words)
      ) u_levels (
          .clk_i,
          .write_i     (clears || (level_i.writes && written_q == 1'(half) && level_i.x[1:0] == 2'(lane))),
          .write_addr_i(!is_clear_q ? word_q : clears ? read_word_q : {level_i.y, level_i.x[4:2]}),
          .write_data_i(clears ? '0 : level_i.level),
          .read_i      (reads && read_q == 1'(half)),
          .read_addr_i (word_q),
          .read_data_o (words[half][lane])
      );
    end
  end

  for (genvar lane = 0; lane < Lanes; lane++) begin : gen_lane
    assign levels_o.levels[lane] = 24'($signed(words[given_q][lane]));
  end

  always_ff @(posedge clk_i) begin
    if (level_i.commits) corners_q[written_q] <= level_i.corner;
    if (reads) {read_word_q, given_q, is_last_q} <= {word_q, read_q, ends_block};
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      {is_full_q, word_q, is_clear_q, written_q, read_q, valid_o} <= '0;
    end else begin
      if (!is_clear_q) {is_clear_q, word_q} <= 9'(word_q) + 1'b1;
      if (level_i.commits) {is_full_q[written_q], written_q} <= {1'b1, !written_q};
      if (reads) word_q <= ends_block ? '0 : ends_row ? {word_q[7:3] + 1'b1, 3'd0} : word_q + 1'b1;
      if (reads && ends_block) read_q <= !read_q;
      if (gives && is_last_q) is_full_q[given_q] <= 1'b0;
      valid_o <= reads || (valid_o && !ready_i);
    end
  end

  logic unused_bits;
  assign unused_bits = ^{corner.last_column[1:0]};

`ifndef SYNTHESIS
  hw266_reset_check #(14) u_reset_check (clk_i, rst_ni, {is_full_q, word_q, is_clear_q, written_q, read_q, valid_o});
`endif
endmodule
