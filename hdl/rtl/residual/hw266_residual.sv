// From coefficient levels to residual samples: BDPCM, scaling, LFNST, the separable transforms and joint chroma.
//
// A command is a transform block, whose top-left corner comes on `levels` and whose residual leaves on `res` in
// raster order, or a scaling matrix, which comes on `factors`. Blocks keep their order, and follow one another at 2
// to 4 samples a cycle from 4x4 up. The LFNST and each direction of the separable transform have 32 multipliers.
//
//   cmd, levels, factors -> scan -> BDPCM -> scale -> LFNST -> vertical pass -> horizontal pass -> output -> res
//
// No output depends combinationally on an input.
module hw266_residual
  import hw266_residual_pkg::*;
  import hw266_residual_pipe_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,  // 8 to 16
    parameter int unsigned QueuedBlocks = 8,  // a power of two, at least 4: the blocks that can wait before each pass
    parameter int unsigned OutputBeats = 64   // a power of two, at least 32: the finished beats that can wait
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic    levels_valid_i,
    output logic    levels_ready_o,
    input  levels_t levels_i,

    input  logic     factors_valid_i,
    output logic     factors_ready_o,
    input  factors_t factors_i,

    output logic res_valid_o,
    input  logic res_ready_i,
    output res_t res_o
);
  if (MaxBitDepth < 8 || MaxBitDepth > 16 || QueuedBlocks < 4) begin : gen_bad_parameter
    $error("MaxBitDepth must be 8 to 16, and QueuedBlocks at least 4");
  end

  if (OutputBeats < 32 || OutputBeats != 2 ** $clog2(OutputBeats)) begin : gen_bad_beats
    $error("OutputBeats must be a power of two, at least 32");
  end

  // The standard does not clip a residual. This holds any sum of 32 taps, and a negated coefficient.
  localparam int unsigned ResidualBits = MaxBitDepth > 8 ? MaxBitDepth + 8 : CoefficientBits + 1;

  logic queued_valid, queued_ready;
  cmd_t queued;

  hw266_fifo #(
      .Width($bits(cmd_t))
  ) u_cmd (
      .clk_i,
      .rst_ni,
      .in_valid_i (cmd_valid_i),
      .in_ready_o (cmd_ready_o),
      .in_i       (cmd_i),
      .out_valid_o(queued_valid),
      .out_ready_i(queued_ready),
      .out_o      (queued)
  );

  // The upper bits of a level only repeat its sign.
  quad_t levels;
  logic  unused_levels;
  assign unused_levels = ^levels_i;

  for (genvar lane = 0; lane < Lanes; lane++) begin : gen_lane
    assign levels[lane] = levels_i.levels[lane][CoefficientBits-1:0];
  end

  logic scanned_valid, scanned_ready;
  item_t scanned;

  hw266_residual_scan u_scan (
      .clk_i,
      .rst_ni,
      .cmd_valid_i (queued_valid),
      .cmd_ready_o (queued_ready),
      .cmd_i       (queued),
      .levels_valid_i,
      .levels_ready_o,
      .levels_i    (levels),
      .factors_valid_i,
      .factors_ready_o,
      .factors_i,
      .item_valid_o(scanned_valid),
      .item_ready_i(scanned_ready),
      .item_o      (scanned)
  );

  logic summed_valid, summed_ready;
  item_t summed;

  hw266_residual_bdpcm u_bdpcm (
      .clk_i,
      .rst_ni,
      .in_valid_i (scanned_valid),
      .in_ready_o (scanned_ready),
      .in_i       (scanned),
      .out_valid_o(summed_valid),
      .out_ready_i(summed_ready),
      .out_o      (summed)
  );

  logic scaled_valid, scaled_ready;
  part_t  scaled;
  lfnst_t lfnst;

  hw266_residual_scale u_scale (
      .clk_i,
      .rst_ni,
      .item_valid_i(summed_valid),
      .item_ready_o(summed_ready),
      .item_i      (summed),
      .part_valid_o(scaled_valid),
      .part_ready_i(scaled_ready),
      .part_o      (scaled),
      .lfnst_o     (lfnst)
  );

  logic primary_valid, primary_ready;
  part_t primary;

  hw266_residual_lfnst u_lfnst (
      .clk_i,
      .rst_ni,
      .in_valid_i (scaled_valid),
      .in_ready_o (scaled_ready),
      .in_i       (scaled),
      .lfnst_i    (lfnst),
      .out_valid_o(primary_valid),
      .out_ready_i(primary_ready),
      .out_o      (primary)
  );

  // Each pass has lines for two of the largest blocks: 32 columns, and then 64 rows.
  logic column_valid, column_ready;
  quad_t  column_values;
  place_t column_place;
  part_t  column;

  hw266_residual_pass #(
      .Vertical(1'b1),
      .Lines(2 * 32),
      .QueuedBlocks(QueuedBlocks)
  ) u_vertical (
      .clk_i,
      .rst_ni,
      .part_valid_i  (primary_valid),
      .part_ready_o  (primary_ready),
      .part_i        (primary),
      .result_valid_o(column_valid),
      .result_ready_i(column_ready),
      .result_o      (column_values),
      .place_o       (column_place)
  );

  assign column = '{
          block: column_place.block,
          x: {column_place.group, 2'b00},
          y: column_place.line[4:0],
          transposed: 1'b0,
          last: column_place.ends_line && column_place.in_last_line,
          values: column_values
      };

  logic unused_line;
  assign unused_line = column_place.line[5];

  logic row_valid, row_ready;
  logic [Lanes-1:0][ResidualBits-1:0] row_values;
  place_t row_place;

  hw266_residual_pass #(
      .Vertical(1'b0),
      .ResultBits(ResidualBits),
      .Lines(2 * 64),
      .QueuedBlocks(QueuedBlocks)
  ) u_horizontal (
      .clk_i,
      .rst_ni,
      .part_valid_i  (column_valid),
      .part_ready_o  (column_ready),
      .part_i        (column),
      .result_valid_o(row_valid),
      .result_ready_i(row_ready),
      .result_o      (row_values),
      .place_o       (row_place)
  );

  hw266_residual_output #(
      .ResidualBits(ResidualBits),
      .Beats(OutputBeats)
  ) u_output (
      .clk_i,
      .rst_ni,
      .group_valid_i(row_valid),
      .group_ready_o(row_ready),
      .group_i      (row_values),
      .place_i      (row_place),
      .res_valid_o,
      .res_ready_i,
      .res_o
  );

`ifndef SYNTHESIS
  hw266_residual_checks #(
      .MaxBitDepth(MaxBitDepth)
  ) u_checks (
      .cmd_ready_i    (cmd_ready_o),
      .levels_ready_i (levels_ready_o),
      .factors_ready_i(factors_ready_o),
      .res_valid_i    (res_valid_o),
      .res_i          (res_o),
      .*
  );
`endif
endmodule
