// Reference fetch: the windows of inter units, padded or wrapped, through a cache, at one row a cycle.
//
// No output depends combinationally on an input.
module hw266_fetch
  import hw266_fetch_core_pkg::*;
  import hw266_fetch_pkg::*;
  import hw266_windows_pkg::*;
#(
    parameter int unsigned MaxBitDepth   = 10,  // 8 to 16: the width of the datapath
    parameter int unsigned CacheKib      = 32,  // a power of two
    parameter int unsigned CacheWays     = 4,   // a power of two, at most 4 for each KiB
    parameter int unsigned ReadsInFlight = 8    // 1 to 1024: the reads that the queues are long enough for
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

    output logic     window0_valid_o,
    input  logic     window0_ready_i,
    output window0_t window0_o,

    output logic     window1_valid_o,
    input  logic     window1_ready_i,
    output window1_t window1_o,

    output logic        axi_arvalid_o,
    input  logic        axi_arready_i,
    output logic [ 7:0] axi_arid_o,
    output logic [31:0] axi_araddr_o,
    output logic [ 7:0] axi_arlen_o,
    output logic [ 2:0] axi_arsize_o,
    output logic [ 1:0] axi_arburst_o,

    input  logic         axi_rvalid_i,
    output logic         axi_rready_o,
    input  logic [  7:0] axi_rid_i,
    input  logic [127:0] axi_rdata_i,
    input  logic [  1:0] axi_rresp_i,
    input  logic         axi_rlast_i
);
  localparam int unsigned Lines = 16 * CacheKib, LineBits = $clog2(Lines / Banks);
  localparam int unsigned QueuedGroups = ReadsInFlight <= 8 ? 32 : 4 * 2 ** $clog2(ReadsInFlight);

  if (MaxBitDepth < 8 || MaxBitDepth > 16 || ReadsInFlight < 1 || ReadsInFlight > 1024) begin : gen_bad_parameter
    $error("MaxBitDepth must be 8 to 16, and ReadsInFlight 1 to 1024");
  end
  if ($countones(CacheKib) != 1 || $countones(CacheWays) != 1 || CacheWays > Lines / Banks) begin : gen_bad_cache
    $error("CacheKib and CacheWays must be powers of two, with at most 4 ways for each KiB");
  end

  typedef struct packed {
    group_t group;
    logic [Banks-1:0] banks;
    logic [Banks-1:0][LineBits-1:0] lines;
    count_t misses;
  } located_t;

  typedef struct packed {
    logic lane;
    logic [WindowLanes-1:0][MaxBitDepth-1:0] samples;
  } row_t;

  // Commands. A slice waits until every unit before it is read.
  cmd_t cmd;
  vectors_t vectors;
  slice_t slice_q;
  count_t units_q;
  logic cmd_valid, vectors_valid, vectors_ready, is_slice, slice_done, scans_unit, ends_unit, loads_reference;
  logic [4:0] entry;

  assign is_slice = cmd.kind == KindSlice;
  assign loads_reference = reference_valid_i && reference_ready_o;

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

  hw266_slice_loader u_loader (
      .clk_i,
      .rst_ni,
      .start_i  (cmd_valid && is_slice && units_q == '0),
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
    if (!rst_ni) units_q <= '0;
    else units_q <= units_q + count_t'(scans_unit) - count_t'(ends_unit);
  end

  // From vectors to lines.
  bounds_t bounds;
  window_t window;
  clipped_t clipped;
  lookup_t lookup;
  logic window_valid, window_ready, clipped_valid, clipped_ready, lookup_valid, lookup_ready;

  assign bounds = '{
          in_subpicture: slice_q.in_subpicture,
          subpicture_start: {slice_q.subpicture_y, slice_q.subpicture_x},
          subpicture_end: {slice_q.subpicture_bottom, slice_q.subpicture_right},
          wraparound_offset: slice_q.wraparound_offset,
          chroma_format_idc: slice_q.chroma_format_idc,
          has_bytes: slice_q.bit_depth == 5'd8
      };

  hw266_windows u_windows (
      .clk_i,
      .rst_ni,
      .sampling_i({slice_q.chroma_format_idc, slice_q.chroma_collocated, slice_q.scaling_y, slice_q.scaling_x}),
      .loads_scaling_i(loads_reference),
      .reference_i(entry),
      .scaling_i({
        reference_i.resampled, reference_i.scale_y, reference_i.scale_x, reference_i.scaling_y, reference_i.scaling_x
      }),
      .cmd_valid_i(cmd_valid && !is_slice),
      .cmd_ready_o(scans_unit),
      .cmd_i(cmd),
      .vectors_valid_i(vectors_valid),
      .vectors_ready_o(vectors_ready),
      .vectors_i(vectors),
      .valid_o(window_valid),
      .ready_i(window_ready),
      .window_o(window)
  );

  clipped_t padded;
  logic padded_valid, padded_ready;

  hw266_fetch_padding u_padding (
      .clk_i,
      .rst_ni,
      .bounds_i(bounds),
      .loads_picture_i(loads_reference),
      .reference_i(entry),
      .picture_i({
        reference_i.resampled,
        reference_i.height,
        reference_i.width,
        reference_i.picture,
        reference_i.chroma_line,
        reference_i.luma_line
      }),
      .in_valid_i(window_valid),
      .in_ready_o(window_ready),
      .in_i(window),
      .out_valid_o(padded_valid),
      .out_ready_i(padded_ready),
      .out_o(padded)
  );

  hw266_fifo #(
      .Width($bits(clipped_t))
  ) u_clipped (
      .clk_i,
      .rst_ni,
      .in_valid_i (padded_valid),
      .in_ready_o (padded_ready),
      .in_i       (padded),
      .out_valid_o(clipped_valid),
      .out_ready_i(clipped_ready),
      .out_o      (clipped)
  );

  hw266_fetch_lines u_lines (
      .clk_i,
      .rst_ni,
      .has_bytes_i(bounds.has_bytes),
      .in_valid_i (clipped_valid),
      .in_ready_o (clipped_ready),
      .in_i       (clipped),
      .out_valid_o(lookup_valid),
      .out_ready_i(lookup_ready),
      .out_o      (lookup)
  );

  // The cache.
  located_t located, uncounted, latest, oldest;
  logic has_missed;
  count_t miss_last_use, groups_located, groups_done, fills;
  logic [25:0] miss_address;
  logic [LineBits+1:0] miss_line, write_line;
  logic [1:0] write_row;
  logic [127:0] write_data;
  logic miss_valid, miss_ready, miss_evicts, located_valid, located_ready, oldest_valid, oldest_ready, writes;
  logic latest_valid, latest_ready;
  row_t row, out;
  logic row_valid, row_ready, out_valid;

  hw266_fetch_tags #(
      .Lines(Lines),
      .Ways (CacheWays)
  ) u_tags (
      .clk_i,
      .rst_ni,
      .invalidate_i   (slice_done && slice_q.begins_picture),
      .in_valid_i     (lookup_valid),
      .in_ready_o     (lookup_ready),
      .in_i           (lookup),
      .ready_i        (miss_ready && located_ready),
      .miss_valid_o   (miss_valid),
      .miss_address_o (miss_address),
      .miss_line_o    (miss_line),
      .miss_evicts_o  (miss_evicts),
      .miss_last_use_o(miss_last_use),
      .group_count_o  (groups_located),
      .group_valid_o  (located_valid),
      .group_o        (located.group),
      .group_banks_o  (located.banks),
      .group_lines_o  (located.lines),
      .group_misses_o (located.misses)
  );

  hw266_fetch_fill #(
      .LineBits     (LineBits + 2),
      .ReadsInFlight(ReadsInFlight)
  ) u_fill (
      .clk_i,
      .rst_ni,
      .miss_valid_i   (miss_valid),
      .miss_ready_o   (miss_ready),
      .miss_address_i (miss_address),
      .miss_line_i    (miss_line),
      .miss_evicts_i  (miss_evicts),
      .miss_last_use_i(miss_last_use),
      .miss_group_i   (groups_located),
      .groups_done_i  (groups_done),
      .axi_arvalid_o,
      .axi_arready_i,
      .address_o      (axi_araddr_o[31:6]),
      .axi_rvalid_i,
      .axi_rdata_i,
      .write_o        (writes),
      .write_line_o   (write_line),
      .write_row_o    (write_row),
      .write_data_o   (write_data),
      .fills_o        (fills)
  );

  // A line is one burst. With one ID, the bursts come in order.
  assign axi_araddr_o[5:0] = '0;
  assign axi_arid_o = '0;
  assign axi_arlen_o = 8'd3;
  assign axi_arsize_o = 3'd4;
  assign axi_arburst_o = 2'b01;
  assign axi_rready_o = 1'b1;

  // It cuts the path from the RAM of the tags to that of the groups. A group's last lookup is decided too late to
  // count its miss before the queue.
  hw266_fifo #(
      .Width($bits(located_t) + 1)
  ) u_located (
      .clk_i,
      .rst_ni,
      .in_valid_i (located_valid),
      .in_ready_o (located_ready),
      .in_i       ({miss_valid, located}),
      .out_valid_o(latest_valid),
      .out_ready_i(latest_ready),
      .out_o      ({has_missed, uncounted})
  );

  always_comb begin
    latest = uncounted;
    latest.misses += count_t'(has_missed);
  end

  hw266_ram_fifo #(
      .Width($bits(located_t)),
      .Depth(QueuedGroups)
  ) u_groups (
      .clk_i,
      .rst_ni,
      .in_valid_i (latest_valid),
      .in_ready_o (latest_ready),
      .in_i       (latest),
      .out_valid_o(oldest_valid),
      .out_ready_i(oldest_ready),
      .out_o      (oldest)
  );

  hw266_fetch_rows #(
      .MaxBitDepth(MaxBitDepth),
      .Lines      (Lines)
  ) u_rows (
      .clk_i,
      .rst_ni,
      .write_i       (writes),
      .write_line_i  (write_line),
      .write_row_i   (write_row),
      .write_data_i  (write_data),
      .fills_i       (fills),
      .group_valid_i (oldest_valid),
      .group_ready_o (oldest_ready),
      .group_i       (oldest.group),
      .group_banks_i (oldest.banks),
      .group_lines_i (oldest.lines),
      .group_misses_i(oldest.misses),
      .groups_done_o (groups_done),
      .ends_unit_o   (ends_unit),
      .out_valid_o   (row_valid),
      .out_ready_i   (row_ready),
      .out_lane_o    (row.lane),
      .out_o         (row.samples)
  );

  hw266_fifo #(
      .Width($bits(row_t))
  ) u_out (
      .clk_i,
      .rst_ni,
      .in_valid_i (row_valid),
      .in_ready_o (row_ready),
      .in_i       (row),
      .out_valid_o(out_valid),
      .out_ready_i(out.lane ? window1_ready_i : window0_ready_i),
      .out_o      (out)
  );

  assign window0_valid_o = out_valid && !out.lane;
  assign window1_valid_o = out_valid && out.lane;
  assign window1_o = window0_o;

  for (genvar lane = 0; lane < WindowLanes; lane++) begin : gen_lane
    assign window0_o.samples[lane] = 16'(out.samples[lane]);
  end

  logic unused_bits;
  assign unused_bits = ^{slice_q.reserved, reference_i.reserved, axi_rid_i, axi_rresp_i, axi_rlast_i};

`ifndef SYNTHESIS
  hw266_handshake_check #($bits(cmd_t)) u_cmd_check (clk_i, rst_ni, cmd_valid_i, cmd_ready_o, cmd_i);
  hw266_handshake_check #($bits(slice_t)) u_slice_check (clk_i, rst_ni, slice_valid_i, slice_ready_o, slice_i);
  hw266_handshake_check #($bits(reference_t)) u_reference_check (
      clk_i, rst_ni, reference_valid_i, reference_ready_o, reference_i);
  hw266_handshake_check #($bits(vectors_t)) u_vectors_check (
      clk_i, rst_ni, vectors_valid_i, vectors_ready_o, vectors_i);
  hw266_handshake_check #($bits(window0_t)) u_window0_check (
      clk_i, rst_ni, window0_valid_o, window0_ready_i, window0_o);
  hw266_handshake_check #($bits(window1_t)) u_window1_check (
      clk_i, rst_ni, window1_valid_o, window1_ready_i, window1_o);
  hw266_reset_check #($bits(count_t)) u_reset_check (clk_i, rst_ni, units_q);

  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  supported :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      slice_valid_i |-> int'(slice_i.bit_depth) inside {[8 : MaxBitDepth]})
  else $error("the bit depth is beyond this instance's parameters");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
