// What earlier coding units leave for later ones: a column to the left, a row above with its line buffer, and for
// separate trees the luma of a VPDU. While it is idle, its output follows the node by a cycle.
module hw266_parse_neighbours
  import hw266_parse_core_pkg::*;
#(
    parameter int unsigned MaxWidth = 128
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic   [2:0] ctb_log2_size_i,
    input  place_t       ctu_i,
    // Each takes a cycle for each 32 columns, and a load takes one more.
    input  logic         loads_line_i,
    input  logic         stores_line_i,
    output logic         is_idle_o,

    input  logic        looks_i,
    input  node_t       node_i,
    output neighbours_t neighbours_o,

    // The node's unit. One of a luma tree takes a cycle for each 4 rows.
    input logic        stores_unit_i,
    input unit_t       unit_i,
    input logic  [6:0] qp_i
);
  localparam int unsigned Cells = 32, CellsInWord = 8, WordBits = $clog2(MaxWidth / 32);

  // What crosses the upper edge of a CTU, for 4 luma samples.
  typedef struct packed {
    extent_t [1:0] extents;  // by chType
    modes_t modes;
  } cell_t;

  typedef struct packed {logic [6:0] mode, qp;} luma_t;

  // To the left by row, and above by column.
  cell_t cells_q[2][Cells];
  luma_t lumas_q[2][Cells];
  logic [1:0][4:0] first, last;
  logic [1:0][2:0] log2_side;
  logic [1:0] in_ctu;
  logic is_chroma;

  assign is_chroma = node_i.tree == TreeChroma;
  assign first = {node_i.x[6:2], node_i.y[6:2]};
  assign log2_side = {node_i.size.width, node_i.size.height};
  assign in_ctu = {node_i.y[6:0] != ctu_i.y[6:0], node_i.x[6:0] != ctu_i.x[6:0]};

  for (genvar side = 0; side < 2; side++) begin : gen_side
    assign last[side] = first[side] + ~(5'h1f << (log2_side[side] - 3'd2));
  end

  // The line buffer.
  cell_t [CellsInWord-1:0] stored_word, loaded_word;
  logic [WordBits-1:0] word;
  logic [1:0] word_q, loaded_q;
  logic loads_q, stores_q, has_word_q, is_last_word;

  assign word = WordBits'(ctu_i.x >> 5) | WordBits'(word_q);
  assign is_last_word = word_q == ~(2'b11 << (ctb_log2_size_i - 3'd5));

  for (genvar at = 0; at < CellsInWord; at++) begin : gen_word
    assign stored_word[at] = cells_q[1][{word[1:0], 3'(at)}];
  end

  hw266_ram #(
      .Width($bits(stored_word)),
      .Depth(MaxWidth / 32)
  ) u_line (
      .clk_i,
      .write_i     (stores_q),
      .write_addr_i(word),
      .write_data_i(stored_word),
      .read_i      (loads_q),
      .read_addr_i (word),
      .read_data_o (loaded_word)
  );

  logic [6:0] candidate_mode;
  assign candidate_mode = unit_i.intra[0].mip ? Planar : unit_i.intra[0].mode;

  always_ff @(posedge clk_i) begin
    loaded_q <= word[1:0];
    if (has_word_q) begin
      for (int at = 0; at < Cells; at++) begin
        if (2'(at / CellsInWord) == loaded_q) cells_q[1][at] <= loaded_word[at%CellsInWord];
      end
    end
    if (stores_unit_i) begin
      for (int side = 0; side < 2; side++) begin
        logic [Cells-1:0] covered;
        covered = {Cells{1'b1}} << first[side] & {Cells{1'b1}} >> ~last[side];
        for (int at = 0; at < Cells; at++) begin
          if (covered[at] && is_chroma) cells_q[side][at].extents[1] <= {log2_side[side], node_i.cqt_depth};
          if (covered[at] && !is_chroma) begin
            cells_q[side][at].extents[0] <= {log2_side[side], node_i.cqt_depth};
            cells_q[side][at].modes <= {unit_i.skip, unit_i.intra[0].mip, unit_i.subblocks, unit_i.mode};
            lumas_q[side][at] <= {candidate_mode, qp_i};
          end
        end
      end
    end
  end

  // The luma of the VPDU, with a bank for each 4 columns.
  luma_t mapped_q, centres[16];
  logic [15:0] columns_q;
  logic [3:0] row_q, last_row_q, centre_column, centre_row;
  logic maps_q, luma_allows_cclm_q;

  assign centre_column = 4'((node_i.x[5:0] + (6'd1 << (node_i.size.width - 1'b1))) >> 2);
  assign centre_row = 4'((node_i.y[5:0] + (6'd1 << (node_i.size.height - 1'b1))) >> 2);

  for (genvar column = 0; column < 16; column++) begin : gen_bank
    luma_t rows_q[16];
    always_ff @(posedge clk_i) if (maps_q && columns_q[column]) rows_q[row_q] <= mapped_q;
    assign centres[column] = rows_q[centre_row];
  end

  always_ff @(posedge clk_i) begin
    row_q <= row_q + 1'b1;
    if (stores_unit_i) begin
      mapped_q <= {unit_i.mode == ModeIntra ? candidate_mode : Dc, qp_i};
      columns_q <= 16'hffff << first[1][3:0] & 16'hffff >> ~last[1][3:0];
      {row_q, last_row_q} <= {first[0][3:0], last[0][3:0]};
      if (!is_chroma && node_i.x[5:0] == '0 && node_i.y[5:0] == '0) begin
        luma_allows_cclm_q <= node_i.size == {2{3'd6}} ? !unit_i.isp : node_i.cqt_depth > ctb_log2_size_i - 3'd6;
      end
    end
  end

  assign is_idle_o = !(loads_q || has_word_q || stores_q || maps_q);

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      {word_q, loads_q, stores_q, has_word_q, maps_q} <= '0;
    end else begin
      word_q <= (loads_q || stores_q) && !is_last_word ? word_q + 1'b1 : '0;
      loads_q <= loads_line_i || (loads_q && !is_last_word);
      stores_q <= stores_line_i || (stores_q && !is_last_word);
      has_word_q <= loads_q;
      maps_q <= stores_unit_i ? node_i.tree == TreeLuma : maps_q && row_q != last_row_q;
    end
  end

  always_ff @(posedge clk_i) begin
    if (looks_i) begin
      for (int side = 0; side < 2; side++) begin
        logic available, far_intra;
        modes_t modes;
        available = in_ctu[side] || (side == 0 ? ctu_i.left_available : ctu_i.above_available);
        modes = cells_q[side][first[side]].modes;
        far_intra = available && cells_q[side][last[side]].modes.mode == ModeIntra;
        neighbours_o.available[side] <= available;
        neighbours_o.extents[side] <= cells_q[side][first[side]].extents[is_chroma];
        neighbours_o.skip[side] <= available && modes.skip;
        neighbours_o.mip[side] <= available && modes.mip;
        neighbours_o.subblocks[side] <= available && modes.subblocks;
        neighbours_o.intra[side] <= available && modes.mode == ModeIntra;
        neighbours_o.ibc[side] <= available && modes.mode == ModeIbc;
        neighbours_o.qps[side] <= lumas_q[side][first[side]].qp;
        neighbours_o.far_intra[side] <= far_intra;
        // The line buffer has no intra modes.
        neighbours_o.candidate_modes[side] <=
            far_intra && (side == 0 || in_ctu[1]) ? lumas_q[side][last[side]].mode : Planar;
      end
      {neighbours_o.centre_mode, neighbours_o.centre_qp} <= centres[centre_column];
      neighbours_o.luma_allows_cclm <= luma_allows_cclm_q;
    end
  end

  logic unused_bits;
  assign unused_bits = ^{ctu_i, node_i, unit_i};

`ifndef SYNTHESIS
  hw266_reset_check #(6) u_reset_check (clk_i, rst_ni, {word_q, loads_q, stores_q, has_word_q, maps_q});
`endif
endmodule
