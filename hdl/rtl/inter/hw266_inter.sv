// Inter prediction: from vectors and the windows of `fetch` to the samples that `recon` takes.
//
// No output depends combinationally on an input.
module hw266_inter
  import hw266_inter_core_pkg::*;
  import hw266_inter_pkg::*;
  import hw266_windows_pkg::*;
#(
    parameter int unsigned MaxBitDepth        = 10,  // 8 to 16. The datapath stops at 12, as its 14-bit predictions do.
    parameter int unsigned MaxChromaFormatIdc = 3,   // 0 to 3
    parameter int unsigned PredictionVpdus    = 2    // 1 to 16: the size of the output buffer
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic   slice_valid_i,
    output logic   slice_ready_o,
    input  slice_t slice_i,

    input  logic       reference_valid_i,
    output logic       reference_ready_o,
    input  reference_t reference_i,

    input  logic     vectors_valid_i,
    output logic     vectors_ready_o,
    input  vectors_t vectors_i,

    input  logic     window0_valid_i,
    output logic     window0_ready_o,
    input  window0_t window0_i,

    input  logic     window1_valid_i,
    output logic     window1_ready_o,
    input  window1_t window1_i,

    output logic  pred_valid_o,
    input  logic  pred_ready_i,
    output pred_t pred_o,

    output logic     refined_valid_o,
    input  logic     refined_ready_i,
    output refined_t refined_o
);
  localparam int unsigned SampleBits = MaxBitDepth < 12 ? MaxBitDepth : 12;
  localparam int unsigned VpduWords = 1024 + (MaxChromaFormatIdc == 0 ? 0 : 256 << MaxChromaFormatIdc);

  if (MaxBitDepth < 8 || MaxBitDepth > 16 || MaxChromaFormatIdc > 3 || PredictionVpdus < 1 || PredictionVpdus > 16)
  begin : gen_bad_parameter
    $error("MaxBitDepth must be 8 to 16, MaxChromaFormatIdc 0 to 3, and PredictionVpdus 1 to 16");
  end

  // Commands. A unit goes both to its windows and to the weighting. A slice waits until every unit before it has left.
  cmd_t cmd, unit;
  vectors_t vectors;
  slice_t slice_q;
  logic cmd_valid, vectors_valid, vectors_ready, is_slice, slice_done, scans_unit, loads_reference, is_buffer_empty;
  logic is_queued_q, queues_unit, units_ready, unit_valid, unit_ready;
  logic [4:0] entry;
  logic [2:0] first_shift;

  assign is_slice = cmd.kind == KindSlice;
  assign loads_reference = reference_valid_i && reference_ready_o;
  assign queues_unit = cmd_valid && !is_slice && !is_queued_q;
  assign first_shift = 3'(slice_q.bit_depth - 5'd8);

  hw266_fifo #(
      .Width($bits(cmd_t))
  ) u_cmd (
      .clk_i,
      .rst_ni,
      .in_valid_i (cmd_valid_i),
      .in_ready_o (cmd_ready_o),
      .in_i       (cmd_i),
      .out_valid_o(cmd_valid),
      .out_ready_i(slice_done || scans_unit),
      .out_o      (cmd)
  );

  hw266_fifo #(
      .Width($bits(vectors_t))
  ) u_vectors (
      .clk_i,
      .rst_ni,
      .in_valid_i (vectors_valid_i),
      .in_ready_o (vectors_ready_o),
      .in_i       (vectors_i),
      .out_valid_o(vectors_valid),
      .out_ready_i(vectors_ready),
      .out_o      (vectors)
  );

  hw266_fifo #(
      .Width($bits(cmd_t)),
      .Depth(16)
  ) u_units (
      .clk_i,
      .rst_ni,
      .in_valid_i (queues_unit),
      .in_ready_o (units_ready),
      .in_i       (cmd),
      .out_valid_o(unit_valid),
      .out_ready_i(unit_ready),
      .out_o      (unit)
  );

  hw266_slice_loader u_loader (
      .clk_i,
      .rst_ni,
      .start_i  (cmd_valid && is_slice && !unit_valid && is_buffer_empty),
      .done_o   (slice_done),
      .slice_valid_i,
      .slice_ready_o,
      .active_i (slice_q.active),
      .reference_valid_i,
      .reference_ready_o,
      .list_o   (entry[4]),
      .ref_idx_o(entry[3:0])
  );

  always_ff @(posedge clk_i) if (slice_valid_i && slice_ready_o) slice_q <= slice_i;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) is_queued_q <= 1'b0;
    else is_queued_q <= !scans_unit && (is_queued_q || (queues_unit && units_ready));
  end

  window_t window;
  logic window_valid, dispatches, has_room;

  hw266_windows u_windows (
      .clk_i,
      .rst_ni,
      .sampling_i({slice_q.chroma_format_idc, slice_q.chroma_collocated, slice_q.scaling_y, slice_q.scaling_x}),
      .loads_scaling_i(loads_reference),
      .reference_i(entry),
      .scaling_i({
        reference_i.resampled, reference_i.scale_y, reference_i.scale_x, reference_i.scaling_y, reference_i.scaling_x
      }),
      .cmd_valid_i(is_queued_q || (queues_unit && units_ready)),
      .cmd_ready_o(scans_unit),
      .cmd_i(cmd),
      .vectors_valid_i(vectors_valid),
      .vectors_ready_o(vectors_ready),
      .vectors_i(vectors),
      .valid_o(window_valid),
      .ready_i(has_room),
      .window_o(window)
  );

  // Each stage learns of a block from a queue of its own.
  block_t block, first_lane_q;
  row_count_t [1:0] next_rows_q;
  row_count_t first_lane_row_q;
  interpolation_t interpolation;
  search_t new_search, search;
  shape_t new_shape, shape;
  placed_t new_placed, placed;
  logic [1:0] lanes_ready;
  logic ends_block, searches_ready, search_valid, search_ready;
  logic shapes_ready, shape_valid, shape_ready, places_ready, placed_valid, placed_ready;

  assign block = window.block;
  assign has_room = &lanes_ready && searches_ready && shapes_ready && places_ready;
  assign dispatches = window_valid && has_room;
  assign ends_block = dispatches && block.ends_block;

  assign interpolation = '{
          ends_subblock: block.ends_subblock,
          chroma: block.chroma,
          affine: block.affine,
          half_sample: block.half_sample,
          dmvr: block.dmvr,
          bdof: block.bdof,
          bordered: block.bordered[block.lane],
          log2_size: block.log2_size,
          axes: window.axes,
          first_row: next_rows_q[block.lane]
      };
  assign new_search = '{
          is_wide: block.log2_size[0][2],
          is_high: block.log2_size[1][2],
          first_rows: {next_rows_q[1], first_lane_row_q},
          mv: {block.mv, first_lane_q.mv}
      };
  assign new_shape = {block.chroma, block.bdof, block.used, block.bordered, block.log2_size};
  assign new_placed = '{
          ends_unit: block.ends_unit,
          ends_vpdu: block.ends_vpdu,
          chroma: block.chroma,
          bdof: block.bdof,
          used: block.used,
          ref_idx: {block.entry[3:0], block.lane ? first_lane_q.entry[3:0] : block.entry[3:0]},
          place: block.place,
          log2_size: block.log2_size
      };

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) next_rows_q <= '0;
    else if (dispatches) next_rows_q[block.lane] <= next_rows_q[block.lane] + row_count_t'(window.axes[1].samples);
  end

  always_ff @(posedge clk_i) begin
    if (dispatches) begin
      first_lane_q <= block;
      first_lane_row_q <= next_rows_q[0];
    end
  end

  hw266_fifo #(
      .Width($bits(search_t)),
      .Depth(4)
  ) u_searches (
      .clk_i,
      .rst_ni,
      .in_valid_i (ends_block && block.dmvr && !block.chroma),
      .in_ready_o (searches_ready),
      .in_i       (new_search),
      .out_valid_o(search_valid),
      .out_ready_i(search_ready),
      .out_o      (search)
  );

  hw266_fifo #(
      .Width($bits(shape_t)),
      .Depth(16)
  ) u_shapes (
      .clk_i,
      .rst_ni,
      .in_valid_i (ends_block),
      .in_ready_o (shapes_ready),
      .in_i       (new_shape),
      .out_valid_o(shape_valid),
      .out_ready_i(shape_ready),
      .out_o      (shape)
  );

  hw266_fifo #(
      .Width($bits(placed_t)),
      .Depth(16)
  ) u_places (
      .clk_i,
      .rst_ni,
      .in_valid_i (ends_block),
      .in_ready_o (places_ready),
      .in_i       (new_placed),
      .out_valid_o(placed_valid),
      .out_ready_i(placed_ready),
      .out_o      (placed)
  );

  // DMVR and interpolation.
  logic [1:0][WindowLanes-1:0][SampleBits-1:0] rows;
  logic [1:0] rows_valid, rows_ready, refinements_ready;
  logic [1:0] filtered_valid, filtered_ready, border_valid, border_ready, right_valid, right_ready;
  logic [1:0][4:0] taken_rows;
  logic [1:0][1:0][17:0] refined;
  logic is_found, refined_ready, can_refine;
  row_count_t [1:0] written;
  refinement_t [1:0] refinements;
  filtered_t [1:0] filtered;
  border_t [1:0] borders;
  pair_t [1:0] right_columns;

  assign rows_valid = {window1_valid_i, window0_valid_i};
  assign {window1_ready_o, window0_ready_o} = rows_ready;
  assign can_refine = refined_ready && &refinements_ready;

  for (genvar column = 0; column < WindowLanes; column++) begin : gen_column
    assign rows[0][column] = SampleBits'(window0_i.samples[column]);
    assign rows[1][column] = SampleBits'(window1_i.samples[column]);
  end

  hw266_inter_search #(
      .SampleBits(SampleBits)
  ) u_search (
      .clk_i,
      .rst_ni,
      .first_shift_i(first_shift),
      .writes_i     (rows_valid & rows_ready),
      .windows_i    (rows),
      .written_i    (written),
      .in_valid_i   (search_valid),
      .in_ready_o   (search_ready),
      .in_i         (search),
      .out_valid_o  (is_found),
      .out_ready_i  (can_refine),
      .refined_o    (refined),
      .refinements_o(refinements)
  );

  hw266_fifo #(
      .Width($bits(refined_t))
  ) u_refined (
      .clk_i,
      .rst_ni,
      .in_valid_i (is_found && can_refine),
      .in_ready_o (refined_ready),
      .in_i       ({refined[1][1], refined[0][1], refined[1][0], refined[0][0]}),
      .out_valid_o(refined_valid_o),
      .out_ready_i(refined_ready_i),
      .out_o      (refined_o)
  );

  for (genvar lane = 0; lane < 2; lane++) begin : gen_lane
    hw266_inter_lane #(
        .SampleBits(SampleBits)
    ) u_lane (
        .clk_i,
        .rst_ni,
        .chroma_format_idc_i(slice_q.chroma_format_idc),
        .first_shift_i      (first_shift),
        .window_valid_i     (rows_valid[lane]),
        .window_ready_o     (rows_ready[lane]),
        .window_i           (rows[lane]),
        .written_o          (written[lane]),
        .block_valid_i      (dispatches && block.lane == 1'(lane)),
        .block_ready_o      (lanes_ready[lane]),
        .block_i            (interpolation),
        .refinement_valid_i (is_found && can_refine),
        .refinement_ready_o (refinements_ready[lane]),
        .refinement_i       (refinements[lane]),
        .filtered_valid_o   (filtered_valid[lane]),
        .filtered_ready_i   (filtered_ready[lane]),
        .filtered_o         (filtered[lane]),
        .taken_rows_i       (taken_rows[lane]),
        .border_valid_o     (border_valid[lane]),
        .border_ready_i     (border_ready[lane]),
        .border_o           (borders[lane]),
        .right_valid_o      (right_valid[lane]),
        .right_ready_i      (right_ready[lane]),
        .right_o            (right_columns[lane])
    );
  end

  // Both lanes together. Rows wait for their flow, which needs the row below them.
  graded_t new_graded, graded;
  flow_t new_flow, flow;
  area_t area;
  word_t word;
  logic [3:0][SampleBits-1:0] weighted, buffered, out;
  logic is_graded, gradeds_ready, graded_valid, graded_ready, has_flow, unused_flows_ready, flow_valid, flow_ready;
  logic area_valid, area_ready, writes, ends_area, buffered_valid, buffered_ready;

  hw266_inter_gradients u_gradients (
      .clk_i,
      .rst_ni,
      .shape_valid_i   (shape_valid),
      .shape_ready_o   (shape_ready),
      .shape_i         (shape),
      .filtered_valid_i(filtered_valid),
      .filtered_ready_o(filtered_ready),
      .filtered_i      (filtered),
      .taken_rows_o    (taken_rows),
      .border_valid_i  (border_valid),
      .border_ready_o  (border_ready),
      .border_i        (borders),
      .right_valid_i   (right_valid),
      .right_ready_o   (right_ready),
      .right_i         (right_columns),
      .out_valid_o     (is_graded),
      .out_ready_i     (gradeds_ready),
      .out_o           (new_graded),
      .flow_valid_o    (has_flow),
      .flow_o          (new_flow)
  );

  hw266_fifo #(
      .Width($bits(graded_t)),
      .Depth(16)
  ) u_graded (
      .clk_i,
      .rst_ni,
      .in_valid_i (is_graded),
      .in_ready_o (gradeds_ready),
      .in_i       (new_graded),
      .out_valid_o(graded_valid),
      .out_ready_i(graded_ready),
      .out_o      (graded)
  );

  // It has room for the flows of all those rows.
  hw266_fifo #(
      .Width($bits(flow_t)),
      .Depth(8)
  ) u_flows (
      .clk_i,
      .rst_ni,
      .in_valid_i (has_flow),
      .in_ready_o (unused_flows_ready),
      .in_i       (new_flow),
      .out_valid_o(flow_valid),
      .out_ready_i(flow_ready),
      .out_o      (flow)
  );

  hw266_inter_weighting #(
      .SampleBits(SampleBits)
  ) u_weighting (
      .clk_i,
      .rst_ni,
      .slice_i          (slice_q),
      .loads_reference_i(loads_reference),
      .reference_index_i(entry),
      .reference_i,
      .unit_valid_i     (unit_valid),
      .unit_ready_o     (unit_ready),
      .unit_i           (unit),
      .block_valid_i    (placed_valid),
      .block_ready_o    (placed_ready),
      .block_i          (placed),
      .row_valid_i      (graded_valid),
      .row_ready_o      (graded_ready),
      .row_i            (graded),
      .flow_valid_i     (flow_valid),
      .flow_ready_o     (flow_ready),
      .flow_i           (flow),
      .area_valid_o     (area_valid),
      .area_ready_i     (area_ready),
      .area_o           (area),
      .write_o          (writes),
      .ends_area_o      (ends_area),
      .word_o           (word),
      .samples_o        (weighted)
  );

  hw266_inter_buffer #(
      .SampleBits(SampleBits),
      .Words     (PredictionVpdus * VpduWords)
  ) u_buffer (
      .clk_i,
      .rst_ni,
      .chroma_format_idc_i(slice_q.chroma_format_idc),
      .is_empty_o         (is_buffer_empty),
      .area_valid_i       (area_valid),
      .area_ready_o       (area_ready),
      .area_i             (area),
      .write_i            (writes),
      .ends_area_i        (ends_area),
      .word_i             (word),
      .samples_i          (weighted),
      .out_valid_o        (buffered_valid),
      .out_ready_i        (buffered_ready),
      .out_o              (buffered)
  );

  hw266_fifo #(
      .Width($bits(out))
  ) u_pred (
      .clk_i,
      .rst_ni,
      .in_valid_i (buffered_valid),
      .in_ready_o (buffered_ready),
      .in_i       (buffered),
      .out_valid_o(pred_valid_o),
      .out_ready_i(pred_ready_i),
      .out_o      (out)
  );

  for (genvar column = 0; column < 4; column++) begin : gen_pred
    assign pred_o.samples[column] = 16'(out[column]);
  end

  logic unused_bits;
  assign unused_bits = ^{window0_i, window1_i, window.first, first_lane_q, block.entry[4]};

`ifndef SYNTHESIS
  hw266_handshake_check #($bits(cmd_t)) u_cmd_check (clk_i, rst_ni, cmd_valid_i, cmd_ready_o, cmd_i);
  hw266_handshake_check #($bits(slice_t)) u_slice_check (clk_i, rst_ni, slice_valid_i, slice_ready_o, slice_i);
  hw266_handshake_check #($bits(reference_t)) u_reference_check (
      clk_i, rst_ni, reference_valid_i, reference_ready_o, reference_i);
  hw266_handshake_check #($bits(vectors_t)) u_vectors_check (
      clk_i, rst_ni, vectors_valid_i, vectors_ready_o, vectors_i);
  hw266_handshake_check #($bits(window0_t)) u_window0_check (
      clk_i, rst_ni, window0_valid_i, window0_ready_o, window0_i);
  hw266_handshake_check #($bits(window1_t)) u_window1_check (
      clk_i, rst_ni, window1_valid_i, window1_ready_o, window1_i);
  hw266_handshake_check #($bits(pred_t)) u_pred_check (clk_i, rst_ni, pred_valid_o, pred_ready_i, pred_o);
  hw266_handshake_check #($bits(refined_t)) u_refined_check (
      clk_i, rst_ni, refined_valid_o, refined_ready_i, refined_o);
  hw266_reset_check #(21) u_reset_check (clk_i, rst_ni, {is_queued_q, next_rows_q});

  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  supported :
  assert property (@(posedge clk_i) disable iff (!rst_ni) slice_valid_i |->
      int'(slice_i.bit_depth) inside {[8 : SampleBits]} &&
      int'(slice_i.chroma_format_idc) inside {[0 : MaxChromaFormatIdc]})
  else $error("the format is beyond this instance's parameters");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
