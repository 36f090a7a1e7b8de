// Walks a unit in traverse order, a position a cycle, and turns its run syntax into palette indices.
// It keeps one line of indices, for copy-above runs. Units follow each other without a gap.
module hw266_palette_scan
  import hw266_palette_pkg::*;
  import hw266_palette_stage_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic  unit_valid_i,
    output logic  unit_ready_o,
    input  unit_t unit_i,

    input  logic run_valid_i,
    output logic run_ready_o,
    input  run_t run_i,

    output logic      position_valid_o,
    input  logic      position_ready_i,
    output position_t position_o
);
  logic busy_q, has_room, stepping;
  unit_t unit_q;

  // A line is a row, or a column if the unit is transposed. Odd lines run backwards.
  logic [5:0] line_q, along_q, last_line_q, last_along_q;
  logic at_start, at_line_end, at_end;

  assign at_start     = line_q == '0 && along_q == '0;
  assign at_line_end  = along_q == (line_q[0] ? '0 : last_along_q);
  assign at_end       = at_line_end && line_q == last_line_q;

  assign has_room     = !position_valid_o || position_ready_i;
  assign run_ready_o  = busy_q && has_room && unit_q.has_runs;
  assign stepping     = busy_q && has_room && (run_valid_i || !unit_q.has_runs);
  assign unit_ready_o = !busy_q || (stepping && at_end);

  logic [4:0] line_above_q[64];
  logic [4:0] previous_q, continued, idc, index;
  logic copies_above_q;

  // The index that would continue the last run cannot begin a new one, so palette_idx_idc skips it.
  assign continued = copies_above_q ? line_above_q[along_q] : previous_q;
  assign idc = run_i.idx_idc[4:0];

  always_comb begin
    if (!unit_q.has_runs) index = '0;
    else if (at_start) index = idc;
    else if (run_i.run_copy) index = continued;
    else if (run_i.copy_above) index = line_above_q[along_q];
    else index = idc >= continued ? idc + 1'b1 : idc;
  end

  logic [5:0] column, row;
  logic sub_along, sub_line, ends_chroma_line;
  position_t position;

  always_comb begin
    {column, row} = unit_q.transpose ? {line_q, along_q} : {along_q, line_q};
    {sub_along, sub_line} = unit_q.transpose ? {unit_q.sub_y, unit_q.sub_x} : {unit_q.sub_x, unit_q.sub_y};
    ends_chroma_line = line_q[0] ? along_q == '0 : (along_q | 6'(sub_along)) == last_along_q;

    position.place.x = unit_q.x + 16'(column);
    position.place.y = unit_q.y + 16'(row);
    position.place.has_luma = unit_q.has_luma;
    position.place.has_chroma = unit_q.has_chroma && !(unit_q.sub_x && column[0]) && !(unit_q.sub_y && row[0]);
    position.place.sub_x = unit_q.sub_x;
    position.place.sub_y = unit_q.sub_y;
    position.place.last_luma = at_end;
    position.place.last_chroma = ends_chroma_line && (line_q | 6'(sub_line)) == last_line_q;
    position.colour = '{bank: unit_q.bank, index: index};
    position.is_escape = index == unit_q.palette_size;
    position.bit_depth = unit_q.bit_depth;
    position.qp = unit_q.qp;
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      busy_q <= 1'b0;
      position_valid_o <= 1'b0;
    end else begin
      if (unit_ready_o) busy_q <= unit_valid_i;
      if (has_room) position_valid_o <= stepping;
    end
  end

  always_ff @(posedge clk_i) begin
    if (stepping) begin
      position_o <= position;
      previous_q <= index;
      line_above_q[along_q] <= index;
      if (!run_i.run_copy) copies_above_q <= run_i.copy_above;
      if (at_line_end) line_q <= line_q + 1'b1;
      else along_q <= line_q[0] ? along_q - 1'b1 : along_q + 1'b1;
    end
    if (unit_ready_o) begin
      unit_q <= unit_i;
      {line_q, along_q} <= '0;
      last_along_q <= ~(6'h3f << (unit_i.transpose ? unit_i.log2_height : unit_i.log2_width));
      last_line_q <= ~(6'h3f << (unit_i.transpose ? unit_i.log2_width : unit_i.log2_height));
    end
  end

  // An index has 5 bits, and the size is kept as the last line and the last place along it.
  logic unused_bits;
  assign unused_bits = ^{run_i.idx_idc[5], unit_q.log2_width, unit_q.log2_height};

`ifndef SYNTHESIS
  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  copies_what_exists :
  assert property (@(posedge clk_i) disable iff (!rst_ni) run_valid_i && run_ready_o |->
      !(run_i.run_copy && at_start) && !(run_i.copy_above && line_q == '0))
  else $error("a run copies from before the unit's first position or above its first line");

  index_in_palette :
  assert property (@(posedge clk_i) disable iff (!rst_ni) stepping |-> index <= unit_q.palette_size)
  else $error("palette_idx_idc is beyond the palette");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
