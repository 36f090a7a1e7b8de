// One lane of the vectors, from the rows of its windows to its interpolated rows. The two lanes never wait for each
// other here.
module hw266_inter_lane
  import hw266_inter_core_pkg::*;
  import hw266_windows_pkg::*;
#(
    parameter  int unsigned SampleBits = 10,
    localparam int unsigned RowBits    = $clog2(WindowRows)
) (
    input logic clk_i,
    input logic rst_ni,

    input logic [1:0] chroma_format_idc_i,
    input logic [2:0] first_shift_i,

    input  logic                                   window_valid_i,
    output logic                                   window_ready_o,
    input  logic [WindowLanes-1:0][SampleBits-1:0] window_i,
    output row_count_t                             written_o,

    input  logic           block_valid_i,
    output logic           block_ready_o,
    input  interpolation_t block_i,

    input  logic        refinement_valid_i,
    output logic        refinement_ready_o,
    input  refinement_t refinement_i,

    output logic       filtered_valid_o,
    input  logic       filtered_ready_i,
    output filtered_t  filtered_o,
    input  logic [4:0] taken_rows_i,

    output logic    border_valid_o,
    input  logic    border_ready_i,
    output border_t border_o,

    // For BDOF, the first two columns of each strip but a block's first.
    output logic  right_valid_o,
    input  logic  right_ready_i,
    output pair_t right_o
);
  interpolation_t block;
  refinement_t refinement;
  row_count_t freed;
  row_step_t step;
  filtered_t filtered;
  border_t border;
  pair_t first_columns;
  logic [RowBits-1:0] read_row;
  logic [WindowLanes-1:0][SampleBits-1:0] row;
  logic writes, block_valid, block_ready, refinement_valid, refinement_ready;
  logic filtered_valid, border_valid, has_left_strip;
  logic [2:0] has_room;

  assign window_ready_o = row_count_t'(written_o - freed) != row_count_t'(WindowRows);
  assign writes = window_valid_i && window_ready_o;
  assign first_columns = {filtered.samples[1][15:4], filtered.samples[0][15:4]};

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) written_o <= '0;
    else if (writes) written_o <= written_o + 1'b1;
  end

  hw266_ram #(
      .Width($bits(row)),
      .Depth(WindowRows)
  ) u_windows (
      .clk_i,
      .write_i     (writes),
      .write_addr_i(RowBits'(written_o)),
      .write_data_i(window_i),
      .read_i      (step.reads),
      .read_addr_i (read_row),
      .read_data_o (row)
  );

  hw266_fifo #(
      .Width($bits(interpolation_t)),
      .Depth(8)
  ) u_blocks (
      .clk_i,
      .rst_ni,
      .in_valid_i (block_valid_i),
      .in_ready_o (block_ready_o),
      .in_i       (block_i),
      .out_valid_o(block_valid),
      .out_ready_i(block_ready),
      .out_o      (block)
  );

  hw266_fifo #(
      .Width($bits(refinement_t))
  ) u_refinements (
      .clk_i,
      .rst_ni,
      .in_valid_i (refinement_valid_i),
      .in_ready_o (refinement_ready_o),
      .in_i       (refinement_i),
      .out_valid_o(refinement_valid),
      .out_ready_i(refinement_ready),
      .out_o      (refinement)
  );

  hw266_inter_strips u_strips (
      .clk_i,
      .rst_ni,
      .chroma_format_idc_i,
      .block_valid_i     (block_valid),
      .block_ready_o     (block_ready),
      .block_i           (block),
      .refinement_valid_i(refinement_valid),
      .refinement_ready_o(refinement_ready),
      .refinement_i      (refinement),
      .written_i         (written_o),
      .freed_o           (freed),
      .taken_rows_i,
      .step_o            (step),
      .read_row_o        (read_row)
  );

  hw266_inter_filter #(
      .SampleBits(SampleBits)
  ) u_filter (
      .clk_i,
      .rst_ni,
      .first_shift_i,
      .step_i          (step),
      .row_i           (row),
      .border_valid_o  (border_valid),
      .border_o        (border),
      .filtered_valid_o(filtered_valid),
      .has_left_strip_o(has_left_strip),
      .filtered_o      (filtered)
  );

  // A strip starts only when these have room for all its rows.
  hw266_ram_fifo #(
      .Width($bits(filtered_t)),
      .Depth(FilteredRows)
  ) u_filtered (
      .clk_i,
      .rst_ni,
      .in_valid_i (filtered_valid),
      .in_ready_o (has_room[0]),
      .in_i       (filtered),
      .out_valid_o(filtered_valid_o),
      .out_ready_i(filtered_ready_i),
      .out_o      (filtered_o)
  );

  hw266_ram_fifo #(
      .Width($bits(border_t)),
      .Depth(2 * FilteredRows)
  ) u_borders (
      .clk_i,
      .rst_ni,
      .in_valid_i (border_valid),
      .in_ready_o (has_room[1]),
      .in_i       (border),
      .out_valid_o(border_valid_o),
      .out_ready_i(border_ready_i),
      .out_o      (border_o)
  );

  hw266_ram_fifo #(
      .Width($bits(pair_t)),
      .Depth(FilteredRows)
  ) u_right (
      .clk_i,
      .rst_ni,
      .in_valid_i (filtered_valid && has_left_strip),
      .in_ready_o (has_room[2]),
      .in_i       (first_columns),
      .out_valid_o(right_valid_o),
      .out_ready_i(right_ready_i),
      .out_o      (right_o)
  );

  logic unused_room;
  assign unused_room = ^has_room;

`ifndef SYNTHESIS
  /* verilator lint_off SYNCASYNCNET */
  rows_have_room :
  assert property (@(posedge clk_i) disable iff (!rst_ni) &has_room)
  else $error("a queue of interpolated rows is full");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
