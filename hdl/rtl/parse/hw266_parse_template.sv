// The magnitudes to the right of a position and below it, in its subblock and in the three after that. A block that is
// less than 4 high is kept transposed, so that every narrow subblock has only one beside it, and that below.
module hw266_parse_template
  import hw266_parse_core_pkg::*;
(
    input logic clk_i,

    input log2_size_t subblock_size_i,
    input position_t  subblock_i,
    input logic       begins_block_i,
    input logic       begins_subblock_i,
    input logic       ends_subblock_i,
    input logic       is_coded_i,          // the subblock that ends
    output logic      has_coded_beside_o,

    input logic       writes_i,
    input position_t  written_i,
    input logic [5:0] magnitude_i,  // at most 63, with the true parity

    input  position_t  position_i,
    input  logic       is_transposed_i,
    output logic [4:0] first_pass_sum_o,  // locSumAbsPass1
    output logic [2:0] significant_o,     // locNumSig
    output logic [8:0] sum_o              // locSumAbs
);
  typedef logic [5:0] magnitude_t;

  // The subblock in raster order and then two more rows; and the two columns to its right, with one more row.
  magnitude_t [23:0] own_q;
  magnitude_t [8:0] right_q;
  // Of the latest subblock in each column, row and diagonal.
  magnitude_t [7:0] top_rows_q[8], left_columns_q[8];
  magnitude_t corners_q[16];
  logic [7:0] is_below_coded_q, is_right_coded_q;
  logic [15:0] is_corner_coded_q;
  logic [2:0] column, row;
  logic [3:0] diagonal;
  logic [1:0] log2_width;

  function automatic position_t upright(position_t at);
    return is_transposed_i ? {at.x, at.y} : at;
  endfunction

  function automatic logic [3:0] place_of(position_t at);
    position_t turned = upright(at);
    return turned.y << log2_width | turned.x;
  endfunction

  assign log2_width = 2'(shorter(subblock_size_i));
  assign {row, column} =
      is_transposed_i ? {subblock_i.x[2:0], subblock_i.y[2:0]} : {subblock_i.y[2:0], subblock_i.x[2:0]};
  assign diagonal = 4'(column) - 4'(row);
  assign has_coded_beside_o = is_below_coded_q[column] || is_right_coded_q[row];

  always_ff @(posedge clk_i) begin
    if (begins_block_i) {is_below_coded_q, is_right_coded_q, is_corner_coded_q} <= '0;
    if (begins_subblock_i) begin
      magnitude_t [7:0] below;
      below = is_below_coded_q[column] ? top_rows_q[column] : '0;
      own_q <= log2_area(subblock_size_i) == 4'd2 ? {72'd0, below, 24'd0} : {below, 96'd0};
      right_q <= {is_corner_coded_q[diagonal] ? corners_q[diagonal] : 6'd0,
                  is_right_coded_q[row] ? left_columns_q[row] : 48'd0};
    end
    if (writes_i) own_q[5'(place_of(written_i))] <= magnitude_i;
    if (ends_subblock_i) begin
      {is_below_coded_q[column], is_right_coded_q[row], is_corner_coded_q[diagonal]} <= {3{is_coded_i}};
      top_rows_q[column] <= own_q[7:0];
      left_columns_q[row] <= {own_q[13:12], own_q[9:8], own_q[5:4], own_q[1:0]};
      corners_q[diagonal] <= own_q[0];
    end
  end

  always_comb begin
    magnitude_t around[5];
    position_t at;
    logic [4:0] place, width;
    logic has_next, has_second, unused_high_bits;
    at = upright(position_i);
    unused_high_bits = ^at;
    place = 5'(place_of(position_i));
    width = 5'd1 << log2_width;
    has_next = log2_width[1] ? at.x[1:0] != 2'd3 : log2_width[0] && !at.x[0];
    has_second = log2_width[1] && !at.x[1];
    around[0] = has_next ? own_q[place+1'b1] : right_q[{1'b0, at.y[1:0], 1'b0}];
    around[1] = has_second ? own_q[place|5'd2] : right_q[{1'b0, at.y[1:0], at.x[0]}];
    around[2] = own_q[place+width];
    around[3] = own_q[place+(width<<1)];
    around[4] = has_next ? own_q[place+width+1'b1] : right_q[{3'(at.y[1:0])+3'd1, 1'b0}];
    {first_pass_sum_o, significant_o, sum_o} = '0;
    for (int i = 0; i < 5; i++) begin
      first_pass_sum_o += around[i][5:2] != '0 ? 5'({2'b10, around[i][0]}) : 5'(around[i][1:0]);
      significant_o += 3'(around[i] != '0);
      sum_o += 9'(around[i]);
    end
  end

  logic unused_bits;
  assign unused_bits = ^{subblock_i};
endmodule
