// The plainest reference fetch that works: no cache, and one row of a window at a time. Each 16 bytes of the row are a
// read with its own ID, so the answers may come in any order. It shares with hw266_fetch how windows are derived.
module simple_fetch
  import hw266_fetch_pkg::*;
  import hw266_windows_pkg::*;
(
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
  typedef logic [WindowLanes-1:0] lanes_t;

  slice_t slice_q;
  reference_t references_q[32], picture;
  window_t window;
  logic [4:0] entry;
  logic is_slice, slice_done, takes_unit, takes_reference, window_valid, is_full, gives_row, gives_window;
  int units_q;  // under way
  logic [5:0] row_q;

  // By lane of the row.
  logic [31:0] addresses_q[WindowLanes];
  lanes_t unasked_q, unanswered_q;
  logic has_row_q;

  assign is_slice = cmd_i.kind == KindSlice;
  assign cmd_ready_o = slice_done || takes_unit;
  assign takes_reference = reference_valid_i && reference_ready_o;

  hw266_slice_loader u_loader (
      .start_i  (cmd_valid_i && is_slice && units_q == 0),
      .done_o   (slice_done),
      .active_i (slice_q.active),
      .list_o   (entry[4]),
      .ref_idx_o(entry[3:0]),
      .*
  );

  hw266_windows u_windows (
      .sampling_i({slice_q.chroma_format_idc, slice_q.chroma_collocated, slice_q.scaling_y, slice_q.scaling_x}),
      .loads_scaling_i(takes_reference),
      .reference_i(entry),
      .scaling_i({
        reference_i.resampled, reference_i.scale_y, reference_i.scale_x, reference_i.scaling_y, reference_i.scaling_x
      }),
      .cmd_valid_i(cmd_valid_i && !is_slice),
      .cmd_ready_o(takes_unit),
      .valid_o(window_valid),
      .ready_i(gives_window),
      .window_o(window),
      .*
  );

  assign picture = references_q[window.block.entry];

  // A position in the window's plane, once it is padded at the edges of the picture or subpicture.
  function automatic int padded(int position, logic halved, logic [15:0] start, logic [15:0] stop, logic [15:0] side);
    int first = int'(start) >> halved, last = ((slice_q.in_subpicture ? int'(stop) : int'(side)) >> halved) - 1;
    return position < first ? first : position > last ? last : position;
  endfunction

  function automatic logic [31:0] address_of(int lane);
    logic chroma = window.block.chroma;
    logic [1:0] halved = chroma ? halved_axes(slice_q.chroma_format_idc) : 2'b00;
    int width = int'(picture.width) >> halved[0], columns = int'(window.axes[0].samples);
    int wrap = picture.resampled ? 0 : int'(slice_q.wraparound_offset) >> halved[0];
    int x = int'($signed(window.first[0])) + (lane >> chroma < columns ? lane >> chroma : columns - 1);
    int y = int'($signed(window.first[1])) + int'(row_q);
    int sample_bytes = slice_q.bit_depth > 8 ? 2 : 1, stride = ((width << chroma) * sample_bytes + 15) / 16;
    int offset, first_line = chroma ? int'(picture.chroma_line) : int'(picture.luma_line);

    x += x < 0 ? wrap : x >= width ? -wrap : 0;
    x = padded(x, halved[0], slice_q.subpicture_x, slice_q.subpicture_right, picture.width);
    y = padded(y, halved[1], slice_q.subpicture_y, slice_q.subpicture_bottom, picture.height);
    // A line of 64 bytes holds 16 bytes of each of 4 rows.
    offset = (chroma ? 2 * x + lane % 2 : x) * sample_bytes;
    return 64 * (first_line + y / 4 * stride + offset / 16) + 16 * (y % 4) + offset % 16;
  endfunction

  // The lanes whose samples are in the same 16 bytes as that of this one.
  function automatic lanes_t neighbours(logic [4:0] of);
    for (int lane = 0; lane < WindowLanes; lane++) neighbours[lane] = addresses_q[lane][31:4] == addresses_q[of][31:4];
  endfunction

  // The ID of a read is its last lane.
  always_comb begin
    axi_arid_o = '0;
    for (int lane = 0; lane < WindowLanes; lane++) if (unasked_q[lane]) axi_arid_o = 8'(lane);
  end

  assign axi_arvalid_o = unasked_q != '0;
  assign axi_araddr_o = {addresses_q[axi_arid_o[4:0]][31:4], 4'd0};
  assign axi_arlen_o = 8'd0;
  assign axi_arsize_o = 3'd4;
  assign axi_arburst_o = 2'b01;
  assign axi_rready_o = !is_full;

  assign is_full = has_row_q && unanswered_q == '0;
  assign window0_valid_o = is_full && !window.block.lane;
  assign window1_valid_o = is_full && window.block.lane;
  assign window1_o = window0_o;
  assign gives_row = is_full && (window.block.lane ? window1_ready_i : window0_ready_i);
  assign gives_window = gives_row && row_q == window.axes[1].samples - 1'b1;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      units_q <= 0;
      row_q <= '0;
      has_row_q <= 1'b0;
      unasked_q <= '0;
      unanswered_q <= '1;
    end else begin
      units_q <= units_q + int'(takes_unit) - int'(gives_window && window.block.ends_unit);
      has_row_q <= window_valid && !gives_row;
      if (window_valid && !has_row_q) {unasked_q, unanswered_q} <= '1;
      if (axi_arvalid_o && axi_arready_i) unasked_q <= unasked_q & ~neighbours(axi_arid_o[4:0]);
      if (axi_rvalid_i && axi_rready_o) unanswered_q <= unanswered_q & ~neighbours(axi_rid_i[4:0]);
      if (gives_row) row_q <= gives_window ? '0 : row_q + 1'b1;
    end
  end

  always_ff @(posedge clk_i) begin
    if (slice_valid_i && slice_ready_o) slice_q <= slice_i;
    if (takes_reference) references_q[entry] <= reference_i;
    if (window_valid && !has_row_q) begin
      for (int lane = 0; lane < WindowLanes; lane++) addresses_q[lane] <= address_of(lane);
    end
    if (axi_rvalid_i && axi_rready_o) begin
      automatic lanes_t answered = neighbours(axi_rid_i[4:0]);
      automatic logic [15:0] mask = slice_q.bit_depth > 8 ? 16'hffff : 16'h00ff;
      for (int lane = 0; lane < WindowLanes; lane++) begin
        if (answered[lane]) window0_o.samples[lane] <= 16'(axi_rdata_i >> 8 * addresses_q[lane][3:0]) & mask;
      end
    end
  end

  logic unused_bits;
  assign unused_bits = ^{slice_q, picture, window, axi_rid_i[7:5], axi_rresp_i, axi_rlast_i};
endmodule
