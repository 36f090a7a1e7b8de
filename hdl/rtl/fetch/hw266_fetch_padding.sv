// Wraps each window around its reference and clips it to the picture or subpicture, in 4 register stages.
module hw266_fetch_padding
  import hw266_fetch_core_pkg::*;
  import hw266_windows_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    // Of the slice. They change only while no window is under way.
    input bounds_t        bounds_i,
    input logic           loads_picture_i,
    input logic     [4:0] reference_i,
    input picture_t       picture_i,

    input  logic    in_valid_i,
    output logic    in_ready_o,
    input  window_t in_i,

    output logic     out_valid_o,
    input  logic     out_ready_i,
    output clipped_t out_o
);
  localparam int unsigned Stages = 4;

  typedef struct packed {
    logic ends_unit;
    logic lane;
    logic chroma;
    logic [5:0] rows;
    plane_t plane;
  } tag_t;

  picture_t pictures_q[32];
  logic [Stages-1:0] valid_q, loads;
  tag_t tag_q[Stages-1];

  assign out_valid_o = valid_q[Stages-1];
  assign in_ready_o = !out_valid_o || out_ready_i;
  assign loads = in_ready_o ? {valid_q[Stages-2:0], in_valid_i} : '0;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) valid_q <= '0;
    else if (in_ready_o) valid_q <= loads;
  end

  always_ff @(posedge clk_i) begin
    if (loads_picture_i) pictures_q[reference_i] <= picture_i;
    for (int stage = 1; stage < Stages - 1; stage++) if (loads[stage]) tag_q[stage] <= tag_q[stage-1];
  end

  // Stage 0: the bounds in the window's plane.
  logic [1:0][14:0] lowest_q[2], highest_q[2];
  logic [15:0] width_q, wrap_q;
  position_t left_q, right_q, top_q[3];

  always_ff @(posedge clk_i) begin
    if (loads[0]) begin
      picture_t picture;
      logic [1:0] halves;
      logic [17:0] row_bytes;
      picture = pictures_q[in_i.block.entry];
      halves = in_i.block.chroma ? halved_axes(bounds_i.chroma_format_idc) : 2'b00;
      row_bytes = 18'(picture.size[0]) >> halves[0] << in_i.block.chroma << !bounds_i.has_bytes;
      for (int axis = 0; axis < 2; axis++) begin
        logic [15:0] end_in_luma;
        end_in_luma = bounds_i.in_subpicture ? bounds_i.subpicture_end[axis] : picture.size[axis];
        lowest_q[0][axis]  <= 15'(bounds_i.subpicture_start[axis] >> halves[axis]);
        highest_q[0][axis] <= 15'(end_in_luma >> halves[axis]) - 1'b1;
      end
      width_q <= picture.size[0] >> halves[0];
      wrap_q <= picture.resampled ? '0 : bounds_i.wraparound_offset >> halves[0];
      left_q <= in_i.first[0];
      right_q <= in_i.first[0] + $bits(position_t)'(in_i.axes[0].samples) - 1'b1;
      top_q[0] <= in_i.first[1];
      tag_q[0] <= '{
          ends_unit: in_i.block.ends_unit,
          lane: in_i.block.lane,
          chroma: in_i.block.chroma,
          rows: in_i.axes[1].samples,
          plane: '{
              number: {picture.number, in_i.block.chroma},
              first_line: picture.first_lines[in_i.block.chroma],
              stride: 14'((row_bytes + 18'd15) >> 4)
          }
      };
    end
  end

  // Stage 1: the columns on each side of the edge that the window wraps at.
  position_t origin_q[2][2], first_q[2], last_q[2];  // the origins by stage, and then all by span
  logic wraps_q[2];
  logic [4:0] first_lanes_q[2];

  function automatic position_t wrap_shift(position_t column);
    position_t wrap = position_t'(wrap_q);
    return column[$bits(position_t)-1] ? wrap : column >= position_t'(width_q) ? -wrap : position_t'(0);
  endfunction

  always_ff @(posedge clk_i) begin
    if (loads[1]) begin
      position_t left_shift, right_shift, picture_edge;
      left_shift = wrap_shift(left_q);
      right_shift = wrap_shift(right_q);
      picture_edge = left_q[$bits(position_t)-1] ? position_t'(0) : position_t'(width_q);
      wraps_q[0] <= left_shift != right_shift;
      first_lanes_q[0] <= 5'(picture_edge - left_q);
      origin_q[0][0] <= left_q + left_shift;
      origin_q[0][1] <= left_q + right_shift;
      first_q[0] <= left_q + left_shift;
      first_q[1] <= picture_edge + right_shift;
      last_q[0] <= left_shift != right_shift ? picture_edge - 1 + left_shift : right_q + right_shift;
      last_q[1] <= right_q + right_shift;
      lowest_q[1] <= lowest_q[0];
      highest_q[1] <= highest_q[0];
      top_q[1] <= top_q[0];
    end
  end

  // Stage 2: clipped to the bounds.
  logic [14:0] first_column_q[2], last_column_q[2], first_row_q, end_row_q;

  function automatic logic [14:0] clip(position_t at, logic axis);
    if (at < position_t'(lowest_q[1][axis])) clip = lowest_q[1][axis];
    else if (at > position_t'(highest_q[1][axis])) clip = highest_q[1][axis];
    else clip = 15'(at);
  endfunction

  always_ff @(posedge clk_i) begin
    if (loads[2]) begin
      for (int span = 0; span < 2; span++) begin
        first_column_q[span] <= clip(first_q[span], 1'b0);
        last_column_q[span]  <= clip(last_q[span], 1'b0);
        origin_q[1][span]    <= origin_q[0][span];
      end
      first_row_q <= clip(top_q[1], 1'b1);
      end_row_q <= highest_q[1][1];
      top_q[2] <= top_q[1];
      wraps_q[1] <= wraps_q[0];
      first_lanes_q[1] <= first_lanes_q[0];
    end
  end

  // Stage 3: how much of the window lies before and after them.
  function automatic logic [5:0] count_before(logic [14:0] at, logic inclusive, position_t origin, logic [5:0] most);
    position_t count = position_t'(at) + position_t'(inclusive) - origin;
    return count[$bits(position_t)-1] ? 6'd0 : count > position_t'(most) ? most : 6'(count);
  endfunction

  always_ff @(posedge clk_i) begin
    if (loads[3]) begin
      tag_t tag;
      logic [5:0] columns;
      tag = tag_q[2];
      columns = 6'(WindowLanes) >> tag.chroma;
      out_o.ends_unit <= tag.ends_unit;
      out_o.lane <= tag.lane;
      out_o.wraps <= wraps_q[1];
      out_o.plane <= tag.plane;
      for (int span = 0; span < 2; span++) begin
        logic [15:0] first, last;
        first = 16'(first_column_q[span]) << tag.chroma;
        last = 16'(last_column_q[span]) << tag.chroma;
        out_o.spans[span] <= '{
            run: '{
                rotation: 5'(origin_q[1][span]) << tag.chroma,
                first: 6'(first),
                last: 5'(last),
                first_lane: 5'(count_before(first_column_q[span], 1'b0, origin_q[1][span], columns)) << tag.chroma,
                end_lane: 5'(count_before(last_column_q[span], 1'b1, origin_q[1][span], columns)) << tag.chroma,
                kept_lanes: span == 0 ? 5'd0 : first_lanes_q[1] << tag.chroma
            },
            first_column: 13'(first >> (bounds_i.has_bytes ? 4 : 3)),
            last_column: 13'(last >> (bounds_i.has_bytes ? 4 : 3))
        };
      end
      out_o.first_row <= first_row_q;
      out_o.rows <= tag.rows;
      out_o.rows_above <= count_before(first_row_q, 1'b0, top_q[2], tag.rows);
      out_o.rows_not_below <= count_before(end_row_q, 1'b1, top_q[2], tag.rows);
    end
  end

  logic unused_bits;
  assign unused_bits = ^in_i;
endmodule
