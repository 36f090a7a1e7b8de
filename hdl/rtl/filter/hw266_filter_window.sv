// Feeds SAO and ALF with the area that a VPDU finishes, and with a ring of one cell for each of them.
//
// The first columns come from the column buffer, where the VPDU to the left kept them after deblocking. A cell that
// does not exist yet, or not any more, is sent as it comes: no output depends on it.
module hw266_filter_window
  import hw266_cells_pkg::*;
  import hw266_alf_core_pkg::alf_controls_t;
  import hw266_filter_pkg::picture_t;
  import hw266_filter_stage_pkg::*;
  import hw266_sao_core_pkg::sao_controls_t;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter int unsigned MaxTiledHeight = 4352,
    parameter int unsigned ChromaColumns = 16,
    parameter int unsigned ChromaRows = 16
) (
    input logic clk_i,
    input logic rst_ni,

    input picture_t picture_i,

    // From the cycle after it begins, these hold until it is idle.
    input  logic                  begins_i,
    output logic                  idle_o,
    input  vpdu_t                 vpdu_i,
    input  logic [15:0]           waiting_y_i,
    input  sample_filters_t [3:0] filters_i,
    input  logic [3:0][3:0]       closed_i,

    input  logic                      deblocked_valid_i,
    output logic                      deblocked_ready_o,
    input  logic [16*MaxBitDepth-1:0] deblocked_i,

    output logic                      out_valid_o,
    input  logic                      out_ready_i,
    output logic [16*MaxBitDepth-1:0] out_o,
    output place_t                    sao_place_o,
    output sao_controls_t             sao_controls_o,
    output place_t                    alf_place_o,     // of the cell that SAO makes of this one
    output alf_controls_t             alf_controls_o
);
  // For each 32 luma rows the buffer has their cells and those above them.
  localparam int unsigned Slots = MaxTiledHeight / 32, LumaSlot = 10, ChromaSlot = ChromaRows * 5 / 8;
  localparam int unsigned ChromaWaiting = ChromaColumns / 8 + 1;
  localparam int unsigned WaitingCells = Slots * (LumaSlot * 3 + 2 * ChromaSlot * ChromaWaiting);

  typedef logic [$clog2(WaitingCells)-1:0] address_t;

  logic scans_q, fetched_q, advances, steps, is_last, is_luma;
  logic [1:0] c_idx;
  logic [5:0] in_row, in_column;
  plane_t plane;

  // The area: it is 16 luma samples behind the VPDU, but at the end of a CTU row only as far as ALF's virtual boundary.
  index_t delay_x, delay_y, first_column, end_column, first_row, end_row, column, row, end_of_scan;

  assign is_luma = c_idx == 2'd0;
  assign plane = plane_of(vpdu_i, c_idx, picture_i.chroma_format_idc);
  assign delay_x = plane.halved_x ? 7'sd2 : 7'sd4;
  assign delay_y = plane.halved_y ? 7'sd2 : 7'sd4;
  assign first_column = vpdu_i.at_left ? '0 : -delay_x;
  assign end_column = plane.columns - (vpdu_i.at_right ? '0 : delay_x);
  assign first_row = vpdu_i.top == BeyondVpdu ? -delay_y : -index_t'(vpdu_i.top == BeyondCtu);
  assign end_row = plane.rows -
      (vpdu_i.bottom == BeyondVpdu ? delay_y : index_t'(vpdu_i.bottom == BeyondCtu && is_luma));
  assign end_of_scan = vpdu_i.bottom == BeyondVpdu ? plane.rows : end_row + 7'sd2;
  assign column = first_column - 7'sd2 + index_t'(in_row);
  assign row = first_row - 7'sd2 + index_t'(in_column);

  hw266_cell_counter u_counter (
      .clk_i,
      .rst_ni,
      .step_i        (steps),
      .three_planes_i(picture_i.chroma_format_idc != 2'd0),
      .lines_i       (6'(end_column - first_column + 7'sd4)),
      .cells_i       (6'(end_of_scan - first_row + 7'sd2)),
      .plane_o       (c_idx),
      .line_o        (in_row),
      .cell_o        (in_column),
      .last_o        (is_last)
  );

  // Along one axis, a cell and its two neighbours: whether each is in the VPDU's own CTU, and the lines between them.
  typedef struct packed {
    logic [2:0] in_own_ctu;
    logic cut_before;
    logic cut_after;
  } axis_t;

  function automatic axis_t axis_of(index_t index, logic halved, logic [15:0] corner, logic at_ctu_edge,
                                    logic [15:0] size, logic [2:0][15:0] virtual_boundaries);
    logic [15:0] after = in_luma(corner, index + 7'sd1, halved);
    return '{
        in_own_ctu: {index >= -1, index >= 0, index > 0} | {3{!at_ctu_edge}},
        cut_before: is_boundary(virtual_boundaries, in_luma(corner, index, halved)),
        cut_after: after == size || is_boundary(virtual_boundaries, after)
    };
  endfunction

  // Of the cell that is so many columns and rows behind this one: its CTU, and the neighbours that it may not read.
  function automatic logic [10:0] surroundings(index_t behind);
    axis_t across = axis_of(
        column - behind, plane.halved_x, vpdu_i.x, vpdu_i.at_ctu_left, picture_i.width, picture_i.virtual_x
    );
    axis_t down = axis_of(
        row - behind, plane.halved_y, vpdu_i.y, vpdu_i.top == BeyondCtu, picture_i.height, picture_i.virtual_y
    );
    logic [1:0] own = {down.in_own_ctu[1], across.in_own_ctu[1]};
    around_t closed = cut_off(across.cut_before, across.cut_after, down.cut_before, down.cut_after);
    for (int y = 0; y < 3; y++) begin
      for (int x = 0; x < 3; x++) closed[y][x] |= closed_i[own][{down.in_own_ctu[y], across.in_own_ctu[x]}];
    end
    return {own, closed};
  endfunction

  function automatic address_t address_of(index_t first);
    // The lower VPDU of a CTU has more rows above it, for which the upper one leaves room.
    int unsigned line = 32'(waiting_y_i) / 32 * (is_luma ? LumaSlot : ChromaSlot) - 32'(vpdu_i.top == BeyondVpdu);
    return address_t'(word_of(
        c_idx,
        line + 32'($unsigned(5'(row + plane.above))),
        32'($unsigned(2'(column - first))),
        Slots * LumaSlot,
        3,
        Slots * ChromaSlot,
        ChromaWaiting
    ));
  endfunction

  logic has_row, has_waited, is_deblocked, is_sent_q, has_waited_q, is_deblocked_q, waits_q, is_there, passes;
  logic [1:0] sao_ctu_q, alf_ctu_q, c_idx_q;
  logic [16*MaxBitDepth-1:0] waited;
  around_t sao_closed_q, alf_closed_q;
  address_t address_q;
  alf_controls_t alf_controls_q;
  index_t alf_column, alf_row;

  assign has_row = row >= -plane.above && row < plane.rows;
  assign has_waited = has_row && in_row != '0 && column < -plane.left && !vpdu_i.at_left;
  assign is_deblocked = has_row && column >= -plane.left && column < plane.columns - plane.right;
  assign alf_column = column - 7'sd2;
  assign alf_row = row - 7'sd2;

  assign is_there = fetched_q && (deblocked_valid_i || !is_deblocked_q);
  assign out_valid_o = is_there && is_sent_q;
  assign passes = is_there && out_ready_i;
  assign deblocked_ready_o = passes && is_deblocked_q;
  assign advances = !fetched_q || passes;
  assign steps = scans_q && advances;
  assign idle_o = !scans_q && !fetched_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      scans_q   <= 1'b0;
      fetched_q <= 1'b0;
    end else begin
      scans_q <= begins_i || (scans_q && !(steps && is_last));
      if (advances) fetched_q <= scans_q;
    end
  end

  always_ff @(posedge clk_i) begin
    if (steps) begin
      {has_waited_q, is_deblocked_q, c_idx_q} <= {has_waited, is_deblocked, c_idx};
      is_sent_q <= alf_row < end_row;
      waits_q <= is_deblocked && column >= end_column - 7'sd1 && !vpdu_i.at_right;
      address_q <= address_of(end_column - 7'sd1);
      sao_place_o <= '{row: 5'(in_column), completes: in_row >= 6'd2 && in_column >= 6'd2};
      alf_place_o <= '{row: 5'(in_column) - 5'd2, completes: in_row >= 6'd4 && in_column >= 6'd4};
      {sao_ctu_q, sao_closed_q} <= surroundings(7'sd1);
      {alf_ctu_q, alf_closed_q} <= surroundings(7'sd2);
      // The virtual boundary of chroma halves a cell, which so passes twice.
      alf_controls_q <= '{
          x: {plane.first_column + 14'(alf_column), 2'b00},
          y: {plane.first_row + 14'(alf_row), 2'b00},
          column: 5'(alf_column + delay_x),
          row: 5'(alf_row + delay_y),
          first_row: !is_luma && vpdu_i.top == BeyondCtu && alf_row == first_row ? 2'd2 : 2'd0,
          last_row: !is_luma && vpdu_i.bottom == BeyondCtu && row > end_row ? 2'd1 : 2'd3,
          c_idx: c_idx,
          chroma_format_idc: picture_i.chroma_format_idc,
          ctb_log2_size: picture_i.ctb_log2_size,
          bit_depth: picture_i.bit_depth,
          last: (c_idx[1] || picture_i.chroma_format_idc == 2'd0) && column > end_column && row > end_row,
          selection: '0,  // these two are looked up a stage later
          closed: '0
      };
    end
  end

  hw266_ram #(
      .Width(16 * MaxBitDepth),
      .Depth(WaitingCells)
  ) u_waiting (
      .clk_i,
      .write_i     (passes && waits_q),
      .write_addr_i(address_q),
      .write_data_i(deblocked_i),
      .read_i      (steps && has_waited),
      .read_addr_i (address_of(first_column - 7'sd1)),
      .read_data_o (waited)
  );

  assign out_o = has_waited_q ? waited : deblocked_i;
  assign sao_controls_o = '{
          parameters: filters_i[sao_ctu_q].sao[c_idx_q],
          closed: sao_closed_q,
          bit_depth: picture_i.bit_depth
      };

  always_comb begin
    alf_controls_o = alf_controls_q;
    alf_controls_o.selection = filters_i[alf_ctu_q].alf;
    alf_controls_o.closed = alf_closed_q;
  end

  logic unused_bits;
  assign unused_bits = ^picture_i;

`ifndef SYNTHESIS
  // Some versions of Verilator take this for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  starts_idle :
  assert property (@(posedge clk_i) $rose(rst_ni) |-> {scans_q, fetched_q} == '0)
  else $error("a VPDU is under way after reset");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
