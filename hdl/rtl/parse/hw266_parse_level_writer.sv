// Gives the coefficients of a subblock their signs, and writes their levels, one a cycle. Meanwhile it notes those of
// the next subblock.
module hw266_parse_level_writer
  import hw266_parse_core_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input logic dep_quant_i,

    // A coefficient that is not 0. It can be noted again, with a greater magnitude.
    input logic               notes_i,
    input logic [        3:0] index_i,
    input logic [  1:0][4:0]  position_i,
    input logic [ValueBits:0] magnitude_i,
    input logic               odd_quantiser_i,

    output logic           is_idle_o,
    input  logic           starts_i,
    input  logic    [ 4:0] count_i,
    input  logic    [15:0] signs_i,       // the last lowest
    input  logic           hides_sign_i,
    input  logic           ends_block_i,
    input  corner_t        corner_i,

    input  logic   has_room_i,
    output level_t level_o,
    output logic   is_out_of_range_o
);
  typedef struct packed {
    logic [1:0][4:0] position;
    logic [ValueBits:0] magnitude;
    logic odd_quantiser;
  } coefficient_t;

  coefficient_t coefficients_q[32], current;
  corner_t corner_q;
  logic [15:0] signs_q;
  logic [4:0] left_q;
  logic [3:0] index_q;
  logic half_q, is_busy_q, hides_sign_q, ends_block_q, is_odd_q, moves, is_last, is_beyond;

  assign current = coefficients_q[{!half_q, index_q}];
  assign is_idle_o = !is_busy_q;
  assign moves = is_busy_q && has_room_i;
  assign is_last = left_q <= 5'd1;
  assign is_out_of_range_o = level_o.writes && is_beyond;

  always_comb begin
    logic [ValueBits+1:0] scaled;
    logic negative;
    scaled = ({1'b0, current.magnitude} << dep_quant_i) - $bits(scaled)'(current.odd_quantiser);
    negative = hides_sign_q && is_last ? is_odd_q ^ current.magnitude[0] : signs_q[4'(left_q)-4'd1];
    {level_o, is_beyond} = '0;
    if (moves) begin
      {is_beyond, level_o.level} = checked_level(scaled, negative);
      {level_o.writes, level_o.y, level_o.x} = {left_q != '0, current.position};
      {level_o.commits, level_o.corner} = {is_last && ends_block_q, corner_q};
    end
  end

  always_ff @(posedge clk_i) begin
    if (notes_i) coefficients_q[{half_q, index_i}] <= {position_i, magnitude_i, odd_quantiser_i};
    if (starts_i) begin
      {left_q, signs_q, hides_sign_q} <= {count_i, signs_i << hides_sign_i, hides_sign_i};
      {ends_block_q, corner_q, index_q, is_odd_q} <= {ends_block_i, corner_i, 5'd0};
    end else if (moves) begin
      {left_q, index_q, is_odd_q} <= {left_q - 1'b1, index_q + 1'b1, is_odd_q ^ current.magnitude[0]};
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      {half_q, is_busy_q} <= '0;
    end else begin
      half_q <= half_q ^ starts_i;
      is_busy_q <= starts_i || (is_busy_q && !(moves && is_last));
    end
  end

`ifndef SYNTHESIS
  hw266_reset_check #(2) u_reset_check (clk_i, rst_ni, {half_q, is_busy_q});
`endif
endmodule
