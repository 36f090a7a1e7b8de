// Undoes BDPCM: adds to each level the one above it or on its left, and saturates. Other items pass unchanged.
// Along a row each sum needs the one before, so a beat takes two cycles, with two adders in series in each.
module hw266_residual_bdpcm
  import hw266_residual_pkg::*;
  import hw266_residual_pipe_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic  in_valid_i,
    output logic  in_ready_o,
    input  item_t in_i,

    output logic  out_valid_o,
    input  logic  out_ready_i,
    output item_t out_o
);
  localparam int unsigned MaxGroups = 32 / Lanes;
  localparam int unsigned Sign = CoefficientBits - 1;

  function automatic coefficient_t saturating_sum(coefficient_t a, coefficient_t b);
    coefficient_t sum = a + b;
    return a[Sign] == b[Sign] && sum[Sign] != a[Sign] ? {a[Sign], {Sign{!a[Sign]}}} : sum;
  endfunction

  quad_t row_above_q[MaxGroups];
  logic second_half_q;

  logic horizontal, vertical, has_room, steps, completes;
  assign horizontal = in_i.op == OpBdpcmHorizontal;
  assign vertical = in_i.op == OpBdpcmVertical;
  assign has_room = !out_valid_o || out_ready_i;
  assign steps = in_valid_i && has_room;
  assign completes = !horizontal || second_half_q;
  assign in_ready_o = has_room && completes;

  quad_t sums;

  always_comb begin
    automatic quad_t above = vertical && in_i.part.y != '0 ? row_above_q[in_i.part.x[4:2]] : '0;
    automatic coefficient_t left = in_i.part.x != '0 ? out_o.part.values[3] : '0;
    sums[0] = saturating_sum(in_i.part.values[0], horizontal ? left : above[0]);
    sums[1] = saturating_sum(in_i.part.values[1], horizontal ? sums[0] : above[1]);
    sums[2] = saturating_sum(in_i.part.values[2], horizontal ? out_o.part.values[1] : above[2]);
    sums[3] = saturating_sum(in_i.part.values[3], horizontal ? sums[2] : above[3]);
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      out_valid_o   <= 1'b0;
      second_half_q <= 1'b0;
    end else begin
      if (has_room) out_valid_o <= in_valid_i && completes;
      if (steps) second_half_q <= !completes;
    end
  end

  always_ff @(posedge clk_i) begin
    if (steps) begin
      out_o <= in_i;
      out_o.part.values <= {sums[3:2], second_half_q ? out_o.part.values[1:0] : sums[1:0]};
    end
    if (steps && vertical) row_above_q[in_i.part.x[4:2]] <= sums;
  end
endmodule
