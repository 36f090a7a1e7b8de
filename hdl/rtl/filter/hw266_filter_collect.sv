// Collects the blocks of a VPDU as `recon` gives them, at 4 samples a cycle, in one half of a double buffer.
// The other half is read cell by cell, with the data of the blocks there, one cycle after the address.
module hw266_filter_collect
  import hw266_cells_pkg::*;
  import hw266_deblock_core_pkg::*;
  import hw266_filter_pkg::*;
  import hw266_filter_stage_pkg::*;
  import hw266_filter_tables_pkg::LmcsStages;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter int unsigned ChromaColumns = 16,  // the most cells of a chroma plane of a VPDU
    parameter int unsigned ChromaRows = 16
) (
    input logic clk_i,
    input logic rst_ni,

    input logic [1:0] chroma_format_idc_i,
    input logic [4:0] bit_depth_i,
    input logic       loads_lmcs_i,
    input lmcs_t      lmcs_i,

    input  logic       begins_i,
    input  logic [3:0] width_div8_i,
    input  logic [3:0] height_div8_i,
    input  logic       half_i,
    input  logic       maps_luma_i,
    output logic       collected_o,

    input  logic   block_valid_i,
    output logic   block_ready_o,
    input  block_t block_i,

    input  logic    motion_valid_i,
    output logic    motion_ready_o,
    input  motion_t motion_i,

    input  logic rec_valid_i,
    output logic rec_ready_o,
    input  rec_t rec_i,

    input  logic                             read_i,
    input  logic                             read_half_i,
    input  logic [1:0]                       read_c_idx_i,
    input  logic [3:0]                       read_column_i,
    input  logic [3:0]                       read_row_i,
    output logic [3:0][3:0][MaxBitDepth-1:0] samples_o,
    output block_data_t [1:0][1:0]           blocks_o,  // in the 8x8 luma samples that hold the cell, by row and column
    output vectors_t                         vectors_o
);
  localparam int unsigned Cells = 2 * (16 * 16 + 2 * ChromaColumns * ChromaRows);
  typedef logic [$clog2(Cells)-1:0] address_t;
  typedef logic [3:0][MaxBitDepth-1:0] beat_t;

  function automatic address_t address_of(logic half, logic [1:0] c_idx, logic [3:0] column, logic [3:0] row);
    return address_t'(word_of(c_idx, 32'({column, half}), 32'(row), 2 * 16, 16, 2 * ChromaColumns, ChromaRows));
  endfunction

  block_t block;
  vectors_t vectors;
  beat_t next_samples, samples, mapped;
  logic block_valid, motion_valid, rec_valid, is_last, is_open_q, describes, moves, steps, ends;
  logic halved_x, halved_y;
  logic [9:0] beat_q;
  logic [11:0] beats_q, all_beats;

  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    assign next_samples[lane] = MaxBitDepth'(rec_i.samples[lane]);
  end

  hw266_fifo #(
      .Width($bits(block_t))
  ) u_block (
      .clk_i,
      .rst_ni,
      .in_valid_i (block_valid_i),
      .in_ready_o (block_ready_o),
      .in_i       (block_i),
      .out_valid_o(block_valid),
      .out_ready_i(steps && is_last),
      .out_o      (block)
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
      .out_ready_i(steps && describes && moves),
      .out_o      (vectors)
  );

  hw266_fifo #(
      .Width(1 + $bits(beat_t))
  ) u_rec (
      .clk_i,
      .rst_ni,
      .in_valid_i (rec_valid_i),
      .in_ready_o (rec_ready_o),
      .in_i       ({rec_i.last, next_samples}),
      .out_valid_o(rec_valid),
      .out_ready_i(steps),
      .out_o      ({is_last, samples})
  );

  // A block has at least a beat for each 4x4 luma samples, so their data are written in its first beats.
  logic [2:0] log2_columns, log2_rows;
  logic [4:0] column, row;

  function automatic logic [2:0] log2_units(logic [2:0] log2_side, logic halved);
    logic [2:0] log2_luma = log2_side + 3'(halved);
    return log2_luma[2:1] == '0 ? '0 : log2_luma - 3'd2;
  endfunction

  assign halved_x = halves_x(block.c_idx, chroma_format_idc_i);
  assign halved_y = halves_y(block.c_idx, chroma_format_idc_i);
  assign log2_columns = log2_units(block.log2_width, halved_x);
  assign log2_rows = log2_units(block.log2_height, halved_y);
  assign column = 5'(block.x << halved_x >> 2) + 5'(beat_q & ~(10'h3ff << log2_columns));
  assign row = 5'(block.y << halved_y >> 2) + 5'(beat_q >> log2_columns);
  assign describes = beat_q >> log2_columns >> log2_rows == '0;
  assign moves = block.c_idx == 2'd0 && mode_e'(block.mode) inside {ModeInter, ModeIbc};
  assign steps = is_open_q && block_valid && rec_valid && (motion_valid || !(describes && moves));

  // 8x8 luma samples have 16 beats, and their chroma 8, 16 or 32.
  assign all_beats = 12'(8'(width_div8_i) * 8'(height_div8_i)) *
      (chroma_format_idc_i == 2'd0 ? 12'd16 : 12'd16 + (12'd4 << chroma_format_idc_i));
  assign ends = steps && beats_q + 1'b1 == all_beats;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) is_open_q <= 1'b0;
    else is_open_q <= begins_i || (is_open_q && !ends);
  end

  always_ff @(posedge clk_i) begin
    if (begins_i || steps) begin
      beats_q <= begins_i ? '0 : beats_q + 1'b1;
      beat_q  <= begins_i || is_last ? '0 : beat_q + 1'b1;
    end
  end

  block_data_t data;

  assign data = '{
          coding: '{
              mode: mode_e'(block.mode),
              ciip: block.ciip,
              bdpcm: block.bdpcm,
              subblocks: block.subblocks,
              coded: block.coded,
              qp: block.qp
          },
          across: '{tb_size: block.tb_width, tb_offset: 4'(column - block.tb_x), cb_offset: column - block.cb_x},
          down: '{tb_size: block.tb_height, tb_offset: 4'(row - block.tb_y), cb_offset: row - block.cb_y}
      };

  // A subsampled cell has 2x2 of them, so they are in four banks.
  logic [2:0] read_group_column, read_group_row;

  assign read_group_column = 3'(read_column_i >> !halves_x(read_c_idx_i, chroma_format_idc_i));
  assign read_group_row = 3'(read_row_i >> !halves_y(read_c_idx_i, chroma_format_idc_i));

  for (genvar y = 0; y < 2; y++) begin : gen_block_row
    for (genvar x = 0; x < 2; x++) begin : gen_block_column
      hw266_ram #(
          .Width($bits(block_data_t)),
          .Depth(3 * 2 * 8 * 8)
      ) u_blocks (
          .clk_i,
          .write_i     (steps && describes && {row[0], column[0]} == 2'(2 * y + x)),
          .write_addr_i({block.c_idx, half_i, row[3:1], column[3:1]}),
          .write_data_i(data),
          .read_i      (read_i),
          .read_addr_i ({read_c_idx_i, read_half_i, read_group_row, read_group_column}),
          .read_data_o (blocks_o[y][x])
      );
    end
  end

  hw266_ram #(
      .Width($bits(vectors_t)),
      .Depth(2 * 16 * 16)
  ) u_vectors (
      .clk_i,
      .write_i     (steps && describes && block.c_idx == 2'd0),
      .write_addr_i({half_i, row[3:0], column[3:0]}),
      .write_data_i(moves ? vectors : '0),
      .read_i      (read_i),
      .read_addr_i ({read_half_i, read_row_i, read_column_i}),
      .read_data_o (vectors_o)
  );

  hw266_filter_lmcs #(
      .MaxBitDepth(MaxBitDepth)
  ) u_lmcs (
      .clk_i,
      .loads_i  (loads_lmcs_i),
      .lmcs_i,
      .bit_depth_i,
      .maps_i   (maps_luma_i && block.c_idx == 2'd0),
      .samples_i(samples),
      .samples_o(mapped)
  );

  // A beat is 4x1, 2x2 or 1x4 samples.
  typedef struct packed {
    logic ends;
    logic [1:0] c_idx;
    logic [1:0] log2_width;
    logic [5:0] x;
    logic [5:0] y;
  } target_t;

  target_t next_target, target;
  logic [LmcsStages:1] valid_q;
  logic [11:0] first_sample;

  assign first_sample = {beat_q, 2'b00};
  assign next_target = '{
          ends: ends,
          c_idx: block.c_idx,
          log2_width: block.log2_width[2:1] == '0 ? block.log2_width[1:0] : 2'd2,
          x: (6'(block.x) & 6'h3f >> halved_x) + 6'(first_sample & ~(12'hfff << block.log2_width)),
          y: (6'(block.y) & 6'h3f >> halved_y) + 6'(first_sample >> block.log2_width)
      };
  assign collected_o = valid_q[LmcsStages] && target.ends;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) valid_q <= '0;
    else valid_q <= {valid_q[LmcsStages-1:1], steps};
  end

  hw266_delay #(
      .Width ($bits(target_t)),
      .Stages(LmcsStages)
  ) u_target (
      .clk_i,
      .advance_i(1'b1),
      .in_i     (next_target),
      .out_o    (target)
  );

  // Each sample of a cell has a bank. Chroma that is 4 wide can begin in the middle of a cell.
  for (genvar x = 0; x < 4; x++) begin : gen_column
    logic [1:0] right;
    address_t address;

    assign right   = 2'(x) - target.x[1:0];
    assign address = address_of(half_i, target.c_idx, 4'((target.x + 6'(right)) >> 2), target.y[5:2]);

    for (genvar y = 0; y < 4; y++) begin : gen_row
      logic [3:0] lane;

      assign lane = (4'(2'(2'(y) - target.y[1:0])) << target.log2_width) + 4'(right);

      hw266_ram #(
          .Width(MaxBitDepth),
          .Depth(Cells)
      ) u_samples (
          .clk_i,
          .write_i     (valid_q[LmcsStages] && right >> target.log2_width == '0 && lane < 4'd4),
          .write_addr_i(address),
          .write_data_i(mapped[lane[1:0]]),
          .read_i      (read_i),
          .read_addr_i (address_of(read_half_i, read_c_idx_i, read_column_i, read_row_i)),
          .read_data_o (samples_o[y][x])
      );
    end
  end

  logic unused_bits;
  assign unused_bits = ^{block.reserved, motion_i.reserved, rec_i};

`ifndef SYNTHESIS
  // Some versions of Verilator take this for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  starts_idle :
  assert property (@(posedge clk_i) $rose(rst_ni) |-> {is_open_q, valid_q} == '0)
  else $error("a block is under way after reset");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
